/* A node that keeps downward routes: any in storing mode, and the root in non-storing mode. */
#ifndef SGR_RPL_KEEPER_H
#define SGR_RPL_KEEPER_H

#include "rpl/router.h"

typedef struct rpl_route {
    sgr_expiry until;
    uint8_t sequence;
    /* The target, then what it is reached through: a child in storing mode, else its parent. */
    uint8_t addresses[];
} rpl_route;

typedef struct rpl_passed_dao {
    uint8_t child_sequence;
    uint8_t key[]; /* this node's DAOSequence, then the child's address */
} rpl_passed_dao;

typedef struct rpl_keeper {
    rpl router;
    sgr_table routes;

    /* Storing mode. */
    sgr_table passed_on; /* DAOs whose acknowledgement is awaited from the parent */
    uint8_t registered_through[SGR_MAX_ADDRESS];
    bool has_registered;

    /* The root. */
    sgr_timer new_version;
    sgr_timer inquiry;
    /* While it answers a DAO: the parent that the sender named, or null. */
    const uint8_t *senders_parent;
} rpl_keeper;

/* A Target with the Transit Information that applies to it. */
typedef struct rpl_path {
    const rpl_target *target;
    const uint8_t *parent; /* null in storing mode */
    rpl_transit transit;
} rpl_path;

typedef enum rpl_verdict {
    RPL_PATH_STORED,
    RPL_PATH_REMOVED,
    RPL_PATH_IGNORED,
    RPL_PATH_STALE,
    RPL_PATH_REFUSED,
} rpl_verdict;

static inline rpl_keeper *sgr_rpl_keeper_of(rpl *self)
{
    return (rpl_keeper *)self;
}

static inline const uint8_t *sgr_rpl_route_via(const rpl *self, const rpl_route *route)
{
    return route->addresses + self->node.address_length;
}

/* Whether the node keeps a next hop for each target below it. */
static inline bool sgr_rpl_stores(const rpl *self)
{
    return !self->leaf && self->mode == SGR_RPL_STORING;
}

static inline bool sgr_rpl_source_routes(const rpl *self)
{
    return self->root && self->mode == SGR_RPL_NON_STORING;
}

/* keeper.c */
void sgr_rpl_keeper_layout(sgr_arena *arena, const sgr_setup *setup);
void sgr_rpl_keeper_start(sgr_node *node, const sgr_setup *setup, const uint8_t *saved);

/* routes.c. Addresses are nodes' own, here and below. */
const rpl_route *sgr_rpl_find_route(const rpl *self, sgr_time now, const uint8_t *target);
/* The first live route at or after the cursor of sgr_node_next_route(), which moves past it. */
const rpl_route *sgr_rpl_route_from(const rpl *self, sgr_time now, size_t *cursor);
/* The path to start from, which serves Targets that come with no Transit Information. */
rpl_path sgr_rpl_default_path(const rpl *self);
/* Moves to the next Target of a DAO. */
bool sgr_rpl_next_path(const rpl_message *message, rpl_path *path);
rpl_verdict sgr_rpl_learn_path(rpl *self, const rpl_path *path, const uint8_t *via);
/* The status of a DAO-ACK, after one more of the DAO's paths. */
uint8_t sgr_rpl_status_after(uint8_t status, rpl_verdict verdict);

/* storing.c. All but the first do nothing unless the node stores. */
void sgr_rpl_store_dao(rpl *self, const uint8_t *child, const rpl_message *message);
void sgr_rpl_pass_ack_down(rpl *self, const rpl_message *message);
void sgr_rpl_recall_children(rpl *self);
void sgr_rpl_withdraw_old_path(rpl *self);
void sgr_rpl_forget_returned(rpl *self, const rpl_packet *packet);
const uint8_t *sgr_rpl_child_towards(const rpl *self, sgr_time now, const uint8_t *target);
bool sgr_rpl_next_stored_route(const rpl *self, sgr_time now, size_t *cursor, sgr_route *route);

/* non_storing.c */
void sgr_rpl_root_on_dao(rpl *self, const uint8_t *source, const rpl_message *message);
/* Addresses a packet to its first hop, and adds a source route if that is not the last. */
sgr_loss sgr_rpl_root_source_route(rpl *self, rpl_outgoing *out);
/* The next hop and the routes down of a root or another node, in either mode. */
const uint8_t *sgr_rpl_hop_down(const rpl *self, sgr_time now, const uint8_t *target);
bool sgr_rpl_next_route_down(const rpl *self, sgr_time now, size_t *cursor, sgr_route *route);

/* root.c. These are for a node that is a root or may become one. */
void sgr_rpl_any_start(sgr_node *node, const sgr_setup *setup, const uint8_t *saved);
void sgr_rpl_any_tick(sgr_node *node);
void sgr_rpl_any_save(const sgr_node *node, uint8_t saved[SGR_SAVED_STATE]);
void sgr_rpl_become_root(sgr_node *node);

#endif
