/* What every role but the small one adds to a router's life: packets that wait for a route or for
 * another try, a saved sequence number, and a strict check of each packet. */
#include "loadng/router.h"

/* The sequence number is saved once in this many messages, and restored twice as far ahead. */
enum {
    SAVE_INTERVAL = 128
};

static uint16_t block_of(uint16_t sequence)
{
    return (uint16_t)(sequence + SAVE_INTERVAL - 1) / SAVE_INTERVAL;
}

void sgr_loadng_holding_layout(sgr_arena *arena, const sgr_setup *setup)
{
    const sgr_loadng_config *config = setup->config;
    sgr_loadng_layout(arena, setup);
    sgr_queue_carve(arena, offsetof(loadng, forwarder.held), config->held_bytes);
}

void sgr_loadng_holding_start(sgr_node *node, const sgr_setup *setup, const uint8_t *saved,
                              const loadng_variant *variant)
{
    loadng *self = sgr_loadng_of(node);
    sgr_loadng_start(self, setup, variant);
    if (node->protocol->state_size > LOADNG_SHORT_STATE) {
        self->config = *(const sgr_loadng_config *)setup->config;
    }
    if (saved) {
        sgr_reader reader = sgr_reader_of(saved, SGR_SAVED_STATE);
        self->sequence = (uint16_t)(sgr_read_u16(&reader) + (2 * SAVE_INTERVAL));
        self->saved_block = block_of(self->sequence);
    }
    self->forwarder.hold_ms = self->config.packet_hold_ms;
    self->forwarder.retry_delay_ms = self->config.retry_delay_ms;
    /* Enough to break one link and then a second. */
    self->forwarder.max_failures = (uint8_t)sgr_min(2U * self->config.link_failures, UINT8_MAX);
}

void sgr_loadng_save(const sgr_node *node, uint8_t saved[SGR_SAVED_STATE])
{
    /* Rounded down, so that a restored counter asks to be saved at its first use. */
    uint32_t sequence = ((const loadng *)node)->sequence;
    sgr_put_u16(saved, sequence - (sequence % SAVE_INTERVAL));
}

void sgr_loadng_holding_tick(sgr_node *node)
{
    loadng *self = sgr_loadng_of(node);
    sgr_loadng_run_agenda(self);
    /* Messages are numbered only in ticks. */
    if (block_of(self->sequence) != self->saved_block) {
        self->saved_block = block_of(self->sequence);
        sgr_notify(node, SGR_EVENT_SAVE, NULL, 0);
    }
    sgr_forward_tick(node);
}

void sgr_loadng_holding_search_ended(loadng *self, const uint8_t *destination, bool found)
{
    if (!found) {
        sgr_loadng_abandon_root(self, destination);
    }
    sgr_forward_review(&self->node);
}

bool sgr_loadng_holding_receive(sgr_node *node, const sgr_frame *frame)
{
    if (frame->kind == SGR_FRAME_DATA) {
        return sgr_forward_receive(node, frame);
    }
    sgr_rfc5444_packet packet;
    return sgr_rfc5444_read_packet(frame->data, frame->length, &packet) == SGR_RFC5444_SOUND &&
           sgr_loadng_receive_control(sgr_loadng_of(node), frame);
}

void sgr_loadng_holding_sent(sgr_node *node, const sgr_frame *frame, const sgr_outcome *outcome)
{
    loadng *self = sgr_loadng_of(node);
    sgr_rfc5444_packet packet;
    loadng_message message;
    if (frame->kind == SGR_FRAME_DATA) {
        sgr_forward_sent(node, frame, outcome);
    } else if (frame->neighbour && sgr_rfc5444_open_packet(frame->data, frame->length, &packet) &&
               sgr_loadng_next_message(self, frame, &packet.messages, &message) &&
               message.type < LOADNG_HELLO) {
        sgr_loadng_unicast_ended(self, &message, outcome);
    }
}
