/* The router that knows only the core protocol, and refuses the options that it does not link. */
#include "loadng/router.h"

static const char *problem(const sgr_setup *setup)
{
    const sgr_loadng_config *config = setup->config;
    if (config->metric == SGR_LOADNG_G3 || sgr_loadng_signs_or_draws(config)) {
        return SGR_WHY("signing, the G3 metric and DDSA need a full router");
    }
    return sgr_loadng_core_problem(setup);
}

static void start(sgr_node *node, const sgr_setup *setup, const uint8_t *saved)
{
    static const loadng_variant variant = {
        .act = sgr_loadng_act_with_acks,
        .write = sgr_loadng_write_compressed,
        .transmit = sgr_loadng_transmit_or_retry,
        .link_cost = sgr_loadng_wary_etx,
        .ask_for_ack = sgr_loadng_ask_for_ack,
        .learn_neighbour = sgr_loadng_learn_neighbour,
        .search_ended = sgr_loadng_holding_search_ended,
    };
    sgr_loadng_holding_start(node, setup, saved, &variant);
}

const sgr_protocol *sgr_loadng(void)
{
    static const sgr_protocol protocol = {
        LOADNG_HOLDING_OPERATIONS,
        .state_size = LOADNG_SHORT_STATE,
        .defaults = SGR_DEFAULTS(sgr_loadng_defaults),
        .problem = problem,
        .layout = sgr_loadng_holding_layout,
        .start = start,
        .tick = sgr_loadng_holding_tick,
        .receive = sgr_loadng_holding_receive,
        .sent = sgr_loadng_holding_sent,
        .send = sgr_forward_send,
        .forwarding = &sgr_loadng_forwarding,
    };
    return &protocol;
}
