/* The collection tree: trigger, HELLO, build (Yi and Clausen, section II-D; CT sections 8 to 10).
 */
#include "loadng/router.h"

enum root_step {
    SEND_TRIGGER,
    SEND_BUILD,
    CHECK_BUILD,
};

enum {
    MOST_DOUBLINGS = 6
};

static sgr_time traversals(const loadng *self, uint32_t count)
{
    return count * sgr_ms(self->config.net_traversal_time_ms);
}

/* CT 9.1. One HELLO serves the triggers of all roots that arrive while it waits. */
static void schedule_hello(loadng *self)
{
    if (!self->hello_due) {
        sgr_timer_start(&self->node, &self->hello_due,
                        sgr_jitter(&self->node, self->config.hello_min_jitter_ms,
                                   self->config.hello_max_jitter_ms));
    }
}

/* A list too long for one frame goes out in several. */
static void send_hello(loadng *self)
{
    uint8_t buffer[LOADNG_MAX_PACKET];
    sgr_node *node = &self->node;
    size_t room = sgr_min(node->mtu, sizeof buffer) - self->signature_octets;
    uint8_t most = sgr_loadng_hello_capacity(room, node->address_length);
    uint32_t first = 0;
    do {
        uint8_t count = (uint8_t)sgr_min(self->neighbours.count - first, most);
        sgr_writer writer = sgr_writer_of(buffer, sizeof buffer);
        sgr_rfc5444_write_packet(&writer, 0, 0);
        sgr_loadng_write_hello(&writer, node, self->config.link_hold_ms, &self->neighbours, first,
                               count);
        sgr_loadng_transmit_bytes(self, NULL, LOADNG_HELLO, &writer);
        first += count;
    } while (first < self->neighbours.count);
}

/* CT 9.2. As in the paper, a HELLO that leaves us out blacklists nobody: it may be one of several,
 * or our trigger may just have collided. */
static void on_hello(loadng *self, const sgr_frame *frame, const sgr_rfc5444_message *wire)
{
    loadng_listing listing = sgr_loadng_read_hello(wire, self->node.address);
    if (!listing.heard) {
        return;
    }
    sgr_neighbour *neighbour = sgr_neighbour_heard(&self->node, &self->neighbours, frame,
                                                   self->config.link_hold_ms, false);
    if (neighbour) {
        neighbour->symmetric = true;
        neighbour->lqi_out = listing.has_lqi ? listing.lqi : frame->lqi;
        neighbour->blacklisted_until = 0; /* section 10 */
    }
}

static bool is_symmetric(const loadng *self, const uint8_t *address)
{
    const sgr_neighbour *neighbour = sgr_table_find(&self->neighbours, address);
    return neighbour && neighbour->symmetric && sgr_alive(self->node.now, neighbour->heard_until);
}

/* In a full table, a root with no usable route gives way. */
static void note_root(loadng *self, const uint8_t *address)
{
    if (sgr_table_put(&self->roots, address)) {
        return;
    }
    sgr_count_table_full(&self->node);
    for (size_t i = 0; i < self->roots.count; i++) {
        uint8_t *root = sgr_table_at(&self->roots, i);
        if (!sgr_loadng_usable(&self->routes, self->node.now, root)) {
            sgr_table_remove(&self->roots, root);
            sgr_table_put(&self->roots, address);
            return;
        }
    }
}

/* The first neighbour to pass on a trigger is the likeliest parent, so it keeps its place however
 * many stronger neighbours follow. */
static void pin_sender(loadng *self, const sgr_frame *frame)
{
    for (size_t i = 0; i < self->neighbours.count; i++) {
        sgr_neighbour *other = sgr_table_at(&self->neighbours, i);
        other->pinned = false;
    }
    sgr_neighbour *sender =
        sgr_neighbour_heard(&self->node, &self->neighbours, frame, self->config.link_hold_ms, true);
    if (sender) {
        sender->pinned = true;
    }
}

/* The build is at most three traversals behind the trigger. A router that it passes by joins with
 * an RREQ of its own (CT 11), unasked if the root will need a way down to it. */
static void await_build(loadng *self, const uint8_t *root)
{
    if (sgr_loadng_usable(&self->routes, self->node.now, root)) {
        return;
    }
    sgr_loadng_defer_discoveries(self, traversals(self, 3));
    if (self->config.downward_routes) {
        sgr_loadng_discover(self, self->node.address, root);
    }
}

/* CT 8.2, in the paper's order: the sender is noted before duplicates are dropped. */
static void on_trigger(loadng *self, const sgr_frame *frame, loadng_message *message)
{
    sgr_neighbour_heard(&self->node, &self->neighbours, frame, self->config.link_hold_ms, false);
    if (!sgr_loadng_take_request(self, frame, message, LOADNG_NEWER)) {
        return;
    }
    pin_sender(self, frame);
    note_root(self, message->originator);
    sgr_loadng_relay_flood(self, frame, message);
    schedule_hello(self);
    await_build(self, message->originator);
}

