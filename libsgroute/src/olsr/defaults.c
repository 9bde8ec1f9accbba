/* Default settings, and which settings are refused. The intervals are the RFC's where the medium
 * can carry them, and otherwise as short as a fair share of the channel allows. */
#include "ddsa/gateway.h"
#include "olsr/router.h"

enum {
    SHORTEST_INTERVAL_MS = 64, /* about the shortest that Htime can hold */
};

/* RFC 5148 section 5.4. Where TCs are rare, a longer wait fills packets and so spares collisions,
 * yet a flood still crosses the network within one TC interval. */
static uint32_t max_jitter_ms(const sgr_olsr_config *config, const sgr_network *network,
                              uint32_t neighbours)
{
    uint32_t against_collisions =
        sgr_clamp(sgr_frames_ms(network, 4 * neighbours), 500, config->hello_interval_ms / 4);
    uint32_t for_bundling = sgr_min(config->tc_interval_ms / sgr_max(network->depth, 16),
                                    config->hello_interval_ms / 2);
    return sgr_max(against_collisions, for_bundling);
}

static void set_timers(sgr_olsr_config *config, const sgr_network *network)
{
    /* A HELLO takes one frame time, and another for every eight neighbours that it lists. One round
     * of them is to fill at most an eighth of the channel. Each router's TC is heard about four
     * times in a neighbourhood, in half a frame time, and those are to fill a twenty-fourth. */
    uint32_t neighbours = sgr_min(network->neighbours, OLSR_MOST_NEIGHBOURS);
    uint32_t hello = sgr_frames_ms(network, neighbours * (8 + neighbours));
    uint32_t tc = sgr_frames_ms(network, sgr_saturating_mul(network->nodes, 48));
    /* Vtime must be able to span several intervals. */
    config->hello_interval_ms = sgr_clamp(hello, 2000, OLSR_LONGEST_MS / 4);
    config->tc_interval_ms = sgr_clamp(
        tc, sgr_min(config->hello_interval_ms * 5 / 2, OLSR_LONGEST_MS / 4), OLSR_LONGEST_MS / 4);
    config->hna_interval_ms = config->tc_interval_ms;
    config->slowdown = 16;

    config->max_jitter_ms = max_jitter_ms(config, network, neighbours);
    config->duplicate_hold_ms =
        sgr_clamp(sgr_saturating_mul(config->max_jitter_ms, 2U * (network->depth + 2U)), 30000,
                  OLSR_LONGEST_MS);
    config->retry_delay_ms = sgr_frames_ms(network, 20);
    /* Long enough for a network to form. */
    config->packet_hold_ms = (4 * config->hello_interval_ms) + (4 * config->tc_interval_ms);
}

static void set_sizes(sgr_olsr_config *config, const sgr_network *network, bool root)
{
    uint32_t routers = sgr_min(network->nodes, OLSR_MOST_ROUTERS - 8) + 8;
    uint32_t neighbours = sgr_min(network->neighbours + (network->neighbours / 2U) + 8, routers);
    config->routers = (uint16_t)routers;
    config->neighbours = (uint16_t)sgr_min(neighbours, OLSR_MOST_NEIGHBOURS);
    config->networks = (uint16_t)sgr_min(network->roots + 4U, UINT16_MAX);
    /* Every link in a TC and again in a HELLO, and room to rebuild the longest list. */
    config->links =
        sgr_min((routers + config->neighbours + 2) * (config->neighbours + 2U), OLSR_MOST_LINKS);
    config->held_bytes =
        sgr_forward_held_bytes(network, root ? 4 * sgr_clamp(network->nodes, 16, 2048) : 32);
}

