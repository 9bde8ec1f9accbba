/* Default settings, and which settings are refused. Timers follow from how long a frame takes and
 * how many nodes share the channel. */
#include "rpl/router.h"

#define MINUTE_MS UINT32_C(60000)

enum {
    LEAST_INTERVAL_MIN = 6,  /* 64 ms */
    LEAST_INTERVAL_MAX = 21, /* 35 minutes */
    MOST_RELAY_ROUTES = 8192,
    HELD_OVERHEAD = 128, /* a held packet's record and headers */
    LONGEST_FINITE_LIFETIME = RPL_FOR_EVER - 1,
    LAST_GLOBAL_INSTANCE = 127,
    SMALLEST_MTU = 160, /* room for any DIO or DAO of this node's own */
};

static void set_timers(sgr_rpl_config *config, const sgr_network *network)
{
    /* Every neighbour may send a DIO in the second half of the first interval. */
    uint32_t neighbours = sgr_max(network->neighbours, 8);
    uint32_t crowd_ms = sgr_frames_ms(network, 3 * neighbours);
    uint8_t exponent = LEAST_INTERVAL_MIN;
    while (exponent < TRICKLE_LARGEST_EXPONENT && (UINT32_C(1) << exponent) < crowd_ms) {
        exponent++;
    }
    uint32_t imin_ms = UINT32_C(1) << exponent;
    config->dio_interval_min = exponent;
    config->dio_interval_doublings =
        (uint8_t)(sgr_max(exponent + 8U, LEAST_INTERVAL_MAX) - exponent);

    config->dis_max_interval_ms = sgr_max(sgr_saturating_mul(imin_ms, 32), 5 * MINUTE_MS);
    config->detach_hold_ms =
        sgr_max(sgr_saturating_mul(imin_ms, 8U + network->depth), 2 * MINUTE_MS);
    config->probe_interval_ms = sgr_max(sgr_frames_ms(network, 200 * neighbours), 5 * MINUTE_MS);
    config->retry_delay_ms = sgr_frames_ms(network, 20);

    /* Every DAO and DAO-ACK crosses the hops nearest the root, which share one channel. */
    uint32_t frames_each = 12 * sgr_min(network->depth, 4);
    uint32_t members = network->nodes / network->roots;
    config->dao_window_ms = sgr_frames_ms(network, sgr_saturating_mul(members, frames_each));
    config->dao_slots = (uint8_t)sgr_min(network->depth, UINT8_MAX);
    config->dao_timeout_ms = sgr_max(sgr_frames_ms(network, 40 * (network->depth + 2U)), 1000);
    config->route_lifetime_ms =
        sgr_max(sgr_saturating_mul(config->dao_window_ms, 64), 30 * MINUTE_MS);
    /* Long enough for the DODAG to form, and for every node to register. */
    uint32_t forming_ms = sgr_saturating_add(config->dao_window_ms, config->detach_hold_ms);
    config->packet_hold_ms = sgr_saturating_mul(forming_ms, 2);
}

static void set_sizes(sgr_rpl_config *config, const sgr_network *network, bool root)
{
    uint32_t packets = root ? sgr_clamp(network->nodes, 32, 2048) : 32;
    config->held_bytes = packets * (network->payload + (uint32_t)HELD_OVERHEAD);
    config->routes = (uint16_t)sgr_min(sgr_saturating_add(network->nodes, 8),
                                       root ? UINT16_MAX : MOST_RELAY_ROUTES);
    config->neighbours = (uint8_t)sgr_clamp(network->neighbours + 2U, 8, 48);
}

