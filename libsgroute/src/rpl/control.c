/* Control messages in IPv6 packets: wrapping them, and handing each to its rule. */
#include "rpl/router.h"

enum {
    ON_LINK_HOP_LIMIT = 255,
    ICMP_FIRST_INFORMATIONAL = 128, /* lower types are errors */
};

/* Section 6. The header is zeroed. */
static void address_on_link(const rpl *self, uint8_t *header, const uint8_t *neighbour)
{
    uint8_t *destination = header + IPV6_DESTINATION_AT;
    size_t length = self->node.address_length;
    header[IPV6_HOP_LIMIT_AT] = ON_LINK_HOP_LIMIT;
    sgr_ipv6_from_node(NULL, self->node.address, length, header + IPV6_SOURCE_AT);
    if (neighbour) {
        sgr_ipv6_from_node(NULL, neighbour, length, destination);
    } else {
        sgr_ipv6_put_u16(destination, 0xFF02); /* ff02::1a is all RPL nodes */
        destination[IPV6_ADDRESS - 1] = 0x1A;
    }
}

sgr_loss sgr_rpl_send_control(rpl *self, unsigned type, const uint8_t *to, const void *body,
                              size_t length)
{
    bool routed = type & RPL_ROUTED;
    type &= ~(unsigned)RPL_ROUTED;
    uint8_t head[IPV6_HEADER + ICMP_ERROR_HEADER] = {0};
    uint8_t *icmp = head + IPV6_HEADER;
    size_t icmp_length = ICMP_HEADER;
    icmp[0] = RPL_ICMP_TYPE;
    icmp[1] = (uint8_t)type;
    if (type == RPL_ROUTE_ERROR) {
        icmp_length = ICMP_ERROR_HEADER;
        icmp[0] = ICMP_UNREACHABLE;
        icmp[1] = ICMP_SOURCE_ROUTE_ERROR;
    }
    sgr_rpl_begin_header(self, head, 0, IPV6_ICMP);
    sgr_ipv6_put_u16(head + IPV6_LENGTH_AT, icmp_length + length);
    if (routed) {
        sgr_ipv6_copy(head + IPV6_DESTINATION_AT, to);
    } else {
        address_on_link(self, head, to);
    }
    sgr_ipv6_put_u16(icmp + ICMP_CHECKSUM_AT,
                     sgr_ipv6_checksum(head, IPV6_ICMP, icmp, icmp_length, body, length));
    const rpl_packet packet = {
        .ip.head = head,
        .ip.head_length = IPV6_HEADER + icmp_length,
        .ip.tail = body,
        .ip.tail_length = length,
        .type = (uint8_t)type,
    };
    return routed ? sgr_rpl_forward(self, &packet) : sgr_rpl_transmit(self, &packet, to);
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
    self->errors_quiet_until = sgr_expiry_after(&self->node, self->imin_ms);
    sgr_rpl_send_control(self, RPL_ROUTE_ERROR | RPL_ROUTED, packet->head + IPV6_SOURCE_AT,
                         packet->head, packet->head_length);
}

static rpl_type type_of(const sgr_ipv6 *packet)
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

bool sgr_rpl_read_packet(const uint8_t *data, size_t length, rpl_packet *packet)
{
    *packet = (rpl_packet){0};
    bool whole = sgr_ipv6_read(data, length, &packet->ip);
    packet->type = (uint8_t)(whole ? type_of(&packet->ip) : RPL_DATA);
    return whole;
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

bool sgr_rpl_on_message(rpl *self, const rpl_packet *packet, const rpl_message *message)
{
    if (packet->type == RPL_DIS) {
        sgr_rpl_on_dis(self, packet, message);
    } else if (packet->type == RPL_DIO) {
        sgr_rpl_on_dio(self, packet, message);
    } else if (packet->type == RPL_DAO_ACK) {
        sgr_rpl_on_dao_ack(self, message);
    }
    return true;
}

bool sgr_rpl_on_control(rpl *self, const rpl_packet *packet)
{
    const sgr_ipv6 *ip = &packet->ip;
    if (!sgr_ipv6_intact(ip)) {
        return false;
    }
    if (packet->type == RPL_ROUTE_ERROR) {
        return on_route_error(self, ip);
    }
    rpl_message message;
    if (sgr_rpl_read(ip->tail, ip->tail_length, &message)) {
        return false;
    }
    /* Section 6: only non-storing mode's DAOs and DAO-ACKs come from further than a neighbour. */
    bool may_be_routed = packet->type >= RPL_DAO && self->mode == SGR_RPL_NON_STORING;
    if (!may_be_routed && !sgr_ipv6_link_local(ip->head + IPV6_SOURCE_AT)) {
        return true;
    }
    return self->keeper ? self->keeper->on_message(self, packet, &message)
                        : sgr_rpl_on_message(self, packet, &message);
}
