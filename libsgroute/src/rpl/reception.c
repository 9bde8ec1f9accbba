/* Frames that arrive, and frames that the link layer hands back. */
#include "rpl/router.h"

enum {
    DIGESTED_OCTETS = IPV6_HEADER + 20, /* reaches the checksum of TCP in a tunnel */
    RELAYED_DELAYS = 64, /* how long relayed packets are remembered, in retry delays */
};

/* Section 11.2.2.2, judged by the ranks that the sender may last have heard. */
static bool rank_inconsistent(const rpl *self, const rpl_packet *packet)
{
    const sgr_ipv6 *ip = &packet->ip;
    const rpl_plane *plane = &self->base;
    uint32_t sender = sgr_ipv6_get_u16(ip->head + ip->option_at + 2);
    if (sender == 0 || (ip->option_flags & RPL_FORWARDING_ERROR)) {
        return false;
    }
    if (ip->option_flags & RPL_DOWN) {
        return sender > plane->rank / plane->unit;
    }
    if (self->classes) {
        plane = self->classes->plane_of_sender(self, packet);
    }
    return plane->parent && sender < sgr_rpl_least_hops(plane);
}

/* While ranks climb round a loop, the rank check lets its packets pass, and lost acknowledgements
 * multiply them at each hop. So a packet that is back with fewer hops left is inconsistent too. */
static bool came_round(rpl *self, const sgr_ipv6 *packet)
{
    if (!sgr_alive(self->node.now, self->relayed_until)) {
        memset(self->relayed, 0, sizeof self->relayed);
        self->relayed_until = sgr_expiry_after(
            &self->node, sgr_saturating_mul(self->config.retry_delay_ms, RELAYED_DELAYS));
    }
    /* Turning down, or being sent back, may rightly take a packet past a node again. */
    uint32_t leg = packet->option_flags & (uint32_t)(RPL_DOWN | RPL_FORWARDING_ERROR);
    uint32_t digest = (leg << 11U) ^ sgr_ipv6_get_u16(packet->head + IPV6_DESTINATION_AT - 2) ^
                      ((uint32_t)packet->head[IPV6_HEADER - 1] << 24U);
    for (size_t i = 0; i < packet->tail_length && i < DIGESTED_OCTETS; i++) {
        digest = (digest ^ packet->tail[i]) * UINT32_C(0x01000193); /* FNV-1a's prime */
    }
    uint32_t *seen = &self->relayed[(digest >> 16U) % RPL_REMEMBERED_PACKETS];
    uint32_t mark = (digest & ~UINT32_C(0xFF)) | packet->head[IPV6_HOP_LIMIT_AT];
    if (*seen >> 8U == mark >> 8U && *seen > mark) {
        return true;
    }
    *seen = mark;
    return false;
}

/* Checks a packet with the RPL option that is on its way to another node. False if it loops. */
static bool may_relay(rpl *self, rpl_packet *packet)
{
    if (self->keeper) {
        self->keeper->on_relaying(self, packet);
    }
    bool inconsistent = came_round(self, &packet->ip) || rank_inconsistent(self, packet);
    /* The sender has missed this node's rank, its poison, or that it is a leaf (section 8.5). */
    if (inconsistent || sgr_rpl_public_rank(self, &self->base) == SGR_RPL_INFINITE_RANK) {
        sgr_rpl_spread_news(self);
    }
    if (!inconsistent) {
        return true;
    }
    packet->history |= RPL_INCONSISTENT;
    return !(packet->ip.option_flags & RPL_RANK_ERROR);
}

static bool confined_to_link(const sgr_ipv6 *packet)
{
    return sgr_ipv6_for_one_link(packet->head + IPV6_DESTINATION_AT) ||
           sgr_ipv6_link_local(packet->head + IPV6_SOURCE_AT);
}

static bool read_received(const sgr_frame *frame, const uint8_t *data, size_t length,
                          rpl_packet *packet)
{
    bool whole = sgr_rpl_read_packet(data, length, packet);
    packet->frame = frame;
    packet->history = RPL_RELAYED;
    return whole;
}