/* CT 10.2 */
static void on_build(loadng *self, const sgr_frame *frame, loadng_message *message)
{
    if (!is_symmetric(self, frame->neighbour) ||
        !sgr_loadng_take_request(self, frame, message, LOADNG_BETTER)) {
        return;
    }
    note_root(self, message->originator);
    sgr_loadng_offer_route(self, message, frame->neighbour);
    sgr_loadng_relay_flood(self, frame, message);
    if ((message->flags & LOADNG_RREQ_WANTS_RREP) || self->config.downward_routes) {
        /* The reply waits for the flood to pass, so that it takes the final parent. */
        uint32_t passed = sgr_saturating_mul(2, self->config.rreq_max_jitter_ms);
        uint32_t latest = sgr_saturating_add(passed, self->config.rrep_max_jitter_ms);
        if (!sgr_loadng_find_task(self, LOADNG_TASK_REPLY, message->originator)) {
            sgr_loadng_schedule_reply(self, message, self->node.address,
                                      sgr_jitter(&self->node, passed, latest));
        }
    }
}

static void on_flood(loadng *self, const sgr_frame *frame, loadng_message *message)
{
    if (sgr_same(&self->node, message->originator, self->node.address)) {
        self->root_echoed = true;
    }
    if (message->flags & LOADNG_RREQ_IS_TRIGGER) {
        on_trigger(self, frame, message);
    } else {
        on_build(self, frame, message);
    }
}

static void next_root_step(loadng *self, enum root_step step, sgr_time delay)
{
    self->root_step = (uint8_t)step;
    sgr_timer_start(&self->node, &self->root_due, delay);
}

static void originate_flood(loadng *self, uint8_t flags)
{
    loadng_message message;
    sgr_loadng_originate(self, LOADNG_RREQ, self->node.address, self->node.address, &message);
    message.flags = flags;
    self->root_echoed = false;
    sgr_loadng_transmit(self, NULL, &message);
}

/* A root's own discoveries would only get in the way of the routes that are about to arrive. */
static void defer_until_built(loadng *self, uint32_t traversals_left)
{
    sgr_time replies = self->config.downward_routes ? sgr_ms(self->config.rrep_max_jitter_ms) : 0;
    sgr_loadng_defer_discoveries(self, traversals(self, traversals_left) + replies);
}

/* Broadcasts are not acknowledged, and the whole tree hangs on the root's two. If no neighbour
 * repeats one, the root starts again, ever more slowly. */
static void start_over(loadng *self)
{
    next_root_step(self, SEND_TRIGGER, traversals(self, (1U << self->root_silences) - 1));
    self->root_silences = (uint8_t)sgr_min(self->root_silences + 1U, MOST_DOUBLINGS);
}

static void run_root_step(loadng *self)
{
    if (self->root_step == SEND_TRIGGER) { /* CT 8.1 */
        originate_flood(self, LOADNG_RREQ_IS_TRIGGER);
        schedule_hello(self);
        if (self->root_silences == 0) {
            defer_until_built(self, 4);
        }
        next_root_step(self, SEND_BUILD, traversals(self, 2));
    } else if (!self->root_echoed) {
        start_over(self);
    } else if (self->root_step == SEND_BUILD) { /* CT 10.1 */
        uint8_t wants_replies = self->config.downward_routes ? LOADNG_RREQ_WANTS_RREP : 0;
        originate_flood(self, LOADNG_RREQ_IS_BUILD | wants_replies);
        if (self->root_silences < MOST_DOUBLINGS) {
            defer_until_built(self, 2);
        }
        next_root_step(self, CHECK_BUILD, traversals(self, 1));
    } else {
        self->root_silences = 0;
        if (self->config.rebuild_interval_ms) { /* CT 11 */
            next_root_step(self, SEND_TRIGGER, sgr_ms(self->config.rebuild_interval_ms));
        }
    }
}

static void tick(loadng *self)
{
    if (sgr_timer_due(&self->node, &self->root_due)) {
        run_root_step(self);
    }
    if (sgr_timer_due(&self->node, &self->hello_due)) {
        send_hello(self);
    }
}

void sgr_loadng_become_root(sgr_node *node)
{
    loadng *self = sgr_loadng_of(node);
    node->root = true;
    self->root_silences = 0;
    next_root_step(self, SEND_TRIGGER, sgr_jitter(node, 0, self->config.rreq_max_jitter_ms));
    sgr_forward_review(node);
}

void sgr_loadng_start_tree(sgr_node *node)
{
    static const loadng_tree tree = {.tick = tick, .flood = on_flood, .hello = on_hello};
    loadng *self = sgr_loadng_of(node);
    self->tree = &tree;
    /* If the power has just come back everywhere, a trigger is on its way. */
    sgr_loadng_defer_discoveries(self, traversals(self, 1));
    if (node->root) {
        sgr_loadng_become_root(node);
    }
}
