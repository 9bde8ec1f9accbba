/* Frames that arrive, and frames that the link layer hands back. */
#include "rpl/router.h"

enum {
    DIGESTED_OCTETS = IPV6_HEADER + 20, /* reaches the checksum of TCP in a tunnel */
    RELAYED_DELAYS = 64, /* how long relayed packets are remembered, in retry delays */
};

/* The plane that a packet's SenderRank is from. A neighbour that runs plain RPL knows no other. */
static const rpl_plane *plane_of_sender(const rpl *self, const sgr_ipv6 *packet,
                                        const uint8_t *previous)
{
    const rpl_plane *plane = sgr_rpl_plane_of(self, packet);
    const rpl_neighbour *sender =
        plane->traffic_class ? sgr_rpl_find_neighbour(self, previous) : NULL;
    bool plain = sender && sender->rank != SGR_RPL_INFINITE_RANK &&
                 plane->appraise(self, plane, sender, true).parent_rank == SGR_RPL_INFINITE_RANK;
    return plain ? &self->base : plane;
}

/* Section 11.2.2.2, judged by the ranks that the sender may last have heard. */
static bool rank_inconsistent(const rpl *self, const sgr_ipv6 *packet, const uint8_t *previous)
{
    const uint8_t *option = packet->head + packet->option_at;
    uint32_t sender = sgr_ipv6_get_u16(option + 2);
    if (sender == 0 || (option[0] & RPL_FORWARDING_ERROR)) {
        return false;
    }
    if (option[0] & RPL_DOWN) {
        return sender > self->base.rank / sgr_rpl_hop_rank(self);
    }
    const rpl_plane *plane = plane_of_sender(self, packet, previous);
    return plane->parent &&
           sender < sgr_min(plane->rank, plane->floor) / sgr_rpl_rank_unit(self, plane);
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
    uint32_t leg = packet->head[packet->option_at] & (uint32_t)(RPL_DOWN | RPL_FORWARDING_ERROR);
    uint32_t digest = (leg << 11U) ^ sgr_ipv6_get_u16(packet->head + IPV6_DESTINATION_AT - 2) ^
                      ((uint32_t)packet->head[IPV6_HEADER - 1] << 24U);
    for (size_t i = 0; i < packet->tail_length && i < DIGESTED_OCTETS; i++) {
        digest = (digest ^ packet->tail[i]) * UINT32_C(0x01000193); /* FNV-1a's prime */
    }
    uint32_t *seen = &self->relayed[(digest >> 16U) % RPL_RELAYED];
    uint32_t mark = (digest & ~UINT32_C(0xFF)) | packet->head[IPV6_HOP_LIMIT_AT];
    bool again = *seen >> 8U == mark >> 8U && *seen > mark;
    *seen = again ? *seen : mark;
    return again;
}

/* A packet with the RPL option, on its way to another node. */
static void relay(rpl *self, const sgr_ipv6 *packet, rpl_journey *journey)
{
    const uint8_t *destination = packet->head + IPV6_DESTINATION_AT;
    uint8_t target[SGR_MAX_ADDRESS];
    /* Whatever its flags and ranks say, a packet that comes back from its next hop shows that the
     * route is stale (section 11.2.2.3). */
    if (sgr_rpl_stores(self) && sgr_rpl_node_of(self, destination, target)) {
        self->storing->forget(self, target, journey->previous);
    }
    journey->rank_error =
        came_round(self, packet) || rank_inconsistent(self, packet, journey->previous);
    /* The sender has missed this node's rank, its poison, or that it is a leaf (section 8.5). */
    if (journey->rank_error || self->leaf || self->base.rank == SGR_RPL_INFINITE_RANK) {
        sgr_rpl_spread_news(self);
    }
    if (journey->rank_error && (packet->head[packet->option_at] & RPL_RANK_ERROR)) {
        sgr_rpl_notify(self, SGR_EVENT_LOOP, destination);
        sgr_rpl_drop(self, packet, SGR_LOSS_LOOP);
    } else {
        sgr_rpl_dispatch(self, packet, journey);
    }
}

static bool has_segments_left(const sgr_ipv6 *packet)
{
    return packet->routing_at && packet->head[packet->routing_at + SRH_SEGMENTS_LEFT_AT] > 0;
}

/* RFC 6554 section 4.2, rule 3. A root takes any outside address as its own, but not for this. */
static bool routed_outside(const rpl *self, const sgr_ipv6 *packet)
{
    const uint8_t *destination = packet->head + IPV6_DESTINATION_AT;
    return packet->routing_at && !sgr_ipv6_link_local(destination) &&
           sgr_compare(destination, self->address, IPV6_PREFIX) != 0;
}

static bool arrive(rpl *self, const sgr_ipv6 *packet, const sgr_frame *frame, rpl_journey *journey)
{
    sgr_ipv6 inner = *packet;
    if (sgr_ipv6_is_tunnel(packet)) {
        if (!sgr_ipv6_read(packet->tail, packet->tail_length, &inner) || inner.routing_at) {
            return false;
        }
        const uint8_t *destination = inner.head + IPV6_DESTINATION_AT;
        if (sgr_ipv6_multicast(destination) || sgr_ipv6_link_local(destination) ||
            sgr_ipv6_link_local(inner.head + IPV6_SOURCE_AT)) {
            sgr_rpl_drop(self, packet, SGR_LOSS_NO_ROUTE); /* those never leave their link */
            return true;
        }
        if (!sgr_rpl_ends_here(self, destination)) {
            sgr_rpl_dispatch(self, &inner, journey);
            return true;
        }
    }
    return sgr_rpl_type_of(&inner) == RPL_DATA ? sgr_rpl_deliver(self, packet, frame->neighbour)
                                               : sgr_rpl_on_control(self, &inner, frame);
}

