/* The table of downward routes, and how a DAO changes it (section 9). */
#include "rpl/keeper.h"

static const sgr_table *routes_of(const rpl *self)
{
    return &((const rpl_keeper *)self)->routes;
}

const rpl_route *sgr_rpl_find_route(const rpl *self, sgr_time now, const uint8_t *target)
{
    const rpl_route *route = sgr_table_find(routes_of(self), target);
    return route && sgr_alive(now, route->until) ? route : NULL;
}

const rpl_route *sgr_rpl_route_from(const rpl *self, sgr_time now, size_t *cursor)
{
    enum {
        WAYS_UP = 1 + IPV6_CLASSES /* which are listed first */
    };
    for (size_t i = *cursor > WAYS_UP ? *cursor - WAYS_UP : 0; i < routes_of(self)->count; i++) {
        const rpl_route *route = sgr_table_at(routes_of(self), i);
        if (sgr_alive(now, route->until)) {
            *cursor = WAYS_UP + i + 1;
            return route;
        }
    }
    return NULL;
}

rpl_path sgr_rpl_default_path(const rpl *self)
{
    return (rpl_path){
        .transit.sequence = LOLLIPOP_START,
        .transit.lifetime = self->configuration.default_lifetime,
    };
}

bool sgr_rpl_next_path(const rpl_message *message, rpl_path *path)
{
    path->target = sgr_rpl_find_option(message, RPL_TARGET, path->target);
    if (!path->target) {
        return false;
    }
    /* Section 9.4: one Transit Information serves the whole run of Targets before it. */
    const rpl_transit *transit = sgr_rpl_find_option(message, RPL_TRANSIT, path->target);
    if (transit) {
        path->transit = *transit;
        path->parent = sgr_rpl_transit_parent(transit);
    }
    return true;
}

/* Live routes never give way: the newcomer is refused, and so can look elsewhere. */
static rpl_route *add_route(rpl *self, const uint8_t *target)
{
    sgr_table *routes = &sgr_rpl_keeper_of(self)->routes;
    for (size_t i = 0; sgr_table_full(routes) && i < routes->count; i++) {
        rpl_route *route = sgr_table_at(routes, i);
        if (!sgr_alive(self->node.now, route->until)) {
            sgr_table_remove(routes, route);
        }
    }
    rpl_route *route = sgr_table_put(routes, target);
    if (!route) {
        sgr_count_table_full(&self->node);
    }
    return route;
}

rpl_verdict sgr_rpl_learn_path(rpl *self, const rpl_path *path, const uint8_t *via)
{
    sgr_node *node = &self->node;
    uint8_t target[SGR_MAX_ADDRESS];
    if (path->target->prefix_length != 8 * IPV6_ADDRESS ||
        !sgr_rpl_node_of(self, path->target->prefix, target) ||
        sgr_same(node, target, node->address)) {
        return RPL_PATH_REFUSED;
    }
    rpl_route *route = sgr_table_find(routes_of(self), target);
    bool live = route && sgr_alive(node->now, route->until);
    /* Sections 7.2 and 9.2.1. Of sequences that cannot be compared, the latest heard wins. */
    if (live && sgr_lollipop_compare(path->transit.sequence, route->sequence) == LOLLIPOP_OLDER) {
        return RPL_PATH_STALE;
    }
    if (path->transit.lifetime == RPL_NO_PATH) {
        /* A withdrawal of the old path must not take the new one with it. */
        if (!live || !sgr_same(node, sgr_rpl_route_via(self, route), via)) {
            return RPL_PATH_IGNORED;
        }
        route->until = 0;
        return RPL_PATH_REMOVED;
    }
    route = route ? route : add_route(self, target);
    if (!route) {
        return RPL_PATH_REFUSED;
    }
    route->sequence = path->transit.sequence;
    route->until = path->transit.lifetime == RPL_FOR_EVER
                       ? UINT32_MAX
                       : sgr_expiry_after(node, sgr_rpl_lifetime_ms(self, path->transit.lifetime));
    sgr_copy_address(node, route->addresses + node->address_length, via);
    return RPL_PATH_STORED;
}

uint8_t sgr_rpl_status_after(uint8_t status, rpl_verdict verdict)
{
    if (verdict == RPL_PATH_REFUSED) {
        return RPL_REFUSED;
    }
    return verdict == RPL_PATH_STALE && status == RPL_ACCEPTED ? RPL_REFUSED_AS_STALE : status;
}
