/* LOADng, LOADng-CTP and G3's LOADng as users see them. */
#include "registry/family.h"

#include "ddsa/gateway.h"
#include "loadng/g3/g3.h"
#include "rfc5444/integrity/simulated.h"
#include "rfc5444/print.h"

#include <sgroute/loadng.h>

#define SGR_CONFIG sgr_loadng_config

enum {
    MANET_UDP_PORT = 269 /* RFC 5498 */
};

static const char *const metrics[] = {"hops", "g3", "etx", NULL};
static const char *const g3_metrics[] = {"hops", "g3", NULL};
static const char *const signatures[] = {"none", "hmac-sha256", "aes-cmac", "ecdsa-p256", NULL};
static const char *const signed_parts[] = {"both", "messages", "packets", NULL};

static const sgr_param rfc5444_params[] = {
    SGR_CHOICE("metric", metric, metrics, "Link cost: one a hop, G3-PLC's, or ETX judged from LQI"),
    SGR_INTEGER("max_hops", max_hops, 1, 255, "", "Hop limit of messages and packets"),
    SGR_SWITCH("rrep_ack_required", rrep_ack_required, "Ask each next hop for an RREP_ACK"),
    SGR_SECONDS("rrep_ack_timeout_s", rrep_ack_timeout_ms, 1, "Wait for an RREP_ACK"),
    SGR_PARAM(SGR_PARAM_INTEGER, "message_types", message_types, 4, 1, 255, 1, "", NULL,
              "RFC 5444 types of RREQ, RREP, RERR and RREP_ACK"),
    {0},
};

static const sgr_param g3_params[] = {
    SGR_CHOICE("metric", metric, g3_metrics, "Link cost: one a hop, or G3-PLC's composite"),
    SGR_INTEGER("max_hops", max_hops, 1, G3_MOST_HOPS, "", "Hop limit of messages and packets"),
    {0},
};

static const sgr_param signing_params[] = {
    SGR_CHOICE("signature", integrity.signature, signatures,
               "Sign control traffic this way (RFC 7182), and refuse what is not"),
    SGR_CHOICE("signed_parts", integrity.parts, signed_parts,
               "Sign messages from end to end, packets at each hop, or both"),
    SGR_SECRET("key", integrity.key, SGR_MAX_KEY,
               "The shared key, in hexadecimal; for ECDSA, the seed of every node's key pair"),
    SGR_INTEGER("key_id", integrity.key.id, 0, 255, "", "Names the key in each ICV; 0 for no name"),
    SGR_SECRET("second_key", integrity.second_key, SGR_MAX_KEY,
               "A shared key that is also accepted"),
    SGR_INTEGER("second_key_id", integrity.second_key.id, 0, 255, "", "The name of second_key"),
    SGR_INTEGER("icv_octets", integrity.icv_octets, 8, 32, "B",
                "A shared key's ICV is cut to this"),
    SGR_SECONDS("max_age_s", integrity.max_age_ms, 1,
                "Farthest that a timestamp may be from the receiver's clock"),
    {0},
};

