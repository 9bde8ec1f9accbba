/* Moving packets on: by source route if they have one, else as the node's role decides. */
#include "sdn/node.h"

typedef struct held_packet {
    sgr_expiry expiry;
    uint16_t length;
    uint8_t failures;
    bool any_root;
    uint8_t bytes[];
} held_packet;

/* What became of one try at sending a packet on. */
typedef struct verdict {
    bool wait;
    sgr_loss loss;
} verdict;

/* A frame's note carries the packet's failures, and this. */
enum {
    NOTE_ANY_ROOT = 0x100
};

static void review_after_pause(sdn_node *self)
{
    uint32_t longest = sgr_max(self->config.retry_delay_ms, 2);
    sgr_timer_hasten(&self->node, &self->review, sgr_jitter(&self->node, longest / 2, longest));
}

static void review_at_expiry(sdn_node *self, const held_packet *held)
{
    sgr_timer_hasten(&self->node, &self->review, ((sgr_time)held->expiry << 20U) - self->node.now);
}

void sgr_sdn_review(sdn_node *self)
{
    if (self->held.used > 0) {
        sgr_timer_hasten(&self->node, &self->review, 0);
    }
}

static void hold(sdn_node *self, sdn_packet *packet, sgr_loss if_no_room)
{
    held_packet *held = sgr_queue_add(&self->held, sizeof *held + packet->length);
    if (!held) {
        sgr_sdn_hand_up(self, packet, if_no_room);
        return;
    }
    held->expiry = sgr_expiry_after(&self->node, self->config.packet_hold_ms);
    held->length = (uint16_t)packet->length;
    held->failures = packet->failures;
    held->any_root = packet->any_root;
    memcpy(held->bytes, packet->bytes, packet->length);
    review_at_expiry(self, held);
}

/* A root of a host with an IP stack is also the way out of the network. */
static bool is_local(const sdn_node *self, const uint8_t *destination)
{
    uint8_t address[SGR_MAX_ADDRESS];
    if (sgr_sdn_from_ip(self, destination, address) || self->node.address_length == IPV6_ADDRESS) {
        if (sgr_is_local(&self->node, address)) {
            return true;
        }
    }
    return self->node.root && self->config.ip_packets && !sgr_ipv6_for_one_link(destination) &&
           sgr_compare(destination, self->ip, IPV6_PREFIX) != 0;
}

static sgr_loss transmit(sdn_node *self, const sdn_packet *packet, const sgr_ipv6 *parts,
                         const sdn_way *way)
{
    sgr_reader openflow = sgr_sdn_openflow_in(parts);
    sgr_frame frame = {
        .kind = openflow.failed ? SGR_FRAME_DATA : SGR_FRAME_CONTROL,
        .neighbour = way->next_hop,
        .data = packet->bytes,
        .length = packet->length,
        .note = packet->failures | (packet->any_root ? NOTE_ANY_ROOT : 0U),
        .message = openflow.failed ? 0 : (uint8_t)sgr_sdn_message_in(openflow),
        .traffic_class = sgr_sdn_class_of(self, packet),
    };
    if (way->onward_count > 0 && !sgr_sdn_source_route(self, packet, way, &frame)) {
        return SGR_LOSS_ROUTE_TOO_LONG;
    }
    return sgr_sdn_transmit(self, frame);
}

/* For a packet whose destination field names a neighbour, or all of them. */
static sgr_loss cross_one_link(sdn_node *self, const sdn_packet *packet, const sgr_ipv6 *parts)
{
    const uint8_t *destination = packet->bytes + IPV6_DESTINATION_AT;
    uint8_t global[IPV6_ADDRESS];
    uint8_t neighbour[SGR_MAX_ADDRESS];
    memcpy(global, self->ip, IPV6_PREFIX);
    memcpy(global + IPV6_PREFIX, destination + IPV6_PREFIX, IPV6_ADDRESS - IPV6_PREFIX);
    bool to_all = sgr_ipv6_multicast(destination);
    if (!to_all && !sgr_sdn_from_ip(self, global, neighbour)) {
        return SGR_LOSS_NO_ROUTE;
    }
    return transmit(self, packet, parts, &(sdn_way){.next_hop = to_all ? NULL : neighbour});
}

