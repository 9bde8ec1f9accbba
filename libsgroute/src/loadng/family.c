/* LOADng and LOADng-CTP as users see them. */
#include "registry/family.h"

#include "loadng/message.h"
#include "rfc5444/print.h"

#include <sgroute/loadng.h>

#define SGR_CONFIG sgr_loadng_config

enum {
    MANET_UDP_PORT = 269 /* RFC 5498 */
};

static const char *const metrics[] = {"hops", "etx", "g3", NULL};

static const sgr_param core_params[] = {
    SGR_CHOICE("metric", metric, metrics, "Link cost: one a hop, ETX judged from LQI, or G3-PLC's"),
    SGR_INTEGER("weak_lqi", weak_lqi, 0, 255, "", "Links below this LQI are taken to lose frames"),
    SGR_INTEGER("max_hops", max_hops, 1, 255, "", "Hop limit of messages and packets"),
    SGR_SECONDS("net_traversal_time_s", net_traversal_time_ms, 1,
                "Longest that a flood takes to cross the network"),
    SGR_INTEGER("rreq_retries", rreq_retries, 0, 20, "", "RREQs after the first, in one discovery"),
    SGR_SECONDS("rreq_min_interval_s", rreq_min_interval_ms, 0, "Least time between own RREQs"),
    SGR_SECONDS("rreq_max_jitter_s", rreq_max_jitter_ms, 0, "Longest wait before an RREQ goes out"),
    SGR_SECONDS("rrep_wait_s", rrep_wait_ms, 0, "How long a destination waits for better copies"),
    SGR_SWITCH("rrep_ack_required", rrep_ack_required, "Ask each next hop for an RREP_ACK"),
    SGR_SECONDS("rrep_ack_timeout_s", rrep_ack_timeout_ms, 1, "Wait for an RREP_ACK"),
    SGR_SWITCH("bidirectional_only", bidirectional_only, "Send data only over verified routes"),
    SGR_SWITCH("separate_routes", separate_routes,
               "Discover each direction by itself, instead of using an RREP's path both ways"),
    SGR_SWITCH("smart_rreq", smart_rreq, "Send a first RREQ along known routes, not as a flood"),
    SGR_SWITCH("local_repair", local_repair,
               "A relay with no route holds the packet and seeks one"),
    SGR_INTEGER("link_failures", link_failures, 1, 100, "",
                "Unacknowledged unicasts in a row that break a link"),
    SGR_SECONDS("retry_delay_s", retry_delay_ms, 0,
                "Longest pause after a failed unicast, and least time between own RERRs"),
    SGR_SECONDS("route_hold_s", route_hold_ms, 1, "Life of an unused route"),
    SGR_SECONDS("sequence_hold_s", sequence_hold_ms, 1,
                "Life of a reverse route, and of trust in a sequence number"),
    SGR_SECONDS("blacklist_hold_s", blacklist_hold_ms, 0, "How long a broken link is shunned"),
    SGR_SECONDS("packet_hold_s", packet_hold_ms, 0, "Longest that a packet waits for a route"),
    SGR_INTEGER("routes", routes, 1, 65535, "", "Routes; the longest unused gives way"),
    SGR_INTEGER("reverse_routes", reverse_routes, 1, 65535, "",
                "Floods remembered at once; further ones are not relayed"),
    SGR_INTEGER("neighbours", neighbours, 1, 65535, "", "Neighbours; the weakest gives way"),
    SGR_INTEGER("held_bytes", held_bytes, 0, 1UL << 26U, "B",
                "Room for packets that await a route"),
    SGR_INTEGER("agenda_bytes", agenda_bytes, 128, 1UL << 26U, "B",
                "Room for delayed messages and discoveries"),
    SGR_PARAM(SGR_PARAM_INTEGER, "message_types", message_types, 4, 1, 255, 1, "", NULL,
              "RFC 5444 types of RREQ, RREP, RREP_ACK and RERR"),
    SGR_G3_WEIGHTS,
    {0},
};

static const sgr_param tree_params[] = {
    SGR_SWITCH("downward_routes", downward_routes,
               "Every router answers the build, which gives the root a route to it"),
    SGR_SECONDS("hello_min_jitter_s", hello_min_jitter_ms, 1, "Least time from trigger to HELLO"),
    SGR_SECONDS("hello_max_jitter_s", hello_max_jitter_ms, 1, "Longest time from trigger to HELLO"),
    SGR_SECONDS("rrep_max_jitter_s", rrep_max_jitter_ms, 0, "Window for the answers to a build"),
    SGR_SECONDS("link_hold_s", link_hold_ms, 1, "Life of what a trigger or HELLO shows of a link"),
    SGR_SECONDS("rebuild_interval_s", rebuild_interval_ms, 0,
                "Pause before a root builds its tree again; 0 for never"),
    SGR_INTEGER("roots", roots, 1, 65535, "", "Roots that a router keeps track of"),
    {0},
};

static void apply_draft(void *config)
{
    sgr_loadng_config *settings = config;
    settings->metric = SGR_LOADNG_HOPS;
    settings->max_hops = UINT8_MAX;
    settings->rrep_wait_ms = 0;
    settings->link_failures = 1;
    settings->sequence_hold_ms = settings->route_hold_ms;
}

static const sgr_preset presets[] = {
    {"draft",
     "The drafts' plainest reading: hop count, replies at once, and one failure breaks a link",
     apply_draft},
    {0},
};

static const char *const messages[] = {
    [LOADNG_RREQ] = "RREQ",
    [LOADNG_RREP] = "RREP",
    [LOADNG_RREP_ACK] = "RREP_ACK",
    [LOADNG_RERR] = "RERR",
    [LOADNG_HELLO] = "HELLO",
    [LOADNG_RREQ_TRIGGER] = "RREQ_TRIGGER",
    [LOADNG_RREQ_BUILD] = "RREQ_BUILD",
    NULL,
};

const sgr_family sgr_loadng_family = {
    .name = "loadng",
    .summary = "LOADng: each route is found on demand, by a flood",
    .router = sgr_loadng,
    .param_groups = (const sgr_param *const[]){core_params, NULL},
    .presets = presets,
    .messages = messages,
    .format = &sgr_rfc5444_format,
    .carrier = SGR_CARRIER_UDP,
    .port = MANET_UDP_PORT,
    .address_length = 2,
};

const sgr_family sgr_loadng_ctp_family = {
    .name = "loadng-ctp",
    .summary = "LOADng with a collection tree: three floods give every meter a two-way route",
    .router = sgr_loadng_ctp,
    .param_groups = (const sgr_param *const[]){tree_params, core_params, NULL},
    .presets = presets,
    .messages = messages,
    .format = &sgr_rfc5444_format,
    .carrier = SGR_CARRIER_UDP,
    .port = MANET_UDP_PORT,
    .address_length = 2,
};
