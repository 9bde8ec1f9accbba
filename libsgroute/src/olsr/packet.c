/* Packets in and out, and the flooding of messages through MPRs (section 3.4). */
#include "olsr/prefetch.h"
#include "olsr/router.h"

enum {
    WINDOW = 32, /* the bits of olsr_peer.seen */
};

typedef enum novelty {
    DUPLICATE,
    OVERTAKEN, /* new here, but the originator has sent later ones */
    NEWEST,
} novelty;

static void transmit(olsr *self, sgr_writer *packet, uint8_t counted_as)
{
    sgr_olsr_end_packet(packet, ++self->packet_sequence);
    sgr_transmit_control(&self->node, NULL, counted_as, packet);
}

static void empty_bundle(olsr *self)
{
    self->bundle.length = 0;
    self->bundle_has_tc = false;
    self->flush = 0;
}

void sgr_olsr_flush(olsr *self)
{
    if (self->bundle.length > 0) {
        transmit(self, &self->bundle, self->bundle_has_tc ? OLSR_FRAME_TC : OLSR_FRAME_HNA);
    }
    empty_bundle(self);
}

static bool may_share_packet(const olsr *self, size_t length)
{
    return length <= sgr_min(self->config.bundle_bytes, self->node.mtu);
}

/* RFC 5148 section 5.3: messages that are combined may go at the time drawn for any of them. */
static sgr_time bundle_delay(olsr *self)
{
    sgr_time now = self->node.now;
    sgr_timer hello = self->hello.timer;
    bool hello_soon = hello > now && hello - now <= sgr_ms(self->config.max_jitter_ms);
    return hello_soon ? hello - now : sgr_jitter(&self->node, 0, self->config.max_jitter_ms);
}

/* Section 3.5: a message waits out some jitter, and shares a packet with any that join it. */
static void bundle(olsr *self, const olsr_message *message)
{
    if (message->size > self->node.mtu - OLSR_PACKET_HEADER) {
        return;
    }
    if (!may_share_packet(self, self->bundle.length + message->size)) {
        sgr_olsr_flush(self);
    }
    if (self->bundle.length == 0) {
        sgr_olsr_begin_packet(&self->bundle);
        sgr_timer_start(&self->node, &self->flush, bundle_delay(self));
    }
    sgr_olsr_copy_message(&self->bundle, message);
    self->bundle_has_tc = self->bundle_has_tc || message->type != OLSR_HNA;
}

/* Section 3.5: a HELLO takes along the messages that are waiting, if they all fit. */
static void piggyback(olsr *self, sgr_writer *packet)
{
    if (self->bundle.length == 0) {
        return;
    }
    size_t waiting = self->bundle.length - OLSR_PACKET_HEADER;
    if (may_share_packet(self, packet->length + waiting)) {
        sgr_write_bytes(packet, self->bundle.start + OLSR_PACKET_HEADER, waiting);
        empty_bundle(self);
    }
}

static bool stays_local(uint8_t type)
{
    return sgr_olsr_is_hello(type) || type == OLSR_PROBE;
}

sgr_writer sgr_olsr_draft(olsr *self, olsr_type type, uint32_t hold_ms)
{
    const olsr_message header = {
        .type = (uint8_t)type,
        .vtime = sgr_olsr_time_code(hold_ms),
        .originator = self->address,
        .ttl = stays_local((uint8_t)type) ? 1 : UINT8_MAX,
        .sequence = sgr_olsr_next_sequence(self),
    };
    sgr_writer draft = sgr_writer_of(self->draft, self->node.mtu);
    sgr_olsr_begin_packet(&draft);
    sgr_olsr_begin_message(&draft, &header);
    return draft;
}

void sgr_olsr_send_draft(olsr *self, sgr_writer *draft)
{
    sgr_olsr_end_part(draft, OLSR_PACKET_HEADER);
    const olsr_message message = sgr_olsr_message_at(draft->start + OLSR_PACKET_HEADER);
    if (sgr_olsr_is_hello(message.type)) {
        piggyback(self, draft);
        transmit(self, draft, OLSR_FRAME_HELLO);
    } else {
        bundle(self, &message);
    }
}

/* The duplicate set is a window of numbers for each originator. Anything older counts as seen, so
 * a router's floods from before and after a restart cannot keep reviving each other. */
