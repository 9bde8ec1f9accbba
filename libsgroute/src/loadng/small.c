/* The router for a meter with about 1 kB of RAM to spare. <sgroute/loadng.h> says what it leaves
 * out. */
#include "loadng/router.h"

static void defaults(void *config, const sgr_network *network, bool root)
{
    sgr_loadng_config *settings = config;
    sgr_loadng_ctp_defaults(config, network, root);
    settings->held_bytes = 0;
}

static const char *problem(const sgr_setup *setup)
{
    const sgr_loadng_config *config = setup->config;
    if (setup->root || config->held_bytes || config->rrep_ack_required ||
        config->metric == SGR_LOADNG_G3 || sgr_loadng_signs_or_draws(config)) {
        return SGR_WHY("a root, held_bytes, rrep_ack_required, signing, the G3 metric and DDSA "
                       "need a full router");
    }
    return sgr_loadng_tree_problem(setup);
}

static void start(sgr_node *node, const sgr_setup *setup, const uint8_t *saved)
{
    static const loadng_variant variant = {
        .act = sgr_loadng_act_in_tree,
        .write = sgr_loadng_write,
        .transmit = sgr_transmit,
        .link_cost = sgr_loadng_heard_etx,
    };
    (void)saved; /* it saves nothing */
    sgr_loadng_start(sgr_loadng_of(node), setup, &variant);
    sgr_loadng_start_tree(sgr_loadng_of(node));
}

static void stop(sgr_node *node)
{
    (void)node; /* it holds no packet */
}

static void tick(sgr_node *node)
{
    sgr_loadng_hello_tick(sgr_loadng_of(node));
    sgr_loadng_run_agenda(sgr_loadng_of(node));
}

static bool receive(sgr_node *node, const sgr_frame *frame)
{
    return frame->kind == SGR_FRAME_DATA ? sgr_forward_receive_once(node, frame)
                                         : sgr_loadng_receive_control(sgr_loadng_of(node), frame);
}

static void sent(sgr_node *node, const sgr_frame *frame, const sgr_outcome *outcome)
{
    if (frame->kind == SGR_FRAME_DATA) {
        sgr_forward_sent_once(node, frame, outcome);
    } else if (frame->neighbour) {
        sgr_loadng_link_outcome(sgr_loadng_of(node), frame->neighbour, outcome);
    }
}

const sgr_protocol *sgr_loadng_ctp(void)
{
    static const sgr_forwarding forwarding = {
        .no_route = sgr_loadng_no_route,
        .looped = sgr_loadng_looped,
        .outcome = sgr_loadng_data_outcome,
        .choose_root = sgr_loadng_choose_root,
    };
    static const sgr_protocol protocol = {
        .config_size = sizeof(sgr_loadng_config),
        .state_size = LOADNG_SHORT_STATE,
        .defaults = SGR_DEFAULTS(defaults),
        .problem = problem,
        .layout = sgr_loadng_layout,
        .start = start,
        .stop = stop,
        .tick = tick,
        .receive = receive,
        .sent = sent,
        .send = sgr_forward_send_once,
        .next_hop = sgr_loadng_next_hop,
        .forwarding = &forwarding,
    };
    return &protocol;
}
