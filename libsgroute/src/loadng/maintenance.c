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

static void compose_error(const loadng *self, loadng_message *error, const uint8_t *unreachable,
                          const uint8_t *destination)
{
    sgr_loadng_compose(self, error, LOADNG_RERR, destination);
    sgr_copy_address(&self->node, error->unreachable, unreachable);
}

/* Not in the drafts, whose RERRs clear a dead root's tree by one hop for each packet lost. This
 * one is broadcast, names the root as its destination, and is repeated by each router that loses a
 * route by it. With no other root to turn to, the routes are better kept. */
void sgr_loadng_abandon_root(loadng *self, const uint8_t *address)
{
    if (self->roots.count > 1 && sgr_table_find(&self->roots, address)) {
        loadng_message error;
        compose_error(self, &error, address, address);
        sgr_loadng_flood(self, &error, 0);
    }
}

/* Section 14.2. The RERR retraces the packet's last hop where that is known, because a tree with
 * no downward routes has no other way towards the source. */
static void report_error(loadng *self, const sgr_packet *packet)
{
    const uint8_t *via =
        packet->previous_hop ? packet->previous_hop : sgr_loadng_way_back(self, packet->source);
    if (via && self->node.now >= self->next_rerr) {
        self->next_rerr = self->node.now + sgr_ms(self->config.retry_delay_ms);
        loadng_message error;
        compose_error(self, &error, packet->destination, packet->source);
        sgr_loadng_transmit(self, via, &error);
    }
}

/* Sections 14.3 and 14.4 */
void sgr_loadng_on_rerr(loadng *self, loadng_message *message)
{
    const sgr_node *node = &self->node;
    const uint8_t *sender = message->frame->neighbour;
    if (message->header.hop_limit == 0 || sgr_is_local(node, message->header.originator)) {
        return;
    }
    bool expired = message->error_code == LOADNG_ERROR_NO_ROUTE &&
                   sgr_loadng_expire_routes(self, message->unreachable, sender);
    if (--message->header.hop_limit == 0) {
        return;
    }
    const uint8_t *via = sgr_loadng_way_back(self, message->destination);
    if (sgr_same(node, message->destination, message->unreachable)) {
        if (expired) {
            sgr_loadng_flood(self, message, 0);
        }
    } else if (via && !sgr_same(node, via, sender)) {
        sgr_loadng_transmit(self, via, message);
    }
}

sgr_loss sgr_loadng_no_route(sgr_node *node, const sgr_packet *packet)
{
    loadng *self = sgr_loadng_of(node);
    if (!packet->destination) {
        return SGR_LOSS_NONE; /* until a root is heard of */
    }
    const uint8_t *source = sgr_is_local(node, packet->source) ? packet->source : NULL;
    sgr_loss loss = source || self->config.local_repair
                        ? sgr_loadng_discover(self, packet->destination, source)
                        : SGR_LOSS_NO_ROUTE;
    if (loss != SGR_LOSS_NONE && !source) {
        report_error(self, packet);
    }
    return loss;
}

void sgr_loadng_looped(sgr_node *node, const sgr_packet *packet)
{
    sgr_loadng_expire_routes(sgr_loadng_of(node), packet->destination, NULL);
}

bool sgr_loadng_data_outcome(sgr_node *node, const sgr_packet *packet, const uint8_t *next_hop,
                             const sgr_outcome *outcome)
{
    loadng *self = sgr_loadng_of(node);
    if (outcome->loss == SGR_LOSS_NONE) {
        sgr_loadng_refresh_route(self, packet->destination, next_hop);
    }
    return !sgr_loadng_link_outcome(self, next_hop, outcome);
}

bool sgr_loadng_held_outcome(sgr_node *node, const sgr_packet *packet, const uint8_t *next_hop,
                             const sgr_outcome *outcome)
{
    loadng *self = sgr_loadng_of(node);
    if (outcome->loss == SGR_LOSS_NONE) {
        sgr_loadng_refresh_route(self, next_hop, next_hop);
    }
    if (sgr_loadng_data_outcome(node, packet, next_hop, outcome) || self->config.local_repair ||
        sgr_is_local(node, packet->source)) {
        return true;
    }
    report_error(self, packet);
    return false;
}

static sgr_loss no_route_or_root(sgr_node *node, const sgr_packet *packet)
{
    return packet->destination ? sgr_loadng_no_route(node, packet) : SGR_LOSS_NO_ROUTE;
}

const sgr_forwarding sgr_loadng_forwarding = {
    .no_route = no_route_or_root,
    .looped = sgr_loadng_looped,
    .outcome = sgr_loadng_held_outcome,
};