static const sgr_param core_params[] = {
    SGR_INTEGER("weak_lqi", weak_lqi, 0, 255, "", "Links below this LQI are taken to lose frames"),
    SGR_SECONDS("net_traversal_time_s", net_traversal_time_ms, 1,
                "Longest that a flood takes to cross the network"),
    SGR_INTEGER("rreq_retries", rreq_retries, 0, 20, "", "RREQs after the first, in one discovery"),
    SGR_SECONDS("rreq_min_interval_s", rreq_min_interval_ms, 0, "Least time between own RREQs"),
    SGR_SECONDS("rreq_max_jitter_s", rreq_max_jitter_ms, 0, "Longest wait before an RREQ goes out"),
    SGR_SECONDS("rrep_wait_s", rrep_wait_ms, 0, "How long a destination waits for better copies"),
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
    SGR_GATEWAY_PARAMS,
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

/* The attributes are named as in G3-PLC's adaptation layer. */
static void apply_g3(void *config)
{
    sgr_loadng_config *settings = config;
    settings->weak_lqi = 52;                            /* adpWeakLQIValue */
    settings->max_hops = 8;                             /* adpMaxHops */
    settings->net_traversal_time_ms = 20000;            /* adpNetTraversalTime */
    settings->rrep_wait_ms = 4000;                      /* adpRREPWait */
    settings->rreq_min_interval_ms = 30000;             /* adpRREQWait */
    settings->rreq_retries = 0;                         /* adpRREQRetries */
    settings->rreq_max_jitter_ms = 0;                   /* adpDelayLowLQI, adpDelayHighLQI */
    settings->route_hold_ms = UINT32_C(360) * 60000;    /* adpRoutingTableEntryTTL */
    settings->blacklist_hold_ms = UINT32_C(10) * 60000; /* adpBlacklistTableEntryTTL */
    settings->link_failures = 1;
    /* No attribute gives these two, which must outlast a discovery. */
    settings->sequence_hold_ms = sgr_max(settings->sequence_hold_ms, 120000);
    settings->packet_hold_ms = sgr_max(settings->packet_hold_ms, 120000);
}

static const sgr_preset g3_presets[] = {
    {"g3", "The default attribute values of G3-PLC stacks", apply_g3},
    {0},
};

static const char *complete(void *config)
{
    sgr_integrity *integrity = &((sgr_loadng_config *)config)->integrity;
    integrity->crypto = sgr_crypto_simulated();
    if (integrity->signature != SGR_SIGNATURE_NONE && !integrity->crypto) {
        return "signature needs Mbed TLS, and this build has none: install it (libmbedtls-dev on "
               "Debian), then build sgroute again";
    }
    return NULL;
}

static const char *const g3_messages[] = {
    [LOADNG_RREQ] = "RREQ",
    [LOADNG_RREP] = "RREP",
    [LOADNG_RERR] = "RERR",
    [G3_COUNTED_PREQ] = "PREQ",
    [G3_COUNTED_PREP] = "PREP",
    [G3_COUNTED_RLCREP] = "RLCREP",
    NULL,
};

static const char *const messages[] = {
    [LOADNG_RREQ] = "RREQ",
    [LOADNG_RREP] = "RREP",
    [LOADNG_RERR] = "RERR",
    [LOADNG_RREP_ACK] = "RREP_ACK",
    [LOADNG_HELLO] = "HELLO",
    [LOADNG_RREQ_TRIGGER] = "RREQ_TRIGGER",
    [LOADNG_RREQ_BUILD] = "RREQ_BUILD",
    NULL,
};

const sgr_family sgr_loadng_family = {
    .name = "loadng",
    .summary = "LOADng: each route is found on demand, by a flood",
    .router = sgr_loadng_full,
    .param_groups = (const sgr_param *const[]){rfc5444_params, core_params, signing_params, NULL},
    .presets = presets,
    .messages = messages,
    .format = &sgr_rfc5444_format,
    .carrier = SGR_CARRIER_UDP,
    .port = MANET_UDP_PORT,
    .address_length = 2,
    .complete = complete,
};

const sgr_family sgr_loadng_ctp_family = {
    .name = "loadng-ctp",
    .summary = "LOADng with a collection tree: three floods give every meter a two-way route",
    .router = sgr_loadng_ctp_full,
    .param_groups =
        (const sgr_param *const[]){tree_params, rfc5444_params, core_params, signing_params, NULL},
    .presets = presets,
    .messages = messages,
    .format = &sgr_rfc5444_format,
    .carrier = SGR_CARRIER_UDP,
    .port = MANET_UDP_PORT,
    .address_length = 2,
    .complete = complete,
};

const sgr_family sgr_loadng_g3_family = {
    .name = "loadng-g3",
    .summary = "LOADng with G3-PLC's frames, link cost and repair",
    .router = sgr_loadng_g3,
    .param_groups = (const sgr_param *const[]){g3_params, core_params, NULL},
    .presets = g3_presets,
    .messages = g3_messages,
    .format = &sgr_loadng_g3_format,
    .carrier = SGR_CARRIER_LINK,
    .address_length = G3_ADDRESS,
};
