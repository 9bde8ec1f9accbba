/* Default settings, and which settings are refused. The paper gives no timers, so each follows from
 * how long a frame takes and how many exchanges the concentrator has to make. */
#include "lcsm/link.h"

#define SECOND_MS UINT32_C(1000)
#define MINUTE_MS UINT32_C(60000)
#define DAY_MS UINT32_C(86400000)

enum {
    STORED_READINGS = 32,
    COMMAND_OVERHEAD = 40, /* of a poll or command in the concentrator's queue */
    FRAME_OCTETS = 50,     /* what sgr_network.frame_time_us is for */
};

void sgr_lcsm_defaults(void *config, const sgr_network *network, bool root)
{
    (void)root;
    sgr_lcsm_config *settings = config;
    uint32_t meters = sgr_min(network->nodes, UINT16_MAX - 1);
    uint32_t depth = sgr_min(network->depth, LCSM_MAX_LAYERS);
    uint32_t roots = sgr_min(network->roots, 16);
    uint32_t reading = LCSM_READING_SIZE + (uint32_t)network->payload;
    /* The average meter is half-way out, so a round takes about `depth` frames for each. Discovery
     * makes about four such exchanges, and listens thrice. Concentrators share the channel. */
    uint32_t round_ms = sgr_frames_ms(network, roots * meters * (depth + 1));
    uint32_t discovery_ms = sgr_frames_ms(network, roots * meters * ((4 * depth) + 40));

    settings->collection_interval_ms = sgr_clamp(sgr_saturating_mul(round_ms, 10), 30 * SECOND_MS,
                                                 (network->upward_only ? 15 : 60) * MINUTE_MS);
    settings->listen_ms = sgr_frames_ms(network, 6);
    settings->nreq_copies = 2;

    settings->dfread_copies = 3;
    settings->concentrators = (uint8_t)roots;
    settings->follow_commands = true;
    settings->deaf_margin_ms = sgr_max(discovery_ms, 2 * MINUTE_MS);
    settings->answer_wait_ms = sgr_frames_ms(network, 1);
    settings->reading_bytes = (uint16_t)sgr_min(STORED_READINGS * reading, UINT16_MAX);

    settings->rediscovery_interval_ms =
        sgr_clamp(sgr_saturating_mul(discovery_ms, 50), 20 * MINUTE_MS, DAY_MS);
    settings->repair_delay_ms = sgr_max(discovery_ms / 4, 5 * SECOND_MS);
    settings->hop_timeout_ms =
        sgr_frames_ms(network, 10 + (2 * sgr_max(reading, LCSM_RESPONSE_BYTES) / FRAME_OCTETS));
    settings->packet_hold_ms = sgr_max(sgr_saturating_mul(discovery_ms, 2), 2 * MINUTE_MS);
    settings->held_bytes =
        sgr_min(4 * sgr_clamp(meters, 16, 4096) * (COMMAND_OVERHEAD + reading), UINT32_C(1) << 26U);
    settings->meters = (uint16_t)sgr_min(meters + 8, UINT16_MAX - 1);
    settings->neighbours = network->neighbours;
    settings->threshold_lqi = network->weak_lqi;
    settings->parent_offers = 3;
    settings->discovery_passes = 8;
    settings->max_layers = (uint8_t)sgr_clamp((3 * depth) + 4, 16, LCSM_MAX_LAYERS);
    settings->retries = 2;
}

static inline bool address_valid(const sgr_setup *setup)
{
    return setup->address_length == LCSM_ADDRESS && sgr_lcsm_pair(setup->address) != LCSM_NOBODY;
}

const char *sgr_lcsm_meter_problem(const sgr_setup *setup)
{
    const sgr_lcsm_config *config = setup->config;
    if (!address_valid(setup)) {
        return SGR_WHY("address needs 2 octets, not FFFF");
    }
    if (!config->concentrators || config->reading_bytes < LCSM_READING_SIZE) {
        return SGR_WHY("concentrators or reading_bytes too small");
    }
    return NULL;
}

const char *sgr_lcsm_concentrator_problem(const sgr_setup *setup)
{
    const sgr_lcsm_config *config = setup->config;
    if (!address_valid(setup)) {
        return SGR_WHY("address needs 2 octets, not FFFF");
    }
    if (config->meters == 0 || config->meters == UINT16_MAX) {
        return SGR_WHY("meters must be from 1 to 65,534");
    }
    if (config->max_layers == 0 || config->max_layers > LCSM_MAX_LAYERS) {
        return SGR_WHY("max_layers must be from 1 to 100");
    }
    if (!config->hop_timeout_ms || !config->repair_delay_ms || !config->nreq_copies) {
        return SGR_WHY("hop_timeout, repair_delay or nreq_copies is 0");
    }
    return NULL;
}
