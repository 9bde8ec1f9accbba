/* Joining a collection tree: trigger, HELLO, build (Yi and Clausen, section II-D; CT sections 8
 * to 10). */
#include "loadng/router.h"

static sgr_neighbour *hear(loadng *self, const loadng_message *message, bool needed)
{
    return sgr_neighbour_heard(&self->node, &self->neighbours, message->frame,
                               self->config.link_hold_ms, needed);
}

/* CT 9.2. As in the paper, a HELLO that leaves us out blacklists nobody: it may be one of several,
 * or our trigger may just have collided. */
static void on_hello(loadng *self, const loadng_message *message)
{
    bool hears_us =
        message->link_status == LOADNG_LINK_SYMMETRIC || message->link_status == LOADNG_LINK_HEARD;
    sgr_neighbour *neighbour = hears_us ? hear(self, message, false) : NULL;
    if (neighbour) {
        neighbour->symmetric = true;
        neighbour->lqi_out = message->reported_lqi;
        neighbour->blacklisted_until = 0; /* section 10 */
    }
}

/* The first neighbour to pass on a trigger is the likeliest parent, so it keeps its place however
 * many stronger neighbours follow. */
static void pin_sender(loadng *self, const loadng_message *message)
{
    for (sgr_neighbour *other = NULL; (other = sgr_table_next(&self->neighbours, other));) {
        other->pinned = false;
    }
    /* With none pinned, there is always a place for it. */
    hear(self, message, true)->pinned = true;
}

/* The build is at most three traversals behind the trigger. A router that it passes by joins with
 * an RREQ of its own (CT 11), unasked if the root will need a way down to it. */
static void await_build(loadng *self, const uint8_t *root)
{
    if (sgr_loadng_way_to(self, root)) {
        return;
    }
    sgr_loadng_defer_discoveries(self, sgr_loadng_traversals(self, 3));
    if (self->config.downward_routes) {
        sgr_loadng_discover(self, root, self->node.address);
    }
}

/* CT 8.2, in the paper's order: the sender is noted before duplicates are dropped. */
static void on_trigger(loadng *self, loadng_message *message)
{
    hear(self, message, false);
    if (!sgr_loadng_take_request(self, message, LOADNG_NEWER)) {
        return;
    }
    pin_sender(self, message);
    sgr_loadng_note_root(self, message->header.originator);
    sgr_loadng_relay_flood(self, message);
    sgr_loadng_schedule_hello(self);
    await_build(self, message->header.originator);
}

static bool is_symmetric(const loadng *self, const uint8_t *address)
{
    const sgr_neighbour *neighbour = sgr_table_find(&self->neighbours, address);
    return neighbour && neighbour->symmetric && sgr_current(&self->node, neighbour->heard_until);
}

/* A build is answered as if it were an RREQ for this router. The reply waits for the flood to
 * pass, so that it takes the final parent. */
static void answer_build(loadng *self, loadng_message *message)
{
    if (sgr_loadng_find_task(self, LOADNG_TASK_REPLY, message->header.originator)) {
        return;
    }
    sgr_copy_address(&self->node, message->destination, self->node.address);
    sgr_time jitter = sgr_jitter(&self->node, 0, self->config.rrep_max_jitter_ms);
    /* This cannot overflow, since it is less than hello_min_jitter_ms. */
    uint32_t passed_ms = 2 * self->config.rreq_max_jitter_ms;
    sgr_loadng_schedule_reply(self, message, sgr_ms(passed_ms) + jitter);
}

/* CT 10.2 */
static void on_build(loadng *self, loadng_message *message)
{
    if (!is_symmetric(self, message->frame->neighbour) ||
        !sgr_loadng_take_request(self, message, LOADNG_BETTER)) {
        return;
    }
    sgr_loadng_note_root(self, message->header.originator);
    sgr_loadng_offer_route(self, message);
    sgr_loadng_relay_flood(self, message);
    if ((message->flags & LOADNG_RREQ_WANTS_RREP) || self->config.downward_routes) {
        answer_build(self, message);
    }
}

void sgr_loadng_act_in_tree(loadng *self, loadng_message *message)
{
    loadng_type kind = sgr_loadng_kind_of(message);
    if (kind == LOADNG_HELLO) {
        on_hello(self, message);
    } else if (kind == LOADNG_RREQ_TRIGGER) {
        on_trigger(self, message);
    } else if (kind == LOADNG_RREQ_BUILD) {
        on_build(self, message);
    } else {
        sgr_loadng_act(self, message);
    }
}

/* If the power has just come back everywhere, a trigger is on its way. */
void sgr_loadng_start_tree(loadng *self)
{
    self->next_rreq = self->node.now + sgr_loadng_traversals(self, 1);
}
