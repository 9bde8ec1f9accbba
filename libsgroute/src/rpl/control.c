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
    bool error = type == RPL_ROUTE_ERROR;
    size_t icmp_length = error ? ICMP_ERROR_HEADER : ICMP_HEADER;
    rpl_draft draft;
    sgr_rpl_draft(self, &draft, IPV6_ICMP, icmp_length, body, length);
    draft.packet.type = (uint8_t)type;
    uint8_t *icmp = draft.head + IPV6_HEADER;
    icmp[0] = error ? ICMP_UNREACHABLE : RPL_ICMP_TYPE;
    icmp[1] = (uint8_t)(error ? ICMP_SOURCE_ROUTE_ERROR : type);
    if (routed) {
        sgr_ipv6_copy(draft.head + IPV6_DESTINATION_AT, to);
    } else {
        address_on_link(self, draft.head, to);
    }
    sgr_ipv6_put_u16(icmp + ICMP_CHECKSUM_AT, sgr_ipv6_checksum(&draft.packet.ip));
    return routed ? sgr_rpl_forward(self, &draft.packet)
                  : sgr_rpl_transmit(self, &draft.packet, to);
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
    if (is_error || sgr_current(&self->node, self->errors_quiet_until)) {
        return;
    }
    self->errors_quiet_until = sgr_expiry_after(&self->node, self->imin_ms);
    sgr_rpl_send_control(self, RPL_ROUTE_ERROR | RPL_ROUTED, packet->head + IPV6_SOURCE_AT,
                         packet->head, packet->head_length);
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
