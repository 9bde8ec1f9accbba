/* The headers around a packet: the host's bytes in IPv6, and IPv6 on a source route. */
#include "omc/classifier.h"
#include "sdn/node.h"

static sgr_ipv6 parts_of(const sdn_packet *packet)
{
    sgr_ipv6 parts = {0};
    sgr_ipv6_read(packet->bytes, packet->length, &parts);
    return parts;
}

static bool udp_to(const sgr_ipv6 *packet, uint16_t port)
{
    return packet->protocol == IPV6_UDP && packet->tail_length >= UDP_HEADER &&
           sgr_ipv6_get_u16(packet->tail + 2) == port;
}

sgr_reader sgr_sdn_openflow_in(const sgr_ipv6 *packet)
{
    if (!udp_to(packet, OPENFLOW_PORT) || sgr_ipv6_get_u16(packet->tail) != OPENFLOW_PORT) {
        return (sgr_reader){.failed = true};
    }
    return sgr_reader_of(packet->tail + UDP_HEADER, packet->tail_length - UDP_HEADER);
}

bool sgr_sdn_is_openflow(const sdn_packet *packet)
{
    sgr_ipv6 parts = parts_of(packet);
    return !sgr_sdn_openflow_in(&parts).failed;
}

uint8_t sgr_sdn_class_of(const sdn_node *self, const sdn_packet *packet)
{
    sgr_ipv6 parts = parts_of(packet);
    return sgr_omc_classify(self->config.dscp, self->config.ports, &parts);
}

static sgr_loss wrap_whole(sdn_node *self, const sgr_packet *given, sdn_packet *packet)
{
    /* Source routes never enter from outside (RFC 6554 section 4.2). Nor does the control channel,
     * or whoever could reach a root could pass for its controller. */
    sgr_ipv6 parts;
    if (!sgr_ipv6_read(given->payload, given->length, &parts) || parts.head_length != IPV6_HEADER ||
        !sgr_sdn_openflow_in(&parts).failed) {
        return SGR_LOSS_MALFORMED;
    }
    packet->length = parts.head_length + parts.tail_length;
    memcpy(self->scratch, given->payload, packet->length);
    return SGR_LOSS_NONE;
}

sgr_loss sgr_sdn_wrap(sdn_node *self, const sgr_packet *given, sdn_packet *packet)
{
    size_t headers = self->config.ip_packets ? 0 : SDN_HEADROOM;
    if (given->length > self->node.mtu - headers) {
        return SGR_LOSS_TOO_BIG;
    }
    *packet = (sdn_packet){.bytes = self->scratch, .length = headers + given->length};
    if (self->config.ip_packets) {
        return wrap_whole(self, given, packet);
    }
    uint8_t source[IPV6_ADDRESS];
    uint8_t destination[IPV6_ADDRESS] = {0};
    sgr_sdn_to_ip(self, given->source, source);
    if (given->destination) {
        sgr_sdn_to_ip(self, given->destination, destination);
    }
    const sgr_ipv6_fields fields = {
        .payload_length = UDP_HEADER + given->length,
        .dscp = given->traffic_class ? self->config.dscp[given->traffic_class - 1] : 0,
        .next_header = IPV6_UDP,
        .hop_limit = self->config.hop_limit,
    };
    sgr_ipv6_write_header(self->scratch, fields, source, destination);
    if (given->length > 0) {
        memcpy(self->scratch + headers, given->payload, given->length);
    }
    sgr_ipv6_write_udp(self->scratch, self->config.port, given->payload, given->length);
    packet->any_root = given->any_root;
    return SGR_LOSS_NONE;
}

void sgr_sdn_address_to_root(const sdn_node *self, const sdn_packet *packet)
{
    uint8_t *destination = packet->bytes + IPV6_DESTINATION_AT;
    if (packet->length >= SDN_HEADROOM && !sgr_ipv6_same(destination, self->controller)) {
        memcpy(destination, self->controller, IPV6_ADDRESS);
        sgr_ipv6_write_udp(packet->bytes, self->config.port, packet->bytes + SDN_HEADROOM,
                           packet->length - SDN_HEADROOM);
    }
}

static size_t shared_octets(const uint8_t *first_hop, const sdn_way *way)
{
    size_t shared = IPV6_ADDRESS - 1;
    for (size_t i = 0; i < way->onward_count; i++) {
        while (sgr_compare(first_hop, way->onward + (i * IPV6_ADDRESS), shared) != 0) {
            shared--;
        }
    }
    return shared;
}

