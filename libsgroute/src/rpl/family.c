/* RPL as users see it. */
#include "rpl/family.h"

#include "rpl/ipv6_params.h"
#include "rpl/trickle.h"

#include <sgroute/rpl.h>

#define SGR_CONFIG sgr_rpl_config

static const char *const modes[] = {"upward-only", "non-storing", "storing", NULL};
static const char *const objectives[] = {"of0", "mrhof", NULL};

const sgr_param sgr_rpl_params[] = {
    SGR_CHOICE("mode", mode, modes,
               "Downward routes: none, source routes from the root, or a table at each router"),
    SGR_CHOICE("objective", objective, objectives, "Objective function: hop count, or ETX"),
    SGR_INTEGER("instance", instance, 0, 127, "", "RPLInstanceID that a root announces"),
    SGR_INTEGER("preference", preference, 0, 7, "", "Nodes join the root that has the highest"),
    SGR_INTEGER("dio_interval_min", dio_interval_min, 0, TRICKLE_LARGEST_EXPONENT, "",
                "Trickle's least interval is 2 to this power, in milliseconds"),
    SGR_INTEGER("dio_interval_doublings", dio_interval_doublings, 0, TRICKLE_LARGEST_EXPONENT, "",
                "How often Trickle's interval doubles"),
    SGR_INTEGER("dio_redundancy", dio_redundancy, 0, 255, "",
                "DIOs heard in an interval that suppress a node's own; 0 for no suppression"),
    SGR_INTEGER("min_hop_rank_increase", min_hop_rank_increase, 1, 16384, "",
                "Least rank that a hop adds, and a root's rank"),
    SGR_INTEGER("max_rank_increase", max_rank_increase, 0, 65535, "",
                "How far a rank may rise within one DODAG Version; 0 for no limit"),
    SGR_INTEGER("parent_switch_threshold", parent_switch_threshold, 0, 65535, "",
                "Gain in rank that is worth a change of parent"),
    SGR_PARAM(SGR_PARAM_REAL, "max_link_etx", max_link_etx, 1, SGR_COST_ONE, 16 * SGR_COST_ONE,
              SGR_COST_ONE, "", NULL, "Links that need more transmissions are a last resort"),
    SGR_INTEGER("weak_lqi", weak_lqi, 0, 255, "",
                "Untried links below this LQI are taken to lose frames"),
    SGR_INTEGER("link_failures", link_failures, 1, 80, "",
                "Unacknowledged unicasts in a row that break a link"),
    SGR_SWITCH("link_acks", link_acks, "Judge links by acknowledgements, not by answers to probes"),
    SGR_SECONDS("probe_interval_s", probe_interval_ms, 0,
                "Pause between probes of an idle parent and of rejected links; 0 for none"),
    SGR_SECONDS("dis_max_interval_s", dis_max_interval_ms, 1,
                "Longest pause between the DIS of a node that has no parent"),
    SGR_SECONDS("detach_hold_s", detach_hold_ms, 0,
                "How long a detached node keeps its rank ceiling and version"),
    SGR_SECONDS("global_repair_interval_s", global_repair_interval_ms, 0,
                "Pause before a root starts a new DODAG Version; 0 for never"),
    SGR_SECONDS("route_lifetime_s", route_lifetime_ms, 1000,
                "Life of a downward route; nodes renew theirs before half has passed"),
    SGR_SECONDS("dao_window_s", dao_window_ms, 0, "Window for the DAOs of a whole DODAG"),
    SGR_INTEGER("dao_slots", dao_slots, 1, 255, "",
                "Parts of that window, which go to the nodes hop by hop"),
    SGR_SECONDS("dao_timeout_s", dao_timeout_ms, 1,
                "First wait for a DAO-ACK, besides a quarter of the window"),
    SGR_INTEGER("packet_retries", packet_retries, 0, 100, "",
                "Further tries of a packet after the link layer gives up"),
    SGR_SECONDS("retry_delay_s", retry_delay_ms, 0, "Longest pause before the first such try"),
    SGR_SECONDS("packet_hold_s", packet_hold_ms, 0, "Longest that a packet waits for a route"),
    SGR_IPV6_PARAMS,
    SGR_SWITCH("anycast", anycast, "Address reports to every root's anycast address"),
    SGR_INTEGER("neighbours", neighbours, 2, 255, "", "Candidate parents; the worst gives way"),
    SGR_INTEGER("routes", routes, 0, 65535, "", "Downward routes; further DAOs are refused"),
    SGR_INTEGER("held_bytes", held_bytes, 0, 1UL << 26U, "B",
                "Room for packets that await a route or another try"),
    {0},
};

/* RFC 6550 section 17 and RFC 6719 section 5 */
static void apply_rfc(void *config)
{
    sgr_rpl_config *settings = config;
    settings->dio_interval_min = 3;
    settings->dio_interval_doublings = 20;
    settings->dio_redundancy = 10;
    settings->min_hop_rank_increase = 256;
    settings->max_link_etx = 512;
    settings->parent_switch_threshold = 192;
    settings->dao_window_ms = 1000;
    settings->packet_retries = 0;
    settings->packet_hold_ms = 0;
}

static const sgr_preset presets[] = {
    {"rfc", "The RFCs' constants, with no packet held or tried again above the link layer",
     apply_rfc},
    {0},
};

const char *const sgr_rpl_messages[] = {
    [RPL_DIS] = "DIS",
    [RPL_DIO] = "DIO",
    [RPL_DAO] = "DAO",
    [RPL_DAO_ACK] = "DAO_ACK",
    [RPL_ROUTE_ERROR] = "ROUTE_ERROR",
    NULL,
};

const sgr_family sgr_rpl_family = {
    .name = "rpl",
    .summary = "RPL: every meter keeps a parent towards a root, and registers for the way back",
    .router = sgr_rpl,
    .param_groups = (const sgr_param *const[]){sgr_rpl_params, NULL},
    .presets = presets,
    .messages = sgr_rpl_messages,
    .format = &sgr_rpl_format,
    .carrier = SGR_CARRIER_IPV6,
    .address_length = 2,
};
