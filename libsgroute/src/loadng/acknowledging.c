/* Asking for an RREP_ACK and waiting for it, where the link layer has no acknowledgements. */
#include "loadng/router.h"

/* Section 13.4 */
void sgr_loadng_ask_for_ack(loadng *self, loadng_message *reply, const uint8_t *via)
{
    if (!sgr_loadng_can_be_flagged(reply)) {
        return;
    }
    sgr_node *node = &self->node;
    reply->flags |= LOADNG_RREP_ACK_REQUIRED;
    size_t length = sgr_address_length(node);
    loadng_task *task = sgr_loadng_add_task(self, LOADNG_TASK_AWAIT_ACK, via, 2 * length);
    if (task) {
        task->sequence = reply->header.sequence;
        sgr_copy_address(node, sgr_loadng_task_body(self, task), reply->header.originator);
        sgr_copy_address(node, sgr_loadng_task_body(self, task) + length, reply->destination);
        sgr_timer_start(node, &task->due, sgr_ms(self->config.rrep_ack_timeout_ms));
    }
}

/* Section 15.3 */
void sgr_loadng_on_rrep_ack(loadng *self, const loadng_message *message)
{
    const sgr_frame *frame = message->frame;
    for (loadng_task *task = sgr_loadng_find_task(self, LOADNG_TASK_AWAIT_ACK, frame->neighbour);
         task; task = sgr_loadng_next_task(self, LOADNG_TASK_AWAIT_ACK, frame->neighbour, task)) {
        const uint8_t *originator = sgr_loadng_task_body(self, task);
        if (task->sequence == message->header.sequence &&
            sgr_same(&self->node, originator, message->destination)) {
            sgr_loadng_cancel_task(self, task);
            sgr_loadng_acquit(self, frame->neighbour);
            sgr_loadng_confirm_reverse(self, originator + sgr_address_length(&self->node), frame);
            sgr_loadng_learn_neighbour(self, frame, self->variant->link_cost(self, frame));
        }
    }
}

void sgr_loadng_act_with_acks(loadng *self, loadng_message *message)
{
    if (message->type == LOADNG_RREP_ACK) {
        sgr_loadng_on_rrep_ack(self, message);
    } else {
        sgr_loadng_act(self, message);
    }
}
