/* LCSM as users see it. */
#include "lcsm/concentrator/concentrator.h"
#include "lcsm/print.h"

#define SGR_CONFIG sgr_lcsm_config

static const sgr_param params[] = {
    SGR_SECONDS("collection_interval_s", collection_interval_ms, 0,
                "From the start of one collection round to the next; 0 for none"),
    SGR_SECONDS("rediscovery_interval_s", rediscovery_interval_ms, 0,
                "Pause between discoveries when nothing goes wrong; 0 for never"),
    SGR_SECONDS("repair_delay_s", repair_delay_ms, 1,
                "Least pause before a discovery for a missing meter; doubles while none is found"),
    SGR_INTEGER("threshold_lqi", threshold_lqi, 0, 255, "",
                "The SNR threshold, as 4 x (dB + 10); weaker links are only backups"),
    SGR_INTEGER("parent_offers", parent_offers, 1, LCSM_OFFERS, "",
                "Good links that a meter reports before it is stamped, if its layer has as many"),
    SGR_INTEGER("discovery_passes", discovery_passes, 1, 100, "",
                "Most passes in a discovery; it ends with the first that finds nobody new"),
    SGR_INTEGER("nreq_copies", nreq_copies, 1, 10, "", "Broadcasts of each NREQ"),
    SGR_INTEGER("neighbours", neighbours, 1, 65535, "", "Most answers expected to one NREQ"),
    SGR_SECONDS("listen_s", listen_ms, 1,
                "Silence that ends the wait for more NRES; each expected one gets a third of it"),
    SGR_INTEGER("max_layers", max_layers, 1, LCSM_MAX_LAYERS, "", "Hops in the longest route"),
    SGR_SECONDS("hop_timeout_s", hop_timeout_ms, 1, "Wait for a response, for each hop"),
    SGR_INTEGER("retries", retries, 0, 20, "", "Repeats of a command before its route is checked"),
    SGR_SECONDS("packet_hold_s", packet_hold_ms, 0,
                "Longest that a poll or command waits for its turn and a route"),
    SGR_INTEGER("meters", meters, 1, 65534, "", "Meters that a concentrator can know"),
    SGR_INTEGER("held_bytes", held_bytes, 0, 1UL << 26U, "B",
                "A concentrator's room for polls and commands"),
    SGR_SWITCH("follow_commands", follow_commands,
               "A meter takes its parent and layer from every command, not only from LPSTAMP"),
    SGR_SECONDS("answer_wait_s", answer_wait_ms, 0, "How long a meter's host has to answer a poll"),
    SGR_SECONDS("deaf_margin_s", deaf_margin_ms, 1,
                "A meter is deaf after this and two collection intervals without a command"),
    SGR_INTEGER("dfread_copies", dfread_copies, 1, 20, "", "Broadcasts of a deaf meter's reading"),
    SGR_INTEGER("reading_bytes", reading_bytes, LCSM_READING_SIZE, 65535, "B",
                "A meter's room for readings, with 7 more for each; the oldest gives way"),
    SGR_INTEGER("concentrators", concentrators, 1, 255, "",
                "Concentrators that a meter keeps a parent for"),
    {0},
};

static void apply_paper(void *config)
{
    sgr_lcsm_config *settings = config;
    settings->parent_offers = 1;
    settings->discovery_passes = 1;
    settings->nreq_copies = 1;
    settings->dfread_copies = 1;
    settings->follow_commands = false;
}

static const sgr_preset presets[] = {
    {"paper",
     "The paper's algorithms as written: one pass, no repeated broadcasts, the first good link "
     "wins, and only LPSTAMP sets a parent",
     apply_paper},
    {0},
};

const sgr_family sgr_lcsm_family = {
    .name = "lcsm",
    .summary = "LCSM: the concentrator finds and polls every meter, which knows only its parent",
    .router = sgr_lcsm_meter,
    .root = sgr_lcsm_concentrator,
    .param_groups = (const sgr_param *const[]){params, NULL},
    .presets = presets,
    .messages = sgr_lcsm_type_names,
    .format = &sgr_lcsm_format,
    .carrier = SGR_CARRIER_LINK,
    .address_length = LCSM_ADDRESS,
};
