/* OLSR (RFC 3626) on one interface with 4-octet addresses, with olsr.org's link-quality messages,
 * MARA's metric and rates, and DDSA's choice of gateway.
 *
 * Fill the configuration with sgr_config_defaults(), then change what you need. The parameter
 * reference explains each field. */
#ifndef SGROUTE_OLSR_H
#define SGROUTE_OLSR_H

#include <sgroute/ddsa.h>
#include <sgroute/node.h>

typedef enum sgr_olsr_metric {
    SGR_OLSR_HOPS = 0, /* sends only the RFC's own messages */
    SGR_OLSR_ETX,
    SGR_OLSR_MARA,
} sgr_olsr_metric;

typedef struct sgr_olsr_config {
    uint32_t size;

    uint32_t hello_interval_ms;
    uint32_t tc_interval_ms;
    uint32_t hna_interval_ms;
    /* A hold time of 0 follows its interval. */
    uint32_t neighbour_hold_ms;
    uint32_t topology_hold_ms;
    uint32_t hna_hold_ms;
    uint32_t duplicate_hold_ms;
    uint32_t max_jitter_ms;
    uint32_t packet_hold_ms;
    uint32_t retry_delay_ms;

    /* Memory. */
    uint32_t held_bytes;
    uint32_t links;
    uint16_t routers;
    uint16_t neighbours;
    uint16_t networks;

    uint16_t bundle_bytes;
    uint16_t probe_bytes;
    uint16_t snr_deviation; /* in tenths of a dB */
    sgr_gateway_choice gateway;

    /* The network that a root announces by HNA; 0.0.0.0/0 by default. Whoever announces it is a
     * gateway. */
    uint8_t head_end[4];
    uint8_t head_end_prefix;

    uint8_t metric; /* an sgr_olsr_metric */
    uint8_t willingness;
    uint8_t tc_redundancy;
    uint8_t slowdown;
    uint8_t quality_window;
    uint8_t weak_lqi;
    uint8_t link_failures;
    uint8_t max_hops;
} sgr_olsr_config;

/* A router. Any one can be a root. */
SGR_API const sgr_protocol *sgr_olsr(void);

/* The rate that MARA has chosen for unicasts to a neighbour, for a route-over host's link layer.
 * 0 if there is none, or if the node runs another metric or protocol. */
SGR_API uint32_t sgr_olsr_rate_kbps(const sgr_node *node, const uint8_t *neighbour);

#endif
