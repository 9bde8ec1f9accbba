/* Between the host's packets and IPv6: wrapping payloads in UDP, and taking RPL's headers off. */
#include "rpl/router.h"

void sgr_rpl_root_address(const rpl *self, uint8_t address[IPV6_ADDRESS])
{
    memcpy(address, self->config.anycast ? self->address : self->dodag.id, IPV6_ADDRESS);
    if (self->config.anycast) {
        memset(address + IPV6_PREFIX, 0, IPV6_ADDRESS - IPV6_PREFIX); /* RFC 4291 section 2.6.1 */
    }
}

bool sgr_rpl_ends_here(const rpl *self, const uint8_t *destination)
{
    static const uint8_t anycast[IPV6_ADDRESS - IPV6_PREFIX] = {0};
    const uint8_t *identifier = destination + IPV6_PREFIX;
    if (sgr_ipv6_link_local(destination)) {
        return sgr_compare(identifier, self->address + IPV6_PREFIX, sizeof anycast) == 0;
    }
    if (self->root && !sgr_ipv6_multicast(destination) &&
        (sgr_compare(destination, self->address, IPV6_PREFIX) != 0 ||
         sgr_compare(identifier, anycast, sizeof anycast) == 0)) {
        return true;
    }
    uint8_t node[SGR_MAX_ADDRESS];
    return sgr_rpl_node_of(self, destination, node) && sgr_is_local(&self->node, node);
}

uint8_t sgr_rpl_class_of(const rpl *self, const sgr_ipv6 *packet)
{
    return self->classes ? self->classes->classify(self, packet)
                         : sgr_ipv6_class_of_dscp(self->config.dscp, sgr_ipv6_dscp(packet->head));
}

typedef struct unwrapped {
    sgr_packet packet;
    sgr_ipv6 inner;
    uint8_t source[SGR_MAX_ADDRESS];
    uint8_t destination[SGR_MAX_ADDRESS];
} unwrapped;

/* The packet without RPL's headers, in one piece. */
static bool strip(rpl *self, const sgr_ipv6 *inner, sgr_packet *packet)
{
    packet->length = IPV6_HEADER + inner->tail_length;
    packet->payload = inner->head;
    if (inner->head_length == IPV6_HEADER) {
        return true;
    }
    if (packet->length > self->node.mtu) {
        return false;
    }
    packet->payload = memcpy(self->stripped, inner->head, IPV6_HEADER);
    memcpy(self->stripped + IPV6_HEADER, inner->tail, inner->tail_length);
    sgr_ipv6_put_u16(self->stripped + IPV6_LENGTH_AT, inner->tail_length);
    self->stripped[IPV6_NEXT_HEADER_AT] = inner->protocol;
    return true;
}

/* What the host would call a packet that was read. False if it holds nothing of the host's. */
static bool unwrap(rpl *self, const sgr_ipv6 *packet, unwrapped *out)
{
    const sgr_ipv6 *inner = &out->inner;
    uint32_t limit = self->config.hop_limit;
    uint32_t hops = 0;
    out->inner = *packet;
    if (sgr_ipv6_is_tunnel(packet)) {
        if (!sgr_ipv6_read(packet->tail, packet->tail_length, &out->inner)) {
            return false;
        }
        /* A source route's hops were taken off the inner packet in advance. */
        hops = packet->routing_at ? 0 : limit - sgr_min(packet->head[IPV6_HOP_LIMIT_AT], limit);
    }
    hops += limit - sgr_min(inner->head[IPV6_HOP_LIMIT_AT], limit);

    uint8_t destination[IPV6_ADDRESS];
    sgr_ipv6_final_destination(inner, destination);
    sgr_ipv6_to_node(inner->head + IPV6_SOURCE_AT, self->node.address_length, out->source);
    sgr_ipv6_to_node(destination, self->node.address_length, out->destination);
    out->packet = (sgr_packet){
        .size = sizeof out->packet,
        .source = out->source,
        .destination = out->destination,
        .traffic_class = sgr_rpl_class_of(self, inner),
        .hops = (uint8_t)sgr_min(hops, UINT8_MAX - 1),
    };
    if (sgr_rpl_type_of(inner) != RPL_DATA) {
        return false;
    }
    if (self->config.ip_packets) {
        return strip(self, inner, &out->packet);
    }
    if (inner->protocol != IPV6_UDP || inner->tail_length < UDP_HEADER ||
        sgr_ipv6_get_u16(inner->tail + 2) != self->config.port) {
        return false;
    }
    out->packet.payload = inner->tail + UDP_HEADER;
    out->packet.length = inner->tail_length - UDP_HEADER;
    return true;
}

