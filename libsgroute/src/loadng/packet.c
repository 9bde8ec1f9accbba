/* Frames in and out: from RFC 5444 packets to the rules for each message, and back. */
#include "loadng/router.h"

static bool find_type(const loadng *self, const sgr_rfc5444_message *wire, loadng_type *type)
{
    for (size_t i = 0; i < SGR_COUNT_OF(self->config.message_types); i++) {
        if (wire->type == self->config.message_types[i]) {
            *type = (loadng_type)i;
            return true;
        }
    }
    return false;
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

static void dispatch(loadng *self, const sgr_frame *frame, loadng_message *message)
{
    if (self->tree && counted_as(message) != message->type) {
        self->tree->flood(self, frame, message);
    } else if (message->type == LOADNG_RREQ) {
        sgr_loadng_on_rreq(self, frame, message);
    } else if (message->type == LOADNG_RREP) {
        sgr_loadng_on_rrep(self, frame, message);
    } else if (message->type == LOADNG_RREP_ACK) {
        sgr_loadng_on_rrep_ack(self, frame, message);
    } else {
        sgr_loadng_on_rerr(self, frame, message);
    }
}

/* Messages of other protocols, and for other address lengths (section 11.1), are passed over. */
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
        bool ours = wire.address_length == self->node.address_length;
        if (ours && find_type(self, &wire, &type)) {
            if (!sgr_loadng_read(&wire, type, &message)) {
                return false;
            }
            if (acting) {
                dispatch(self, frame, &message);
            }
        } else if (ours && acting && wire.type == LOADNG_HELLO_TYPE && self->tree) {
            self->tree->hello(self, frame, &wire);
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

static sgr_writer encode(const loadng *self, const loadng_message *message,
                         uint8_t buffer[LOADNG_MAX_PACKET])
{
    sgr_writer writer = sgr_writer_of(buffer, LOADNG_MAX_PACKET);
    sgr_rfc5444_write_packet(&writer, 0, 0);
    sgr_loadng_write(&writer, message, self->config.message_types[message->type],
                     self->node.address_length);
    return writer;
}

void sgr_loadng_transmit(loadng *self, const uint8_t *neighbour, const loadng_message *message)
{
    uint8_t buffer[LOADNG_MAX_PACKET];
    sgr_writer writer = encode(self, message, buffer);
    sgr_transmit_control(&self->node, neighbour, (uint8_t)counted_as(message), &writer);
}

void sgr_loadng_transmit_task(loadng *self, loadng_task *task)
{
    const sgr_frame frame = {
        .size = sizeof frame,
        .kind = SGR_FRAME_CONTROL,
        .neighbour = task->kind == LOADNG_TASK_UNICAST ? task->bytes : NULL,
        .data = sgr_loadng_task_body(self, task),
        .length = task->length,
        .note = task->tries,
        .message = task->message,
    };
    sgr_transmit(&self->node, &frame);
}

void sgr_loadng_flood(loadng *self, const loadng_message *message, sgr_time delay)
{
    uint8_t buffer[LOADNG_MAX_PACKET];
    sgr_writer writer = encode(self, message, buffer);
    if (writer.failed) {
        return;
    }
    loadng_task *task = sgr_loadng_find_task(self, LOADNG_TASK_BROADCAST, message->originator);
    if (!task || task->sequence != message->sequence || task->length != writer.length) {
        task = sgr_loadng_add_task(self, LOADNG_TASK_BROADCAST, message->originator, writer.length,
                                   delay);
    }
    if (task) {
        task->sequence = message->sequence;
        task->message = (uint8_t)counted_as(message);
        memcpy(sgr_loadng_task_body(self, task), buffer, writer.length);
    }
}

static void try_again(loadng *self, const sgr_frame *frame, loadng_type type)
{
    sgr_time delay = sgr_jitter(&self->node, 0, self->config.retry_delay_ms);
    loadng_task *task =
        sgr_loadng_add_task(self, LOADNG_TASK_UNICAST, frame->neighbour, frame->length, delay);
    if (task) {
        task->tries = (uint8_t)(frame->note + 1);
        task->message = (uint8_t)type;
        memcpy(sgr_loadng_task_body(self, task), frame->data, frame->length);
    }
}

static void unicast_ended(loadng *self, const sgr_frame *frame, const loadng_message *message,
                          const sgr_outcome *outcome)
{
    bool broken = sgr_loadng_link_outcome(self, frame->neighbour, outcome);
    if (outcome->loss == SGR_LOSS_NONE) {
        if (message->type == LOADNG_RREP) {
            sgr_loadng_confirm_reverse(self, message->destination, frame->neighbour);
        }
    } else if (!broken && frame->note + 1 < self->config.link_failures) {
        try_again(self, frame, message->type);
    } else if (message->type == LOADNG_RREQ) {
        /* A smart RREQ whose route has failed goes on as a flood. */
        sgr_loadng_flood(self, message, 0);
    }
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
        sgr_rfc5444_next_message(&packet.messages, &wire) && find_type(self, &wire, &type) &&
        sgr_loadng_read(&wire, type, &message)) {
        unicast_ended(self, frame, &message, outcome);
    }
}