static verdict try_packet(sdn_node *self, sdn_packet *packet)
{
    sgr_ipv6 parts;
    if (!sgr_ipv6_read(packet->bytes, packet->length, &parts)) {
        return (verdict){0};
    }
    if (packet->any_root && self->has_controller) {
        sgr_sdn_address_to_root(self, packet);
    }
    const uint8_t *destination = packet->bytes + IPV6_DESTINATION_AT;
    if (parts.routing_at != 0 || sgr_ipv6_for_one_link(destination)) {
        return (verdict){.loss = cross_one_link(self, packet, &parts)};
    }
    if (is_local(self, destination)) {
        sgr_sdn_hand_up(self, packet, SGR_LOSS_NONE);
        return (verdict){0};
    }
    sdn_way way = self->role->route(self, packet);
    if (way.next_hop) {
        return (verdict){.loss = transmit(self, packet, &parts, &way)};
    }
    /* OpenFlow messages are soon out of date, and their senders repeat them. */
    bool is_data = sgr_sdn_openflow_in(&parts).failed;
    return (verdict){.wait = is_data && way.loss == SGR_LOSS_NONE, .loss = way.loss};
}

void sgr_sdn_forward(sdn_node *self, sdn_packet *packet)
{
    verdict result = try_packet(self, packet);
    if (result.wait) {
        hold(self, packet, SGR_LOSS_HOLD_FULL);
    } else if (result.loss == SGR_LOSS_QUEUE_FULL &&
               (self->held.used > 0 || sgr_sdn_is_openflow(packet))) {
        /* Data queues behind the held packets that filled the link layer. OpenFlow waits too, since
         * it may be what relieves the congestion. */
        hold(self, packet, result.loss);
        review_after_pause(self);
    } else if (result.loss != SGR_LOSS_NONE) {
        sgr_sdn_hand_up(self, packet, result.loss);
    }
}

void sgr_sdn_send(sgr_node *node, const sgr_packet *packet)
{
    sdn_packet wrapped;
    sgr_loss loss = sgr_sdn_wrap(sdn_of(node), packet, &wrapped);
    if (loss == SGR_LOSS_NONE) {
        sgr_sdn_forward(sdn_of(node), &wrapped);
    } else {
        sgr_drop(node, packet, loss);
    }
}

static sdn_packet copy_of(sdn_node *self, const sgr_ipv6 *parts)
{
    size_t length = parts->head_length + parts->tail_length;
    return (sdn_packet){.bytes = memcpy(self->scratch, parts->head, length), .length = length};
}

static bool read_frame(const sdn_node *self, const sgr_frame *frame, sgr_ipv6 *parts)
{
    return sgr_ipv6_read(frame->data, frame->length, parts) &&
           parts->head_length + parts->tail_length <= self->node.mtu;
}

/* A host with an IP stack checks its own packets. */
static bool deliver(sdn_node *self, sdn_packet *packet)
{
    sgr_ipv6 parts;
    bool sound =
        self->config.ip_packets || (sgr_ipv6_read(packet->bytes, packet->length, &parts) &&
                                    (parts.protocol != IPV6_UDP || sgr_ipv6_intact(&parts)));
    if (sound) {
        sgr_sdn_hand_up(self, packet, SGR_LOSS_NONE);
    }
    return sound;
}

static bool receive_openflow(sdn_node *self, const sgr_ipv6 *parts)
{
    uint8_t sender[SGR_MAX_ADDRESS];
    return sgr_ipv6_intact(parts) && sgr_sdn_from_ip(self, parts->head + IPV6_SOURCE_AT, sender) &&
           sgr_sdn_channel_receive(self, sender, sgr_sdn_openflow_in(parts));
}

static void relay(sdn_node *self, sdn_packet *packet)
{
    uint8_t *hop_limit = packet->bytes + IPV6_HOP_LIMIT_AT;
    if (*hop_limit <= 1) {
        sgr_sdn_hand_up(self, packet, SGR_LOSS_HOP_LIMIT);
        return;
    }
    --*hop_limit;
    sgr_sdn_forward(self, packet);
}

