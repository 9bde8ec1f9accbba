/* The routers for small devices, which refuse the options that they do not link. */
#include "loadng/router.h"

static const char *problem(const sgr_setup *setup)
{
    const sgr_loadng_config *config = setup->config;
    if (config->integrity.signature != SGR_SIGNATURE_NONE || config->integrity.key.length ||
        config->metric == SGR_LOADNG_G3 || config->gateway.rule != SGR_GATEWAY_BEST ||
        config->gateway.copies > 1) {
        return SGR_WHY("signing, the G3 metric and DDSA need a full router");
    }
    return sgr_loadng_core_problem(setup);
}

static const char *ctp_problem(const sgr_setup *setup)
{
    const char *found = sgr_loadng_tree_problem(setup);
    return found ? found : problem(setup);
}

static void start(sgr_node *node, const sgr_setup *setup, const uint8_t *saved)
{
    static const loadng_variant variant = {
        .write = sgr_loadng_write_packet,
        .transmit = sgr_transmit,
    };
    sgr_loadng_start(node, setup, saved, &variant);
}

static void ctp_start(sgr_node *node, const sgr_setup *setup, const uint8_t *saved)
{
    start(node, setup, saved);
    sgr_loadng_start_tree(node);
}

/* The state ends where the settings of the full routers begin, which saves their RAM. */
#define LEAN_OPERATIONS                                                                      \
    LOADNG_COMMON_OPERATIONS, .state_size = offsetof(loadng, config.g3),                     \
        .layout = sgr_loadng_layout, .tick = sgr_loadng_tick, .receive = sgr_loadng_receive, \
        .sent = sgr_loadng_sent, .send = sgr_forward_send

const sgr_protocol *sgr_loadng(void)
{
    static const sgr_protocol protocol = {
        LEAN_OPERATIONS,
        .defaults = SGR_DEFAULTS(sgr_loadng_defaults),
        .problem = problem,
        .start = start,
    };
    return &protocol;
}

const sgr_protocol *sgr_loadng_ctp(void)
{
    static const sgr_protocol protocol = {
        LEAN_OPERATIONS,
        .defaults = SGR_DEFAULTS(sgr_loadng_ctp_defaults),
        .problem = ctp_problem,
        .start = ctp_start,
        .become_root = sgr_loadng_become_root,
    };
    return &protocol;
}
