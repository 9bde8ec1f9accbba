/* A node that keeps downward routes: any in storing mode, and the root in non-storing mode. */
#ifndef SGR_RPL_ROUTES_H
#define SGR_RPL_ROUTES_H

#include "rpl/router.h"

typedef struct rpl_route {
    sgr_expiry until;
    uint8_t sequence;
    /* The target, then what it is reached through: a child in storing mode, else its parent. */
    uint8_t addresses[];
} rpl_route;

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
} rpl_keeper;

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

/* routes.c */
const rpl_route *sgr_rpl_find_route(const rpl *self, sgr_time now, const uint8_t *target);
/* The first live route at or after `*index`, which moves past it. */
const rpl_route *sgr_rpl_route_from(const rpl *self, sgr_time now, size_t *index);
/* The path to fill with sgr_rpl_next_path(), for Targets that come with no Transit Information. */
rpl_path sgr_rpl_default_path(const rpl *self);
rpl_verdict sgr_rpl_learn_path(rpl *self, const rpl_path *path, const uint8_t *via);
/* The status of a DAO-ACK, after one more of the DAO's paths. */
uint8_t sgr_rpl_status_after(uint8_t status, rpl_verdict verdict);
sgr_writer sgr_rpl_compose_ack(const rpl *self, uint8_t buffer[RPL_MESSAGE_MAX], uint8_t sequence,
                               uint8_t status);

/* storing.c */
void sgr_rpl_keeper_layout(sgr_arena *arena, const sgr_setup *setup);
void sgr_rpl_storing_start(sgr_node *node, const sgr_setup *setup, const uint8_t *saved);

/* non_storing.c */
void sgr_rpl_root_on_dao(rpl *self, const rpl_received *dao);
sgr_loss sgr_rpl_root_source_route(rpl *self, rpl_outgoing *out, const uint8_t *last_hop);
const uint8_t *sgr_rpl_root_first_hop(const rpl *self, sgr_time now, const uint8_t *target);
bool sgr_rpl_root_next_route(const rpl *self, sgr_time now, size_t *index, sgr_route *route);

/* root.c */
/* Starts a root or another node. */
void sgr_rpl_any_start(sgr_node *node, const sgr_setup *setup, const uint8_t *saved);
void sgr_rpl_become_root(sgr_node *node);

#endif