bool sgr_rpl_deliver(rpl *self, const sgr_ipv6 *packet, const uint8_t *previous)
{
    unwrapped out;
    if (!unwrap(self, packet, &out)) {
        return true;
    }
    if (!self->config.ip_packets) {
        if (sgr_ipv6_checksum(out.inner.head, IPV6_UDP, NULL, 0, out.inner.tail,
                              out.inner.tail_length) != 0) {
            return false;
        }
        /* Anycast has found this root. */
        if (self->root && self->node.address_length != IPV6_ADDRESS &&
            !sgr_is_local(&self->node, out.destination)) {
            out.packet.destination = self->node.address;
        }
    }
    out.packet.previous_hop = previous;
    out.packet.hops++;
    sgr_deliver(&self->node, &out.packet);
    return true;
}

void sgr_rpl_drop(rpl *self, const sgr_ipv6 *packet, sgr_loss loss)
{
    unwrapped out;
    if (unwrap(self, packet, &out)) {
        sgr_drop(&self->node, &out.packet, loss);
    }
}

static sgr_ipv6 wrap(const rpl *self, const sgr_packet *packet,
                     uint8_t head[IPV6_HEADER + UDP_HEADER])
{
    size_t address_length = self->node.address_length;
    uint8_t source[IPV6_ADDRESS];
    uint8_t destination[IPV6_ADDRESS];
    sgr_ipv6_from_node(self->address, packet->source, address_length, source);
    if (packet->any_root) {
        sgr_rpl_root_address(self, destination);
    } else {
        sgr_ipv6_from_node(self->address, packet->destination, address_length, destination);
    }
    const sgr_ipv6_fields fields = {
        .payload_length = UDP_HEADER + packet->length,
        .dscp = packet->traffic_class ? self->config.dscp[packet->traffic_class - 1] : 0,
        .next_header = IPV6_UDP,
        .hop_limit = self->config.hop_limit,
    };
    sgr_ipv6_write_header(head, fields, source, destination);
    sgr_ipv6_write_udp(head, self->config.port, packet->payload, packet->length);
    return (sgr_ipv6){
        .head = head,
        .head_length = IPV6_HEADER + UDP_HEADER,
        .tail = packet->payload,
        .tail_length = packet->length,
        .protocol = IPV6_UDP,
    };
}

static sgr_loss send_payload(rpl *self, const sgr_packet *packet, bool may_hold)
{
    uint8_t head[IPV6_HEADER + UDP_HEADER];
    if (packet->length > self->node.mtu - sizeof head) {
        return SGR_LOSS_TOO_BIG;
    }
    const sgr_ipv6 wrapped = wrap(self, packet, head);
    if (packet->any_root ? self->node.root : sgr_rpl_ends_here(self, head + IPV6_DESTINATION_AT)) {
        sgr_packet arrived = *packet;
        arrived.destination = packet->any_root ? self->node.address : packet->destination;
        sgr_deliver(&self->node, &arrived);
        return SGR_LOSS_NONE;
    }
    const rpl_journey journey = {.offered = true, .any_root = packet->any_root};
    sgr_loss loss = sgr_rpl_forward(self, &wrapped, &journey);
    return loss != SGR_LOSS_NONE && may_hold ? sgr_rpl_hold(self, &wrapped, &journey, loss) : loss;
}

sgr_loss sgr_rpl_send_offered(rpl *self, const sgr_ipv6 *packet, const rpl_journey *journey)
{
    unwrapped out;
    if (!unwrap(self, packet, &out)) {
        return SGR_LOSS_MALFORMED;
    }
    out.packet.any_root = journey->any_root;
    return send_payload(self, &out.packet, false);
}

static sgr_loss send_ip_packet(rpl *self, const sgr_packet *packet)
{
    /* RPL's headers and messages never enter from outside (RFC 6553 and 6554, section 4). */
    sgr_ipv6 read;
    if (!sgr_ipv6_read(packet->payload, packet->length, &read) || read.head_length != IPV6_HEADER ||
        sgr_rpl_type_of(&read) != RPL_DATA) {
        return SGR_LOSS_MALFORMED;
    }
    if (sgr_rpl_ends_here(self, read.head + IPV6_DESTINATION_AT)) {
        sgr_rpl_deliver(self, &read, NULL);
    } else {
        sgr_rpl_dispatch(self, &read, &(rpl_journey){0});
    }
    return SGR_LOSS_NONE;
}

void sgr_rpl_send(sgr_node *node, const sgr_packet *packet)
{
    rpl *self = sgr_rpl_of(node);
    sgr_loss loss =
        self->config.ip_packets ? send_ip_packet(self, packet) : send_payload(self, packet, true);
    if (loss != SGR_LOSS_NONE) {
        sgr_drop(node, packet, loss);
    }
}