bool sgr_rpl_receive(sgr_node *node, const sgr_frame *frame)
{
    rpl *self = sgr_rpl_of(node);
    sgr_ipv6 packet;
    if (frame->kind > SGR_FRAME_DATA || !sgr_ipv6_read(frame->data, frame->length, &packet)) {
        return false;
    }
    /* There would be no room to take RPL's headers off, so the host could not be told of it. */
    if (self->config.ip_packets && packet.tail_length > node->mtu - (size_t)IPV6_HEADER) {
        return false;
    }
    const uint8_t *destination = packet.head + IPV6_DESTINATION_AT;
    rpl_journey journey = {.previous = frame->neighbour, .relayed = true};
    bool multicast = sgr_ipv6_multicast(destination);
    if (multicast && packet.routing_at) {
        return false;
    }
    if (multicast || (sgr_rpl_ends_here(self, destination) && !routed_outside(self, &packet))) {
        if (!has_segments_left(&packet)) {
            return arrive(self, &packet, frame, &journey);
        }
        sgr_rpl_dispatch(self, &packet, &journey);
    } else if (packet.routing_at || sgr_ipv6_link_local(destination) ||
               sgr_ipv6_link_local(packet.head + IPV6_SOURCE_AT)) {
        sgr_rpl_drop(self, &packet, SGR_LOSS_NO_ROUTE);
    } else if (packet.option_at) {
        relay(self, &packet, &journey);
    } else {
        sgr_rpl_dispatch(self, &packet, &journey); /* from a host that does not speak RPL */
    }
    return true;
}

/* Going up, data outlasts the search for another parent. Going down it has one way only. */
static uint32_t retries_allowed(const rpl *self, const sgr_ipv6 *packet)
{
    /* Each try may make a copy, and a packet that is sent back has its way to go twice more. */
    if (packet->option_at && (packet->head[packet->option_at] & RPL_FORWARDING_ERROR)) {
        return 0;
    }
    bool up = sgr_rpl_type_of(packet) == RPL_DATA && packet->option_at && !packet->routing_at &&
              !(packet->head[packet->option_at] & RPL_DOWN);
    return sgr_min(self->config.packet_retries,
                   up ? UINT8_MAX - 1U : self->config.link_failures + 1U);
}

static void try_again(rpl *self, const sgr_ipv6 *packet, const sgr_frame *frame, sgr_loss loss)
{
    bool transient = loss == SGR_LOSS_NO_ACK || loss == SGR_LOSS_CHANNEL_BUSY;
    if (transient && frame->note < retries_allowed(self, packet)) {
        const rpl_journey journey = {.failures = (uint8_t)(frame->note + 1)};
        bool upward = packet->option_at && !(packet->head[packet->option_at] & RPL_DOWN);
        const rpl_neighbour *parent =
            upward ? sgr_rpl_way_up(self, sgr_rpl_plane_of(self, packet)) : NULL;
        /* Only the same link needs a pause, to get out of step with whoever drowned it out. */
        if (parent && !sgr_same(&self->node, parent->address, frame->neighbour)) {
            sgr_rpl_dispatch(self, packet, &journey);
            return;
        }
        if (sgr_rpl_hold(self, packet, &journey, loss) == SGR_LOSS_NONE) {
            return;
        }
    }
    sgr_rpl_drop(self, packet, loss);
    if (loss == SGR_LOSS_NO_ACK && packet->routing_at) {
        sgr_rpl_report_route_error(self, packet);
    }
}

void sgr_rpl_sent(sgr_node *node, const sgr_frame *frame, const sgr_outcome *outcome)
{
    rpl *self = sgr_rpl_of(node);
    rpl_neighbour *neighbour = frame->neighbour && self->config.link_acks
                                   ? sgr_rpl_find_neighbour(self, frame->neighbour)
                                   : NULL;
    bool changed = self->classes && self->classes->on_outcome(self, neighbour, outcome);
    if (neighbour) {
        const rpl_neighbour before = *neighbour;
        sgr_rpl_note_outcome(self, neighbour, outcome);
        if (changed || neighbour->etx != before.etx || neighbour->failures != before.failures ||
            !before.verified) {
            sgr_rpl_choose_parents(self);
        }
    }
    sgr_ipv6 packet;
    bool matters = self->probing || outcome->loss != SGR_LOSS_NONE;
    if (!matters || !sgr_ipv6_read(frame->data, frame->length, &packet)) {
        return;
    }
    rpl_type type = sgr_rpl_type_of(&packet);
    if (type == RPL_DIS || type == RPL_DIO) {
        self->probing = self->probing && (type == RPL_DIO || !frame->neighbour);
    } else if (outcome->loss != SGR_LOSS_NONE && frame->neighbour) {
        try_again(self, &packet, frame, outcome->loss);
    } else if (outcome->loss != SGR_LOSS_NONE) {
        sgr_rpl_drop(self, &packet, outcome->loss);
    }
}
