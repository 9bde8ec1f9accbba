/* A router's flow table: which parent takes a packet, and whether the router has one at all. */
#include "sdn/router.h"

enum {
    /* A copy that took a longer way differs by less, and a loop of three by this in two rounds. */
    LOOP_HOPS = 6,
    TRACED_OCTETS = 24,
};

static const sdn_flow *flow_of(const sdn_router *self, uint8_t traffic_class)
{
    uint32_t last = self->base.config.weights.classes - 1U;
    return &self->flows[sgr_min(traffic_class - 1U, last)];
}

bool sgr_sdn_is_parent(const sdn_router *self, const sdn_neighbour *neighbour)
{
    for (size_t number = 0; number < self->base.config.weights.classes; number++) {
        const sdn_flow *flow = &self->flows[number];
        for (size_t i = 0; i < flow->port_count; i++) {
            if (flow->ports[i] == neighbour->port) {
                return true;
            }
        }
    }
    return false;
}

/* One failed unicast is enough to pass a parent over, as long as another has had fewer. */
sdn_neighbour *sgr_sdn_bucket(const sdn_router *self, sgr_time now, const sdn_flow *flow,
                              const uint8_t *avoid)
{
    sdn_neighbour *best = NULL;
    size_t count = flow->installed ? flow->port_count : 0;
    for (size_t i = 0; i < SGR_SDN_MAX_PARENTS && i < count && (!best || best->failures); i++) {
        sdn_neighbour *parent = sgr_sdn_at_port(self, flow->ports[i]);
        if (parent && sgr_sdn_live(self, now, parent) &&
            !(avoid && sgr_same(&self->base.node, avoid, parent->address)) &&
            (!best || parent->failures < best->failures)) {
            best = parent;
        }
    }
    return best;
}

static void notify_about_root(sdn_router *self, sgr_event_type type)
{
    uint8_t root[SGR_MAX_ADDRESS];
    sgr_sdn_from_ip(&self->base, self->base.controller, root);
    sgr_notify(&self->base.node, type, root, 0);
}

void sgr_sdn_check_parent(sdn_router *self)
{
    sdn_node *base = &self->base;
    const sdn_flow *flow = sdn_last_flow(self);
    const sdn_neighbour *parent = sgr_sdn_bucket(self, base->node.now, flow, NULL);
    uint16_t before = self->parent_port;
    self->parent_port = parent ? parent->port : 0;
    base->rank = parent ? flow->rank : SGR_COST_INFINITE;
    if (self->parent_port == before) {
        return;
    }
    if (!parent) {
        notify_about_root(self, SGR_EVENT_LEFT);
        sgr_sdn_announce(base);
        sgr_sdn_report_now(self);
        return;
    }
    if (before == 0) {
        notify_about_root(self, SGR_EVENT_JOINED);
        sgr_sdn_announce(base);
        sgr_sdn_review(base);
    } else {
        sgr_notify(&base->node, SGR_EVENT_PARENT_CHANGED, parent->address, 0);
    }
    if (!parent->verified) {
        sgr_sdn_probe_soon(self);
    }
}

/* In band, a router with no parent reaches the controller through its best neighbour. */
static const sdn_neighbour *uplink(const sdn_router *self)
{
    const sdn_neighbour *best = NULL;
    uint32_t best_rank = SGR_COST_INFINITE;
    for (size_t i = 0; i < self->neighbours.count; i++) {
        const sdn_neighbour *neighbour = sgr_table_at(&self->neighbours, i);
        uint32_t rank = sgr_sdn_rank_through(self, neighbour);
        if (rank < best_rank && sgr_sdn_live(self, self->base.node.now, neighbour)) {
            best = neighbour;
            best_rank = rank;
        }
    }
    return best;
}

/* A class whose own parents are all gone borrows the last class's. */
static sdn_neighbour *parent_for(const sdn_router *self, sgr_time now, uint8_t traffic_class,
                                 const uint8_t *avoid)
{
    sdn_neighbour *parent = sgr_sdn_bucket(self, now, flow_of(self, traffic_class), avoid);
    return parent ? parent : sgr_sdn_bucket(self, now, flow_of(self, 0), avoid);
}

/* Whether the packet must wait for the controller to install its class. */
static bool table_miss(sdn_router *self, uint8_t traffic_class)
{
    const sdn_flow *flow = flow_of(self, traffic_class);
    uint8_t bit = sdn_class_bit((uint8_t)(flow - self->flows + 1));
    if (flow->installed || flow == sdn_last_flow(self) || (self->denied & bit)) {
        return false;
    }
    if (!(self->missed & bit)) {
        const sgr_sdn_config *config = &self->base.config;
        self->missed |= bit;
        sgr_timer_start(&self->base.node, &self->patience,
                        sgr_ms(config->reply_timeout_ms) + sgr_ms(config->routing_delay_ms));
        if (self->connected) {
            sgr_sdn_report_now(self);
        }
    }
    return true;
}

