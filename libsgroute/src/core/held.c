/* Forwarding for nodes in which a packet can wait: for a route, or for another try. */
#include "core/forward.h"

enum {
    /* A repair may rightly send a packet back past a node, but not by so long a way. */
    LOOP_HOPS = 8,
    DIGESTED_OCTETS = 64,    /* enough to reach a UDP checksum behind an IPv6 header */
    MARK_LIFETIME_BITS = 24, /* 2^24 us is 17 s */
};

typedef struct held_packet {
    sgr_expiry expiry;
    uint16_t length;
    uint8_t traffic_class;
    uint8_t hops;
    uint8_t failures;
    bool any_root;
    bool has_destination;
    bool has_previous_hop;
    uint8_t bytes[]; /* source, destination, previous hop, payload */
} held_packet;

static sgr_forwarder *forwarder(sgr_node *node)
{
    return (sgr_forwarder *)node;
}

uint32_t sgr_forward_held_bytes(const sgr_network *network, uint32_t packets)
{
    uint32_t overhead = sizeof(held_packet) + (3 * SGR_MAX_ADDRESS) + (2 * SGR_NODE_ALIGN);
    return sgr_saturating_mul(network->payload + overhead, packets);
}

static void review_within(sgr_node *node, sgr_time delay)
{
    sgr_timer_hasten(node, &forwarder(node)->review, delay);
}

static void review_after_pause(sgr_node *node)
{
    uint32_t longest = sgr_max(forwarder(node)->retry_delay_ms, 2);
    review_within(node, sgr_jitter(node, longest / 2, longest));
}

static void review_at_expiry(sgr_node *node, const held_packet *held)
{
    review_within(node, ((sgr_time)held->expiry << 20U) - node->now);
}

void sgr_forward_review(sgr_node *node)
{
    if (forwarder(node)->held.used > 0) {
        review_within(node, 0);
    }
}

static void hold(sgr_node *node, const sgr_packet *packet, sgr_loss if_no_room)
{
    size_t address = node->address_length;
    held_packet *held =
        packet->length > UINT16_MAX
            ? NULL
            : sgr_queue_add(&forwarder(node)->held, sizeof *held + (3 * address) + packet->length);
    if (!held) {
        sgr_drop(node, packet, if_no_room);
        return;
    }
    held->expiry = sgr_expiry_after(node, forwarder(node)->hold_ms);
    held->length = (uint16_t)packet->length;
    held->traffic_class = packet->traffic_class;
    held->hops = packet->hops;
    held->failures = packet->failures;
    held->any_root = packet->any_root;
    held->has_destination = packet->destination != NULL;
    held->has_previous_hop = packet->previous_hop != NULL;
    const uint8_t *addresses[] = {packet->source, packet->destination, packet->previous_hop};
    for (size_t i = 0; i < SGR_COUNT_OF(addresses); i++) {
        if (addresses[i]) {
            sgr_copy_address(node, held->bytes + (i * address), addresses[i]);
        }
    }
    if (packet->length > 0) {
        memcpy(held->bytes + (3 * address), packet->payload, packet->length);
    }
    review_at_expiry(node, held);
}

static sgr_packet packet_of(const sgr_node *node, const held_packet *held)
{
    size_t address = node->address_length;
    return (sgr_packet){
        .size = sizeof(sgr_packet),
        .source = held->bytes,
        .destination = held->has_destination ? held->bytes + address : NULL,
        .previous_hop = held->has_previous_hop ? held->bytes + (2 * address) : NULL,
        .payload = held->bytes + (3 * address),
        .length = held->length,
        .any_root = held->any_root,
        .traffic_class = held->traffic_class,
        .hops = held->hops,
        .failures = held->failures,
    };
}

static uint32_t digest_of(uint32_t digest, const uint8_t *bytes, size_t length)
{
    for (size_t i = 0; i < length && i < DIGESTED_OCTETS; i++) {
        digest = (digest ^ bytes[i]) * UINT32_C(0x01000193); /* FNV-1a's prime */
    }
    return digest;
}

/* The hops that a packet has gained since its like passed here, or -1 if none did. The mesh header
 * has no packet number, so a digest stands in. The time is mixed in to make old marks lapse. */
static int hops_since_last_here(sgr_node *node, const sgr_packet *packet)
{
    uint32_t digest = (uint32_t)(node->now >> MARK_LIFETIME_BITS) << 8U;
    digest = digest_of(digest, packet->payload, packet->length);
    digest = digest_of(digest, packet->source, node->address_length);
    digest = digest_of(digest, packet->destination, node->address_length);
    uint32_t *seen = &forwarder(node)->relayed[(digest >> 24U) % SGR_RELAYED_MARKS];
    uint32_t mark = digest << 8U | packet->hops;
    if (*seen >> 8U != mark >> 8U || mark < *seen) {
        *seen = mark;
        return -1;
    }
    return (int)(mark - *seen);
}

