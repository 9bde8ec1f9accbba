#include "rpl/router.h"

void sgr_rpl_begin_header(const rpl *self, uint8_t *header, uint8_t next_header)
{
    sgr_ipv6_begin_header(header, next_header, self->config.hop_limit);
    sgr_ipv6_copy(header + IPV6_SOURCE_AT, sgr_rpl_address(self));
}

void sgr_rpl_draft(const rpl *self, rpl_draft *draft, uint8_t protocol, size_t header_length,
                   const void *body, size_t length)
{
    sgr_ipv6 *packet = &draft->packet.ip;
    memset(draft, 0, sizeof *draft);
    packet->head = draft->head;
    packet->head_length = IPV6_HEADER + header_length;
    packet->tail = body;
    packet->tail_length = length;
    packet->protocol = protocol;
    sgr_ipv6_put_u16(draft->head + IPV6_LENGTH_AT, header_length + length);
    sgr_rpl_begin_header(self, draft->head, protocol);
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
    packet->frame = NULL;
    packet->failures = 0;
    packet->history = 0;
    if (!sgr_ipv6_read(data, length, &packet->ip)) {
        return false;
    }
    packet->type = (uint8_t)type_of(&packet->ip);
    return true;
}

const rpl_packet *sgr_rpl_carried(const rpl_packet *packet, rpl_packet *inner)
{
    if (!sgr_ipv6_is_tunnel(&packet->ip)) {
        return packet;
    }
    bool whole = sgr_rpl_read_packet(packet->ip.tail, packet->ip.tail_length, inner);
    inner->frame = packet->frame;
    inner->history = packet->history;
    return whole ? inner : NULL;
}
