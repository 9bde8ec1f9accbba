/* The routing table (section 5.1). */
#include "load/router.h"

static uint8_t *next_hop_of(const load *self, load_route *route)
{
    return route->addresses + self->node.address_length;
}

load_route *sgr_load_route(const load *self, sgr_time now, const uint8_t *destination)
{
    load_route *route = sgr_table_find(&self->routes, destination);
    return route && sgr_alive(now, route->valid_until) ? route : NULL;
}

const uint8_t *sgr_load_via(const load *self, const uint8_t *destination)
{
    load_route *route = sgr_load_route(self, self->node.now, destination);
    return route ? next_hop_of(self, route) : NULL;
}

/* Invalid routes give way first, then those that only an RREQ vouches for, and last the route to
 * the coordinator. Among equals it is the longest unused. */
static uint64_t worth(const load *self, const load_route *route)
{
    if (!sgr_current(&self->node, route->valid_until)) {
        return 0;
    }
    uint64_t standing =
        route->path.verified + (2U * sgr_load_is_coordinator(self, route->addresses));
    return standing << 32U | route->valid_until;
}

/* An unverified route takes only a free row: every flood offers one, and few are ever used. */
static load_route *row_for(load *self, const uint8_t *destination, bool verified)
{
    load_route *row = sgr_table_put(&self->routes, destination);
    if (row || !verified) {
        return row;
    }
    load_route *victim = sgr_table_at(&self->routes, 0);
    for (size_t i = 1; i < self->routes.count; i++) {
        load_route *other = sgr_table_at(&self->routes, i);
        victim = worth(self, other) < worth(self, victim) ? other : victim;
    }
    if (worth(self, victim) > 0) {
        sgr_count_table_full(&self->node);
    }
    sgr_table_remove(&self->routes, victim);
    return sgr_table_put(&self->routes, destination);
}

void sgr_load_learn(load *self, const uint8_t *destination, const uint8_t *via, load_path found)
{
    sgr_node *node = &self->node;
    load_route *route = row_for(self, destination, found.verified);
    if (!route) {
        return;
    }
    bool was_valid = sgr_current(node, route->valid_until);
    /* Otherwise each flood from a root would replace every working route to it with a path that
     * nobody has tried in that direction. */
    if (was_valid && route->path.verified && !found.verified && self->config.keep_verified_routes) {
        return;
    }
    bool moved = was_valid && !sgr_same(node, next_hop_of(self, route), via);
    route->valid_until = sgr_expiry_after(node, self->config.route_hold_ms);
    route->path = found;
    sgr_copy_address(node, next_hop_of(self, route), via);

    if (found.verified) {
        sgr_load_discovered(self, destination);
    }
    if (!was_valid) {
        sgr_forward_review(node);
    }
    if (moved && found.verified && sgr_load_is_coordinator(self, destination)) {
        sgr_notify(node, SGR_EVENT_PARENT_CHANGED, via, 0);
    }
}

void sgr_load_confirm(load *self, const uint8_t *destination, const uint8_t *via)
{
    load_route *route = sgr_load_route(self, self->node.now, destination);
    if (route && sgr_same(&self->node, next_hop_of(self, route), via)) {
        route->valid_until = sgr_expiry_after(&self->node, self->config.route_hold_ms);
        route->path.verified = true;
    }
}

static void invalidate_if_via(const load *self, load_route *route, const uint8_t *via)
{
    if (route && (!via || sgr_same(&self->node, next_hop_of(self, route), via))) {
        route->valid_until = 0;
    }
}

void sgr_load_forget(load *self, const uint8_t *destination, const uint8_t *via)
{
    invalidate_if_via(self, sgr_table_find(&self->routes, destination), via);
}

void sgr_load_forget_link(load *self, const uint8_t *via)
{
    for (size_t i = 0; i < self->routes.count; i++) {
        invalidate_if_via(self, sgr_table_at(&self->routes, i), via);
    }
}

const uint8_t *sgr_load_next_hop(const sgr_node *node, sgr_time now, const sgr_packet *packet)
{
    const load *self = (const load *)node;
    load_route *route = sgr_load_route(self, now, packet->destination);
    return route ? next_hop_of(self, route) : NULL;
}

bool sgr_load_next_route(const sgr_node *node, sgr_time now, size_t *cursor, sgr_route *route)
{
    const load *self = (const load *)node;
    load_route *row = NULL;
    while (!row && *cursor < self->routes.count) {
        load_route *next = sgr_table_at(&self->routes, (*cursor)++);
        row = sgr_alive(now, next->valid_until) ? next : NULL;
    }
    if (row) {
        route->cost = (uint32_t)row->path.cost * SGR_COST_ONE;
        route->hops = row->path.counts_hops ? row->path.cost : 0;
        sgr_copy_address(node, route->destination, row->addresses);
        sgr_copy_address(node, route->next_hop, next_hop_of(self, row));
    }
    return row != NULL;
}
