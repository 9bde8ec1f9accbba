/* Messages on their way out, in any wire format: at once, or after jitter. */
#include "loadng/router.h"

void sgr_loadng_transmit_task(loadng *self, loadng_task *task)
{
    const sgr_writer bytes = {.start = sgr_loadng_task_body(self, task), .length = task->length};
    sgr_frame frame = sgr_control_frame(task->kind == LOADNG_TASK_UNICAST ? task->address : NULL,
                                        task->message, &bytes);
    frame.note = task->tries;
    self->variant->transmit(&self->node, &frame);
}

static void postpone(loadng *self, const sgr_rfc5444_message *header, const sgr_frame *frame,
                     sgr_time delay)
{
    loadng_task *task = NULL;
    do {
        task = sgr_loadng_next_task(self, LOADNG_TASK_BROADCAST, header->originator, task);
    } while (task && (task->sequence != header->sequence || task->length != frame->length));
    if (!task) {
        task = sgr_loadng_add_task(self, LOADNG_TASK_BROADCAST, header->originator, frame->length);
        if (!task) {
            return;
        }
        task->sequence = header->sequence;
        sgr_timer_start(&self->node, &task->due, delay);
    }
    task->message = frame->message;
    sgr_copy(sgr_loadng_task_body(self, task), frame->data, frame->length);
}

void sgr_loadng_emit(loadng *self, const uint8_t *neighbour, const loadng_message *message,
                     const sgr_time *delay)
{
    uint8_t buffer[LOADNG_MAX_PACKET];
    const sgr_writer bytes = {.start = buffer, .length = self->variant->write(message, buffer)};
    const sgr_frame frame =
        sgr_control_frame(neighbour, (uint8_t)sgr_loadng_kind_of(message), &bytes);
    if (frame.length == 0) {
        sgr_count_table_full(&self->node);
    } else if (delay) {
        postpone(self, &message->header, &frame, *delay);
    } else {
        self->variant->transmit(&self->node, &frame);
    }
}

sgr_time sgr_loadng_flood(loadng *self, const loadng_message *message, uint32_t least_ms)
{
    sgr_time delay = sgr_jitter(&self->node, least_ms, self->config.rreq_max_jitter_ms);
    sgr_loadng_emit(self, NULL, message, &delay);
    return delay;
}
