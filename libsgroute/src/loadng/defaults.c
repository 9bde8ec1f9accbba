/* Default settings, and which settings are refused. The drafts give no numbers, so every timer
 * follows from how long a frame takes and how many routers share the channel. */
#include "loadng/router.h"

#define HOUR_MS UINT32_C(3600000)

enum {
    FIRST_EXPERIMENTAL_TYPE = 224, /* RFC 5444 section 6.2 */
    TASK_BYTES = 96,               /* an RREQ on the agenda, with addresses of up to 8 octets */
    MOST_RELAY_ROUTES = 4096,
    LONGEST_BACKLOG_MS = 20000,
};

static uint16_t table_size(uint32_t wanted, uint32_t most)
{
    return (uint16_t)sgr_clamp(wanted, 8, most);
}

/* Without a tree, half the routers may well be flooding at once, and every neighbour repeats each
 * flood. Timers that take no account of this backlog make it worse: RREQs are repeated while their
 * RREPs are still queued, and all the tries of a unicast fail together, which breaks a good link.
 */
static uint32_t flood_backlog_ms(const sgr_network *network)
{
    uint32_t frames = sgr_saturating_mul(network->nodes / 2, network->neighbours);
    return sgr_min(sgr_frames_ms(network, frames), LONGEST_BACKLOG_MS);
}

static void set_timers(sgr_loadng_config *config, const sgr_network *network, uint32_t backlog_ms)
{
    /* Two frame times for each neighbour keep the channel half idle during a flood. */
    uint32_t jitter = sgr_frames_ms(network, 2 * sgr_max(network->neighbours, 5));
    uint32_t hop = sgr_saturating_add(jitter, sgr_frames_ms(network, 2));
    uint32_t traversal =
        sgr_saturating_add(sgr_saturating_mul(hop, sgr_max(network->depth, 3) + 2), backlog_ms);

    config->rreq_max_jitter_ms = jitter;
    config->net_traversal_time_ms = traversal;
    config->rreq_min_interval_ms = jitter;
    config->rrep_wait_ms = jitter;
    config->rrep_ack_timeout_ms = traversal;
    config->retry_delay_ms = sgr_max(sgr_frames_ms(network, 20), backlog_ms / 8);
    config->route_hold_ms = 48 * HOUR_MS;
    config->sequence_hold_ms = sgr_max(sgr_saturating_mul(traversal, 6), 30000);
    config->blacklist_hold_ms = sgr_saturating_mul(traversal, 2 * (config->rreq_retries + 2U));

    config->hello_min_jitter_ms = sgr_saturating_add(sgr_saturating_mul(jitter, 2), 1);
    config->hello_max_jitter_ms = sgr_saturating_mul(jitter, 5);
    config->link_hold_ms = sgr_saturating_mul(traversal, 6);
    /* Every reply passes the root's neighbours, which share one channel. */
    config->rrep_max_jitter_ms = sgr_frames_ms(network, sgr_saturating_mul(network->nodes, 8));
    /* Long enough for a tree to form, and then for a whole discovery. */
    config->packet_hold_ms = sgr_max(
        sgr_saturating_add(sgr_saturating_mul(traversal, 12), config->rrep_max_jitter_ms), 30000);
}

static void set_sizes(sgr_loadng_config *config, const sgr_network *network, bool root)
{
    uint32_t everyone = sgr_saturating_add(network->nodes, 8);
    config->routes = table_size(everyone, root ? UINT16_MAX : MOST_RELAY_ROUTES);
    config->reverse_routes = table_size(everyone, root ? UINT16_MAX : 1024);
    config->neighbours = table_size(network->neighbours + 4U, 1024);
    config->agenda_bytes = TASK_BYTES * (uint32_t)table_size(everyone, root ? UINT16_MAX : 128);
    config->held_bytes =
        sgr_forward_held_bytes(network, root ? 2 * sgr_clamp(network->nodes, 16, 2048) : 32);
}

static void set_defaults(sgr_loadng_config *settings, const sgr_network *network, bool root,
                         uint32_t backlog_ms)
{
    settings->metric = SGR_LOADNG_ETX;
    settings->weak_lqi = network->weak_lqi;
    settings->max_hops = (uint8_t)sgr_clamp((3U * network->depth) + 4, 14, UINT8_MAX);
    settings->rreq_retries = 2;
    settings->link_failures = 3;
    settings->rrep_ack_required = network->no_link_acks;
    settings->bidirectional_only = true;
    for (size_t i = 0; i < SGR_COUNT_OF(settings->message_types); i++) {
        settings->message_types[i] = (uint8_t)(FIRST_EXPERIMENTAL_TYPE + i);
    }
    set_timers(settings, network, backlog_ms);
    set_sizes(settings, network, root);
}

void sgr_loadng_defaults(void *config, const sgr_network *network, bool root)
{
    sgr_loadng_config *settings = config;
    set_defaults(config, network, root, flood_backlog_ms(network));
    /* Section 9: a link broken by mistake starts floods, whose collisions break more links. */
    settings->link_failures = 8;
}

void sgr_loadng_ctp_defaults(void *config, const sgr_network *network, bool root)
{
    sgr_loadng_config *settings = config;
    set_defaults(settings, network, root, 0);
    settings->smart_rreq = true;
    settings->local_repair = true;
    settings->downward_routes = !network->upward_only;
    settings->roots = table_size(network->roots + 2U, UINT16_MAX);
}

static bool types_distinct(const sgr_loadng_config *config)
{
    const uint8_t *types = config->message_types;
    for (size_t i = 0; i < SGR_COUNT_OF(config->message_types); i++) {
        if (types[i] == LOADNG_HELLO_TYPE) {
            return false;
        }
        for (size_t earlier = 0; earlier < i; earlier++) {
            if (types[earlier] == types[i]) {
                return false;
            }
        }
    }
    return true;
}

const char *sgr_loadng_limits_problem(const sgr_setup *setup)
{
    const sgr_loadng_config *config = setup->config;
    if (!config->routes || !config->reverse_routes || !config->neighbours || !config->max_hops ||
        !config->net_traversal_time_ms) {
        return SGR_WHY("a table size, max_hops or net_traversal_time is 0");
    }
    if (config->metric > SGR_LOADNG_ETX || config->rreq_retries == UINT8_MAX) {
        return SGR_WHY("metric or rreq_retries is out of range");
    }
    return NULL;
}

const char *sgr_loadng_core_problem(const sgr_setup *setup)
{
    const sgr_loadng_config *config = setup->config;
    if (setup->mtu &&
        setup->mtu < sgr_loadng_least_mtu(SGR_ADDRESS_OCTETS(setup->address_length))) {
        return SGR_WHY("mtu is too small for a message");
    }
    if (!types_distinct(config)) {
        return SGR_WHY("message_types must differ, and none can be 0");
    }
    if (config->smart_rreq && config->rreq_retries == 0) {
        return SGR_WHY("smart_rreq needs rreq_retries, to fall back on flooding");
    }
    return sgr_loadng_limits_problem(setup);
}

const char *sgr_loadng_tree_problem(const sgr_setup *setup)
{
    const sgr_loadng_config *config = setup->config;
    if (config->hello_min_jitter_ms <= 2 * (uint64_t)config->rreq_max_jitter_ms) {
        return SGR_WHY("hello_min_jitter must exceed twice rreq_max_jitter");
    }
    if (config->hello_max_jitter_ms < config->hello_min_jitter_ms) {
        return SGR_WHY("hello_max_jitter is below hello_min_jitter");
    }
    return sgr_loadng_core_problem(setup);
}
