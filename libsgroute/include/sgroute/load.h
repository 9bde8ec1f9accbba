/* LOAD (draft-daniel-6lowpan-load-adhoc-routing-03), and its enhancements for G3-PLC (Razazian,
 * Niktash, Loginov and Yazdani).
 *
 * Fill the configuration with sgr_config_defaults(), then change what you need. The parameter
 * reference explains each field. */
#ifndef SGROUTE_LOAD_H
#define SGROUTE_LOAD_H

#include <sgroute/cost.h>

typedef struct sgr_load_config {
    uint32_t size;

    uint32_t net_traversal_time_ms;
    uint32_t rreq_min_interval_ms;
    uint32_t rerr_min_interval_ms;
    uint32_t rreq_max_jitter_ms;
    uint32_t weak_wait_ms;
    uint32_t route_hold_ms;
    uint32_t request_hold_ms;
    uint32_t distrust_ms;
    uint32_t packet_hold_ms;
    uint32_t retry_delay_ms;

    /* Memory. */
    uint32_t held_bytes;
    uint16_t routes;
    uint16_t requests;
    uint16_t discoveries;
    uint16_t neighbours;
    uint16_t outbox;

    uint8_t weak_lqi;
    uint8_t max_hops;
    uint8_t rreq_retries;
    uint8_t link_failures;
    bool local_repair;
    bool keep_verified_routes;
    bool defer_to_floods;

    /* The enhancements, by section of the paper. Only sgr_load_g3() can join. */
    bool two_way_cost; /* III.A */
    bool late_rreq;    /* III.B */
    bool single_rrep;  /* III.C */
    bool join_delay;   /* III.D */
    bool rc_coord;     /* III.E */
    bool rrep_repair;  /* III.F */
    bool join;
    bool ghost_rejoins;
    bool shared_beacons;
    uint8_t late_rreq_margin;
    sgr_g3_weights g3;
    uint32_t rrep_wait_ms;
    uint32_t join_max_delay_ms;
    uint32_t beacon_max_jitter_ms;
    uint32_t join_timeout_ms;
} sgr_load_config;

/* The draft's router, with addresses of 2 or 8 octets. */
SGR_API const sgr_protocol *sgr_load(void);

/* The enhanced router, with addresses of 2 octets. A root is a coordinator. */
SGR_API const sgr_protocol *sgr_load_g3(void);

#endif
