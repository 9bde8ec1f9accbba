/* OMC-RPL with its controller, as users see it. */
#include "registry/family.h"

#include "rpl/ipv6_params.h"
#include "sdn/node.h"
#include "sdn/print.h"

#define SGR_CONFIG sgr_sdn_config
#include "cost/omc_params.h"

static const char *const channels[] = {"out-of-band", "in-band", NULL};

static const sgr_param params[] = {
    SGR_CHOICE("channel", channel, channels,
               "How OpenFlow travels: by a backhaul, or over the mesh"),
    SGR_OMC_WEIGHTS,
    SGR_PARAM(SGR_PARAM_REAL, "hysteresis", hysteresis, 1, 0, SGR_COST_ONE - 1, SGR_COST_ONE,
              "hops", NULL, "How much better a new parent must be"),

    SGR_SECONDS(
        "window_s", window_ms, 1,
        "Omega: pause between measurements of queue and battery, and between routings for load"),
    SGR_SECONDS("lldp_jitter_s", lldp_jitter_ms, 1, "Longest wait before LLDP announces a change"),
    SGR_SECONDS("lldp_interval_s", lldp_interval_ms, 1,
                "Longest time between LLDP frames; a link lapses after four"),
    SGR_SECONDS("status_gap_s", status_gap_ms, 0,
                "Least time between reports of changes; out of band, at most window_s"),
    SGR_SECONDS("status_interval_s", status_interval_ms, 1,
                "Longest time between a node's reports"),
    SGR_SECONDS("routing_delay_s", routing_delay_ms, 0,
                "How long the controller gathers reports of joins and failures"),
    SGR_SECONDS("update_gap_s", update_gap_ms, 0,
                "In band: pause after an update, for each hop and each 128 octets"),
    SGR_SECONDS("reply_timeout_s", reply_timeout_ms, 1, "First wait for an OpenFlow answer"),
    SGR_INTEGER("weak_lqi", weak_lqi, 0, 255, "", "Links below this LQI are taken to lose frames"),
    SGR_INTEGER("link_failures", link_failures, 1, 100, "",
                "Unacknowledged unicasts in a row that break a link"),
    SGR_INTEGER("packet_retries", packet_retries, 0, 20, "", "Further tries at one hop"),
    SGR_SECONDS("retry_delay_s", retry_delay_ms, 0, "Longest pause after a failed unicast"),
    SGR_SECONDS("packet_hold_s", packet_hold_ms, 0, "Longest that a packet waits for a route"),
    SGR_INTEGER("nodes", nodes, 1, 65535, "",
                "Nodes that a controller knows; further ones cannot join"),
    SGR_INTEGER("links", links, 1, 1024, "",
                "Links that a node reports, the best first; 20 fit a status"),
    SGR_INTEGER("neighbours", neighbours, 1, 1024, "", "Neighbours; the worst parent gives way"),
    SGR_INTEGER("held_bytes", held_bytes, 0, 1UL << 26U, "B",
                "Room for packets that await a route"),
    SGR_IPV6_PARAMS,
    SGR_OMC_PORTS,
    {0},
};

static const char *const messages[] = {
    [SDN_LLDP] = "LLDP",
    [SDN_LLDP_PROBE] = "LLDP_PROBE",
    [SDN_HELLO] = "HELLO",
    [SDN_FEATURES_REQUEST] = "FEATURES_REQUEST",
    [SDN_FEATURES_REPLY] = "FEATURES_REPLY",
    [SDN_STATUS] = "PACKET_IN_STATUS",
    [SDN_PACKET_IN] = "PACKET_IN",
    [SDN_GROUP_MOD] = "GROUP_MOD",
    [SDN_FLOW_MOD] = "FLOW_MOD",
    [SDN_BARRIER_REQUEST] = "BARRIER_REQUEST",
    [SDN_BARRIER_REPLY] = "BARRIER_REPLY",
    [SDN_ECHO_REPLY] = "ECHO_REPLY",
    [SDN_ERROR] = "ERROR",
    NULL,
};

const sgr_family sgr_sdn_family = {
    .name = "omc-rpl-sdn",
    .summary = "OMC-RPL under an OpenFlow controller, which computes each class's DODAG",
    .router = sgr_sdn_router,
    .root = sgr_sdn_root,
    .param_groups = (const sgr_param *const[]){params, NULL},
    .presets = sgr_omc_presets,
    .messages = messages,
    .format = &sgr_openflow_format,
    .carrier = SGR_CARRIER_IPV6,
    .address_length = 2,
};
