/* The root in non-storing mode (section 9.7): it learns each node's parent, and source-routes. */
#include "rpl/keeper.h"

void sgr_rpl_root_on_dao(rpl *self, const uint8_t *source, const rpl_message *message)
{
    const rpl_dao *dao = message->base;
    rpl_keeper *keeper = sgr_rpl_keeper_of(self);
    uint8_t status = RPL_ACCEPTED;
    rpl_path path = sgr_rpl_default_path(self);
    while (sgr_rpl_next_path(message, &path)) {
        uint8_t parent[SGR_MAX_ADDRESS];
        bool named = path.parent && sgr_rpl_node_of(self, path.parent, parent);
        status = sgr_rpl_status_after(status, named ? sgr_rpl_learn_path(self, &path, parent)
                                                    : RPL_PATH_REFUSED);
        /* A refusal must reach a node that has no route on record. */
        if (named && path.target->prefix_length == 8 * IPV6_ADDRESS &&
            sgr_ipv6_same(path.target->prefix, source)) {
            keeper->senders_parent = path.parent;
        }
    }
    if (dao->flags & RPL_DAO_WANTS_ACK) {
        const rpl_dao_ack ack = {
            .instance = dao->instance, .sequence = dao->sequence, .status = status};
        sgr_rpl_send_routed(self, RPL_DAO_ACK, source, &ack, sizeof ack);
    }
    keeper->senders_parent = NULL;
}

/* The way to a target, from the target back. */
typedef struct way {
    const uint8_t *hops[UINT8_MAX];
    size_t count;
} way;

/* False if a parent is missing, or if the parents on record form a loop. */
static bool trace(const rpl *self, sgr_time now, const uint8_t *target, const uint8_t *last_hop,
                  way *found)
{
    const uint8_t *hop = target;
    for (found->count = 0; found->count < SGR_COUNT_OF(found->hops);) {
        const rpl_route *route = last_hop ? NULL : sgr_rpl_find_route(self, now, hop);
        if (!route && !last_hop) {
            return false;
        }
        found->hops[found->count++] = route ? route->addresses : hop;
        hop = route ? sgr_rpl_route_via(self, route) : last_hop;
        last_hop = NULL;
        if (sgr_same(&self->node, hop, self->node.address)) {
            return true;
        }
    }
    return false;
}

/* The leading octets that the IPv6 addresses of all hops share. */
static size_t shared_octets(const rpl *self, const way *path)
{
    size_t length = self->node.address_length;
    size_t shared = length - 1;
    for (size_t i = 1; i < path->count; i++) {
        while (sgr_compare(path->hops[i], path->hops[0], shared) != 0) {
            shared--;
        }
    }
    return IPV6_ADDRESS - length + shared;
}

/* RFC 6554 section 4.1 */
sgr_loss sgr_rpl_root_source_route(rpl *self, rpl_outgoing *out)
{
    const uint8_t *named = sgr_rpl_keeper_of(self)->senders_parent;
    uint8_t parent[SGR_MAX_ADDRESS];
    const uint8_t *last_hop = named && sgr_rpl_node_of(self, named, parent) ? parent : NULL;
    uint8_t target[SGR_MAX_ADDRESS];
    way path;
    if (!sgr_rpl_node_of(self, out->head + IPV6_DESTINATION_AT, target) ||
        !trace(self, self->node.now, target, last_hop, &path)) {
        return SGR_LOSS_NO_ROUTE;
    }
    size_t segments = path.count - 1;
    sgr_copy_address(&self->node, out->addressee, path.hops[segments]);
    out->next_hop = out->addressee;
    if (segments == 0) {
        return sgr_rpl_set_option(self, out, RPL_DOWN);
    }
    if (segments >= out->head[IPV6_HOP_LIMIT_AT]) {
        return SGR_LOSS_HOP_LIMIT;
    }
    bool tunnel = !sgr_rpl_may_extend(self, out);
    if (tunnel) {
        out->head[IPV6_HOP_LIMIT_AT] -= (uint8_t)segments;
    }
    size_t elided = shared_octets(self, &path);
    uint8_t address[IPV6_ADDRESS];
    sgr_rpl_address_of(self, path.hops[segments], address);
    uint8_t *routing = sgr_rpl_extend(self, out, IPV6_ROUTING, sgr_srh_length(segments, elided),
                                      tunnel ? address : NULL);
    if (!routing) {
        return SGR_LOSS_ROUTE_TOO_LONG;
    }
    sgr_ipv6_copy(out->head + IPV6_DESTINATION_AT, address);
    sgr_srh_write(routing, segments, elided);
    for (size_t i = 0; i < segments; i++) {
        sgr_rpl_address_of(self, path.hops[segments - 1 - i], address);
        memcpy(routing + SRH_FIXED + (i * (IPV6_ADDRESS - elided)), address + elided,
               IPV6_ADDRESS - elided);
    }
    return SGR_LOSS_NONE;
}

const uint8_t *sgr_rpl_hop_down(const rpl *self, sgr_time now, const uint8_t *target)
{
    if (!sgr_rpl_source_routes(self)) {
        return sgr_rpl_child_towards(self, now, target);
    }
    way path;
    return trace(self, now, target, NULL, &path) ? path.hops[path.count - 1] : NULL;
}

bool sgr_rpl_next_route_down(const rpl *self, sgr_time now, size_t *cursor, sgr_route *route)
{
    if (!sgr_rpl_source_routes(self)) {
        return sgr_rpl_next_stored_route(self, now, cursor, route);
    }
    for (const rpl_route *found = sgr_rpl_route_from(self, now, cursor); found;
         found = sgr_rpl_route_from(self, now, cursor)) {
        way path;
        if (trace(self, now, found->addresses, NULL, &path)) {
            sgr_copy_address(&self->node, route->destination, found->addresses);
            sgr_copy_address(&self->node, route->next_hop, path.hops[path.count - 1]);
            sgr_copy_address(&self->node, route->parent, sgr_rpl_route_via(self, found));
            route->has_parent = true;
            route->hops = (uint8_t)path.count;
            return true;
        }
    }
    return false;
}
