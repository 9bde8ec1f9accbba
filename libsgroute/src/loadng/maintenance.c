/* What data traffic does to routes: refreshing, broken links, repair and RERR (sections 9, 10
 * and 14). */
#include "loadng/router.h"

/* Section 10.1 */
void sgr_loadng_break_link(loadng *self, const uint8_t *neighbour)
{
    sgr_neighbour_blacklist(&self->node, &self->neighbours, neighbour,
                            self->config.blacklist_hold_ms);
    sgr_notify(&self->node, SGR_EVENT_LINK_BROKEN, neighbour, 0);
    sgr_loadng_expire_routes(self, NULL, neighbour);
}

bool sgr_loadng_link_outcome(loadng *self, const uint8_t *neighbour, const sgr_outcome *outcome)
{
    bool broken = sgr_neighbour_outcome(&self->node, &self->neighbours, neighbour, outcome,
                                        self->config.link_failures);
    if (broken) {
        sgr_loadng_break_link(self, neighbour);
    }
    return broken;
}

static void make_error(const loadng *self, const uint8_t *destination, const uint8_t *unreachable,
                       loadng_message *error)
{
    *error = (loadng_message){
        .type = LOADNG_RERR,
        .hop_limit = self->config.max_hops,
        .error_code = LOADNG_ERROR_NO_ROUTE,
    };
    sgr_copy_address(&self->node, error->originator, self->node.address);
    sgr_copy_address(&self->node, error->destination, destination);
    sgr_copy_address(&self->node, error->unreachable, unreachable);
}

static void tell_children(loadng *self, const loadng_message *error)
{
    sgr_loadng_flood(self, error, sgr_jitter(&self->node, 0, self->config.rreq_max_jitter_ms));
}

/* Not in the drafts, whose RERRs clear a dead root's tree by one hop for each packet lost. This
 * one is broadcast, names the root as its destination, and is repeated by each router that loses a
 * route by it. With no other root to turn to, the routes are better kept. */
void sgr_loadng_abandon_root(loadng *self, const uint8_t *address)
{
    if (self->roots.count > 1 && sgr_table_find(&self->roots, address)) {
        loadng_message error;
        make_error(self, address, address, &error);
        tell_children(self, &error);
    }
}

/* Section 14.2. The RERR retraces the packet's last hop where that is known, because a tree with
 * no downward routes has no other way towards the source. */
static void report_error(loadng *self, const sgr_packet *packet)
{
    sgr_node *node = &self->node;
    const uint8_t *via =
        packet->previous_hop ? packet->previous_hop : sgr_loadng_way_back(self, packet->source);
    if (!via || node->now < self->next_rerr || sgr_is_local(node, packet->source)) {
        return;
    }
    loadng_message error;
    make_error(self, packet->source, packet->destination, &error);
    sgr_loadng_transmit(self, via, &error);
    self->next_rerr = node->now + sgr_ms(self->config.retry_delay_ms);
}

/* Sections 14.3 and 14.4 */
void sgr_loadng_on_rerr(loadng *self, const sgr_frame *frame, loadng_message *message)
{
    if (message->hop_limit == 0 || sgr_is_local(&self->node, message->originator)) {
        return;
    }
    bool expired = message->error_code == LOADNG_ERROR_NO_ROUTE &&
                   sgr_loadng_expire_routes(self, message->unreachable, frame->neighbour);
    if (--message->hop_limit == 0) {
        return;
    }
    const uint8_t *via = sgr_loadng_way_back(self, message->destination);
    if (sgr_same(&self->node, message->destination, message->unreachable)) {
        if (expired) {
            tell_children(self, message);
        }
    } else if (via && !sgr_same(&self->node, via, frame->neighbour)) {
        sgr_loadng_transmit(self, via, message);
    }
}

static sgr_loss no_route(sgr_node *node, const sgr_packet *packet)
{
    loadng *self = sgr_loadng_of(node);
    if (!packet->destination) {
        return self->tree ? SGR_LOSS_NONE : SGR_LOSS_NO_ROUTE;
    }
    if (sgr_is_local(node, packet->source)) {
        return sgr_loadng_discover(self, packet->source, packet->destination);
    }
    sgr_loss loss = self->config.local_repair ? sgr_loadng_discover(self, NULL, packet->destination)
                                              : SGR_LOSS_NO_ROUTE;
    if (loss != SGR_LOSS_NONE) {
        report_error(self, packet);
    }
    return loss;
}

static void looped(sgr_node *node, const sgr_packet *packet)
{
    sgr_loadng_expire_routes(sgr_loadng_of(node), packet->destination, NULL);
}

static bool outcome(sgr_node *node, const sgr_packet *packet, const uint8_t *next_hop,
                    const sgr_outcome *result)
{
    loadng *self = sgr_loadng_of(node);
    bool broken = sgr_loadng_link_outcome(self, next_hop, result);
    if (result->loss == SGR_LOSS_NONE) {
        sgr_loadng_refresh_route(self, packet->destination, next_hop);
        sgr_loadng_refresh_route(self, next_hop, next_hop);
    }
    if (broken && !self->config.local_repair && !sgr_is_local(node, packet->source)) {
        report_error(self, packet);
        return false;
    }
    return true;
}

/* The cheapest root with a usable route. With none, the packet's own choice, or else any root that
 * has been heard of. */
static const uint8_t *choose_root(sgr_node *node, const sgr_packet *packet)
{
    loadng *self = sgr_loadng_of(node);
    if (node->root && self->tree) {
        return node->address;
    }
    const uint8_t *drawn = self->variant->draw_root ? self->variant->draw_root(self) : NULL;
    if (drawn) {
        return drawn;
    }
    const loadng_route *best = NULL;
    const uint8_t *untried = NULL;
    for (size_t i = 0; i < self->roots.count; i++) {
        const uint8_t *root = sgr_table_at(&self->roots, i);
        const loadng_route *route = sgr_loadng_usable(&self->routes, node->now, root);
        if (route && (!best || sgr_loadng_cost(route) < sgr_loadng_cost(best))) {
            best = route;
        } else if (!route && !untried && !sgr_loadng_find_task(self, LOADNG_TASK_REST, root)) {
            untried = root;
        }
    }
    if (best) {
        return best->addresses;
    }
    bool keep =
        packet->destination && !sgr_loadng_find_task(self, LOADNG_TASK_REST, packet->destination);
    return keep ? NULL : untried;
}

const sgr_forwarding sgr_loadng_forwarding = {
    .choose_root = choose_root,
    .no_route = no_route,
    .looped = looped,
    .outcome = outcome,
};
