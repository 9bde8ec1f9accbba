/* Everything that a router has put off until later, in one queue. */
#include "loadng/router.h"

loadng_task *sgr_loadng_next_task(const loadng *self, loadng_task_kind kind, const uint8_t *address,
                                  loadng_task *task)
{
    do {
        task = sgr_queue_next(&self->agenda, task);
    } while (task &&
             !(task->kind == kind && task->due && sgr_same(&self->node, task->address, address)));
    return task;
}

loadng_task *sgr_loadng_find_task(const loadng *self, loadng_task_kind kind, const uint8_t *address)
{
    return sgr_loadng_next_task(self, kind, address, NULL);
}

loadng_task *sgr_loadng_add_task(loadng *self, loadng_task_kind kind, const uint8_t *address,
                                 size_t length)
{
    loadng_task *task = sgr_queue_add(&self->agenda, offsetof(loadng_task, address) +
                                                         sgr_address_length(&self->node) + length);
    if (!task) {
        sgr_count_table_full(&self->node);
        return NULL;
    }
    task->kind = (uint8_t)kind;
    task->length = (uint16_t)length;
    sgr_copy_address(&self->node, task->address, address);
    return task;
}

void sgr_loadng_cancel_task(loadng *self, loadng_task *task)
{
    /* Ask for a tick now, which frees the room. */
    sgr_timer_start(&self->node, &task->due, 0);
    task->due = 0;
}

static void run(loadng *self, loadng_task *task)
{
    switch ((loadng_task_kind)task->kind) {
    case LOADNG_TASK_BROADCAST:
    case LOADNG_TASK_UNICAST:
        sgr_loadng_transmit_task(self, task);
        break;
    case LOADNG_TASK_REPLY:
        sgr_loadng_reply(self, task);
        break;
    case LOADNG_TASK_AWAIT_ACK: /* section 13.4 */
        sgr_loadng_break_link(self, task->address);
        break;
    case LOADNG_TASK_DISCOVER:
        sgr_loadng_step_discovery(self, task);
        break;
    }
}

/* A task stays for as long as running it starts its timer again. */
void sgr_loadng_run_agenda(loadng *self)
{
    loadng_task *task = sgr_queue_next(&self->agenda, NULL);
    while (task) {
        if (sgr_timer_due(&self->node, &task->due)) {
            run(self, task);
        }
        task =
            task->due ? sgr_queue_next(&self->agenda, task) : sgr_queue_remove(&self->agenda, task);
    }
}
