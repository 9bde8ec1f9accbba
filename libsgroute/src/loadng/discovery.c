/* Seeking a route (section 12): one discovery for each destination, and a growing rest after each
 * that fails, so that a dead meter does not keep the network flooded. */
#include "loadng/router.h"

enum stage {
    SEEKING,     /* with `tries` RREQs so far */
    RESTING,     /* after it was not found */
    REMEMBERING, /* how often it was not found */
};

enum {
    REPLY_TRAVERSALS = 2,
    MOST_DOUBLINGS = 6,
};

sgr_loss sgr_loadng_discover(loadng *self, const uint8_t *destination, const uint8_t *source)
{
    sgr_node *node = &self->node;
    loadng_task *task = sgr_loadng_find_task(self, LOADNG_TASK_DISCOVER, destination);
    if (!task) {
        task =
            sgr_loadng_add_task(self, LOADNG_TASK_DISCOVER, destination, sgr_address_length(node));
    } else if (task->stage != REMEMBERING) {
        return task->stage == SEEKING ? SGR_LOSS_NONE : SGR_LOSS_NO_ROUTE;
    }
    if (!task) {
        return SGR_LOSS_TABLE_FULL;
    }
    task->stage = SEEKING;
    task->tries = 0;
    task->repair = !source;
    sgr_copy_address(node, sgr_loadng_task_body(self, task), source ? source : node->address);
    sgr_timer_start(node, &task->due, 0);
    return SGR_LOSS_NONE;
}

bool sgr_loadng_is_resting(const loadng *self, const uint8_t *destination)
{
    const loadng_task *task = sgr_loadng_find_task(self, LOADNG_TASK_DISCOVER, destination);
    return task && task->stage == RESTING;
}

void sgr_loadng_defer_discoveries(loadng *self, sgr_time delay)
{
    if (self->next_rreq < self->node.now + delay) {
        self->next_rreq = self->node.now + delay;
    }
}

/* Section 12.1. Returns how long to wait. */
static sgr_time request(loadng *self, loadng_task *task)
{
    if (self->node.now < self->next_rreq) {
        return self->next_rreq - self->node.now;
    }
    loadng_message message;
    sgr_loadng_originate(self, &message, LOADNG_RREQ, task);
    /* Only the first try is smart, since the routes that it follows may be stale. */
    if (task->tries++ == 0 && self->config.smart_rreq) {
        message.flags = LOADNG_RREQ_SMART;
    }
    /* RFC 5148 section 5.2: one failure can set many routers asking at the same instant. */
    sgr_time jitter = sgr_loadng_flood(self, &message, 0);
    sgr_loadng_defer_discoveries(self, jitter + sgr_ms(self->config.rreq_min_interval_ms));
    return jitter + sgr_loadng_traversals(self, REPLY_TRAVERSALS);
}

static void report_end(loadng *self, const uint8_t *destination, bool found)
{
    if (self->variant->search_ended) {
        self->variant->search_ended(self, destination, found);
    }
}

/* Returns the rest, in net traversal times. */
static uint32_t give_up(loadng *self, loadng_task *task)
{
    sgr_notify(&self->node, SGR_EVENT_DISCOVERY_FAILED, task->address, 0);
    report_end(self, task->address, false);
    task->stage = RESTING;
    unsigned doublings = task->failures < MOST_DOUBLINGS ? task->failures++ : MOST_DOUBLINGS;
    return (uint32_t)REPLY_TRAVERSALS << doublings;
}

void sgr_loadng_step_discovery(loadng *self, loadng_task *task)
{
    sgr_time delay = 0;
    if (task->stage == REMEMBERING) {
        return;
    }
    if (task->stage == RESTING) {
        task->stage = REMEMBERING;
        delay = sgr_loadng_traversals(self, (uint32_t)REPLY_TRAVERSALS << MOST_DOUBLINGS);
    } else if (task->tries > self->config.rreq_retries) {
        delay = sgr_loadng_traversals(self, give_up(self, task));
    } else {
        delay = request(self, task);
    }
    sgr_timer_start(&self->node, &task->due, delay);
}

void sgr_loadng_end_discovery(loadng *self, const uint8_t *destination)
{
    loadng_task *task = sgr_loadng_find_task(self, LOADNG_TASK_DISCOVER, destination);
    if (task) {
        sgr_loadng_cancel_task(self, task);
    }
    report_end(self, destination, true);
}
