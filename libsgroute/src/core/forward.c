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

/* What became of one try at sending a packet on. */
typedef struct verdict {
    bool wait;
    sgr_loss loss;
} verdict;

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

/* A data frame's note carries what its header does not: failures, class and `any_root`. */
static uint32_t note_of(const sgr_packet *packet)
{
    return packet->failures | (uint32_t)packet->traffic_class << 8U |
           (uint32_t)packet->any_root << 16U;
}

static void apply_note(sgr_packet *packet, uint32_t note)
{
    packet->failures = (uint8_t)note;
    packet->traffic_class = (uint8_t)(note >> 8U);
    packet->any_root = (note >> 16U) != 0;
}

static sgr_loss pass_to(sgr_node *node, const sgr_packet *packet, const uint8_t *next_hop)
{
    if (node->host->forward) {
        return node->host->forward(node->context, packet, next_hop);
    }
    const sgr_forwarding *rules = node->protocol->forwarding;
    uint8_t header[SGR_MESH_HEADER_MAX];
    sgr_writer writer = sgr_writer_of(header, sizeof header);
    sgr_mesh_write(&writer, packet, node->address_length, forwarder(node)->max_hops);
    const sgr_frame frame = {
        .size = sizeof frame,
        .kind = SGR_FRAME_DATA,
        .neighbour = next_hop,
        .data = header,
        .length = writer.length,
        .tail = packet->payload,
        .tail_length = packet->length,
        .note = note_of(packet),
        .rate_kbps = rules->rate_kbps ? rules->rate_kbps(node, next_hop) : 0,
        .traffic_class = packet->traffic_class,
    };
    return sgr_transmit(node, &frame);
}

static void report_loop(sgr_node *node, const sgr_packet *packet)
{
    sgr_notify(node, SGR_EVENT_LOOP, packet->destination, 0);
    if (node->protocol->forwarding->looped) {
        node->protocol->forwarding->looped(node, packet);
    }
}

static verdict without_route(sgr_node *node, const sgr_packet *packet, sgr_loss loss)
{
    if (node->protocol->forwarding->no_route) {
        loss = node->protocol->forwarding->no_route(node, packet);
    }
    return (verdict){.wait = loss == SGR_LOSS_NONE, .loss = loss};
}

static verdict route(sgr_node *node, const sgr_packet *packet)
{
    if (!packet->destination) {
        return without_route(node, packet, SGR_LOSS_NO_ROUTE);
    }
    if (sgr_is_local(node, packet->destination)) {
        sgr_deliver(node, packet);
        return (verdict){0};
    }
    if (packet->hops >= forwarder(node)->max_hops) {
        report_loop(node, packet);
        return (verdict){.loss = SGR_LOSS_HOP_LIMIT};
    }
    const uint8_t *next_hop = node->protocol->next_hop(node, node->now, packet);
    if (!next_hop) {
        return without_route(node, packet, SGR_LOSS_NO_ROUTE);
    }
    if (packet->previous_hop && sgr_same(node, next_hop, packet->previous_hop)) {
        report_loop(node, packet);
        return without_route(node, packet, SGR_LOSS_LOOP);
    }
    return (verdict){.loss = pass_to(node, packet, next_hop)};
}

static verdict choose_and_route(sgr_node *node, const sgr_packet *packet)
{
    const sgr_forwarding *rules = node->protocol->forwarding;
    const uint8_t *root =
        packet->any_root && rules->choose_root ? rules->choose_root(node, packet) : NULL;
    if (!root) {
        return route(node, packet);
    }
    /* A copy, because routing may move the table that `root` points into. */
    uint8_t destination[SGR_MAX_ADDRESS];
    sgr_copy_address(node, destination, root);
    sgr_packet addressed = *packet;
    addressed.destination = destination;
    return route(node, &addressed);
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
    verdict result = {.loss = SGR_LOSS_LOOP};
    if (gained >= LOOP_HOPS && !sgr_is_local(node, own.destination)) {
        report_loop(node, &own);
    } else {
        result = choose_and_route(node, &own);
    }
    if (result.wait) {
        hold(node, &own, SGR_LOSS_HOLD_FULL);
    } else if (result.loss != SGR_LOSS_NONE) {
        sgr_drop(node, &own, result.loss);
    }
}

bool sgr_forward_receive(sgr_node *node, const sgr_frame *frame)
{
    sgr_packet packet;
    if (!sgr_mesh_read(frame, node->address_length, forwarder(node)->max_hops, &packet)) {
        return false;
    }
    packet.hops++;
    packet.previous_hop = frame->neighbour;
    sgr_forward_send(node, &packet);
    return true;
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
    if (frame->neighbour &&
        sgr_mesh_read(frame, node->address_length, forwarder(node)->max_hops, &packet)) {
        apply_note(&packet, frame->note);
        sgr_forward_outcome(node, &packet, frame->neighbour, outcome);
    }
}

/* Returns whether the packet is still waiting. */
static bool review(sgr_node *node, held_packet *held)
{
    sgr_packet packet = packet_of(node, held);
    verdict result = {.loss = SGR_LOSS_TIMEOUT};
    if (sgr_alive(node->now, held->expiry)) {
        /* A repaired route may rightly lead back through the node that the packet came from. */
        if (packet.destination && node->protocol->next_hop(node, node->now, &packet)) {
            packet.previous_hop = NULL;
        }
        result = choose_and_route(node, &packet);
    }
    /* A new route can release more packets at once than the link layer has room for. */
    if (result.loss == SGR_LOSS_QUEUE_FULL) {
        review_after_pause(node);
        return true;
    }
    if (result.wait) {
        review_at_expiry(node, held);
    } else if (result.loss != SGR_LOSS_NONE) {
        sgr_drop(node, &packet, result.loss);
    }
    return result.wait;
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
