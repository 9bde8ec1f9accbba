/* RREQ, RREP and RREP_ACK: sections 11 to 13 and 15. */
#include "loadng/router.h"

enum {
    SUSPECT_FACTOR = 16 /* on the cost of a link that has been broken */
};

/* Section 11.1, less the sequence number. A hop limit of 0 should never have been sent. */
static bool acceptable(const loadng *self, const sgr_frame *frame, const loadng_message *message)
{
    return message->hop_limit > 0 && message->hop_count < UINT8_MAX &&
           !sgr_is_local(&self->node, message->originator) &&
           !(message->type == LOADNG_RREQ &&
             sgr_neighbour_blacklisted(&self->node, &self->neighbours, frame->neighbour));
}

/* Section 16 */
uint32_t sgr_loadng_link_cost(const loadng *self, const sgr_frame *frame)
{
    if (self->config.metric == SGR_LOADNG_HOPS) {
        return sgr_cost_hops(1);
    }
    sgr_link link = sgr_neighbour_link(&self->node, &self->neighbours, frame);
    if (self->config.metric == SGR_LOADNG_G3) {
        return self->variant->g3_cost(&self->config.g3, &link, self->routes.count,
                                      self->routes.capacity);
    }
    uint8_t outbound_lqi = link.outbound.known ? link.outbound.lqi : link.inbound.lqi;
    return sgr_cost_etx(sgr_cost_delivery(link.inbound.lqi, self->config.weak_lqi),
                        sgr_cost_delivery(outbound_lqi, self->config.weak_lqi));
}

/* A blacklisting must be short, or a link that has come back stays unused. But each RREQ finds out
 * only one one-way link, so behind several of them every discovery would fail afresh. A neighbour
 * therefore stays suspect, until it shows that it hears us or a route would have lapsed. */
static bool is_suspect(const loadng *self, const uint8_t *address)
{
    const sgr_neighbour *neighbour = sgr_table_find(&self->neighbours, address);
    sgr_expiry hold = self->config.route_hold_ms >> 10U;
    return neighbour && neighbour->blacklisted_until &&
           sgr_alive(self->node.now, neighbour->blacklisted_until + hold);
}

static void acquit(loadng *self, const uint8_t *address)
{
    sgr_neighbour *neighbour = sgr_table_find(&self->neighbours, address);
    if (neighbour) {
        neighbour->blacklisted_until = 0;
    }
}

/* Section 11.2, steps 2 to 5. Returns the link's cost. */
static uint32_t cross_link(const loadng *self, const sgr_frame *frame, loadng_message *message)
{
    bool suspect = is_suspect(self, frame->neighbour);
    uint32_t cost =
        sgr_saturating_mul(sgr_loadng_link_cost(self, frame), suspect ? SUSPECT_FACTOR : 1);
    bool weak = suspect || frame->lqi < self->config.weak_lqi;
    if (weak && self->variant->counts_weak_links && message->weak_links < LOADNG_MOST_WEAK_LINKS) {
        message->weak_links++;
    }
    message->hop_count++;
    message->hop_limit--;
    message->has_metric = message->has_metric && self->config.metric != SGR_LOADNG_HOPS;
    message->metric = message->has_metric ? sgr_cost_add(message->metric, cost) : 0;
    return cost;
}

bool sgr_loadng_take_request(loadng *self, const sgr_frame *frame, loadng_message *message,
                             loadng_news least)
{
    if (!acceptable(self, frame, message)) {
        return false;
    }
    cross_link(self, frame, message);
    return sgr_loadng_compare(self, &self->reverse, message) >= least &&
           sgr_loadng_learn_reverse(self, message, frame->neighbour);
}

/* Sections 12.2 and 13.2 */
static bool may_travel_on(const loadng_message *message)
{
    return message->hop_limit > 0 && message->hop_count < UINT8_MAX;
}

/* Section 12.4. A copy that came over a weak link waits in the later half of the window, so that
 * a better one can usually take its place and the neighbours hear only that. */
void sgr_loadng_relay_flood(loadng *self, const sgr_frame *frame, const loadng_message *message)
{
    if (may_travel_on(message)) {
        uint32_t longest = self->config.rreq_max_jitter_ms;
        bool weak = message->has_metric && frame->lqi < self->config.weak_lqi;
        sgr_loadng_flood(self, message, sgr_jitter(&self->node, weak ? longest / 2 : 0, longest));
    }
}

/* draft-yi-loadngsmartrreq-02: a router that knows the way sends a smart RREQ along it, unless
 * that way leads back to where the RREQ came from. */
static const uint8_t *smart_next_hop(const loadng *self, const sgr_frame *frame,
                                     const loadng_message *message)
{
    if (!self->config.smart_rreq || !(message->flags & LOADNG_RREQ_SMART)) {
        return NULL;
    }
    const sgr_node *node = &self->node;
    const loadng_route *route = sgr_loadng_usable(&self->routes, node->now, message->destination);
    const uint8_t *via = route ? sgr_loadng_via(self, route) : NULL;
    bool backwards =
        via && (sgr_same(node, via, frame->neighbour) || sgr_same(node, via, message->originator));
    return backwards ? NULL : via;
}

/* Section 12.2 */
static void on_rreq(loadng *self, const sgr_frame *frame, loadng_message *message)
{
    if (!sgr_loadng_take_request(self, frame, message, LOADNG_BETTER)) {
        return;
    }
    if (!self->config.bidirectional_only) {
        sgr_loadng_offer_route(self, message, frame->neighbour);
    }
    if (sgr_is_local(&self->node, message->destination)) {
        sgr_loadng_schedule_reply(self, message, message->destination,
                                  sgr_ms(self->config.rrep_wait_ms));
        return;
    }
    const uint8_t *via = smart_next_hop(self, frame, message);
    if (!via) {
        sgr_loadng_relay_flood(self, frame, message);
    } else if (may_travel_on(message)) {
        sgr_loadng_transmit(self, via, message);
    }
}

