/* A LOAD router's state, and what its files offer one another. Numbered sections are the draft's,
 * and those such as III.A are the paper's. */
#ifndef SGR_LOAD_ROUTER_H
#define SGR_LOAD_ROUTER_H

#include "core/forward.h"
#include "load/message.h"

#include <sgroute/load.h>

/* What is known of a route, besides where it leads. */
typedef struct load_path {
    uint8_t cost;     /* 0 if unknown */
    bool counts_hops; /* `cost` is of type LOAD_COST_HOPS */
    bool verified;    /* an acknowledged frame has crossed its first link */
} load_path;

/* Section 5.1. The status ROUTE_DISCOVERY is a row of `discoveries`. */
typedef struct load_route {
    sgr_expiry valid_until;
    load_path path;
    uint8_t addresses[]; /* destination, next hop */
} load_route;

/* Section 5.2 */
typedef struct load_request {
    sgr_expiry valid_until;
    load_cost forward;   /* of the best copy of the RREQ */
    load_cost announced; /* `forward`, when this router last relayed or answered it */
    load_cost reverse;   /* of the best RREP, if `replied` */
    bool pending;        /* the outbox holds a relay or an answer */
    bool doubtful;       /* the best copy's last link is weak or distrusted */
    bool replied;
    bool stuck;    /* the RREP could not be passed on */
    bool repaired; /* a repair has been tried for that */
    bool rerouted; /* the way back has changed since the RREP passed */
    bool settled;  /* a repair has chosen the way back, and no copy of the RREQ may change it */
    uint8_t key[]; /* originator, RREQ ID; then the reverse route's next hop */
} load_request;

/* What a route is sought for. Parked messages go before packets. */
typedef enum load_need {
    LOAD_NEED_OWN_PACKET,
    LOAD_NEED_RELAYED_PACKET,
    LOAD_NEED_OWN_MESSAGE,
    LOAD_NEED_RELAYED_MESSAGE,
} load_need;

typedef struct load load;

/* Joining, reached through these so that the draft's router does not link it. */
typedef struct load_joining {
    void (*tick)(load *self);
    void (*receive)(load *self, const sgr_frame *frame, const load_message *message);
    void (*discovery_failed)(load *self, const uint8_t *destination);
} load_joining;

/* A neighbour that has sent a beacon. */
typedef struct load_agent {
    uint32_t rank; /* the lowest is best */
    load_address address;
} load_agent;

struct load {
    union {
        sgr_node node;
        sgr_forwarder forwarder;
    };
    sgr_time next_rreq; /* the earliest that this router may originate one */
    sgr_time next_rerr;
    sgr_time floods_until; /* when the floods that it has heard should be over */
    sgr_timer discovery_due;
    sgr_table routes;
    sgr_table requests;
    sgr_table discoveries;
    sgr_table neighbours;
    sgr_queue outbox;
    sgr_load_config config;
    sgr_expiry requests_swept_until;
    uint8_t rreq_id;
    uint8_t ids_until_save;

    const load_joining *joining; /* null in a router that is a member from the start */
    sgr_timer join_due;
    sgr_timer accept_due; /* as an agent: for the coordinator's answer */
    sgr_time beacon_leaves;
    sgr_time admitting_until; /* as a coordinator: more devices are likely to join until then */
    sgr_table members;        /* as a coordinator: bare addresses */
    load_agent agent;
    load_address coordinator;
    uint8_t join_step;
    bool joined;
    bool ghost;
};

static inline load *sgr_load_of(sgr_node *node)
{
    return (load *)node;
}

static inline load_address sgr_load_address(const load *self, const uint8_t *octets)
{
    load_address address = {.length = self->node.address_length};
    sgr_copy_address(&self->node, address.octets, octets);
    return address;
}

static inline bool sgr_load_is_coordinator(const load *self, const uint8_t *address)
{
    return self->coordinator.length > 0 && sgr_same(&self->node, self->coordinator.octets, address);
}

/* defaults.c */
void sgr_load_defaults(void *config, const sgr_network *network, bool root);
void sgr_load_g3_defaults(void *config, const sgr_network *network, bool root);
const char *sgr_load_problem(const sgr_setup *setup);
const char *sgr_load_g3_problem(const sgr_setup *setup);

/* router.c: the parts of sgr_protocol that both routers share. */
void sgr_load_layout(sgr_arena *arena, const sgr_setup *setup);
void sgr_load_start(sgr_node *node, const sgr_setup *setup, const uint8_t *saved);
void sgr_load_tick(sgr_node *node);
bool sgr_load_receive(sgr_node *node, const sgr_frame *frame);
void sgr_load_sent(sgr_node *node, const sgr_frame *frame, const sgr_outcome *outcome);
void sgr_load_save(const sgr_node *node, uint8_t saved[SGR_SAVED_STATE]);
uint8_t sgr_load_next_id(load *self);