void sgr_rpl_defaults(void *config, const sgr_network *network, bool root)
{
    sgr_rpl_config *settings = config;
    settings->prefix[0] = 0xFD;
    settings->mode = network->upward_only ? SGR_RPL_UPWARD_ONLY : SGR_RPL_NON_STORING;
    settings->objective = SGR_RPL_MRHOF;
    /* One transmission, so that MRHOF's rank tells a good link from a fair one. */
    settings->min_hop_rank_increase = SGR_COST_ONE;
    settings->max_rank_increase =
        (uint16_t)(SGR_COST_ONE * sgr_min(8U + (2U * network->depth), UINT8_MAX));
    settings->dio_redundancy = 10;

    settings->weak_lqi = network->weak_lqi;
    settings->max_link_etx = 4 * SGR_COST_ONE;
    /* Under one hop, so that perfect links give shortest paths. */
    settings->parent_switch_threshold = 3 * SGR_COST_ONE / 4;
    settings->link_failures = 3;
    settings->packet_retries = 10;
    settings->link_acks = !network->no_link_acks;

    settings->hop_limit = network->depth > 20 ? UINT8_MAX : 64;
    settings->port = UDP_COMPRESSIBLE_PORT;
    memcpy(settings->dscp, sgr_ipv6_class_dscp, sizeof settings->dscp);
    settings->anycast = network->roots > 1;
    set_timers(settings, network);
    set_sizes(settings, network, root);
}

void sgr_rpl_describe_settings(const sgr_rpl_config *config, rpl_configuration *configuration)
{
    uint32_t seconds = config->route_lifetime_ms / 1000;
    uint32_t unit = seconds <= LONGEST_FINITE_LIFETIME
                        ? 1
                        : sgr_max((seconds / LONGEST_FINITE_LIFETIME) + 1, 60);
    configuration->interval_doublings = config->dio_interval_doublings;
    configuration->interval_min = config->dio_interval_min;
    configuration->redundancy = config->dio_redundancy;
    sgr_ipv6_put_u16(configuration->max_rank_increase, config->max_rank_increase);
    sgr_ipv6_put_u16(configuration->min_hop_rank_increase, config->min_hop_rank_increase);
    sgr_ipv6_put_u16(configuration->code_point, config->objective);
    configuration->default_lifetime = (uint8_t)((seconds + unit - 1) / unit);
    sgr_ipv6_put_u16(configuration->lifetime_unit, (uint16_t)unit);
}

static bool objectives_sound(const sgr_rpl_config *config)
{
    for (const sgr_rpl_objective *const *own = config->objectives; own && *own; own++) {
        if (!SGR_WHOLE(*own) || !SGR_CALLER_GAVE((*own)->rank_through)) {
            return false;
        }
    }
    return sgr_rpl_find_objective(config, config->objective) != NULL;
}

const char *sgr_rpl_problem(const sgr_setup *setup)
{
    const sgr_rpl_config *config = setup->config;
    size_t length = setup->address_length;
    if (length != 2 && length != 8 && length != IPV6_ADDRESS) {
        return SGR_WHY("RPL needs addresses of 2, 8 or 16 octets");
    }
    const uint8_t *prefix = length == IPV6_ADDRESS ? setup->address : config->prefix;
    if (sgr_ipv6_for_one_link(prefix)) {
        return SGR_WHY("prefix is multicast or link-local");
    }
    if (setup->mtu != 0 && setup->mtu < SMALLEST_MTU) {
        return SGR_WHY("RPL needs an mtu of 160");
    }
    if (config->neighbours < 2 || !config->min_hop_rank_increase || !config->link_failures ||
        !config->hop_limit) {
        return SGR_WHY(
            "neighbours is below 2, or min_hop_rank_increase, link_failures or hop_limit is 0");
    }
    if (config->route_lifetime_ms < 1000 || !config->dao_timeout_ms ||
        !config->dis_max_interval_ms) {
        return SGR_WHY("route_lifetime is below 1 s, or dao_timeout or dis_max_interval is 0");
    }
    if (config->mode > SGR_RPL_STORING || config->instance > LAST_GLOBAL_INSTANCE ||
        config->preference > RPL_PREFERENCE_MASK) {
        return SGR_WHY("mode, instance or preference is out of range");
    }
    return objectives_sound(config) ? NULL : SGR_WHY("objective is unknown or incomplete");
}

const char *sgr_rpl_router_problem(const sgr_setup *setup)
{
    return setup->root ? SGR_WHY("a root needs sgr_rpl()") : sgr_rpl_problem(setup);
}