/* Section 13.1: one reply serves every copy that arrives while it waits. */
void sgr_loadng_schedule_reply(loadng *self, const loadng_message *request, const uint8_t *from,
                               sgr_time delay)
{
    loadng_task *task = sgr_loadng_find_task(self, LOADNG_TASK_REPLY, request->originator);
    if (!task || !sgr_same(&self->node, sgr_loadng_task_body(self, task), from)) {
        task = sgr_loadng_add_task(self, LOADNG_TASK_REPLY, request->originator,
                                   self->node.address_length, delay);
    }
    if (task) {
        task->with_metric = request->has_metric;
        task->repair = request->repair;
        sgr_copy_address(&self->node, sgr_loadng_task_body(self, task), from);
        sgr_timer_hasten(&self->node, &task->due, delay);
    }
}

static void await_ack(loadng *self, const loadng_message *reply, const uint8_t *via)
{
    size_t length = self->node.address_length;
    loadng_task *task = sgr_loadng_add_task(self, LOADNG_TASK_AWAIT_ACK, via, 2 * length,
                                            sgr_ms(self->config.rrep_ack_timeout_ms));
    if (task) {
        task->sequence = reply->sequence;
        sgr_copy_address(&self->node, sgr_loadng_task_body(self, task), reply->originator);
        sgr_copy_address(&self->node, sgr_loadng_task_body(self, task) + length,
                         reply->destination);
    }
}

/* Section 13.4 */
static void transmit_reply(loadng *self, loadng_message *reply)
{
    const uint8_t *via = sgr_loadng_way_back(self, reply->destination);
    if (!via) {
        return;
    }
    reply->flags &= (uint8_t)~LOADNG_RREP_ACK_REQUIRED;
    if (self->config.rrep_ack_required) {
        reply->flags |= LOADNG_RREP_ACK_REQUIRED;
        await_ack(self, reply, via);
    }
    sgr_loadng_transmit(self, via, reply);
}

void sgr_loadng_reply(loadng *self, loadng_task *task)
{
    loadng_message reply;
    sgr_loadng_originate(self, LOADNG_RREP, sgr_loadng_task_body(self, task), task->bytes, &reply);
    reply.has_metric = task->with_metric;
    reply.repair = task->repair;
    transmit_reply(self, &reply);
}

/* Section 15.2 */
static void acknowledge(loadng *self, const loadng_message *reply, const uint8_t *neighbour)
{
    loadng_message ack = {.type = LOADNG_RREP_ACK, .sequence = reply->sequence};
    sgr_copy_address(&self->node, ack.destination, reply->originator);
    sgr_loadng_transmit(self, neighbour, &ack);
}

/* Section 13.2, with one departure. A root that answers many requesters at once sees its RREPs
 * overtake one another, and the draft would drop each one overtaken. Here it still travels on,
 * without changing the newer route. */
static void on_rrep(loadng *self, const sgr_frame *frame, loadng_message *message)
{
    if (!acceptable(self, frame, message)) {
        return;
    }
    /* Section 10: whoever sends us an RREP has heard our RREQ. */
    acquit(self, frame->neighbour);
    if (message->flags & LOADNG_RREP_ACK_REQUIRED) {
        acknowledge(self, message, frame->neighbour);
    }
    uint32_t link = cross_link(self, frame, message);
    loadng_news news = sgr_loadng_offer_route(self, message, frame->neighbour);
    if (news >= LOADNG_BETTER) {
        sgr_loadng_learn_neighbour(self, frame->neighbour, link);
    }
    bool leads_there = sgr_loadng_usable(&self->routes, self->node.now, message->originator);
    if (news != LOADNG_NO_BETTER && leads_there && may_travel_on(message) &&
        !sgr_is_local(&self->node, message->destination)) {
        transmit_reply(self, message);
    }
}

/* Section 15.3 */
static void on_rrep_ack(loadng *self, const sgr_frame *frame, const loadng_message *message)
{
    const sgr_node *node = &self->node;
    for (loadng_task *task = sgr_queue_next(&self->agenda, NULL); task;
         task = sgr_queue_next(&self->agenda, task)) {
        const uint8_t *originator = sgr_loadng_task_body(self, task);
        if (task->kind == LOADNG_TASK_AWAIT_ACK && task->sequence == message->sequence &&
            sgr_same(node, task->bytes, frame->neighbour) &&
            sgr_same(node, originator, message->destination)) {
            sgr_loadng_cancel_task(self, task);
            acquit(self, frame->neighbour);
            sgr_loadng_confirm_reverse(self, originator + node->address_length, frame->neighbour);
            sgr_loadng_learn_neighbour(self, frame->neighbour, sgr_loadng_link_cost(self, frame));
        }
    }
}

void sgr_loadng_dispatch(loadng *self, const sgr_frame *frame, loadng_message *message)
{
    if (message->type == LOADNG_RREQ) {
        on_rreq(self, frame, message);
    } else if (message->type == LOADNG_RREP) {
        on_rrep(self, frame, message);
    } else if (message->type == LOADNG_RREP_ACK) {
        on_rrep_ack(self, frame, message);
    } else {
        sgr_loadng_on_rerr(self, frame, message);
    }
}
