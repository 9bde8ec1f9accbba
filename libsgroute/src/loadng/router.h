/* A LOADng router's state, and what its files offer one another. */
#ifndef SGR_LOADNG_ROUTER_H
#define SGR_LOADNG_ROUTER_H

#include "core/forward.h"
#include "loadng/message.h"

#include <sgroute/loadng.h>

/* A Routing Tuple (section 7.1).
 *
 * The draft keeps verified and unverified routes in one set, so any RREQ from a root would replace
 * the whole tree with paths that nobody has checked. Here an RREQ writes to `reverse`, which
 * filters duplicates and guides RREPs, and data follows `routes`. */
typedef struct loadng_route {
    sgr_expiry valid_until;
    /* A sequence number is believed only as long as older messages could still be about. So an
     * originator that restarts from zero is soon heard again. */
    sgr_expiry sequence_until;
    uint32_t metric;
    uint16_t sequence;
    uint8_t hop_count;
    unsigned weak_links : 4;
    unsigned has_metric : 1;
    uint8_t addresses[]; /* destination, next hop */
} loadng_route;

/* What waits on the agenda. */
typedef enum loadng_task_kind {
    LOADNG_TASK_BROADCAST, /* `bytes`, an RREQ from `address` with `sequence` */
    LOADNG_TASK_UNICAST,   /* `bytes`, to `address`, after `tries` failures */
    LOADNG_TASK_REPLY,     /* an RREP to `address`, on behalf of the address in `bytes` */
    LOADNG_TASK_AWAIT_ACK, /* from `address`, for `sequence`; `bytes` is originator, destination */
    LOADNG_TASK_DISCOVER, /* the route to `address`, for the source in `bytes`; `tries` RREQs so far
                           */
    LOADNG_TASK_REST,     /* from seeking `address`, which was not found */
    LOADNG_TASK_REMEMBER, /* how often `address` was not found */
} loadng_task_kind;

typedef struct loadng_task {
    sgr_timer due;
    uint16_t sequence;
    uint16_t length;
    uint8_t kind;
    uint8_t message; /* an index for sgr_message_name() */
    uint8_t tries;
    uint8_t failures;
    bool with_metric;
    bool repair;
    uint8_t bytes[]; /* the address, then `length` octets */
} loadng_task;

typedef struct loadng loadng;

/* The collection tree, reached through these so that a core router does not link it. */
typedef struct loadng_tree {
    void (*tick)(loadng *self);
    void (*flood)(loadng *self, const sgr_frame *frame, loadng_message *message);
    void (*hello)(loadng *self, const sgr_frame *frame, const sgr_rfc5444_message *wire);
} loadng_tree;

/* What sets one kind of router apart, besides the tree. */
typedef struct loadng_variant {
    /* Makes a frame of one message, and returns its index for sgr_message_name(). */
    uint8_t (*write)(const loadng *self, sgr_writer *writer, const loadng_message *message);
    sgr_loss (*transmit)(sgr_node *node, const sgr_frame *frame);
    /* Null where the configuration cannot ask for them. */
    uint32_t (*g3_cost)(const sgr_g3_weights *weights, const sgr_link *link, uint16_t routes_active,
                        uint16_t routes_max);
    const uint8_t *(*draw_root)(loadng *self); /* returns null to take the cheapest */
    bool counts_weak_links;
} loadng_variant;

struct loadng {
    union {
        sgr_node node;
        sgr_forwarder forwarder;
    };
    sgr_time next_rreq; /* the earliest that this router may originate one */
    sgr_time next_rerr;
    sgr_timer hello_due;
    sgr_timer root_due;
    const loadng_variant *variant;
    const loadng_tree *tree; /* null in a core router */
    sgr_table routes;
    sgr_table reverse;
    sgr_table neighbours;
    sgr_table roots; /* bare addresses */
    sgr_queue agenda;
    uint16_t sequence;
    uint8_t root_step;
    uint8_t root_silences; /* floods in a row that no neighbour repeated */
    bool root_echoed;
    uint8_t signature_octets; /* that `variant->transmit` adds */
    sgr_loadng_config config; /* last: a lean router has no room for `g3` and what follows it */
};

