/* Seeking a route (section 12): one discovery for each destination, and a growing rest after each
 * that fails, so that a dead meter does not keep the network flooded. */
#include "loadng/router.h"

enum {
    MOST_DOUBLINGS = 6
};

static sgr_time reply_timeout(const loadng *self)
{
    return 2 * sgr_ms(self->config.net_traversal_time_ms);
}

sgr_loss sgr_loadng_discover(loadng *self, const uint8_t *source, const uint8_t *destination)
{
    if (sgr_loadng_find_task(self, LOADNG_TASK_DISCOVER, destination)) {
        return SGR_LOSS_NONE;
    }
    if (sgr_loadng_find_task(self, LOADNG_TASK_REST, destination)) {
        return SGR_LOSS_NO_ROUTE;
    }
    loadng_task *task = sgr_loadng_find_task(self, LOADNG_TASK_REMEMBER, destination);
    if (!task) {
        task = sgr_loadng_add_task(self, LOADNG_TASK_DISCOVER, destination,
                                   self->node.address_length, 0);
    }
    if (!task) {
        return SGR_LOSS_TABLE_FULL;
    }
    task->kind = LOADNG_TASK_DISCOVER;
    task->tries = 0;
    task->repair = !source;
    sgr_copy_address(&self->node, sgr_loadng_task_body(self, task),
                     source ? source : self->node.address);
    sgr_timer_start(&self->node, &task->due, 0);
    return SGR_LOSS_NONE;
}

void sgr_loadng_defer_discoveries(loadng *self, sgr_time delay)
{
    if (self->next_rreq < self->node.now + delay) {
        self->next_rreq = self->node.now + delay;
    }
}

/* Section 12.1. Only the first try is smart, since the routes that it follows may be stale. */
static void request(loadng *self, loadng_task *task)
{
    sgr_node *node = &self->node;
    if (node->now < self->next_rreq) {
        sgr_timer_start(node, &task->due, self->next_rreq - node->now);
        return;
    }
    loadng_message message;
    sgr_loadng_originate(self, LOADNG_RREQ, sgr_loadng_task_body(self, task), task->bytes,
                         &message);
    message.repair = task->repair;
    if (self->config.smart_rreq && task->tries == 0) {
        message.flags = LOADNG_RREQ_SMART;
    }
    /* RFC 5148 section 5.2: one failure can set many routers asking at the same instant. */
    sgr_time jitter = sgr_jitter(node, 0, self->config.rreq_max_jitter_ms);
    sgr_loadng_flood(self, &message, jitter);
    sgr_loadng_defer_discoveries(self, jitter + sgr_ms(self->config.rreq_min_interval_ms));
    task->tries++;
    sgr_timer_start(node, &task->due, jitter + reply_timeout(self));
}

static void give_up(loadng *self, loadng_task *task)
{
    task->kind = LOADNG_TASK_REST;
    sgr_timer_start(&self->node, &task->due, reply_timeout(self) * (1U << task->failures));
    task->failures = (uint8_t)sgr_min(task->failures + 1U, MOST_DOUBLINGS);
    sgr_notify(&self->node, SGR_EVENT_DISCOVERY_FAILED, task->bytes, 0);
    sgr_loadng_abandon_root(self, task->bytes);
    sgr_forward_review(&self->node);
}

void sgr_loadng_step_discovery(loadng *self, loadng_task *task)
{
    if (task->kind == LOADNG_TASK_REST) {
        task->kind = LOADNG_TASK_REMEMBER;
        sgr_timer_start(&self->node, &task->due, reply_timeout(self) << MOST_DOUBLINGS);
    } else if (task->kind == LOADNG_TASK_DISCOVER && task->tries <= self->config.rreq_retries) {
        request(self, task);
    } else if (task->kind == LOADNG_TASK_DISCOVER) {
        give_up(self, task);
    }
}

void sgr_loadng_end_discovery(loadng *self, const uint8_t *destination)
{
    for (int kind = LOADNG_TASK_DISCOVER; kind <= LOADNG_TASK_REMEMBER; kind++) {
        loadng_task *task = sgr_loadng_find_task(self, (loadng_task_kind)kind, destination);
        if (task) {
            sgr_loadng_cancel_task(self, task);
        }
    }
    sgr_forward_review(&self->node);
}
