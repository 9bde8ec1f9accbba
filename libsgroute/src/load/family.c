/* LOAD and its G3-PLC form as users see them. */
#include "load/print.h"

#include <sgroute/load.h>

#define SGR_CONFIG sgr_load_config

static const sgr_param draft_params[] = {
    SGR_SECONDS("net_traversal_time_s", net_traversal_time_ms, 1, "Wait for an RREP"),
    SGR_INTEGER("rreq_retries", rreq_retries, 0, 20, "", "Further RREQs after an unanswered one"),
    SGR_SECONDS("rreq_min_interval_s", rreq_min_interval_ms, 0, "Gap between a router's own RREQs"),
    SGR_SECONDS("rerr_min_interval_s", rerr_min_interval_ms, 0, "Gap between a router's own RERRs"),
    SGR_SECONDS("rreq_max_jitter_s", rreq_max_jitter_ms, 0, "Longest wait to relay an RREQ"),
    SGR_INTEGER("weak_lqi", weak_lqi, 0, 255, "", "A link below this LQI is weak"),
    SGR_SECONDS("weak_wait_s", weak_wait_ms, 0,
                "How long an RREQ that came over a weak link waits for a better copy"),
    SGR_SECONDS("distrust_s", distrust_ms, 0, "How long a broken link is only a last resort"),
    SGR_SWITCH("local_repair", local_repair, "A relay holds the packet and mends a broken route"),
    SGR_SWITCH("keep_verified_routes", keep_verified_routes,
               "An RREQ does not replace a route that has carried an acknowledged frame"),
    SGR_SWITCH("defer_to_floods", defer_to_floods,
               "Let other routers' floods pass before starting one"),
    SGR_INTEGER("link_failures", link_failures, 1, 100, "",
                "Unacknowledged unicasts in a row that break a link"),
    SGR_SECONDS("retry_delay_s", retry_delay_ms, 0,
                "Longest pause after a failed unicast, and before a first RREQ"),
    SGR_INTEGER("max_hops", max_hops, 1, 255, "", "Hop limit of packets"),
    SGR_SECONDS("route_hold_s", route_hold_ms, 1, "Life of an unused route"),
    SGR_SECONDS("request_hold_s", request_hold_ms, 1, "Life of a route request entry"),
    SGR_SECONDS("packet_hold_s", packet_hold_ms, 0, "Longest that a packet waits for a route"),
    SGR_INTEGER("routes", routes, 1, 65535, "", "Routes; unverified and unused ones give way"),
    SGR_INTEGER("requests", requests, 1, 65535, "",
                "Route request entries; further RREQs are ignored"),
    SGR_INTEGER("discoveries", discoveries, 1, 65535, "",
                "Destinations sought at once; packets for more are dropped"),
    SGR_INTEGER("neighbours", neighbours, 1, 65535, "", "Failing links that are remembered"),
    SGR_INTEGER("outbox", outbox, 1, 65535, "", "Control messages that can wait to be sent"),
    SGR_INTEGER("held_bytes", held_bytes, 0, 1UL << 26U, "B", "Room for packets without a route"),
    {0},
};

static const sgr_param enhancement_params[] = {
    SGR_SWITCH("two_way_cost", two_way_cost,
               "Price a link by its worse direction, with G3's cost; otherwise count hops"),
    SGR_SWITCH("late_rreq", late_rreq, "Relay a later copy of an RREQ if it is much cheaper"),
    SGR_INTEGER("late_rreq_margin", late_rreq_margin, 1, 255, "",
                "Cost that such a copy must save, unless it has fewer weak links"),
    SGR_SWITCH("single_rrep", single_rrep, "A destination waits, then answers only the best copy"),
    SGR_SECONDS("rrep_wait_s", rrep_wait_ms, 0, "How long it waits"),
    SGR_SWITCH("rrep_repair", rrep_repair,
               "Seek another way for an RREP that meets a one-way link"),
    SGR_SWITCH("join", join, "A meter must join through an agent before it takes part"),
    SGR_SWITCH("join_delay", join_delay, "Pause at random after power-up and each failed attempt"),
    SGR_SECONDS("join_max_delay_s", join_max_delay_ms, 0, "Longest pause after power-up"),
    SGR_SWITCH("rc_coord", rc_coord,
               "Beacons carry the cost to the coordinator, which exposes ghost nodes"),
    SGR_SWITCH("ghost_rejoins", ghost_rejoins,
               "A meter that has lost its coordinator looks for another way in, or another one"),
    SGR_SWITCH("shared_beacons", shared_beacons,
               "One beacon answers all the requests that it waited through"),
    SGR_SECONDS("beacon_max_jitter_s", beacon_max_jitter_ms, 1, "Window for answering a device"),
    SGR_SECONDS("join_timeout_s", join_timeout_ms, 1, "Wait for the coordinator's answer"),
    SGR_G3_WEIGHTS,
    {0},
};

static void apply_paper(void *config)
{
    sgr_load_config *settings = config;
    settings->weak_wait_ms = 0;
    settings->distrust_ms = 0;
    settings->keep_verified_routes = false;
    settings->defer_to_floods = false;
    settings->shared_beacons = false;
    settings->ghost_rejoins = false;
    settings->link_failures = 1;
}

/* Section 7 */
static void apply_draft(void *config)
{
    sgr_load_config *settings = config;
    apply_paper(config);
    settings->rreq_min_interval_ms = 500;
    settings->rerr_min_interval_ms = 500;
    settings->weak_lqi = 8;
}

const sgr_family sgr_load_family = {
    .name = "load",
    .summary = "LOAD, 6LoWPAN's simplified AODV: fewest weak links, then fewest hops",
    .router = sgr_load,
    .param_groups = (const sgr_param *const[]){draft_params, NULL},
    .presets =
        (const sgr_preset[]){
            {"draft", "The draft's rules alone, with its rate limits and weak LQI", apply_draft},
            {0},
        },
    .messages = sgr_load_message_names,
    .format = &sgr_load_format,
    .address_length = 2,
};

const sgr_family sgr_load_g3_family = {
    .name = "load-g3",
    .summary = "LOAD for G3-PLC: two-way link costs, fewer replies, and joining through an agent",
    .router = sgr_load_g3,
    .param_groups = (const sgr_param *const[]){enhancement_params, draft_params, NULL},
    .presets =
        (const sgr_preset[]){
            {"paper", "The draft's rules and the paper's enhancements alone", apply_paper},
            {0},
        },
    .messages = sgr_load_message_names,
    .format = &sgr_load_format,
    .address_length = 2,
};