static inline loadng *sgr_loadng_of(sgr_node *node)
{
    return (loadng *)node;
}

static inline const uint8_t *sgr_loadng_via(const loadng *self, const loadng_route *route)
{
    return route->addresses + self->node.address_length;
}

static inline uint32_t sgr_loadng_cost(const loadng_route *route)
{
    return route->has_metric ? route->metric : sgr_cost_hops(route->hop_count);
}

static inline uint8_t *sgr_loadng_task_body(const loadng *self, loadng_task *task)
{
    return task->bytes + self->node.address_length;
}

/* defaults.c */
void sgr_loadng_defaults(void *config, const sgr_network *network, bool root);
void sgr_loadng_ctp_defaults(void *config, const sgr_network *network, bool root);
const char *sgr_loadng_limits_problem(const sgr_setup *setup);
/* The limits, and what RFC 5444 routers add to them. */
const char *sgr_loadng_core_problem(const sgr_setup *setup);
const char *sgr_loadng_tree_problem(const sgr_setup *setup);

/* router.c: the parts of sgr_protocol that every variant shares. */
void sgr_loadng_layout(sgr_arena *arena, const sgr_setup *setup);
void sgr_loadng_start(sgr_node *node, const sgr_setup *setup, const uint8_t *saved,
                      const loadng_variant *variant);
void sgr_loadng_tick(sgr_node *node);
void sgr_loadng_save(const sgr_node *node, uint8_t saved[SGR_SAVED_STATE]);
/* A new RREQ or RREP from this router, with the next sequence number. */
void sgr_loadng_originate(loadng *self, loadng_type type, const uint8_t *originator,
                          const uint8_t *destination, loadng_message *message);

#define LOADNG_COMMON_OPERATIONS                                          \
    .config_size = sizeof(sgr_loadng_config), .stop = sgr_forward_stop,   \
    .next_hop = sgr_loadng_next_hop, .next_route = sgr_loadng_next_route, \
    .forwarding = &sgr_loadng_forwarding, SGR_SAVES('N', sgr_loadng_save)

/* tree.c */
void sgr_loadng_start_tree(sgr_node *node);
void sgr_loadng_become_root(sgr_node *node);

/* packet.c */
/* False for another protocol's message, or one for another address length (section 11.1). */
bool sgr_loadng_find_type(const loadng *self, const sgr_rfc5444_message *wire, loadng_type *type);
bool sgr_loadng_receive(sgr_node *node, const sgr_frame *frame);
void sgr_loadng_sent(sgr_node *node, const sgr_frame *frame, const sgr_outcome *outcome);
uint8_t sgr_loadng_write_packet(const loadng *self, sgr_writer *writer,
                                const loadng_message *message);

/* output.c */
/* To all if `neighbour` is null. */
void sgr_loadng_transmit(loadng *self, const uint8_t *neighbour, const loadng_message *message);
void sgr_loadng_transmit_bytes(loadng *self, const uint8_t *neighbour, uint8_t counted_as,
                               const sgr_writer *bytes);
void sgr_loadng_transmit_task(loadng *self, loadng_task *task);
/* Broadcasts an RREQ after a delay. It takes the place of a worse copy that is still waiting. */
void sgr_loadng_flood(loadng *self, const loadng_message *message, sgr_time delay);
void sgr_loadng_unicast_ended(loadng *self, const sgr_frame *frame, const loadng_message *message,
                              const sgr_outcome *outcome);

/* agenda.c */
/* The first match after `task`, or from the start if that is null. */
loadng_task *sgr_loadng_next_task(const loadng *self, loadng_task *task, loadng_task_kind kind,
                                  const uint8_t *address);
loadng_task *sgr_loadng_find_task(const loadng *self, loadng_task_kind kind,
                                  const uint8_t *address);
/* Null, and counted, if there is no room. */
loadng_task *sgr_loadng_add_task(loadng *self, loadng_task_kind kind, const uint8_t *address,
                                 size_t length, sgr_time delay);