/* RFC 6554 section 4.1: only a packet's source may put the header in it. Others use a tunnel. */
bool sgr_sdn_source_route(const sdn_node *self, const sdn_packet *packet, const sdn_way *way,
                          sgr_frame *frame)
{
    const uint8_t *own = packet->bytes;
    uint8_t next_header = own[IPV6_NEXT_HEADER_AT];
    bool tunnel = !sgr_ipv6_same(own + IPV6_SOURCE_AT, self->ip) ||
                  next_header == IPV6_HOP_BY_HOP || next_header == IPV6_TUNNEL ||
                  next_header == IPV6_ROUTING;
    uint8_t first_hop[IPV6_ADDRESS];
    sgr_sdn_to_ip(self, way->next_hop, first_hop);
    size_t elided = shared_octets(first_hop, way);

    frame->data = self->route_head;
    frame->length = IPV6_HEADER + sgr_srh_length(way->onward_count, elided);
    frame->tail = tunnel ? own : own + IPV6_HEADER;
    frame->tail_length = tunnel ? packet->length : packet->length - IPV6_HEADER;
    if (frame->length + frame->tail_length > self->node.mtu) {
        return false;
    }
    uint8_t *head = memcpy(self->route_head, own, IPV6_HEADER);
    sgr_ipv6_put_u16(head + IPV6_LENGTH_AT, frame->length + frame->tail_length - IPV6_HEADER);
    head[IPV6_NEXT_HEADER_AT] = IPV6_ROUTING;
    memcpy(head + IPV6_SOURCE_AT, self->ip, IPV6_ADDRESS);
    memcpy(head + IPV6_DESTINATION_AT, first_hop, IPV6_ADDRESS);

    uint8_t *routing = head + IPV6_HEADER;
    routing[0] = tunnel ? IPV6_TUNNEL : next_header;
    sgr_srh_write(routing, way->onward_count, elided);
    size_t kept = IPV6_ADDRESS - elided;
    for (size_t i = 0; i < way->onward_count; i++) {
        memcpy(routing + SRH_FIXED + (i * kept), way->onward + (i * IPV6_ADDRESS) + elided, kept);
    }
    return true;
}

bool sgr_sdn_strip(sdn_packet *packet)
{
    sgr_ipv6 parts = parts_of(packet);
    if (parts.routing_at == 0) {
        return true;
    }
    uint8_t *header = packet->bytes;
    uint8_t *rest = header + parts.head_length;
    if (parts.protocol == IPV6_TUNNEL) {
        sgr_ipv6 inner;
        if (!sgr_ipv6_read(rest, parts.tail_length, &inner) || inner.routing_at != 0) {
            return false;
        }
        rest[IPV6_HOP_LIMIT_AT] = header[IPV6_HOP_LIMIT_AT];
        packet->bytes = rest;
        packet->length = inner.head_length + inner.tail_length;
        return true;
    }
    uint8_t last[IPV6_ADDRESS];
    sgr_ipv6_final_destination(&parts, last);
    sgr_ipv6_copy(header + IPV6_DESTINATION_AT, last);
    header[IPV6_NEXT_HEADER_AT] = parts.protocol;
    sgr_ipv6_put_u16(header + IPV6_LENGTH_AT, parts.tail_length);
    packet->bytes = memmove(rest - IPV6_HEADER, header, IPV6_HEADER);
    packet->length = IPV6_HEADER + parts.tail_length;
    return sgr_ipv6_read(packet->bytes, packet->length, &parts) && parts.routing_at == 0;
}

void sgr_sdn_hand_up(sdn_node *self, sdn_packet *packet, sgr_loss loss)
{
    if (!sgr_sdn_strip(packet)) {
        return;
    }
    sgr_ipv6 parts = parts_of(packet);
    bool whole = self->config.ip_packets;
    if (!sgr_sdn_openflow_in(&parts).failed || !(whole || udp_to(&parts, self->config.port))) {
        return; /* not the host's */
    }
    uint8_t source[SGR_MAX_ADDRESS];
    uint8_t destination[SGR_MAX_ADDRESS];
    sgr_sdn_from_ip(self, packet->bytes + IPV6_SOURCE_AT, source);
    sgr_sdn_from_ip(self, packet->bytes + IPV6_DESTINATION_AT, destination);
    uint32_t spent =
        self->config.hop_limit - sgr_min(packet->bytes[IPV6_HOP_LIMIT_AT], self->config.hop_limit);
    bool arrived = loss == SGR_LOSS_NONE && packet->previous_hop;
    const sgr_packet shown = {
        .size = sizeof shown,
        .source = source,
        .destination = destination,
        .previous_hop = packet->previous_hop,
        .payload = whole ? packet->bytes : parts.tail + UDP_HEADER,
        .length = whole ? packet->length : parts.tail_length - UDP_HEADER,
        .any_root = packet->any_root,
        .traffic_class = sgr_sdn_class_of(self, packet),
        .hops = (uint8_t)sgr_min(spent + arrived, UINT8_MAX),
    };
    if (loss == SGR_LOSS_NONE) {
        sgr_deliver(&self->node, &shown);
    } else {
        sgr_drop(&self->node, &shown, loss);
    }
}
