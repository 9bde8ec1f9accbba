/* Sending a packet on its next hop (section 11), with the headers of RFC 6553 and RFC 6554. */
#include "rpl/router.h"

const rpl_plane *sgr_rpl_plane_of(const rpl *self, const sgr_ipv6 *packet)
{
    bool classified = self->classes && sgr_rpl_type_of(packet) == RPL_DATA;
    return classified ? self->classes->plane_of_class(self, sgr_rpl_class_of(self, packet))
                      : &self->base;
}

/* Section 4 of both RFCs: only the source adds a header. A packet that already starts with one of
 * the same kind, or is itself a tunnel, could not be told apart again. */
bool sgr_rpl_may_extend(const rpl *self, const rpl_outgoing *out)
{
    uint8_t next = out->head[IPV6_NEXT_HEADER_AT];
    return sgr_rpl_same_address(out->head + IPV6_SOURCE_AT, self->address) &&
           next != IPV6_HOP_BY_HOP && next != IPV6_ROUTING && next != IPV6_TUNNEL;
}

uint8_t *sgr_rpl_extend(const rpl *self, rpl_outgoing *out, uint8_t type, size_t length,
                        const uint8_t *tunnel_end)
{
    sgr_ipv6 *packet = &out->packet;
    size_t kept = tunnel_end ? 0 : IPV6_HEADER;
    size_t added = length + IPV6_HEADER - kept;
    if (added > sizeof out->head - packet->head_length) {
        return NULL;
    }
    memmove(out->head + kept + added, out->head + kept, packet->head_length - kept);
    packet->head_length += added;
    packet->option_at = 0;
    if (tunnel_end) {
        const sgr_ipv6_fields fields = {
            .dscp = sgr_ipv6_dscp(out->head + added),
            .next_header = IPV6_TUNNEL,
            .hop_limit = self->config.hop_limit,
        };
        sgr_ipv6_write_header(out->head, fields, self->address, tunnel_end);
    }
    sgr_ipv6_put_u16(out->head + IPV6_LENGTH_AT,
                     packet->head_length + packet->tail_length - IPV6_HEADER);
    out->head[IPV6_HEADER] = out->head[IPV6_NEXT_HEADER_AT];
    out->head[IPV6_NEXT_HEADER_AT] = type;
    return out->head + IPV6_HEADER;
}

/* The option must not leave the RPL Instance, so a packet for the world outside is tunnelled to the
 * root. */
static bool add_option(const rpl *self, rpl_outgoing *out, bool down)
{
    uint8_t end[IPV6_ADDRESS];
    memcpy(end, out->head + IPV6_DESTINATION_AT, IPV6_ADDRESS);
    bool stays_inside = sgr_compare(end, self->address, IPV6_PREFIX) == 0 ||
                        sgr_rpl_same_address(end, self->dodag.id);
    bool tunnel = !stays_inside || !sgr_rpl_may_extend(self, out);
    if (!down) {
        sgr_rpl_root_address(self, end);
    }
    uint8_t *header =
        sgr_rpl_extend(self, out, IPV6_HOP_BY_HOP, RPL_OPTION_HEADER, tunnel ? end : NULL);
    if (!header) {
        return false;
    }
    const uint8_t rest[] = {0, RPL_OPTION_TYPE, RPL_OPTION_DATA, 0, self->dodag.instance, 0, 0};
    memcpy(header + 1, rest, sizeof rest);
    out->packet.option_at = IPV6_HEADER + RPL_OPTION_HEADER - RPL_OPTION_DATA;
    return true;
}

typedef struct step {
    const uint8_t *neighbour;
    uint16_t sender_rank;
    uint8_t flags;
} step;

/* Section 11.1. Ranks move between DIOs, so the SenderRank is the one least likely to look
 * inconsistent with what the next hop has heard. */
static sgr_loss choose_step(const rpl *self, const sgr_ipv6 *packet, const rpl_journey *journey,
                            step *next)
{
    uint8_t target[SGR_MAX_ADDRESS];
    if (sgr_rpl_stores(self) && sgr_rpl_node_of(self, packet->head + IPV6_DESTINATION_AT, target)) {
        next->neighbour = self->storing->next_hop(self, self->node.now, target);
    }
    if (next->neighbour) {
        return SGR_LOSS_NONE;
    }
    if (!self->base.parent) {
        return self->root ? SGR_LOSS_NO_ROUTE : SGR_LOSS_NOT_JOINED;
    }
    /* Section 11.2.2.3: a packet on its way down goes back, and clears the route that sent it. */
    if (packet->option_at && (packet->head[packet->option_at] & RPL_DOWN)) {
        bool returning = packet->head[packet->option_at] & RPL_FORWARDING_ERROR;
        next->neighbour =
            journey->previous && !returning ? journey->previous : self->base.parent->address;
        next->flags = RPL_DOWN | RPL_FORWARDING_ERROR;
        return sgr_rpl_mode_of(self) == SGR_RPL_STORING ? SGR_LOSS_NONE : SGR_LOSS_NO_ROUTE;
    }
    const rpl_plane *plane = sgr_rpl_plane_of(self, packet);
    next->neighbour = sgr_rpl_way_up(self, plane)->address;
    next->flags = 0;
    next->sender_rank = plane->parent ? plane->rank / sgr_rpl_rank_unit(self, plane) : 0;
    return SGR_LOSS_NONE;
}