void sgr_loadng_run_agenda(loadng *self);
/* A cancelled task stays in place, so cancelling is safe while the agenda runs. */
void sgr_loadng_cancel_task(loadng *self, loadng_task *task);

/* routes.c */
typedef enum loadng_news {
    LOADNG_OLDER,
    LOADNG_NO_BETTER,
    LOADNG_BETTER,
    LOADNG_NEWER,
} loadng_news;

const loadng_route *sgr_loadng_usable(const sgr_table *table, sgr_time now, const uint8_t *address);
/* The next hop for an RREP or an RERR: the path of the latest RREQ, else the route for data. */
const uint8_t *sgr_loadng_way_back(const loadng *self, const uint8_t *address);
loadng_news sgr_loadng_compare(const loadng *self, const sgr_table *table,
                               const loadng_message *message);
/* False if there was no room. */
bool sgr_loadng_learn_reverse(loadng *self, const loadng_message *message, const uint8_t *via);
/* Takes the message's path for data, if that is newer or better than the one known. */
loadng_news sgr_loadng_offer_route(loadng *self, const loadng_message *message, const uint8_t *via);
void sgr_loadng_learn_neighbour(loadng *self, const uint8_t *neighbour, uint32_t link_cost);
/* `via` has acknowledged an RREP for `requester`, so the reverse route works both ways. */
void sgr_loadng_confirm_reverse(loadng *self, const uint8_t *requester, const uint8_t *via);
void sgr_loadng_refresh_route(loadng *self, const uint8_t *destination, const uint8_t *via);
/* Expires the route to `destination` (null: to anywhere) if it goes through `via` (null: any).
 * Returns whether there was one. */
bool sgr_loadng_expire_routes(loadng *self, const uint8_t *destination, const uint8_t *via);
const uint8_t *sgr_loadng_next_hop(const sgr_node *node, sgr_time now, const sgr_packet *packet);
bool sgr_loadng_next_route(const sgr_node *node, sgr_time now, size_t *cursor, sgr_route *route);

/* exchange.c */
uint32_t sgr_loadng_link_cost(const loadng *self, const sgr_frame *frame);
/* Adds the last link to an RREQ of any kind, and keeps its path as the way back. False if the RREQ
 * is invalid, is less news than `least`, or finds no room. */
bool sgr_loadng_take_request(loadng *self, const sgr_frame *frame, loadng_message *message,
                             loadng_news least);
void sgr_loadng_relay_flood(loadng *self, const sgr_frame *frame, const loadng_message *message);
void sgr_loadng_schedule_reply(loadng *self, const loadng_message *request, const uint8_t *from,
                               sgr_time delay);
void sgr_loadng_reply(loadng *self, loadng_task *task);
/* Hands an RREQ, RREP, RREP_ACK or RERR to its rules. */
void sgr_loadng_dispatch(loadng *self, const sgr_frame *frame, loadng_message *message);

/* discovery.c */
/* SGR_LOSS_NONE if a discovery is now under way. `source` is null for a relay's repair. */
sgr_loss sgr_loadng_discover(loadng *self, const uint8_t *source, const uint8_t *destination);
void sgr_loadng_step_discovery(loadng *self, loadng_task *task);
void sgr_loadng_end_discovery(loadng *self, const uint8_t *destination);
void sgr_loadng_defer_discoveries(loadng *self, sgr_time delay);

/* maintenance.c */
extern const sgr_forwarding sgr_loadng_forwarding;
void sgr_loadng_break_link(loadng *self, const uint8_t *neighbour);
/* Returns whether the link now counts as broken. */
bool sgr_loadng_link_outcome(loadng *self, const uint8_t *neighbour, const sgr_outcome *outcome);
/* A discovery has failed. If it was for a root, the routers below should turn to another. */
void sgr_loadng_abandon_root(loadng *self, const uint8_t *address);
void sgr_loadng_on_rerr(loadng *self, const sgr_frame *frame, loadng_message *message);

#endif