/* Each lost acknowledgement can make another copy of a packet, so copies that were all tried again,
 * or that went round until the hop limit, would swamp the links. A likely copy still goes on once,
 * since it may be a new packet with the same bytes. */
void sgr_forward_send(sgr_node *node, const sgr_packet *packet)
{
    sgr_packet own = *packet;
    int gained = own.hops > 0 && own.destination ? hops_since_last_here(node, &own) : -1;
    if (gained >= 0) {
        own.failures = forwarder(node)->max_failures;
    }
    sgr_loss loss = SGR_LOSS_LOOP;
    if (gained >= LOOP_HOPS && !sgr_is_local(node, own.destination)) {
        sgr_forward_report_loop(node, &own);
    } else {
        loss = sgr_forward_attempt(node, &own);
    }
    if (loss == SGR_FORWARD_WAIT) {
        hold(node, &own, SGR_LOSS_HOLD_FULL);
    } else if (loss != SGR_LOSS_NONE) {
        sgr_drop(node, &own, loss);
    }
}

bool sgr_forward_receive(sgr_node *node, const sgr_frame *frame)
{
    sgr_packet packet;
    bool valid = sgr_forward_read_received(node, frame, &packet);
    if (valid) {
        sgr_forward_send(node, &packet);
    }
    return valid;
}

void sgr_forward_outcome(sgr_node *node, const sgr_packet *packet, const uint8_t *next_hop,
                         const sgr_outcome *outcome)
{
    const sgr_forwarding *rules = node->protocol->forwarding;
    bool again = rules->outcome && rules->outcome(node, packet, next_hop, outcome);
    if (outcome->loss == SGR_LOSS_NONE) {
        return;
    }
    bool link_at_fault = outcome->loss == SGR_LOSS_NO_ACK || outcome->loss == SGR_LOSS_CHANNEL_BUSY;
    if (!again || !link_at_fault || packet->failures >= forwarder(node)->max_failures) {
        sgr_drop(node, packet, outcome->loss);
        return;
    }
    sgr_packet retry = *packet;
    retry.failures++;
    hold(node, &retry, outcome->loss);
    review_after_pause(node);
}

void sgr_forward_sent(sgr_node *node, const sgr_frame *frame, const sgr_outcome *outcome)
{
    sgr_packet packet;
    if (sgr_forward_read_sent(node, frame, &packet)) {
        sgr_forward_outcome(node, &packet, frame->neighbour, outcome);
    }
}

/* Returns whether the packet is still waiting. */
static bool review(sgr_node *node, held_packet *held)
{
    sgr_packet packet = packet_of(node, held);
    sgr_loss loss = SGR_LOSS_TIMEOUT;
    if (sgr_current(node, held->expiry)) {
        /* A repaired route may rightly lead back through the node that the packet came from. */
        if (packet.destination && node->protocol->next_hop(node, node->now, &packet)) {
            packet.previous_hop = NULL;
        }
        loss = sgr_forward_attempt(node, &packet);
    }
    /* A new route can release more packets at once than the link layer has room for. */
    if (loss == SGR_LOSS_QUEUE_FULL) {
        review_after_pause(node);
        return true;
    }
    if (loss == SGR_FORWARD_WAIT) {
        review_at_expiry(node, held);
    } else if (loss != SGR_LOSS_NONE) {
        sgr_drop(node, &packet, loss);
    }
    return loss == SGR_FORWARD_WAIT;
}

void sgr_forward_tick(sgr_node *node)
{
    if (!sgr_timer_due(node, &forwarder(node)->review)) {
        return;
    }
    sgr_queue *queue = &forwarder(node)->held;
    held_packet *held = sgr_queue_next(queue, NULL);
    while (held) {
        held = review(node, held) ? sgr_queue_next(queue, held) : sgr_queue_remove(queue, held);
    }
}

void sgr_forward_stop(sgr_node *node)
{
    sgr_queue *queue = &forwarder(node)->held;
    for (held_packet *held = sgr_queue_next(queue, NULL); held;
         held = sgr_queue_next(queue, held)) {
        sgr_packet packet = packet_of(node, held);
        sgr_drop(node, &packet, SGR_LOSS_NODE_DOWN);
    }
    queue->used = 0;
}