void sgr_olsr_defaults(void *config, const sgr_network *network, bool root)
{
    sgr_olsr_config *settings = config;
    settings->metric = SGR_OLSR_ETX;
    settings->gateway = sgr_gateway_defaults();

    settings->willingness = OLSR_WILL_DEFAULT;
    settings->quality_window = 64;
    settings->weak_lqi = network->weak_lqi;
    settings->link_failures = 3;
    settings->max_hops = (uint8_t)sgr_clamp((3U * network->depth) + 4, 14, UINT8_MAX);
    /* Slow links cut a long packet into pieces, and lose it with any of them. */
    settings->bundle_bytes = network->frame_time_us <= 2000 ? 1400 : 256;
    settings->probe_bytes = (uint16_t)sgr_clamp(network->payload, 20, 1400);
    settings->snr_deviation = 10;
    set_timers(settings, network);
    set_sizes(settings, network, root);
}

/* Section 18.3 has three intervals. A link with a measured quality gets dearer as it fades, so it
 * can be kept through a longer run of losses; and a flood over many lossy links seldom arrives. */
static void resolve_hold(const sgr_olsr_config *config, uint32_t *hold_ms, uint32_t interval_ms,
                         uint32_t intervals_if_measured)
{
    uint32_t intervals = config->metric == SGR_OLSR_HOPS ? 3 : intervals_if_measured;
    if (*hold_ms == 0) {
        *hold_ms = sgr_min(sgr_saturating_mul(interval_ms, intervals), OLSR_LONGEST_MS);
    }
}

void sgr_olsr_resolve_holds(sgr_olsr_config *config)
{
    resolve_hold(config, &config->neighbour_hold_ms, config->hello_interval_ms, 10);
    resolve_hold(config, &config->topology_hold_ms, config->tc_interval_ms, 30);
    resolve_hold(config, &config->hna_hold_ms, config->hna_interval_ms, 30);
}

static bool times_fit(uint32_t interval_ms, uint32_t hold_ms)
{
    return interval_ms >= SHORTEST_INTERVAL_MS && hold_ms > interval_ms &&
           hold_ms <= OLSR_LONGEST_MS;
}

static const char *timers_problem(sgr_olsr_config config)
{
    sgr_olsr_resolve_holds(&config);
    if (!times_fit(config.hello_interval_ms, config.neighbour_hold_ms)) {
        return SGR_WHY("need 0.064 s <= hello_interval < neighbour_hold <= 3968 s");
    }
    if (!times_fit(config.tc_interval_ms, config.topology_hold_ms)) {
        return SGR_WHY("need 0.064 s <= tc_interval < topology_hold <= 3968 s");
    }
    if (!times_fit(config.hna_interval_ms, config.hna_hold_ms)) {
        return SGR_WHY("need 0.064 s <= hna_interval < hna_hold <= 3968 s");
    }
    if (config.duplicate_hold_ms / 2 < config.max_jitter_ms) {
        return SGR_WHY(
            "duplicate_hold is below twice max_jitter, so floods would come round again");
    }
    return NULL;
}

const char *sgr_olsr_problem(const sgr_setup *setup)
{
    const sgr_olsr_config *config = setup->config;
    if (setup->address_length != OLSR_ADDRESS) {
        return SGR_WHY("OLSR needs 4-octet addresses");
    }
    if (!config->routers || !config->neighbours || !config->links || !config->max_hops ||
        !config->slowdown || !config->quality_window || !config->snr_deviation) {
        return SGR_WHY("a table size, max_hops, slowdown, quality_window or snr_deviation is 0");
    }
    if (config->routers > OLSR_MOST_ROUTERS || config->neighbours > OLSR_MOST_NEIGHBOURS ||
        config->links > OLSR_MOST_LINKS) {
        return SGR_WHY("routers, neighbours or links is too large");
    }
    if (config->metric > SGR_OLSR_MARA || config->willingness > OLSR_WILL_ALWAYS ||
        config->tc_redundancy > 2 || config->head_end_prefix > 32) {
        return SGR_WHY("metric, willingness, tc_redundancy or head_end_prefix is out of range");
    }
    const char *problem = sgr_gateway_problem(&config->gateway);
    return problem ? problem : timers_problem(*config);
}
