/* Messages on their way out, in any wire format: at once, after jitter, or again after a failure.
 */
#include "loadng/router.h"

static void try_again(loadng *self, const sgr_frame *frame, uint8_t message)
{
    sgr_time delay = sgr_jitter(&self->node, 0, self->config.retry_delay_ms);
    loadng_task *task =
        sgr_loadng_add_task(self, LOADNG_TASK_UNICAST, frame->neighbour, frame->length, delay);
    if (task) {
        task->tries = (uint8_t)(frame->note + 1);
        task->message = message;
        memcpy(sgr_loadng_task_body(self, task), frame->data, frame->length);
    }
}

/* A whole flood is wasted with each RREP that is lost, so a unicast waits for room in the link
 * layer's queue. A broadcast does not: other routers carry the same flood. */
static void transmit(loadng *self, const sgr_frame *frame)
{
    sgr_loss loss = self->variant->transmit(&self->node, frame);
    if (loss == SGR_LOSS_QUEUE_FULL && frame->neighbour &&
        frame->note < self->config.link_failures) {
        try_again(self, frame, frame->message);
    }
}

void sgr_loadng_transmit_bytes(loadng *self, const uint8_t *neighbour, uint8_t counted_as,
                               const sgr_writer *bytes)
{
    const sgr_frame frame = {
        .size = sizeof frame,
        .kind = SGR_FRAME_CONTROL,
        .neighbour = neighbour,
        .data = bytes->start,
        .length = bytes->length,
        .message = counted_as,
    };
    if (bytes->failed) {
        sgr_count_table_full(&self->node);
    } else {
        transmit(self, &frame);
    }
}

void sgr_loadng_transmit(loadng *self, const uint8_t *neighbour, const loadng_message *message)
{
    uint8_t buffer[LOADNG_MAX_PACKET];
    sgr_writer writer = sgr_writer_of(buffer, sizeof buffer);
    uint8_t counted_as = self->variant->write(self, &writer, message);
    sgr_loadng_transmit_bytes(self, neighbour, counted_as, &writer);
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
    transmit(self, &frame);
}

static loadng_task *waiting_copy(const loadng *self, const loadng_message *message, size_t length)
{
    loadng_task *task = NULL;
    do {
        task = sgr_loadng_next_task(self, task, LOADNG_TASK_BROADCAST, message->originator);
    } while (task && (task->sequence != message->sequence || task->length != length));
    return task;
}

void sgr_loadng_flood(loadng *self, const loadng_message *message, sgr_time delay)
{
    uint8_t buffer[LOADNG_MAX_PACKET];
    sgr_writer writer = sgr_writer_of(buffer, sizeof buffer);
    uint8_t counted_as = self->variant->write(self, &writer, message);
    if (writer.failed) {
        sgr_count_table_full(&self->node);
        return;
    }
    loadng_task *task = waiting_copy(self, message, writer.length);
    if (!task) {
        task = sgr_loadng_add_task(self, LOADNG_TASK_BROADCAST, message->originator, writer.length,
                                   delay);
    }
    if (task) {
        task->sequence = message->sequence;
        task->message = counted_as;
        memcpy(sgr_loadng_task_body(self, task), buffer, writer.length);
    }
}

void sgr_loadng_unicast_ended(loadng *self, const sgr_frame *frame, const loadng_message *message,
                              const sgr_outcome *outcome)
{
    bool broken = sgr_loadng_link_outcome(self, frame->neighbour, outcome);
    if (outcome->loss == SGR_LOSS_NONE) {
        if (message->type == LOADNG_RREP) {
            sgr_loadng_confirm_reverse(self, message->destination, frame->neighbour);
        }
    } else if (!broken && frame->note + 1 < self->config.link_failures) {
        try_again(self, frame, (uint8_t)message->type);
    } else if (message->type == LOADNG_RREQ) {
        /* A smart RREQ whose route has failed goes on as a flood. */
        sgr_loadng_flood(self, message, 0);
    }
}
