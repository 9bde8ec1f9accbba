/* LCSM (Elawamry, Hassan and Elramly): a concentrator discovers its meters layer by layer and
 * reads them over source routes, and a meter knows only its parent.
 *
 * Addresses have two octets, and FF FF is reserved. Fill the configuration with
 * sgr_config_defaults(), then change what you need. The parameter reference explains each field. */
#ifndef SGROUTE_LCSM_H
#define SGROUTE_LCSM_H

#include <sgroute/node.h>

typedef struct sgr_lcsm_config {
    uint32_t size;

    /* Both roles. */
    uint32_t collection_interval_ms;
    uint32_t listen_ms;
    uint8_t nreq_copies;

    /* Meters. */
    uint8_t dfread_copies;
    uint8_t concentrators;
    bool follow_commands;
    uint32_t deaf_margin_ms;
    uint32_t answer_wait_ms;
    uint16_t reading_bytes;

    /* Concentrators. */
    uint32_t rediscovery_interval_ms;
    uint32_t repair_delay_ms;
    uint32_t hop_timeout_ms;
    uint32_t packet_hold_ms;
    uint32_t held_bytes;
    uint16_t meters;
    uint16_t neighbours;
    uint8_t threshold_lqi;
    uint8_t parent_offers;
    uint8_t discovery_passes;
    uint8_t max_layers;
    uint8_t retries;
} sgr_lcsm_config;

/* A meter. sgr_node_send() keeps a reading until a concentrator asks for it. To answer a poll, call
 * it within `answer_wait_ms` of `deliver`. */
SGR_API const sgr_protocol *sgr_lcsm_meter(void);

/* A data concentrator. sgr_node_send() polls or commands a meter, `deliver` brings each reading,
 * and sgr_node_next_route() lists the topology. */
SGR_API const sgr_protocol *sgr_lcsm_concentrator(void);

#endif
