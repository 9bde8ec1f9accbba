/* Control messages in IPv6 packets: wrapping them, and handing each to its rule. */
#include "rpl/router.h"

enum {
    ON_LINK_HOP_LIMIT = 255,
    ICMP_ERROR_HEADER = 8,
    ICMP_FIRST_INFORMATIONAL = 128, /* lower types are errors */
};

sgr_writer sgr_rpl_compose(uint8_t *buffer, size_t capacity, const rpl_message *message)
{
    sgr_writer writer = sgr_writer_of(buffer, capacity);
    writer.length = IPV6_HEADER;
    sgr_rpl_write(&writer, message);
    return writer;
}

/* Completes a packet whose `head` has room for the IPv6 header, before an ICMPv6 message that
 * continues in the tail. */
static void seal(uint8_t *head, const sgr_ipv6 *packet, uint8_t hop_limit, const uint8_t *source,
                 const uint8_t *destination)
{
    size_t in_head = packet->head_length - IPV6_HEADER;
    const sgr_ipv6_fields fields = {
        .payload_length = in_head + packet->tail_length,
        .next_header = IPV6_ICMP,
        .hop_limit = hop_limit,
    };
    sgr_ipv6_write_header(head, fields, source, destination);
    sgr_ipv6_put_u16(head + IPV6_HEADER + ICMP_CHECKSUM_AT,
                     sgr_ipv6_checksum(head, IPV6_ICMP, head + IPV6_HEADER, in_head, packet->tail,
                                       packet->tail_length));
}

static sgr_ipv6 packet_in(const sgr_writer *writer)
{
    return (sgr_ipv6){
        .head = writer->start,
        .head_length = IPV6_HEADER,
        .tail = writer->start + IPV6_HEADER,
        .tail_length = writer->length - IPV6_HEADER,
        .protocol = IPV6_ICMP,
    };
}

sgr_loss sgr_rpl_send_on_link(rpl *self, const sgr_writer *writer, const uint8_t *neighbour)
{
    uint8_t source[IPV6_ADDRESS];
    uint8_t destination[IPV6_ADDRESS] = {0xFF, 0x02, [IPV6_ADDRESS - 1] = 0x1A}; /* all-RPL-nodes */
    sgr_ipv6_from_node(NULL, self->node.address, self->node.address_length, source);
    if (neighbour) {
        sgr_ipv6_from_node(NULL, neighbour, self->node.address_length, destination);
    }
    const sgr_ipv6 packet = packet_in(writer);
    seal(writer->start, &packet, ON_LINK_HOP_LIMIT, source, destination);
    return sgr_transmit_control(&self->node, neighbour, packet.tail[1], writer);
}

void sgr_rpl_send_routed(rpl *self, const sgr_writer *writer, const uint8_t *destination,
                         const uint8_t *last_hop)
{
    const sgr_ipv6 packet = packet_in(writer);
    seal(writer->start, &packet, self->config.hop_limit, self->address, destination);
    sgr_rpl_forward(self, &packet, &(rpl_journey){.last_hop = last_hop});
}

/* Section 11.2.2.3. The error quotes the packet's headers. It answers no other error, and comes no
 * more often than Trickle's least interval (RFC 4443 section 2.4). */
void sgr_rpl_report_route_error(rpl *self, const sgr_ipv6 *packet)
{
    if (self->root) {
        sgr_rpl_notify(self, SGR_EVENT_LINK_BROKEN, packet->head + IPV6_DESTINATION_AT);
        return;
    }
    bool is_error = packet->protocol == IPV6_ICMP && packet->tail_length > 0 &&
                    packet->tail[0] < ICMP_FIRST_INFORMATIONAL;
    if (is_error || sgr_alive(self->node.now, self->errors_quiet_until)) {
        return;
    }
    self->errors_quiet_until = sgr_expiry_after(&self->node, sgr_rpl_imin_ms(self));
    uint8_t buffer[IPV6_HEADER + ICMP_ERROR_HEADER + RPL_HEAD_MAX];
    sgr_writer writer = sgr_writer_of(buffer, sizeof buffer);
    writer.length = IPV6_HEADER;
    sgr_write_u32(&writer,
                  (uint32_t)ICMP_UNREACHABLE << 24U | (uint32_t)ICMP_SOURCE_ROUTE_ERROR << 16U);
    sgr_write_u32(&writer, 0);
    sgr_write_bytes(&writer, packet->head, packet->head_length);
    sgr_rpl_send_routed(self, &writer, packet->head + IPV6_SOURCE_AT, NULL);
}

rpl_type sgr_rpl_type_of(const sgr_ipv6 *packet)
{
    if (packet->protocol != IPV6_ICMP || packet->tail_length < 2) {
        return RPL_DATA;
    }
    uint8_t type = packet->tail[0];
    uint8_t code = packet->tail[1];
    if (type == RPL_ICMP_TYPE) {
        return code <= RPL_DAO_ACK ? (rpl_type)code : RPL_DIS; /* which reading will refuse */
    }
    return type == ICMP_UNREACHABLE && code == ICMP_SOURCE_ROUTE_ERROR ? RPL_ROUTE_ERROR : RPL_DATA;
}

/* The route stays: the child may only have been drowned out, and it registers again if it moves. */
static bool on_route_error(rpl *self, const sgr_ipv6 *packet)
{
    if (packet->tail_length < ICMP_ERROR_HEADER + IPV6_HEADER) {
        return false;
    }
    sgr_rpl_notify(self, SGR_EVENT_LINK_BROKEN,
                   packet->tail + ICMP_ERROR_HEADER + IPV6_DESTINATION_AT);
    return true;
}

static void on_dao(rpl *self, const rpl_received *dao)
{
    if (dao->multicast || !sgr_rpl_names_dodag(self, &dao->message)) {
        return;
    }
    if (sgr_rpl_stores(self)) {
        self->storing->on_dao(self, dao);
    } else if (self->root && sgr_rpl_mode_of(self) == SGR_RPL_NON_STORING) {
        self->root->on_dao(self, dao);
    }
}

bool sgr_rpl_on_control(rpl *self, const sgr_ipv6 *packet, const sgr_frame *frame)
{
    if (sgr_ipv6_checksum(packet->head, IPV6_ICMP, NULL, 0, packet->tail, packet->tail_length)) {
        return false;
    }
    if (sgr_rpl_type_of(packet) == RPL_ROUTE_ERROR) {
        return on_route_error(self, packet);
    }
    rpl_received received = {
        .frame = frame,
        .source = packet->head + IPV6_SOURCE_AT,
        .multicast = sgr_ipv6_multicast(packet->head + IPV6_DESTINATION_AT),
    };
    if (sgr_rpl_read(packet->tail, packet->tail_length, &received.message)) {
        return false;
    }
    uint8_t type = received.message.type;
    /* Section 6: only non-storing mode's DAOs and DAO-ACKs come from further than a neighbour. */
    bool may_be_routed = type >= RPL_DAO && sgr_rpl_mode_of(self) == SGR_RPL_NON_STORING;
    if (!may_be_routed && !sgr_ipv6_link_local(received.source)) {
        return true;
    }
    if (type == RPL_DIS) {
        sgr_rpl_on_dis(self, &received);
    } else if (type == RPL_DIO) {
        (self->root ? self->root->on_dio : sgr_rpl_on_dio)(self, &received);
    } else if (type == RPL_DAO) {
        on_dao(self, &received);
    } else {
        sgr_rpl_on_dao_ack(self, &received);
    }
    return true;
}
