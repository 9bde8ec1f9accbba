/* Sending a packet on its next hop (section 11), with the headers of RFC 6553 and RFC 6554. */
#include "rpl/router.h"

/* Section 4 of both RFCs: only the source adds a header. A packet that already starts with one of
 * the same kind, or is itself a tunnel, could not be told apart again. */
bool sgr_rpl_may_extend(const rpl *self, const rpl_outgoing *out)
{
    uint8_t next = out->head[IPV6_NEXT_HEADER_AT];
    return next != IPV6_HOP_BY_HOP && next != IPV6_ROUTING && next != IPV6_TUNNEL &&
           sgr_ipv6_same(out->head + IPV6_SOURCE_AT, sgr_rpl_address(self));
}

uint8_t *sgr_rpl_extend(const rpl *self, rpl_outgoing *out, uint8_t type, size_t length,
                        const uint8_t *tunnel_end)
{
    sgr_ipv6 *packet = &out->packet.ip;
    const uint8_t *former = out->head;
    size_t added = tunnel_end ? length + IPV6_HEADER : length;
    if (added > sizeof out->room - packet->head_length) {
        return NULL;
    }
    uint8_t *head = out->head - added;
    out->head = head;
    packet->head = head;
    packet->head_length += added;
    if (tunnel_end) {
        sgr_rpl_begin_header(self, head, IPV6_TUNNEL);
        sgr_ipv6_set_dscp(head, sgr_ipv6_dscp(former));
        sgr_ipv6_copy(head + IPV6_DESTINATION_AT, tunnel_end);
    } else {
        sgr_copy(head, former, IPV6_HEADER);
    }
    sgr_ipv6_put_u16(head + IPV6_LENGTH_AT,
                     packet->head_length + packet->tail_length - IPV6_HEADER);
    head[IPV6_HEADER] = head[IPV6_NEXT_HEADER_AT];
    head[IPV6_NEXT_HEADER_AT] = type;
    return head + IPV6_HEADER;
}

/* The option must not leave the RPL Instance, so a packet for the world outside is tunnelled to the
 * root. Returns the option's data. */
static uint8_t *add_option(const rpl *self, rpl_outgoing *out, bool down)
{
    const uint8_t *destination = out->head + IPV6_DESTINATION_AT;
    const uint8_t *tunnel_end = down ? destination : self->root_address;
    if (sgr_rpl_may_extend(self, out) && (sgr_ipv6_same_half(destination, sgr_rpl_address(self)) ||
                                          sgr_ipv6_same(destination, self->dodag.dodag_id))) {
        tunnel_end = NULL;
    }
    uint8_t *header = sgr_rpl_extend(self, out, IPV6_HOP_BY_HOP, RPL_OPTION_HEADER, tunnel_end);
    if (!header) {
        return NULL;
    }
    header[1] = 0;
    header[2] = RPL_OPTION_TYPE;
    header[3] = RPL_OPTION_DATA;
    header[5] = self->dodag.instance;
    return header + RPL_OPTION_HEADER - RPL_OPTION_DATA;
}

sgr_loss sgr_rpl_set_option(const rpl *self, rpl_outgoing *out, unsigned flags)
{
    const rpl_packet *packet = &out->packet;
    uint8_t *option = out->head + packet->ip.option_at;
    if (!packet->ip.option_at) {
        out->sender_rank = 0; /* section 11.2 has the source leave it so */
        option = add_option(self, out, flags & RPL_DOWN);
        if (!option) {
            return SGR_LOSS_TOO_BIG;
        }
    }
    option[0] = (uint8_t)(flags | ((packet->ip.option_flags | packet->history) & RPL_RANK_ERROR));
    sgr_ipv6_put_u16(option + 2, (uint16_t)out->sender_rank);
    return SGR_LOSS_NONE;
}

const rpl_neighbour *sgr_rpl_way_up(const rpl *self, const rpl_packet *packet, uint32_t *hops)
{
    *hops = self->base.rank / self->base.unit;
    return self->classes ? self->classes->way_up(self, packet, hops) : self->base.parent;
}

/* Section 11.1. A packet on its way down never goes up again (section 11.2.2.3). */
sgr_loss sgr_rpl_steer_up(rpl *self, rpl_outgoing *out)
{
    if (!self->base.parent) {
        return SGR_LOSS_NOT_JOINED;
    }
    if (out->packet.ip.option_flags & RPL_DOWN) {
        return SGR_LOSS_NO_ROUTE;
    }
    out->next_hop = sgr_rpl_way_up(self, &out->packet, &out->sender_rank)->address;
    return sgr_rpl_set_option(self, out, 0);
}

/* Makes the packet's destination its next hop. */
static void steer_directly(const rpl *self, rpl_outgoing *out)
{
    sgr_rpl_node_of(self, out->head + IPV6_DESTINATION_AT, out->addressee);
    if (self->node.address_length == IPV6_ADDRESS) {
        memcpy(out->addressee, sgr_rpl_address(self), IPV6_PREFIX); /* for a link-local one */
    }
    out->next_hop = out->addressee;
}

sgr_loss sgr_rpl_transmit(rpl *self, const rpl_packet *packet, const uint8_t *neighbour)
{
    bool data = packet->type == RPL_DATA;
    const sgr_frame frame = {
        .size = sizeof frame,
        .kind = data ? SGR_FRAME_DATA : SGR_FRAME_CONTROL,
        .neighbour = neighbour,
        .data = packet->ip.head,
        .length = packet->ip.head_length,
        .tail = packet->ip.tail,
        .tail_length = packet->ip.tail_length,
        .note = packet->failures,
        .message = data ? 0 : packet->type,
        .traffic_class = packet->traffic_class,
    };
    return sgr_transmit(&self->node, &frame);
}

static sgr_loss steer(rpl *self, rpl_outgoing *out)
{
    uint8_t *head = out->head;
    uint8_t *destination = head + IPV6_DESTINATION_AT;
    size_t routing_at = out->packet.ip.routing_at;
    if (out->packet.history & RPL_RELAYED) {
        if (head[IPV6_HOP_LIMIT_AT] <= 1) {
            return SGR_LOSS_HOP_LIMIT;
        }
        head[IPV6_HOP_LIMIT_AT]--;
        if (routing_at && !sgr_srh_advance(head + routing_at, destination)) {
            return SGR_LOSS_LOOP;
        }
    }
    if (routing_at || sgr_ipv6_link_local(destination)) {
        steer_directly(self, out);
    } else if (sgr_ipv6_multicast(destination)) {
        out->next_hop = NULL;
    } else {
        return self->keeper ? self->keeper->steer(self, out) : sgr_rpl_steer_up(self, out);
    }
    return SGR_LOSS_NONE;
}

sgr_loss sgr_rpl_forward(rpl *self, const rpl_packet *packet)
{
    rpl_outgoing out;
    size_t length = packet->ip.head_length;
    if (length < IPV6_HEADER || length > sizeof out.room) {
        return SGR_LOSS_ROUTE_TOO_LONG;
    }
    out.packet = *packet;
    out.packet.traffic_class = sgr_rpl_class_of(self, &packet->ip);
    out.head = out.room + sizeof out.room - length;
    sgr_copy(out.head, packet->ip.head, length);
    out.packet.ip.head = out.head;
    sgr_loss loss = steer(self, &out);
    if (loss == SGR_LOSS_NONE) {
        loss = sgr_rpl_transmit(self, &out.packet, out.next_hop);
    }
    if (self->classes) {
        self->classes->on_forwarded(self, loss);
    }
    return loss;
}
