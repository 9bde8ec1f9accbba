/* Frames that arrive, and frames that the link layer hands back. */
#include "rpl/router.h"

static bool confined_to_link(const sgr_ipv6 *packet)
{
    return sgr_ipv6_for_one_link(packet->head + IPV6_DESTINATION_AT) ||
           sgr_ipv6_link_local(packet->head + IPV6_SOURCE_AT);
}

static bool arrive(rpl *self, const rpl_packet *packet)
{
    rpl_packet inner;
    const rpl_packet *carried = sgr_rpl_carried(packet, &inner);
    if (carried != packet) {
        if (!carried || carried->ip.routing_at) {
            return false;
        }
        if (confined_to_link(&carried->ip)) {
            sgr_rpl_drop(self, packet, SGR_LOSS_NO_ROUTE);
            return true;
        }
        if (!sgr_rpl_ends_here(self, &carried->ip)) {
            sgr_rpl_dispatch(self, carried);
            return true;
        }
    }
    return carried->type == RPL_DATA ? sgr_rpl_deliver(self, packet)
                                     : sgr_rpl_on_control(self, carried);
}

bool sgr_rpl_receive(sgr_node *node, const sgr_frame *frame)
{
    rpl *self = sgr_rpl_of(node);
    rpl_packet packet;
    const sgr_ipv6 *ip = &packet.ip;
    if (frame->kind > SGR_FRAME_DATA || !sgr_rpl_read_packet(frame->data, frame->length, &packet)) {
        return false;
    }
    /* There would be no room to take RPL's headers off, so the host could not be told of it. */
    if (self->config.ip_packets && ip->tail_length > node->mtu - (size_t)IPV6_HEADER) {
        return false;
    }
    packet.frame = frame;
    packet.history = RPL_RELAYED;
    bool to_all = sgr_rpl_to_all(&packet);
    if (to_all && ip->routing_at) {
        return false;
    }
    if (to_all || sgr_rpl_ends_here(self, ip)) {
        if (ip->segments_left == 0) {
            return arrive(self, &packet);
        }
    } else if (ip->routing_at || confined_to_link(ip)) {
        sgr_rpl_drop(self, &packet, SGR_LOSS_NO_ROUTE);
        return true;
    } else if (ip->option_at && !sgr_rpl_may_relay(self, &packet)) {
        sgr_rpl_notify(self, SGR_EVENT_LOOP, ip->head + IPV6_DESTINATION_AT);
        sgr_rpl_drop(self, &packet, SGR_LOSS_LOOP);
        return true;
    }
    sgr_rpl_dispatch(self, &packet);
    return true;
}

/* True if the packet of a unicast that failed has been sent again, or waits to be. */
static bool try_again(rpl *self, rpl_packet *packet, const sgr_frame *frame, sgr_loss loss)
{
    /* Each try may make a copy, and a packet that is sent back has its way to go twice more. */
    if (!sgr_rpl_transient(loss) || (packet->ip.option_flags & RPL_FORWARDING_ERROR) ||
        frame->note >= sgr_min(self->config.packet_retries, UINT8_MAX - 1)) {
        return false;
    }
    /* Going up, data outlasts the search for another parent. Going down it has one way only. */
    bool upward = packet->ip.option_at && !(packet->ip.option_flags & RPL_DOWN);
    if (frame->note > self->config.link_failures &&
        (!upward || packet->type != RPL_DATA || packet->ip.routing_at)) {
        return false;
    }
    packet->failures = (uint8_t)(frame->note + 1);
    uint32_t hops;
    const rpl_neighbour *parent = upward ? sgr_rpl_way_up(self, packet, &hops) : NULL;
    /* Only the same link needs a pause, to get out of step with whoever drowned it out. */
    if (parent && !sgr_same(&self->node, parent->address, frame->neighbour)) {
        sgr_rpl_dispatch(self, packet);
        return true;
    }
    return sgr_rpl_hold(self, packet, loss) == SGR_LOSS_NONE;
}

void sgr_rpl_sent(sgr_node *node, const sgr_frame *frame, const sgr_outcome *outcome)
{
    rpl *self = sgr_rpl_of(node);
    sgr_loss loss = outcome->loss;
    sgr_rpl_judge_link(self, frame->neighbour, outcome);
    rpl_packet packet;
    bool matters = self->probing || loss != SGR_LOSS_NONE;
    if (!matters || !sgr_rpl_read_packet(frame->data, frame->length, &packet)) {
        return;
    }
    if (packet.type == RPL_DIS && frame->neighbour) {
        self->probing = false;
    }
    if (packet.type <= RPL_DIO || (frame->neighbour && try_again(self, &packet, frame, loss))) {
        return;
    }
    sgr_rpl_drop(self, &packet, loss);
    if (loss == SGR_LOSS_NO_ACK && packet.ip.routing_at) {
        sgr_rpl_report_route_error(self, &packet.ip);
    }
}