static novelty note_message(olsr *self, olsr_peer *originator, uint16_t sequence)
{
    uint16_t age = (uint16_t)(originator->sequence - sequence);
    if (!sgr_olsr_alive(self, originator->seen_until)) {
        originator->seen = 1;
    } else if (age <= INT16_MAX) {
        if (age >= WINDOW || (originator->seen >> age & 1U)) {
            return DUPLICATE;
        }
        originator->seen |= UINT32_C(1) << age;
        return OVERTAKEN;
    } else {
        uint32_t advance = ((uint32_t)sequence - originator->sequence) & UINT16_MAX;
        originator->seen = (advance < WINDOW ? originator->seen << advance : 0) | 1U;
    }
    originator->sequence = sequence;
    originator->seen_until = sgr_expiry_after(&self->node, self->config.duplicate_hold_ms);
    return NEWEST;
}

/* Sections 3.4 and 3.4.1, for a message that has not been here before. */
static void process_and_relay(olsr *self, const olsr_link *sender, uint16_t slot,
                              const uint8_t *bytes, novelty news)
{
    olsr_message message = sgr_olsr_message_at(bytes);
    if (sgr_olsr_is_tc(message.type)) {
        sgr_olsr_receive_tc(self, slot, &message, news == NEWEST);
    } else if (message.type == OLSR_HNA) {
        sgr_olsr_receive_hna(self, slot, &message);
    }
    if (message.ttl > 1 && sgr_olsr_alive(self, sender->selector_until)) {
        message.ttl--;
        message.hops++;
        bundle(self, &message);
    }
}

static void receive_flooded(olsr *self, const olsr_link *sender, const olsr_message *header)
{
    uint16_t slot = sgr_olsr_originator_slot(self, header->originator);
    if (slot == OLSR_NO_SLOT) {
        sgr_count_table_full(&self->node);
        return;
    }
    novelty news = note_message(self, &self->peers[slot], header->sequence);
    if (news != DUPLICATE) {
        process_and_relay(self, sender, slot, header->bytes, news);
    }
}

/* Returns the sender's link, which a HELLO may have made. */
static olsr_link *receive_local(olsr *self, olsr_link *link, const sgr_frame *frame,
                                const uint8_t *bytes)
{
    const olsr_message message = sgr_olsr_message_at(bytes);
    if (message.type == OLSR_PROBE) {
        if (link) {
            sgr_olsr_count_probe(self, link, sgr_olsr_body_number(&message));
        }
        return link;
    }
    if (!link) {
        link = sgr_olsr_add_link(self, sgr_olsr_u32(frame->neighbour), &message);
        if (!link) {
            return NULL;
        }
        sgr_olsr_start_quality(self, link, frame->lqi, sgr_olsr_packet_sequence(frame->data));
    }
    sgr_olsr_receive_hello(self, link, &message);
    return link;
}

bool sgr_olsr_receive(sgr_node *node, const sgr_frame *frame)
{
    olsr *self = sgr_olsr_of(node);
    sgr_olsr_prefetch(self, sizeof *self + sizeof *self->search);
    if (frame->kind == SGR_FRAME_DATA) {
        return sgr_forward_receive(node, frame);
    }
    uint32_t sender = sgr_olsr_u32(frame->neighbour);
    SGR_PREFETCH(&self->directory[sgr_olsr_home_slot(self, sender)]);
    if (frame->kind != SGR_FRAME_CONTROL || sgr_olsr_packet_problem(frame->data, frame->length)) {
        return false;
    }
    /* A host may have asked about a later time, at which what is now renewed had lapsed. */
    if (node->now < self->search->latest) {
        self->search->valid_until = 0;
    }
    const uint8_t *at = frame->data + OLSR_PACKET_HEADER;
    const uint8_t *end = sgr_olsr_packet_end(frame->data);
    olsr_link *link = sgr_olsr_link_at(self, sgr_olsr_find(self, sender));
    if (link) {
        sgr_olsr_prefetch(link, sizeof *link);
    }
    sgr_olsr_prefetch_originators(self, at, end);
    if (link && self->config.metric != SGR_OLSR_HOPS &&
        sgr_olsr_message_at(at).type != OLSR_PROBE) {
        sgr_olsr_count_packet(self, link, sgr_olsr_packet_sequence(frame->data));
    }
    while (at < end) {
        const olsr_message message = sgr_olsr_message_at(at);
        at += message.size;
        if (message.ttl == 0 || message.originator == self->address) {
            continue;
        }
        if (stays_local(message.type)) {
            link = receive_local(self, link, frame, message.bytes);
        } else if (link && sgr_olsr_symmetric(self, link)) {
            receive_flooded(self, link, &message);
        }
    }
    return true;
}