#define LOAD_COMMON_OPERATIONS                                                                     \
    .config_size = sizeof(sgr_load_config), .state_size = sizeof(load), .layout = sgr_load_layout, \
    .stop = sgr_forward_stop, .tick = sgr_load_tick, .receive = sgr_load_receive,                  \
    .sent = sgr_load_sent, .send = sgr_forward_send, .next_hop = sgr_load_next_hop,                \
    .next_route = sgr_load_next_route, .forwarding = &sgr_load_forwarding,                         \
    SGR_SAVES('D', sgr_load_save)

/* routes.c */
/* Null unless the route is valid. */
load_route *sgr_load_route(const load *self, sgr_time now, const uint8_t *destination);
const uint8_t *sgr_load_via(const load *self, const uint8_t *destination);
void sgr_load_learn(load *self, const uint8_t *destination, const uint8_t *via, load_path found);
/* `via` has acknowledged a frame for `destination`. */
void sgr_load_confirm(load *self, const uint8_t *destination, const uint8_t *via);
/* Invalidates the route to `destination` if it goes through `via` (null: through any). */
void sgr_load_forget(load *self, const uint8_t *destination, const uint8_t *via);
void sgr_load_forget_link(load *self, const uint8_t *via);
const uint8_t *sgr_load_next_hop(const sgr_node *node, sgr_time now, const sgr_packet *packet);
bool sgr_load_next_route(const sgr_node *node, sgr_time now, size_t *cursor, sgr_route *route);

/* requests.c */
/* What the link that a frame came over adds to a route. */
load_cost sgr_load_link_cost(const load *self, const sgr_frame *frame, uint8_t cost_type);
void sgr_load_request(load *self, const uint8_t *destination, bool repair);
void sgr_load_on_rreq(load *self, const sgr_frame *frame, const load_message *rreq);
void sgr_load_on_rrep(load *self, const sgr_frame *frame, const load_message *rrep);
/* Relays or answers the best copy of an RREQ, now that its wait is over. */
void sgr_load_announce(load *self, const load_message *rreq);
/* Sends the best RREP for a request one hop towards its originator. */
void sgr_load_pass_rrep(load *self, const load_message *rrep, uint8_t tries);
void sgr_load_rrep_passed(load *self, const load_message *rrep, const uint8_t *via);
void sgr_load_rrep_stuck(load *self, const load_message *rrep, const uint8_t *via);

/* discovery.c */
void sgr_load_carve_discoveries(sgr_arena *arena, const sgr_setup *setup);
/* SGR_LOSS_NONE if a discovery is now under way. */
sgr_loss sgr_load_discover(load *self, const uint8_t *destination, load_need need);
void sgr_load_run_discoveries(load *self);
/* A verified route has appeared. */
void sgr_load_discovered(load *self, const uint8_t *destination);
/* A device has just joined, so earlier failures to find it no longer count. */
void sgr_load_seek_afresh(load *self, const uint8_t *destination);
void sgr_load_note_flood(load *self);

/* outbox.c */
void sgr_load_carve_outbox(sgr_arena *arena, uint16_t capacity);
/* To all if `neighbour` is null. `tries` counts this message's failures here so far. */
void sgr_load_transmit(load *self, const uint8_t *neighbour, const load_message *message,
                       uint8_t tries);
/* Acts on a message after a delay. False, and counted, if there is no room. */
bool sgr_load_post(load *self, const load_message *message, sgr_time delay);
/* Keeps a message until a discovery has found where it is bound for. */
void sgr_load_park(load *self, const load_message *message, uint8_t tries);
void sgr_load_unpark(load *self, const uint8_t *destination, bool found);
void sgr_load_run_outbox(load *self);
/* Gives a message a mesh header from this router. */
void sgr_load_address_to(const load *self, load_message *message, const uint8_t *destination);
/* Sends a message that has a mesh header along the route. */
void sgr_load_route_message(load *self, const load_message *message, uint8_t tries);
void sgr_load_relay_message(load *self, const sgr_frame *frame, const load_message *message);
void sgr_load_unicast_ended(load *self, const uint8_t *neighbour, const load_message *message,
                            uint8_t tries, const sgr_outcome *outcome);

/* repair.c */
extern const sgr_forwarding sgr_load_forwarding;
/* Returns whether the link now counts as broken. */
bool sgr_load_link_outcome(load *self, const uint8_t *neighbour, const sgr_outcome *outcome);
/* Sends an RERR to `target`: first to `via`, or if that is null along the route. */
void sgr_load_report(load *self, uint8_t code, const uint8_t *unreachable, const uint8_t *target,
                     const uint8_t *via);

#endif