bool sgr_sdn_forward_receive(sdn_node *self, const sgr_frame *frame)
{
    sgr_ipv6 parts;
    if (!read_frame(self, frame, &parts)) {
        return false;
    }
    const uint8_t *destination = parts.head + IPV6_DESTINATION_AT;
    bool to_this_node = sgr_ipv6_same(destination, self->ip);
    bool goes_on = parts.segments_left > 0;
    if (to_this_node && !goes_on && !sgr_sdn_openflow_in(&parts).failed) {
        return receive_openflow(self, &parts);
    }

    sdn_packet packet = copy_of(self, &parts);
    packet.previous_hop = frame->neighbour;
    if (parts.routing_at != 0) {
        /* A root never relays along a source route, so that it can tell its own ones. */
        bool sound =
            to_this_node &&
            (goes_on ? !self->node.root && sgr_srh_advance(packet.bytes + parts.routing_at,
                                                           packet.bytes + IPV6_DESTINATION_AT)
                     : sgr_sdn_strip(&packet));
        if (!sound) {
            return false;
        }
    }
    destination = packet.bytes + IPV6_DESTINATION_AT;
    if (!goes_on && (sgr_ipv6_for_one_link(destination) || is_local(self, destination))) {
        return deliver(self, &packet);
    }
    relay(self, &packet);
    return true;
}

void sgr_sdn_forward_failed(sdn_node *self, const sgr_frame *frame, sgr_loss loss)
{
    sgr_ipv6 parts;
    if (!read_frame(self, frame, &parts)) {
        return;
    }
    sdn_packet packet = copy_of(self, &parts);
    packet.failures = (uint8_t)frame->note;
    packet.any_root = (frame->note & NOTE_ANY_ROOT) != 0;

    bool link_at_fault = loss == SGR_LOSS_NO_ACK || loss == SGR_LOSS_CHANNEL_BUSY;
    bool again = link_at_fault && frame->neighbour && packet.failures < self->config.packet_retries;
    bool downward = self->node.root || parts.routing_at != 0;
    /* A root can still choose another path, so it gives the neighbour up one try sooner. */
    bool given_up = packet.failures + self->node.root >= self->config.packet_retries;
    if (downward && given_up && loss == SGR_LOSS_NO_ACK && frame->neighbour) {
        self->role->unreachable(self, frame->neighbour);
    }
    if (!again) {
        sgr_sdn_hand_up(self, &packet, loss);
    } else if (!self->node.root || sgr_sdn_strip(&packet)) {
        packet.failures++;
        hold(self, &packet, loss);
        review_after_pause(self);
    }
}

static sdn_packet packet_of(held_packet *held)
{
    return (sdn_packet){
        .bytes = held->bytes,
        .length = held->length,
        .failures = held->failures,
        .any_root = held->any_root,
    };
}

/* Returns whether the packet is still waiting. */
static bool review(sdn_node *self, held_packet *held)
{
    sdn_packet packet = packet_of(held);
    verdict result = {.loss = SGR_LOSS_TIMEOUT};
    if (sgr_alive(self->node.now, held->expiry)) {
        result = try_packet(self, &packet);
    }
    /* A new entry can release more packets at once than the link layer has room for. */
    if (result.loss == SGR_LOSS_QUEUE_FULL) {
        review_after_pause(self);
        return true;
    }
    if (result.wait) {
        review_at_expiry(self, held);
    } else if (result.loss != SGR_LOSS_NONE) {
        sgr_sdn_hand_up(self, &packet, result.loss);
    }
    return result.wait;
}

void sgr_sdn_forward_tick(sdn_node *self)
{
    if (!sgr_timer_due(&self->node, &self->review)) {
        return;
    }
    held_packet *held = sgr_queue_next(&self->held, NULL);
    while (held) {
        held = review(self, held) ? sgr_queue_next(&self->held, held)
                                  : sgr_queue_remove(&self->held, held);
    }
}

void sgr_sdn_stop(sgr_node *node)
{
    sgr_queue *queue = &sdn_of(node)->held;
    for (held_packet *held = sgr_queue_next(queue, NULL); held;
         held = sgr_queue_next(queue, held)) {
        sdn_packet packet = packet_of(held);
        sgr_sdn_hand_up(sdn_of(node), &packet, SGR_LOSS_NODE_DOWN);
    }
    queue->used = 0;
}
