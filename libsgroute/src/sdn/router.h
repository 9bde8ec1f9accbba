/* A router: its neighbours, its flow table and its OpenFlow client. */
#ifndef SGR_SDN_ROUTER_H
#define SGR_SDN_ROUTER_H

#include "sdn/controller.h"
#include "sdn/node.h"

typedef struct sdn_neighbour {
    sgr_expiry heard_until;
    uint32_t rank; /* that it advertises; infinite if it follows another controller */
    uint16_t port;
    uint16_t delay;
    /* Equation 9's m and s, in sixteenths of a transmission. */
    uint16_t transmitted;
    uint16_t succeeded;
    uint16_t reported_congestion;
    bool reported;    /* in the latest status */
    bool verified;    /* it has acknowledged a frame */
    bool recovering;  /* it is over the admission limit, but the last frame crossed at once */
    uint8_t failures; /* unacknowledged unicasts in a row */
    uint8_t address[];
} sdn_neighbour;

/* One class's flow entry, with its fast-failover group. */
typedef struct sdn_flow {
    uint32_t rank;
    uint16_t ports[SGR_SDN_MAX_PARENTS];
    uint8_t port_count;
    uint8_t hops;
    bool installed;
} sdn_flow;

/* A packet that was relayed upward. */
typedef struct sdn_trace {
    uint32_t digest;
    sgr_expiry until;
    uint8_t hop_limit; /* when it first came */
    bool looped;
} sdn_trace;

enum {
    SDN_TRACES = 16
};

typedef struct sdn_router {
    sdn_node base;
    sgr_table neighbours;
    uint16_t last_port;
    uint16_t probe_cursor;
    sgr_timer probe;
    sgr_timer sample;
    sgr_timer ageing;    /* of the links' counts */
    uint16_t congestion; /* NC */
    uint16_t energy;     /* RE */

    sdn_flow flows[SGR_OMC_MAX_CLASSES];
    sdn_trace traces[SDN_TRACES]; /* by digest */
    uint16_t parent_port;         /* in use for the last class; 0 while there is none */
    /* Classes, by sdn_class_bit(). */
    uint8_t missed; /* a packet matched no entry */

    uint8_t denied;     /* no entry came in time, so the last class's stands in */
    sgr_timer patience; /* with the controller, over `missed` */

    bool connected;
    bool retrying;        /* the next status only repeats one that is not answered */
    bool undelivered;     /* the latest status did not reach the controller */
    uint16_t heard_epoch; /* the newest; it is advertised once that controller has answered */

    sgr_timer status;
    sgr_time last_status;
    uint32_t retry_ms;
    uint32_t pace_ms; /* in band, the least time after `last_status` */
    uint16_t reported_count;
    uint16_t reported_congestion;
    uint16_t reported_energy;
    bool has_lost_child;
    uint8_t lost_child[SGR_MAX_ADDRESS];
} sdn_router;

static inline sdn_router *sdn_router_of(sdn_node *base)
{
    return (sdn_router *)base;
}

static inline sdn_flow *sdn_last_flow(sdn_router *self)
{
    return &self->flows[self->base.config.weights.classes - 1];
}

/* links.c */
/* Whether it could be a parent now. */
bool sgr_sdn_live(const sdn_router *self, sgr_time now, const sdn_neighbour *neighbour);
bool sgr_sdn_broken(const sdn_router *self, const sdn_neighbour *neighbour);
uint16_t sgr_sdn_link_congestion(const sdn_neighbour *neighbour);
/* This node's rank through it in the last class, as far as this node can tell. */
uint32_t sgr_sdn_rank_through(const sdn_router *self, const sdn_neighbour *neighbour);
sdn_neighbour *sgr_sdn_at_port(const sdn_router *self, uint16_t port);
/* Null if the table has no place for it. */
sdn_neighbour *sgr_sdn_note_neighbour(sdn_router *self, const sgr_frame *frame, uint32_t rank);
void sgr_sdn_note_outcome(sdn_router *self, const uint8_t *address, const sgr_outcome *outcome);
void sgr_sdn_probe_soon(sdn_router *self);
void sgr_sdn_links_start(sdn_router *self);
void sgr_sdn_links_tick(sdn_router *self);

/* flows.c */
bool sgr_sdn_is_parent(const sdn_router *self, const sdn_neighbour *neighbour);
/* The first live bucket of an entry that does not lead to `avoid`, which may be null. */
sdn_neighbour *sgr_sdn_bucket(const sdn_router *self, sgr_time now, const sdn_flow *flow,
                              const uint8_t *avoid);
/* Call when the flow table or a neighbour's liveness may have changed. */
void sgr_sdn_check_parent(sdn_router *self);
void sgr_sdn_flows_tick(sdn_router *self);
sdn_way sgr_sdn_route_upward(sdn_node *base, const sdn_packet *packet);
const uint8_t *sgr_sdn_router_next_hop(const sgr_node *node, sgr_time now,
                                       const sgr_packet *packet);
bool sgr_sdn_router_next_route(const sgr_node *node, sgr_time now, size_t *cursor,
                               sgr_route *route);

/* status.c */
/* Opens a new session with the controller. */
void sgr_sdn_connect(sdn_router *self);
void sgr_sdn_report_now(sdn_router *self);
/* Reports in due course if this neighbour, or with null anything, has changed enough. */
void sgr_sdn_report_changes(sdn_router *self, const sdn_neighbour *neighbour);
/* The latest status was lost on the backhaul. */
void sgr_sdn_report_failed(sdn_router *self);
/* The controller has answered. */
void sgr_sdn_report_answered(sdn_router *self);
void sgr_sdn_status_tick(sdn_router *self);

/* client.c */
void sgr_sdn_client_receive(sdn_node *base, const uint8_t *sender, sgr_reader stream);

#endif
