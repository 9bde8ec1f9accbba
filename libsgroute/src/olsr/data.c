/* What the forwarding of data asks of OLSR: next hops, rates, and what to do after a failure. */
#include "olsr/router.h"

static olsr_link *link_to(const olsr *self, const uint8_t *neighbour)
{
    return sgr_olsr_link_at(self, sgr_olsr_find(self, sgr_olsr_u32(neighbour)));
}

const uint8_t *sgr_olsr_next_hop(const sgr_node *node, sgr_time now, const sgr_packet *packet)
{
    const olsr *self = (const olsr *)node;
    uint32_t destination = sgr_olsr_u32(packet->destination);
    if (destination == self->address) {
        return NULL;
    }
    const olsr_path *path = sgr_olsr_path_to(self, now, sgr_olsr_find(self, destination));
    if (!path) {
        path = sgr_olsr_path_to_network(self, now, destination);
    }
    return path ? self->links[self->directory[path->first].link].address : NULL;
}

/* Networks are left out, because an sgr_route has no prefix length. */
bool sgr_olsr_next_route(const sgr_node *node, sgr_time now, size_t *cursor, sgr_route *route)
{
    const olsr *self = (const olsr *)node;
    while (*cursor < self->slots) {
        uint16_t slot = (uint16_t)(*cursor)++;
        const olsr_path *path = sgr_olsr_path_to(self, now, slot);
        if (path) {
            sgr_olsr_address_at(self, slot, route->destination);
            sgr_olsr_address_at(self, path->first, route->next_hop);
            route->has_parent = path->parent != OLSR_NO_SLOT;
            if (route->has_parent) {
                sgr_olsr_address_at(self, path->parent, route->parent);
            }
            route->hops = path->hops;
            route->cost = path->cost;
            return true;
        }
    }
    return false;
}

uint32_t sgr_olsr_rate_kbps(const sgr_node *node, const uint8_t *neighbour)
{
    const olsr *self = (const olsr *)node;
    if (!node || !neighbour || node->protocol != sgr_olsr() ||
        self->config.metric != SGR_OLSR_MARA) {
        return 0;
    }
    const olsr_link *link = link_to(self, neighbour);
    return link ? sgr_mara_rate_kbps(link->rate) : 0;
}

/* Routes come by themselves, so a packet can only wait for one. */
static sgr_loss no_route(sgr_node *node, const sgr_packet *packet)
{
    (void)packet;
    return sgr_olsr_of(node)->config.packet_hold_ms > 0 ? SGR_LOSS_NONE : SGR_LOSS_NO_ROUTE;
}

/* Section 13 */
static bool note_outcome(sgr_node *node, const sgr_packet *packet, const uint8_t *next_hop,
                         const sgr_outcome *outcome)
{
    (void)packet;
    olsr *self = sgr_olsr_of(node);
    olsr_link *link = link_to(self, next_hop);
    if (link && self->config.link_failures > 0 && sgr_olsr_symmetric(self, link)) {
        if (outcome->loss == SGR_LOSS_NONE) {
            link->failures = 0;
        } else if (outcome->loss == SGR_LOSS_NO_ACK &&
                   ++link->failures >= self->config.link_failures) {
            sgr_olsr_break_link(self, link);
        }
    }
    return true;
}

const sgr_forwarding sgr_olsr_forwarding = {
    .choose_root = sgr_olsr_choose_root,
    .no_route = no_route,
    .outcome = note_outcome,
    .rate_kbps = sgr_olsr_rate_kbps,
};
