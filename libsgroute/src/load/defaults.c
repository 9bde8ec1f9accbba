/* Default settings, and which settings are refused. The draft leaves NET_TRAVERSAL_TIME open and
 * the paper gives no numbers, so timers follow from the frame time and the network's density. */
#include "load/router.h"

#define HOUR_MS UINT32_C(3600000)

enum {
    MOST_LINK_FAILURES = 100,
    MOST_RETRIES = 20,
};

static uint32_t crowd(const sgr_network *network)
{
    return sgr_max(network->neighbours, 5);
}

static void set_timers(sgr_load_config *config, const sgr_network *network)
{
    /* A flood has every neighbour speak once. Twice that time leaves the channel half idle. */
    uint32_t flood = sgr_frames_ms(network, 2 * crowd(network));
    uint32_t hops = sgr_max(network->depth, 3);
    /* Each hop's jitter and frames, the waits for a weak link and at the destination, and time to
     * spare for repairing an RREP. */
    uint32_t traversal =
        sgr_saturating_add(sgr_saturating_mul(flood, hops + 6), sgr_frames_ms(network, 4 * hops));

    config->rreq_max_jitter_ms = flood;
    config->rreq_min_interval_ms = flood;
    config->weak_wait_ms = flood;
    config->rrep_wait_ms = sgr_saturating_mul(flood, 2);
    config->net_traversal_time_ms = traversal;
    config->retry_delay_ms = sgr_frames_ms(network, 20);
    config->rerr_min_interval_ms = sgr_max(config->retry_delay_ms, 500);
    config->request_hold_ms = sgr_max(sgr_saturating_mul(traversal, 6), 10000);
    config->route_hold_ms = 48 * HOUR_MS;
    config->distrust_ms = 24 * HOUR_MS;

    config->beacon_max_jitter_ms = flood;
    /* Each of n neighbours draws beacons from the half that joined before it. */
    config->join_max_delay_ms = sgr_saturating_mul(flood, sgr_max(crowd(network) / 4, 4));
    config->join_timeout_ms = sgr_saturating_mul(traversal, 2);

    /* Every node may need a flood or two before this packet's turn comes. */
    uint32_t turn = sgr_max(flood, config->request_hold_ms / 100);
    uint32_t queue = sgr_saturating_mul(turn, sgr_saturating_mul(network->nodes, 3));
    config->packet_hold_ms =
        sgr_max(sgr_saturating_add(queue, sgr_saturating_mul(traversal, 12)), 30000);
}

static void set_sizes(sgr_load_config *config, const sgr_network *network, bool root)
{
    uint32_t nodes = sgr_clamp(network->nodes, 16, UINT16_MAX - 8) + 8;
    config->routes = (uint16_t)(root ? nodes : sgr_min(nodes, 4096));
    config->discoveries = (uint16_t)(root ? nodes : sgr_min(nodes, 64));
    /* One originator alone can have 128 requests alive. */
    config->requests = (uint16_t)sgr_min(128 + (2 * nodes), 2048);
    config->outbox = (uint16_t)sgr_min(2 * nodes, root ? 2048 : 256);
    config->neighbours = (uint16_t)sgr_min(crowd(network) + 4, 1024);
    config->held_bytes = sgr_forward_held_bytes(network, root ? 4 * sgr_min(nodes, 2048) : 32);
}

void sgr_load_defaults(void *config, const sgr_network *network, bool root)
{
    sgr_load_config *settings = config;
    set_timers(settings, network);
    set_sizes(settings, network, root);
    sgr_cost_g3_defaults(&settings->g3);
    settings->weak_lqi = network->weak_lqi;
    /* The first copy of an RREQ can take a long way round. */
    settings->max_hops = (uint8_t)sgr_clamp(4U * network->depth, 14, UINT8_MAX);
    settings->rreq_retries = 3; /* section 7 */
    settings->link_failures = 3;
    settings->local_repair = true;
    settings->keep_verified_routes = true;
    settings->defer_to_floods = true;
    /* A late copy must save about a hop of middling quality. */
    settings->late_rreq_margin = 8;
}

void sgr_load_g3_defaults(void *config, const sgr_network *network, bool root)
{
    sgr_load_config *settings = config;
    sgr_load_defaults(config, network, root);
    settings->two_way_cost = true;
    settings->late_rreq = true;
    settings->single_rrep = true;
    settings->rrep_repair = true;
    settings->join = true;
    settings->join_delay = true;
    settings->rc_coord = true;
    settings->ghost_rejoins = true;
    settings->shared_beacons = true;
}

static const char *common_problem(const sgr_load_config *config)
{
    if (!config->routes || !config->requests || !config->discoveries || !config->neighbours ||
        !config->outbox) {
        return SGR_WHY("a table size is 0");
    }
    if (!config->max_hops || !config->net_traversal_time_ms || !config->link_failures) {
        return SGR_WHY("max_hops, net_traversal_time or link_failures is 0");
    }
    if (config->link_failures > MOST_LINK_FAILURES || config->rreq_retries > MOST_RETRIES) {
        return SGR_WHY("link_failures is above 100, or rreq_retries above 20");
    }
    if (config->request_hold_ms < config->net_traversal_time_ms) {
        return SGR_WHY("request_hold is below net_traversal_time, so a flood might never end");
    }
    if (config->single_rrep && config->rrep_wait_ms >= config->net_traversal_time_ms) {
        return SGR_WHY("rrep_wait must be below net_traversal_time, or every RREP comes too late");
    }
    return NULL;
}

const char *sgr_load_problem(const sgr_setup *setup)
{
    const sgr_load_config *config = setup->config;
    if (setup->address_length != LOAD_SHORT_ADDRESS && setup->address_length != LOAD_LONG_ADDRESS) {
        return SGR_WHY("load needs addresses of 2 or 8 octets");
    }
    return config->join ? SGR_WHY("only load-g3 can join") : common_problem(config);
}

const char *sgr_load_g3_problem(const sgr_setup *setup)
{
    const sgr_load_config *config = setup->config;
    if (setup->address_length != LOAD_SHORT_ADDRESS) {
        return SGR_WHY("load-g3 needs addresses of 2 octets");
    }
    if (config->join && (!config->beacon_max_jitter_ms || !config->join_timeout_ms)) {
        return SGR_WHY("beacon_max_jitter or join_timeout is 0");
    }
    return common_problem(config);
}