static sgr_loss transmit(rpl *self, const rpl_outgoing *out, const uint8_t *neighbour,
                         const sgr_ipv6 *original, const rpl_journey *journey)
{
    rpl_type type = sgr_rpl_type_of(original);
    const sgr_frame frame = {
        .size = sizeof frame,
        .kind = type == RPL_DATA ? SGR_FRAME_DATA : SGR_FRAME_CONTROL,
        .neighbour = neighbour,
        .data = out->head,
        .length = out->packet.head_length,
        .tail = out->packet.tail,
        .tail_length = out->packet.tail_length,
        .note = journey->failures,
        .message = type == RPL_DATA ? 0 : (uint8_t)type,
        .traffic_class = sgr_rpl_class_of(self, original),
    };
    sgr_loss loss = sgr_transmit(&self->node, &frame);
    if (loss == SGR_LOSS_QUEUE_FULL && self->classes) {
        self->classes->on_outcome(self, NULL, &(sgr_outcome){.loss = loss});
    }
    return loss;
}

static sgr_loss count_hop(rpl_outgoing *out)
{
    if (out->head[IPV6_HOP_LIMIT_AT] <= 1) {
        return SGR_LOSS_HOP_LIMIT;
    }
    out->head[IPV6_HOP_LIMIT_AT]--;
    size_t routing_at = out->packet.routing_at;
    return routing_at && !sgr_srh_advance(out->head + routing_at, out->head + IPV6_DESTINATION_AT)
               ? SGR_LOSS_LOOP
               : SGR_LOSS_NONE;
}

/* The neighbour whose address is the packet's destination. */
static const uint8_t *addressee(const rpl *self, const rpl_outgoing *out, uint8_t *node)
{
    uint8_t address[IPV6_ADDRESS];
    memcpy(address, out->head + IPV6_DESTINATION_AT, IPV6_ADDRESS);
    memcpy(address, self->address, IPV6_PREFIX);
    sgr_ipv6_to_node(address, self->node.address_length, node);
    return node;
}

sgr_loss sgr_rpl_forward(rpl *self, const sgr_ipv6 *packet, const rpl_journey *journey)
{
    rpl_outgoing out;
    if (packet->head_length > sizeof out.head) {
        return SGR_LOSS_ROUTE_TOO_LONG;
    }
    out.packet = *packet;
    out.packet.head = memcpy(out.head, packet->head, packet->head_length);
    sgr_loss loss = journey->relayed ? count_hop(&out) : SGR_LOSS_NONE;
    if (loss != SGR_LOSS_NONE) {
        return loss;
    }

    const uint8_t *destination = out.head + IPV6_DESTINATION_AT;
    uint8_t node[SGR_MAX_ADDRESS];
    if (sgr_ipv6_multicast(destination)) {
        return transmit(self, &out, NULL, packet, journey);
    }
    bool direct = packet->routing_at || sgr_ipv6_link_local(destination);
    step next = {
        .sender_rank =
            (uint16_t)(sgr_min(self->base.rank, self->base.floor) / sgr_rpl_hop_rank(self)),
        .flags = RPL_DOWN,
    };
    if (!direct && self->root && sgr_rpl_mode_of(self) == SGR_RPL_NON_STORING) {
        loss = self->root->source_route(self, &out, journey->last_hop);
        direct = out.packet.routing_at != 0;
        next.neighbour = addressee(self, &out, node);
    } else if (!direct) {
        loss = choose_step(self, packet, journey, &next);
    }
    if (loss != SGR_LOSS_NONE) {
        return loss;
    }
    if (direct) {
        return transmit(self, &out, addressee(self, &out, node), packet, journey);
    }

    /* Section 11.2: the source leaves SenderRank at zero. */
    if (!packet->option_at) {
        next.sender_rank = 0;
        if (!add_option(self, &out, next.flags & RPL_DOWN)) {
            return SGR_LOSS_TOO_BIG;
        }
    }
    uint8_t *option = out.head + out.packet.option_at;
    option[0] = (uint8_t)((option[0] & RPL_RANK_ERROR) | next.flags |
                          (journey->rank_error ? RPL_RANK_ERROR : 0));
    sgr_ipv6_put_u16(option + 2, next.sender_rank);
    return transmit(self, &out, next.neighbour, packet, journey);
}