void sgr_sdn_flows_tick(sdn_router *self)
{
    if (sgr_timer_due(&self->base.node, &self->patience)) {
        self->denied = self->missed;
        sgr_sdn_review(&self->base);
    }
}

/* Entries of different ages can form a loop. A packet is known again by its source and the start of
 * its payload, which holds a checksum. */
static bool has_come_round(sdn_router *self, const sdn_packet *packet, sdn_neighbour *parent)
{
    uint32_t digest = (uint32_t)packet->length;
    size_t end = (size_t)sgr_min((uint32_t)packet->length, IPV6_HEADER + TRACED_OCTETS);
    for (size_t at = IPV6_SOURCE_AT; at < end; at++) {
        digest = sdn_mix(digest, packet->bytes[at]);
    }
    sdn_trace *trace = &self->traces[(digest >> 16U) % SDN_TRACES];
    uint8_t hop_limit = packet->bytes[IPV6_HOP_LIMIT_AT];
    if (trace->digest != digest || !sgr_alive(self->base.node.now, trace->until)) {
        *trace = (sdn_trace){.digest = digest, .hop_limit = hop_limit};
        trace->until = sgr_expiry_after(&self->base.node, self->base.config.reply_timeout_ms);
    }
    if (hop_limit + LOOP_HOPS > trace->hop_limit) {
        return false;
    }
    if (!trace->looped) {
        trace->looped = true;
        parent->rank = SGR_COST_INFINITE; /* until it next advertises */
        sgr_notify(&self->base.node, SGR_EVENT_LOOP, NULL, 0);
        sgr_sdn_check_parent(self);
        sgr_sdn_report_now(self);
    }
    return true;
}

sdn_way sgr_sdn_route_upward(sdn_node *base, const sdn_packet *packet)
{
    sdn_router *self = sdn_router_of(base);
    bool is_data = !sgr_sdn_is_openflow(packet);
    uint8_t traffic_class = is_data ? sgr_sdn_class_of(base, packet) : 0;
    if (table_miss(self, traffic_class)) {
        return (sdn_way){0};
    }
    sdn_neighbour *parent = parent_for(self, base->node.now, traffic_class, packet->previous_hop);
    if (parent && packet->previous_hop && has_come_round(self, packet, parent)) {
        return (sdn_way){.loss = SGR_LOSS_LOOP};
    }
    if (parent) {
        return (sdn_way){.next_hop = parent->address};
    }
    if (!packet->previous_hop) {
        bool own = sgr_ipv6_same(packet->bytes + IPV6_SOURCE_AT, base->ip);
        const sdn_neighbour *proxy = own && !is_data ? uplink(self) : NULL;
        return (sdn_way){.next_hop = proxy ? proxy->address : NULL};
    }
    /* The sender takes this node for a parent, so it is no way to the root until it says so again,
     * and it has to hear that this node has no other. */
    sdn_neighbour *sender = sgr_table_find(&self->neighbours, packet->previous_hop);
    if (self->parent_port != 0) {
        sgr_notify(&base->node, SGR_EVENT_LOOP, NULL, 0);
    }
    if (sender) {
        sender->rank = SGR_COST_INFINITE;
        sgr_sdn_check_parent(self);
    }
    sgr_sdn_answer(base);
    return (sdn_way){0};
}

const uint8_t *sgr_sdn_router_next_hop(const sgr_node *node, sgr_time now, const sgr_packet *packet)
{
    const sdn_neighbour *parent =
        parent_for((const sdn_router *)node, now, packet->traffic_class, packet->previous_hop);
    return parent ? parent->address : NULL;
}

bool sgr_sdn_router_next_route(const sgr_node *node, sgr_time now, size_t *cursor, sgr_route *route)
{
    const sdn_router *self = (const sdn_router *)node;
    while (*cursor < self->base.config.weights.classes) {
        const sdn_flow *flow = &self->flows[(*cursor)++];
        const sdn_neighbour *parent = sgr_sdn_bucket(self, now, flow, NULL);
        if (parent) {
            sgr_sdn_from_ip(&self->base, self->base.controller, route->destination);
            sgr_copy_address(node, route->next_hop, parent->address);
            route->traffic_class = (uint8_t)*cursor;
            route->cost = flow->rank;
            route->hops = flow->hops;
            return true;
        }
    }
    return false;
}
