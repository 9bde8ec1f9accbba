/* Default settings, and which settings are refused. The paper gives no timers, so each follows from
 * how long a frame takes and how many nodes share the channel. */
#include "sdn/controller.h"
#include "sdn/node.h"

#define SECOND_MS UINT32_C(1000)

enum {
    LEAST_MTU = 640, /* an update with two entries, and a source route */
    HELD_OVERHEAD = SDN_HEADROOM + IPV6_HEADER + 32,
};

static void set_timers(sgr_sdn_config *config, const sgr_network *network)
{
    uint32_t neighbours = sgr_max(network->neighbours, 5);
    /* Two frame times for each neighbour keep the channel half idle while all announce. */
    config->lldp_jitter_ms = sgr_frames_ms(network, 2 * neighbours);
    config->lldp_interval_ms = sgr_max(sgr_frames_ms(network, 200 * neighbours), 120 * SECOND_MS);
    config->window_ms = sgr_max(sgr_frames_ms(network, 200), 5 * SECOND_MS);

    /* In band, a status from every node takes about this long to pass the root's neighbours. */
    uint32_t frames_each = 3 * sgr_min(network->depth, 4);
    uint32_t round = sgr_frames_ms(network, sgr_saturating_mul(network->nodes, frames_each));
    config->status_gap_ms = sgr_max(sgr_saturating_mul(round, 4), SECOND_MS);
    config->status_interval_ms = sgr_max(sgr_saturating_mul(round, 50), 300 * SECOND_MS);

    config->routing_delay_ms = sgr_clamp(network->nodes / 8, 20, 2 * SECOND_MS);
    config->update_gap_ms = sgr_frames_ms(network, 25);
    config->reply_timeout_ms = sgr_max(sgr_frames_ms(network, 30 * (network->depth + 2U)), 500);
    config->retry_delay_ms = sgr_frames_ms(network, 20);
    uint32_t wave = sgr_saturating_mul(config->lldp_jitter_ms, 8 * (network->depth + 2U));
    config->packet_hold_ms =
        sgr_max(sgr_saturating_add(wave, sgr_saturating_mul(round, 8)), 30 * SECOND_MS);
}

void sgr_sdn_defaults(void *config, const sgr_network *network, bool root)
{
    sgr_sdn_config *settings = config;
    sgr_cost_omc_defaults(&settings->weights, 4);
    settings->hysteresis = SGR_COST_ONE / 8;
    settings->nodes = (uint16_t)sgr_min(sgr_saturating_add(network->nodes, 8), UINT16_MAX);
    settings->links = 8;
    settings->neighbours = (uint16_t)sgr_clamp(network->neighbours + 4U, 8, 256);
    settings->held_bytes = sgr_saturating_mul(network->payload + HELD_OVERHEAD,
                                              root ? 2 * sgr_clamp(network->nodes, 16, 2048) : 32);
    settings->weak_lqi = network->weak_lqi;
    settings->link_failures = 4;
    settings->packet_retries = 3;
    settings->prefix[0] = 0xFD;
    settings->hop_limit = network->depth > 20 ? UINT8_MAX : 64;
    settings->port = UDP_COMPRESSIBLE_PORT;
    memcpy(settings->dscp, sgr_ipv6_class_dscp, sizeof settings->dscp);
    set_timers(settings, network);
}

/* In band, a greeting, a miss for each class and a status with a lost child share one datagram.
 * A link's address goes without the prefix. */
static uint32_t longest_report(const sgr_sdn_config *config, uint8_t address_length)
{
    uint32_t link = LLDP_LINK_OCTETS - LLDP_ADDRESS + sgr_min(address_length, IPV6_PREFIX);
    return SDN_HEADROOM + OPENFLOW_HEADER + LLDP_ETHERNET_HEADER + LLDP_FIXED_OCTETS +
           ((uint32_t)config->weights.classes * OPENFLOW_PACKET_IN_OCTETS) +
           ((config->links + 1U) * link);
}

const char *sgr_sdn_problem(const sgr_setup *setup)
{
    const sgr_sdn_config *config = setup->config;
    uint8_t length = setup->address_length;
    if (length != 2 && length != 8 && length != IPV6_ADDRESS) {
        return SGR_WHY("address needs 2, 8 or 16 octets");
    }
    if (setup->mtu != 0 && setup->mtu < LEAST_MTU) {
        return SGR_WHY("mtu is below 640");
    }
    if (config->links >= LLDP_MAX_LINKS) {
        return SGR_WHY("links must be at most 20, which is what one status holds");
    }
    if (config->channel == SGR_SDN_IN_BAND && setup->mtu != 0 &&
        longest_report(config, length) > setup->mtu) {
        return SGR_WHY("mtu is too small for an in-band status; lower links or classes");
    }
    if (!config->neighbours || config->neighbours >= OPENFLOW_LAST_PORT || !config->hop_limit ||
        !config->link_failures || config->channel > SGR_SDN_IN_BAND) {
        return SGR_WHY("neighbours, hop_limit, link_failures or channel is out of range");
    }
    if (!config->lldp_jitter_ms || !config->lldp_interval_ms || !config->window_ms ||
        !config->status_interval_ms || !config->reply_timeout_ms) {
        return SGR_WHY("an interval, lldp_jitter, window or reply_timeout is 0");
    }
    const uint8_t *prefix = length == IPV6_ADDRESS ? setup->address : config->prefix;
    if (sgr_ipv6_for_one_link(prefix)) {
        return SGR_WHY("prefix is multicast or link-local");
    }
    if (config->port == OPENFLOW_PORT) {
        return SGR_WHY("port 6653 is OpenFlow's");
    }
    return sgr_sdn_controller_problem(config);
}
