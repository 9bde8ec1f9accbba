/* LOADng (draft-clausen-lln-loadng-15), its collection tree (Yi and Clausen) and G3-PLC's form.
 *
 * Fill the configuration with sgr_config_defaults(), then change what you need. The parameter
 * reference explains each field. */
#ifndef SGROUTE_LOADNG_H
#define SGROUTE_LOADNG_H

#include <sgroute/cost.h>
#include <sgroute/ddsa.h>
#include <sgroute/integrity.h>

typedef enum sgr_loadng_metric {
    SGR_LOADNG_HOPS = 0,
    SGR_LOADNG_G3,
    SGR_LOADNG_ETX,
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
    uint8_t max_hops;
    uint8_t rreq_retries;
    uint8_t link_failures;
    bool rrep_ack_required;
    bool bidirectional_only;
    bool separate_routes;
    bool smart_rreq;
    bool local_repair;
    bool downward_routes;

    /* RFC 5444 message types, which IANA never assigned: RREQ, RREP, RERR and RREP_ACK. */
    uint8_t message_types[4];

    /* Only the full routers have these, and G3's the first. */
    sgr_g3_weights g3;
    sgr_gateway_choice gateway;
    sgr_integrity integrity;
} sgr_loadng_config;

/* A meter's router in a collection tree, for about 9 kB of code and 1 kB of RAM. It joins, relays,
 * weighs links by ETX, repairs routes and chooses among roots, next to full routers or its own
 * kind.
 * - It holds no packet. One that finds no route starts a search, and is dropped with
 *   SGR_LOSS_HOLD_FULL; one that a link loses is dropped too. The host may offer it again.
 * - It refuses `root`, `held_bytes`, `rrep_ack_required`, signing, the G3 metric and DDSA.
 * - It saves no state, lists no routes and does not call the host's `link`. */
SGR_API const sgr_protocol *sgr_loadng_ctp(void);

/* A router with the collection tree and every option. Any one can be a root. */
SGR_API const sgr_protocol *sgr_loadng_ctp_full(void);

/* Routers that know only the core protocol. The first refuses signing and the G3 metric. */
SGR_API const sgr_protocol *sgr_loadng(void);
SGR_API const sgr_protocol *sgr_loadng_full(void);

/* A router with G3-PLC's frames, cost and path discovery. Addresses have 2 octets. */
SGR_API const sgr_protocol *sgr_loadng_g3(void);

/* One router's account of the link that a path reached it by. It stands in arrays, so it has no
 * `size` and never grows. */
typedef struct sgr_loadng_hop {
    uint8_t address[2];
    uint8_t link_cost;
    bool metric_not_supported;
} sgr_loadng_hop;

typedef struct sgr_loadng_path {
    uint32_t size;
    const uint8_t *destination;
    const sgr_loadng_hop *hops; /* out and back, ending with this router */
    size_t count;               /* 0 if no answer came */
    bool reached;               /* else the path turns back where the route ends */
} sgr_loadng_path;

typedef void (*sgr_loadng_path_callback)(void *context, const sgr_loadng_path *path);

/* Traces a G3 router's route to `destination`, and the route back. It seeks no route. After SGR_OK
 * the callback is called once, within two net traversal times, unless the node stops; until then
 * another call gives SGR_ERR_BUSY. */
SGR_API sgr_error sgr_loadng_g3_discover_path(sgr_node *node, sgr_time now,
                                              const uint8_t *destination,
                                              sgr_loadng_path_callback callback);

#endif
