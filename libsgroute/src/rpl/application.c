/* Between the host's packets and IPv6: wrapping payloads in UDP, and taking RPL's headers off. */
#include "rpl/router.h"

bool sgr_rpl_ends_here(const rpl *self, const sgr_ipv6 *packet)
{
    const uint8_t *destination = packet->head + IPV6_DESTINATION_AT;
    if (sgr_ipv6_link_local(destination)) {
        return sgr_ipv6_same_half(destination + IPV6_PREFIX, sgr_rpl_address(self) + IPV6_PREFIX);
    }
    uint8_t node[SGR_MAX_ADDRESS];
    return (self->root && self->root->takes(self, packet)) ||
           (sgr_rpl_node_of(self, destination, node) && sgr_is_local(&self->node, node));
}

uint8_t sgr_rpl_class_of(const rpl *self, const sgr_ipv6 *packet)
{
    return self->classes ? self->classes->classify(self, packet)
                         : sgr_ipv6_class_of_dscp(self->config.dscp, sgr_ipv6_dscp(packet->head));
}

typedef struct unwrapped {
    sgr_packet packet;
    const rpl_packet *carried;
    rpl_packet inner;
    uint8_t source[SGR_MAX_ADDRESS];
    uint8_t destination[SGR_MAX_ADDRESS];
} unwrapped;

/* The packet without RPL's headers, in one piece. */
static bool strip(rpl *self, const sgr_ipv6 *inner, sgr_packet *packet)
{
    uint8_t *stripped = self->stripped;
    packet->length = IPV6_HEADER + inner->tail_length;
    packet->payload = inner->head;
    if (inner->head_length == IPV6_HEADER) {
        return true;
    }
    if (packet->length > self->node.mtu) {
        return false;
    }
    packet->payload = stripped;
    sgr_copy(stripped, inner->head, IPV6_HEADER);
    sgr_copy(stripped + IPV6_HEADER, inner->tail, inner->tail_length);
    sgr_ipv6_put_u16(stripped + IPV6_LENGTH_AT, inner->tail_length);
    stripped[IPV6_NEXT_HEADER_AT] = inner->protocol;
    return true;
}

static uint32_t hops_used(const rpl *self, const sgr_ipv6 *packet)
{
    uint32_t limit = self->config.hop_limit;
    uint32_t left = packet->head[IPV6_HOP_LIMIT_AT];
    return limit > left ? limit - left : 0;
}

/* What the host would call a packet that was read. False if it holds nothing of the host's. */
static bool unwrap(rpl *self, const rpl_packet *packet, unwrapped *out)
{
    out->carried = sgr_rpl_carried(packet, &out->inner);
    if (!out->carried || out->carried->type != RPL_DATA) {
        return false;
    }
    const sgr_ipv6 *inner = &out->carried->ip;
    uint8_t destination[IPV6_ADDRESS];
    sgr_ipv6_final_destination(inner, destination);
    sgr_rpl_node_of(self, inner->head + IPV6_SOURCE_AT, out->source);
    sgr_rpl_node_of(self, destination, out->destination);
    out->packet = (sgr_packet){
        .size = sizeof out->packet,
        .source = out->source,
        .destination = out->destination,
    };
    out->packet.traffic_class = sgr_rpl_class_of(self, inner);
    uint32_t hops = hops_used(self, inner);
    /* A tunnel's hops count too, but a source route's were taken off in advance. */
    if (out->carried != packet && !packet->ip.routing_at) {
        hops += hops_used(self, &packet->ip);
    }
    out->packet.hops = (uint8_t)sgr_min(hops, UINT8_MAX - 1);
    if (self->config.ip_packets) {
        return strip(self, inner, &out->packet);
    }
    if (inner->protocol != IPV6_UDP || inner->tail_length < UDP_HEADER) {
        return false;
    }
    out->packet.payload = inner->tail + UDP_HEADER;
    out->packet.length = inner->tail_length - UDP_HEADER;
    return sgr_ipv6_get_u16(inner->tail + 2) == self->config.port;
}

