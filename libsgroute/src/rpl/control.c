/* Control messages in IPv6 packets: wrapping them, and handing each to its rule. */
#include "rpl/router.h"

enum {
    ON_LINK_HOP_LIMIT = 255,
    ICMP_FIRST_INFORMATIONAL = 128, /* lower types are errors */
};

static void compose(const rpl *self, rpl_type type, rpl_draft *draft, const void *body,
                    size_t length)
{
    bool error = type == RPL_ROUTE_ERROR;
    sgr_rpl_draft(self, draft, IPV6_ICMP, error ? ICMP_ERROR_HEADER : ICMP_HEADER, body, length);
    draft->packet.type = (uint8_t)type;
    draft->head[IPV6_HEADER] = error ? ICMP_UNREACHABLE : RPL_ICMP_TYPE;
    draft->head[IPV6_HEADER + 1] = (uint8_t)(error ? ICMP_SOURCE_ROUTE_ERROR : type);
}

static void seal(rpl_draft *draft)
{
    sgr_ipv6_put_u16(draft->head + IPV6_HEADER + ICMP_CHECKSUM_AT,
                     sgr_ipv6_checksum(&draft->packet.ip));
}

sgr_loss sgr_rpl_send_on_link(rpl *self, rpl_type type, const uint8_t *neighbour, const void *body,
                              size_t length)
{
    const sgr_node *node = &self->node;
    rpl_draft draft;
    compose(self, type, &draft, body, length);
    uint8_t *destination = draft.head + IPV6_DESTINATION_AT;
    draft.head[IPV6_HOP_LIMIT_AT] = ON_LINK_HOP_LIMIT;
    sgr_ipv6_from_node(NULL, node->address, node->address_length, draft.head + IPV6_SOURCE_AT);
    if (neighbour) {
        sgr_ipv6_from_node(NULL, neighbour, node->address_length, destination);
    } else {
        sgr_ipv6_put_u16(destination, 0xFF02); /* ff02::1a is all RPL nodes */
        destination[IPV6_ADDRESS - 1] = 0x1A;
    }
    seal(&draft);
    return sgr_rpl_transmit(self, &draft.packet, neighbour);
}

void sgr_rpl_send_routed(rpl *self, rpl_type type, const uint8_t *destination, const void *body,
                         size_t length)
{
    rpl_draft draft;
    compose(self, type, &draft, body, length);
    sgr_ipv6_copy(draft.head + IPV6_DESTINATION_AT, destination);
    seal(&draft);
    sgr_rpl_forward(self, &draft.packet);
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
    sgr_rpl_send_routed(self, RPL_ROUTE_ERROR, packet->head + IPV6_SOURCE_AT, packet->head,
                        packet->head_length);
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
