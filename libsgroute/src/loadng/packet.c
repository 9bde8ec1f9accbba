/* From RFC 5444 packets to the rules for each message, and back. */
#include "loadng/router.h"

bool sgr_loadng_find_type(const loadng *self, const sgr_rfc5444_message *wire, loadng_type *type)
{
    *type = LOADNG_HELLO;
    for (size_t i = 0; i < SGR_COUNT_OF(self->config.message_types); i++) {
        if (wire->type == self->config.message_types[i]) {
            *type = (loadng_type)i;
        }
    }
    return wire->address_length == self->node.address_length &&
           (*type != LOADNG_HELLO || (wire->type == LOADNG_HELLO_TYPE && self->tree));
}

static loadng_type counted_as(const loadng_message *message)
{
    if (message->type == LOADNG_RREQ && (message->flags & LOADNG_RREQ_IS_TRIGGER)) {
        return LOADNG_RREQ_TRIGGER;
    }
    if (message->type == LOADNG_RREQ && (message->flags & LOADNG_RREQ_IS_BUILD)) {
        return LOADNG_RREQ_BUILD;
    }
    return message->type;
}

static void act(loadng *self, const sgr_frame *frame, loadng_message *message)
{
    if (message->type == LOADNG_HELLO) {
        self->tree->hello(self, frame, message->original);
    } else if (self->tree && counted_as(message) != message->type) {
        self->tree->flood(self, frame, message);
    } else {
        sgr_loadng_dispatch(self, frame, message);
    }
}

static bool read_messages(loadng *self, const sgr_frame *frame, sgr_reader messages)
{
    bool acting = false;
    sgr_reader rest = messages;
    sgr_rfc5444_message wire;
    for (bool first = true; sgr_rfc5444_next_message(&rest, &wire); first = false) {
        /* A packet of several messages is checked to its end, then read again and acted on. */
        acting = acting || (first && rest.left == 0);
        loadng_type type = LOADNG_HELLO;
        loadng_message message;
        if (sgr_loadng_find_type(self, &wire, &type)) {
            if (!sgr_loadng_read(&wire, type, &message)) {
                return false;
            }
            if (acting) {
                act(self, frame, &message);
            }
        }
        if (!acting && rest.left == 0) {
            acting = true;
            rest = messages;
        }
    }
    return true;
}

bool sgr_loadng_receive(sgr_node *node, const sgr_frame *frame)
{
    if (frame->kind == SGR_FRAME_DATA) {
        return sgr_forward_receive(node, frame);
    }
    sgr_rfc5444_packet packet;
    return !sgr_rfc5444_read_packet(frame->data, frame->length, &packet) &&
           read_messages(sgr_loadng_of(node), frame, packet.messages);
}

uint8_t sgr_loadng_write_packet(const loadng *self, sgr_writer *writer,
                                const loadng_message *message)
{
    sgr_rfc5444_write_packet(writer, 0, 0);
    sgr_loadng_write(writer, message, self->config.message_types[message->type],
                     self->node.address_length);
    return (uint8_t)counted_as(message);
}

void sgr_loadng_sent(sgr_node *node, const sgr_frame *frame, const sgr_outcome *outcome)
{
    if (frame->kind == SGR_FRAME_DATA) {
        sgr_forward_sent(node, frame, outcome);
        return;
    }
    loadng *self = sgr_loadng_of(node);
    sgr_rfc5444_packet packet;
    sgr_rfc5444_message wire;
    loadng_type type = LOADNG_HELLO;
    loadng_message message;
    if (frame->neighbour && !sgr_rfc5444_read_packet(frame->data, frame->length, &packet) &&
        sgr_rfc5444_next_message(&packet.messages, &wire) &&
        sgr_loadng_find_type(self, &wire, &type) && sgr_loadng_read(&wire, type, &message)) {
        sgr_loadng_unicast_ended(self, frame, &message, outcome);
    }
}