bool sgr_rpl_deliver(rpl *self, const rpl_packet *packet)
{
    unwrapped out;
    if (!unwrap(self, packet, &out)) {
        return true;
    }
    if (!self->config.ip_packets) {
        if (!sgr_ipv6_intact(&out.carried->ip)) {
            return false;
        }
        /* Anycast has found this root. */
        if (self->node.address_length != IPV6_ADDRESS && self->root &&
            !sgr_is_local(&self->node, out.destination)) {
            out.packet.destination = self->node.address;
        }
    }
    out.packet.previous_hop = packet->frame ? packet->frame->neighbour : NULL;
    out.packet.hops++;
    sgr_deliver(&self->node, &out.packet);
    return true;
}

void sgr_rpl_drop(rpl *self, const rpl_packet *packet, sgr_loss loss)
{
    unwrapped out;
    if (loss != SGR_LOSS_NONE && unwrap(self, packet, &out)) {
        sgr_drop(&self->node, &out.packet, loss);
    }
}

static void wrap(const rpl *self, const sgr_packet *packet, rpl_draft *draft)
{
    uint8_t *head = draft->head;
    sgr_rpl_draft(self, draft, IPV6_UDP, UDP_HEADER, packet->payload, packet->length);
    draft->packet.type = RPL_DATA;
    draft->packet.history = RPL_OFFERED;
    if (packet->traffic_class) {
        sgr_ipv6_set_dscp(head, self->config.dscp[packet->traffic_class - 1]);
    }
    sgr_rpl_address_of(self, packet->source, head + IPV6_SOURCE_AT);
    if (packet->any_root) {
        draft->packet.history |= RPL_FOR_ANY_ROOT;
        sgr_ipv6_copy(head + IPV6_DESTINATION_AT, self->root_address);
    } else {
        sgr_rpl_address_of(self, packet->destination, head + IPV6_DESTINATION_AT);
    }
    sgr_ipv6_seal_udp(&draft->packet.ip, head + IPV6_HEADER, self->config.port);
}

static sgr_loss send_payload(rpl *self, const sgr_packet *packet, bool may_hold)
{
    rpl_draft draft;
    wrap(self, packet, &draft);
    if (packet->any_root ? self->node.root : sgr_rpl_ends_here(self, &draft.packet.ip)) {
        sgr_packet arrived = *packet;
        arrived.destination = packet->any_root ? self->node.address : packet->destination;
        sgr_deliver(&self->node, &arrived);
        return SGR_LOSS_NONE;
    }
    sgr_loss loss = sgr_rpl_forward(self, &draft.packet);
    return may_hold ? sgr_rpl_hold(self, &draft.packet, loss) : loss;
}

sgr_loss sgr_rpl_send_offered(rpl *self, const rpl_packet *packet)
{
    unwrapped out;
    if (!unwrap(self, packet, &out)) {
        return SGR_LOSS_MALFORMED;
    }
    out.packet.any_root = packet->history & RPL_FOR_ANY_ROOT;
    return send_payload(self, &out.packet, false);
}

static sgr_loss send_ip_packet(rpl *self, const sgr_packet *given)
{
    /* RPL's headers and messages never enter from outside (RFC 6553 and 6554, section 4). */
    rpl_packet packet;
    if (!sgr_rpl_read_packet(given->payload, given->length, &packet) ||
        packet.ip.head_length != IPV6_HEADER || packet.type != RPL_DATA) {
        return SGR_LOSS_MALFORMED;
    }
    if (sgr_rpl_ends_here(self, &packet.ip)) {
        sgr_rpl_deliver(self, &packet);
    } else {
        sgr_rpl_dispatch(self, &packet);
    }
    return SGR_LOSS_NONE;
}

void sgr_rpl_send(sgr_node *node, const sgr_packet *packet)
{
    rpl *self = sgr_rpl_of(node);
    sgr_loss loss = SGR_LOSS_TOO_BIG;
    if (self->config.ip_packets) {
        loss = send_ip_packet(self, packet);
    } else if (packet->length <= node->mtu - (size_t)(IPV6_HEADER + UDP_HEADER)) {
        loss = send_payload(self, packet, true);
    }
    if (loss != SGR_LOSS_NONE) {
        sgr_drop(node, packet, loss);
    }
}
