/* LOADng (draft-clausen-lln-loadng-15) and its collection tree (Yi and Clausen).
 *
 * Fill the configuration with sgr_config_defaults(), then change what you need. The parameter
 * reference explains each field. */
#ifndef SGROUTE_LOADNG_H
#define SGROUTE_LOADNG_H

#include <sgroute/cost.h>

typedef enum sgr_loadng_metric {
    SGR_LOADNG_HOPS = 0,
    SGR_LOADNG_ETX,
    SGR_LOADNG_G3,
} sgr_loadng_metric;

typedef struct sgr_loadng_config {
    uint32_t size;

    uint32_t net_traversal_time_ms;
    uint32_t rreq_min_interval_ms;
    uint32_t rreq_max_jitter_ms;
    uint32_t rrep_wait_ms;
    uint32_t rrep_ack_timeout_ms;
    uint32_t route_hold_ms;
    uint32_t sequence_hold_ms;
    uint32_t blacklist_hold_ms;
    uint32_t packet_hold_ms;
    uint32_t retry_delay_ms;

    /* The collection tree. */
    uint32_t hello_min_jitter_ms;
    uint32_t hello_max_jitter_ms;
    uint32_t rrep_max_jitter_ms;
    uint32_t link_hold_ms;
    uint32_t rebuild_interval_ms;

    /* Memory. */
    uint32_t held_bytes;
    uint32_t agenda_bytes;
    uint16_t routes;
    uint16_t reverse_routes;
    uint16_t neighbours;
    uint16_t roots;

    uint8_t metric; /* an sgr_loadng_metric */
    uint8_t weak_lqi;
    sgr_g3_weights g3;
    uint8_t max_hops;
    uint8_t rreq_retries;
    uint8_t link_failures;
    bool rrep_ack_required;
    bool bidirectional_only;
    bool separate_routes;
    bool smart_rreq;
    bool local_repair;
    bool downward_routes;

    /* RFC 5444 message types, which IANA never assigned: RREQ, RREP, RREP_ACK and RERR. */
    uint8_t message_types[4];
} sgr_loadng_config;

/* A router that knows only the core protocol. */
SGR_API const sgr_protocol *sgr_loadng(void);

/* A router with the collection tree. Any one can be a root. */
SGR_API const sgr_protocol *sgr_loadng_ctp(void);

#endif