static bool arrive(rpl *self, const rpl_packet *packet)
{
    const rpl_packet *carried = packet;
    rpl_packet inner;
    if (sgr_ipv6_is_tunnel(&packet->ip)) {
        if (!read_received(packet->frame, packet->ip.tail, packet->ip.tail_length, &inner) ||
            inner.ip.routing_at) {
            return false;
        }
        if (confined_to_link(&inner.ip)) {
            sgr_rpl_drop(self, packet, SGR_LOSS_NO_ROUTE);
            return true;
        }
        if (!sgr_rpl_ends_here(self, &inner.ip)) {
            sgr_rpl_dispatch(self, &inner);
            return true;
        }
        carried = &inner;
    }
    return carried->type == RPL_DATA ? sgr_rpl_deliver(self, packet)
                                     : sgr_rpl_on_control(self, carried);
}

bool sgr_rpl_receive(sgr_node *node, const sgr_frame *frame)
{
    rpl *self = sgr_rpl_of(node);
    rpl_packet packet;
    const sgr_ipv6 *ip = &packet.ip;
    if (frame->kind > SGR_FRAME_DATA ||
        !read_received(frame, frame->data, frame->length, &packet)) {
        return false;
    }
    /* There would be no room to take RPL's headers off, so the host could not be told of it. */
    if (self->config.ip_packets && ip->tail_length > node->mtu - (size_t)IPV6_HEADER) {
        return false;
    }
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
    } else if (ip->option_at && !may_relay(self, &packet)) {
        sgr_rpl_notify(self, SGR_EVENT_LOOP, ip->head + IPV6_DESTINATION_AT);
        sgr_rpl_drop(self, &packet, SGR_LOSS_LOOP);
        return true;
    }
    sgr_rpl_dispatch(self, &packet);
    return true;
}

/* Going up, data outlasts the search for another parent. Going down it has one way only. */
static uint32_t retries_allowed(const rpl *self, const rpl_packet *packet, bool upward)
{
    /* Each try may make a copy, and a packet that is sent back has its way to go twice more. */
    if (packet->ip.option_flags & RPL_FORWARDING_ERROR) {
        return 0;
    }
    bool patient = upward && packet->type == RPL_DATA && !packet->ip.routing_at;
    return sgr_min(self->config.packet_retries,
                   patient ? UINT8_MAX - 1U : self->config.link_failures + 1U);
}

/* True if the packet of a unicast that failed has been sent again, or waits to be. */
static bool try_again(rpl *self, rpl_packet *packet, const sgr_frame *frame, sgr_loss loss)
{
    bool upward = packet->ip.option_at && !(packet->ip.option_flags & RPL_DOWN);
    if (!sgr_rpl_transient(loss) || frame->note >= retries_allowed(self, packet, upward)) {
        return false;
    }
    packet->failures = (uint8_t)(frame->note + 1);
    uint32_t hops = 0;
    const rpl_neighbour *parent = upward ? sgr_rpl_way_up(self, packet, &hops) : NULL;
    /* Only the same link needs a pause, to get out of step with whoever drowned it out. */
    if (parent && !sgr_same(&self->node, parent->address, frame->neighbour)) {
        sgr_rpl_dispatch(self, packet);
        return true;
    }
    return sgr_rpl_hold(self, packet, loss) == SGR_LOSS_NONE;
}

static void judge_link(rpl *self, const sgr_frame *frame, const sgr_outcome *outcome)
{
    rpl_neighbour *neighbour = frame->neighbour && self->config.link_acks
                                   ? sgr_rpl_find_neighbour(self, frame->neighbour)
                                   : NULL;
    bool changed = self->classes && self->classes->on_outcome(self, neighbour, outcome);
    if (!neighbour) {
        return;
    }
    if (outcome->loss == SGR_LOSS_NONE) {
        changed |= sgr_rpl_note_success(self, neighbour, outcome->attempts);
    } else if (outcome->loss == SGR_LOSS_NO_ACK) {
        changed |= sgr_rpl_note_failure(self, neighbour);
    }
    if (changed || !neighbour->verified) {
        sgr_rpl_choose_parents(self);
    }
}

void sgr_rpl_sent(sgr_node *node, const sgr_frame *frame, const sgr_outcome *outcome)
{
    rpl *self = sgr_rpl_of(node);
    sgr_loss loss = outcome->loss;
    judge_link(self, frame, outcome);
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
