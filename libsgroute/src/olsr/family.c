/* OLSR as users see it. */
#include "registry/family.h"

#include "ddsa/gateway.h"
#include "olsr/print.h"
#include "olsr/router.h"

#define SGR_CONFIG sgr_olsr_config

enum {
    OLSR_UDP_PORT = 698 /* RFC 3626 section 3.1 */
};

static const char *const metrics[] = {"hops", "etx", "mara", NULL};

static const sgr_param params[] = {
    SGR_CHOICE("metric", metric, metrics,
               "Link cost: one a hop with the RFC's own messages, ETX, or MARA's airtime"),
    SGR_GATEWAY_PARAMS,
    SGR_SECONDS("hello_interval_s", hello_interval_ms, 64, "Time between HELLOs"),
    SGR_SECONDS("tc_interval_s", tc_interval_ms, 64, "Time between TCs"),
    SGR_SECONDS("hna_interval_s", hna_interval_ms, 64, "Time between a root's HNAs"),
    SGR_SECONDS("neighbour_hold_s", neighbour_hold_ms, 0,
                "Validity of a HELLO; 0 for 3 intervals under hops, else 10"),
    SGR_SECONDS("topology_hold_s", topology_hold_ms, 0,
                "Validity of a TC; 0 for 3 intervals under hops, else 30"),
    SGR_SECONDS("hna_hold_s", hna_hold_ms, 0,
                "Validity of an HNA; 0 for 3 intervals under hops, else 30"),
    SGR_INTEGER("slowdown", slowdown, 1, 64, "",
                "Most that intervals and hold times stretch while neighbours stay the same"),
    SGR_SECONDS("duplicate_hold_s", duplicate_hold_ms, 1,
                "How long an originator's message numbers are remembered"),
    SGR_SECONDS("max_jitter_s", max_jitter_ms, 0, "Longest wait before a flooded message goes out"),
    SGR_INTEGER("bundle_bytes", bundle_bytes, 0, 65535, "B",
                "Messages share a packet up to this size"),
    SGR_INTEGER("willingness", willingness, 0, 7, "", "To relay for others: 0 never, 7 always"),
    SGR_INTEGER("tc_redundancy", tc_redundancy, 0, 2, "",
                "TCs list 0: MPR selectors, 1: MPRs too, 2: every neighbour"),
    SGR_INTEGER("quality_window", quality_window, 1, 128, "",
                "Packets or probes that a delivery ratio is averaged over"),
    SGR_INTEGER("weak_lqi", weak_lqi, 0, 255, "",
                "New links below this LQI are taken to lose frames until measured"),
    SGR_INTEGER("probe_bytes", probe_bytes, 20, 65535, "B", "MARA: size of a probe"),
    SGR_PARAM(SGR_PARAM_REAL, "snr_deviation_db", snr_deviation, 1, 1, 300, 10, "dB", NULL,
              "MARA: spread of the curve from SNR to loss; about the medium's fading"),
    SGR_INTEGER("link_failures", link_failures, 0, 100, "",
                "Unacknowledged unicasts in a row that break a link; 0 to rely on HELLOs alone"),
    SGR_SECONDS("retry_delay_s", retry_delay_ms, 0, "Longest pause after a failed unicast"),
    SGR_SECONDS("packet_hold_s", packet_hold_ms, 0, "Longest that a packet waits for a route"),
    SGR_INTEGER("max_hops", max_hops, 1, 255, "", "Hop limit of packets"),
    SGR_PARAM(SGR_PARAM_INTEGER, "head_end", head_end, 4, 0, 255, 1, "", NULL,
              "The four octets of the network that roots announce"),
    SGR_INTEGER("head_end_prefix", head_end_prefix, 0, 32, "bit", "Length of its prefix"),
    SGR_INTEGER("routers", routers, 1, OLSR_MOST_ROUTERS, "",
                "Other routers known; further ones get no route, and their floods stop here"),
    SGR_INTEGER("neighbours", neighbours, 1, OLSR_MOST_NEIGHBOURS, "",
                "Neighbours; one that is not symmetric gives way"),
    SGR_INTEGER("links", links, 1, OLSR_MOST_LINKS, "",
                "Links from others' HELLOs and TCs; a message that does not fit is left out"),
    SGR_INTEGER("networks", networks, 1, 65535, "",
                "Networks from HNAs; the head-end's come first"),
    SGR_INTEGER("held_bytes", held_bytes, 0, 1UL << 26U, "B",
                "Room for packets that await a route"),
    {0},
};

/* Section 18 */
static void apply_rfc(void *config)
{
    sgr_olsr_config *settings = config;
    settings->metric = SGR_OLSR_HOPS;
    settings->hello_interval_ms = 2000;
    settings->tc_interval_ms = 5000;
    settings->hna_interval_ms = 5000;
    settings->duplicate_hold_ms = 30000;
    settings->max_jitter_ms = 500;
    settings->slowdown = 1;
    settings->link_failures = 0;
    settings->packet_hold_ms = 0;
}

static const sgr_preset presets[] = {
    {"rfc3626",
     "The RFC's core: hop count, its timers, no link-layer notice, and no waiting for a route",
     apply_rfc},
    {0},
};

static const char *const messages[] = {
    [OLSR_FRAME_HELLO] = "HELLO",
    [OLSR_FRAME_TC] = "TC",
    [OLSR_FRAME_HNA] = "HNA",
    [OLSR_FRAME_PROBE] = "PROBE",
    NULL,
};

const sgr_family sgr_olsr_family = {
    .name = "olsr",
    .summary = "OLSR with ETX or MARA: every node knows the links, and DDSA can pick the gateway",
    .router = sgr_olsr,
    .param_groups = (const sgr_param *const[]){params, NULL},
    .presets = presets,
    .messages = messages,
    .format = &sgr_olsr_format,
    .carrier = SGR_CARRIER_UDP,
    .port = OLSR_UDP_PORT,
    .address_length = OLSR_ADDRESS,
};
