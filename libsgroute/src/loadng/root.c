/* A root's side of the collection tree: when to flood a trigger and a build (CT sections 8.1, 10.1
 * and 11). */
#include "loadng/router.h"

enum step {
    SEND_TRIGGER,
    SEND_BUILD,
    CHECK_BUILD,
};

enum {
    MOST_DOUBLINGS = 6
};

static void next_step(loadng *self, enum step step, sgr_time delay)
{
    self->root.step = (uint8_t)step;
    sgr_timer_start(&self->node, &self->root.due, delay);
}

static void originate_flood(loadng *self, uint8_t flags)
{
    loadng_message message;
    sgr_loadng_compose(self, &message, LOADNG_RREQ, self->node.address);
    sgr_loadng_number(self, &message);
    message.flags = flags;
    self->root.echoed = false;
    sgr_loadng_transmit(self, NULL, &message);
}

void sgr_loadng_listen_for_echo(loadng *self, const loadng_message *message)
{
    loadng_type kind = sgr_loadng_kind_of(message);
    if ((kind == LOADNG_RREQ_TRIGGER || kind == LOADNG_RREQ_BUILD) &&
        sgr_same(&self->node, message->header.originator, self->node.address)) {
        self->root.echoed = true;
    }
}

/* A root's own discoveries would only get in the way of the routes that are about to arrive. */
static void defer_until_built(loadng *self, uint32_t traversals_left)
{
    sgr_time replies = self->config.downward_routes ? sgr_ms(self->config.rrep_max_jitter_ms) : 0;
    sgr_loadng_defer_discoveries(self, sgr_loadng_traversals(self, traversals_left) + replies);
}

/* Broadcasts are not acknowledged, and the whole tree hangs on the root's two. If no neighbour
 * repeats one, the root starts again, ever more slowly. */
static void start_over(loadng *self)
{
    next_step(self, SEND_TRIGGER, sgr_loadng_traversals(self, (1U << self->root.silences) - 1));
    self->root.silences = (uint8_t)sgr_min(self->root.silences + 1U, MOST_DOUBLINGS);
}

void sgr_loadng_root_tick(loadng *self)
{
    if (!sgr_timer_due(&self->node, &self->root.due)) {
        return;
    }
    if (self->root.step == SEND_TRIGGER) { /* CT 8.1 */
        originate_flood(self, LOADNG_RREQ_IS_TRIGGER);
        sgr_loadng_schedule_hello(self);
        if (self->root.silences == 0) {
            defer_until_built(self, 4);
        }
        next_step(self, SEND_BUILD, sgr_loadng_traversals(self, 2));
    } else if (!self->root.echoed) {
        start_over(self);
    } else if (self->root.step == SEND_BUILD) { /* CT 10.1 */
        uint8_t wants_replies = self->config.downward_routes ? LOADNG_RREQ_WANTS_RREP : 0;
        originate_flood(self, LOADNG_RREQ_IS_BUILD | wants_replies);
        if (self->root.silences < MOST_DOUBLINGS) {
            defer_until_built(self, 2);
        }
        next_step(self, CHECK_BUILD, sgr_loadng_traversals(self, 1));
    } else {
        self->root.silences = 0;
        if (self->config.rebuild_interval_ms) { /* CT 11 */
            next_step(self, SEND_TRIGGER, sgr_ms(self->config.rebuild_interval_ms));
        }
    }
}

void sgr_loadng_become_root(sgr_node *node)
{
    loadng *self = sgr_loadng_of(node);
    node->root = true;
    self->root.silences = 0;
    next_step(self, SEND_TRIGGER, sgr_jitter(node, 0, self->config.rreq_max_jitter_ms));
    sgr_forward_review(node);
}
