/* What follows a control message's unicast: another try, a flood, or a route that is now proven. */
#include "loadng/router.h"

static void try_again(loadng *self, const sgr_frame *frame, uint8_t message)
{
    sgr_time delay = sgr_jitter(&self->node, 0, self->config.retry_delay_ms);
    loadng_task *task =
        sgr_loadng_add_task(self, LOADNG_TASK_UNICAST, frame->neighbour, frame->length);
    if (task) {
        task->tries = (uint8_t)(frame->note + 1);
        task->message = message;
        sgr_timer_start(&self->node, &task->due, delay);
        memcpy(sgr_loadng_task_body(self, task), frame->data, frame->length);
    }
}

/* A whole flood is wasted with each RREP that is lost, so a unicast waits for room in the link
 * layer's queue. A broadcast does not: other routers carry the same flood. */
sgr_loss sgr_loadng_retry_if_full(sgr_node *node, const sgr_frame *frame, sgr_loss loss)
{
    loadng *self = sgr_loadng_of(node);
    if (loss == SGR_LOSS_QUEUE_FULL && frame->neighbour &&
        frame->note < self->config.link_failures) {
        try_again(self, frame, frame->message);
    }
    return loss;
}

sgr_loss sgr_loadng_transmit_or_retry(sgr_node *node, const sgr_frame *frame)
{
    return sgr_loadng_retry_if_full(node, frame, sgr_transmit(node, frame));
}

void sgr_loadng_unicast_ended(loadng *self, const loadng_message *message,
                              const sgr_outcome *outcome)
{
    const sgr_frame *frame = message->frame;
    bool broken = sgr_loadng_link_outcome(self, frame->neighbour, outcome);
    if (outcome->loss == SGR_LOSS_NONE) {
        if (message->type == LOADNG_RREP) {
            sgr_loadng_confirm_reverse(self, message->destination, frame);
        }
    } else if (!broken && frame->note + 1 < self->config.link_failures) {
        try_again(self, frame, (uint8_t)message->type);
    } else if (message->type == LOADNG_RREQ) {
        /* A smart RREQ whose route has failed goes on as a flood. */
        sgr_loadng_emit(self, NULL, message, &(const sgr_time){0});
    }
}
