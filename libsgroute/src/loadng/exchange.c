/* RREQ and RREP: sections 11 to 13. */
#include "loadng/router.h"

/* Sections 12.2 and 13.2 */
static bool has_hops_left(const loadng_message *message)
{
    return message->header.hop_limit > 0 && message->header.hop_count < UINT8_MAX;
}

/* Section 11.1, less the sequence number and the blacklist. */
static bool acceptable(const loadng *self, const loadng_message *message)
{
    return has_hops_left(message) && !sgr_is_local(&self->node, message->header.originator);
}

bool sgr_loadng_take_request(loadng *self, loadng_message *message, loadng_news least)
{
    if (!acceptable(self, message) ||
        sgr_neighbour_blacklisted(&self->node, &self->neighbours, message->frame->neighbour)) {
        return false;
    }
    sgr_loadng_cross_link(self, message);
    return sgr_loadng_offer(self, message, &self->reverse, least) >= least;
}

/* Section 12.4. A copy that came over a weak link waits in the later half of the window, so that
 * a better one can usually take its place and the neighbours hear only that. */
void sgr_loadng_relay_flood(loadng *self, const loadng_message *message)
{
    if (has_hops_left(message)) {
        bool weak =
            message->metric != LOADNG_NO_METRIC && message->frame->lqi < self->config.weak_lqi;
        sgr_loadng_flood(self, message, weak ? self->config.rreq_max_jitter_ms / 2 : 0);
    }
}

/* draft-yi-loadngsmartrreq-02: a router that knows the way sends a smart RREQ along it, unless
 * that way leads back to where the RREQ came from. */
static const uint8_t *smart_next_hop(const loadng *self, const loadng_message *message)
{
    if (!self->config.smart_rreq || !(message->flags & LOADNG_RREQ_SMART)) {
        return NULL;
    }
    const uint8_t *via = sgr_loadng_way_to(self, message->destination);
    bool backwards = via && (sgr_same(&self->node, via, message->frame->neighbour) ||
                             sgr_same(&self->node, via, message->header.originator));
    return backwards ? NULL : via;
}

/* Section 12.2 */
static void on_rreq(loadng *self, loadng_message *message)
{
    if (!sgr_loadng_take_request(self, message, LOADNG_BETTER)) {
        return;
    }
    if (!self->config.bidirectional_only) {
        sgr_loadng_offer_route(self, message);
    }
    if (sgr_is_local(&self->node, message->destination)) {
        sgr_loadng_schedule_reply(self, message, sgr_ms(self->config.rrep_wait_ms));
        return;
    }
    const uint8_t *via = smart_next_hop(self, message);
    if (via && has_hops_left(message)) {
        sgr_loadng_transmit(self, via, message);
    } else {
        sgr_loadng_relay_flood(self, message);
    }
}

/* Section 13.1: one reply serves every copy that arrives while it waits. */
void sgr_loadng_schedule_reply(loadng *self, const loadng_message *request, sgr_time delay)
{
    sgr_node *node = &self->node;
    const uint8_t *requester = request->header.originator;
    loadng_task *task = sgr_loadng_find_task(self, LOADNG_TASK_REPLY, requester);
    if (!task || !sgr_same(node, sgr_loadng_task_body(self, task), request->destination)) {
        task = sgr_loadng_add_task(self, LOADNG_TASK_REPLY, requester, sgr_address_length(node));
    }
    if (task) {
        task->with_metric = request->metric != LOADNG_NO_METRIC;
        task->repair = request->repair;
        sgr_copy_address(node, sgr_loadng_task_body(self, task), request->destination);
        sgr_timer_hasten(node, &task->due, delay);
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
        self->variant->ask_for_ack(self, reply, via);
    }
    sgr_loadng_transmit(self, via, reply);
}

void sgr_loadng_reply(loadng *self, loadng_task *task)
{
    loadng_message reply;
    sgr_loadng_originate(self, &reply, LOADNG_RREP, task);
    if (!task->with_metric) {
        reply.metric = LOADNG_NO_METRIC;
    }
    transmit_reply(self, &reply);
}

/* Section 15.2 */
static void acknowledge(loadng *self, const loadng_message *reply)
{
    loadng_message ack;
    sgr_loadng_compose(self, &ack, LOADNG_RREP_ACK, reply->header.originator);
    ack.header.sequence = reply->header.sequence;
    sgr_loadng_transmit(self, reply->frame->neighbour, &ack);
}

/* Section 13.2, with one departure. A root that answers many requesters at once sees its RREPs
 * overtake one another, and the draft would drop each one overtaken. Here it still travels on,
 * without changing the newer route. */
static void on_rrep(loadng *self, loadng_message *message)
{
    if (!acceptable(self, message)) {
        return;
    }
    /* Section 10: whoever sends us an RREP has heard our RREQ. */
    sgr_loadng_acquit(self, message->frame->neighbour);
    if (message->flags & LOADNG_RREP_ACK_REQUIRED) {
        acknowledge(self, message);
    }
    uint32_t link = sgr_loadng_cross_link(self, message);
    loadng_news news = sgr_loadng_offer_route(self, message);
    if (news >= LOADNG_BETTER && self->variant->learn_neighbour) {
        self->variant->learn_neighbour(self, message->frame, link);
    }
    if (news != LOADNG_NO_BETTER && sgr_loadng_way_to(self, message->header.originator) &&
        has_hops_left(message) && !sgr_is_local(&self->node, message->destination)) {
        transmit_reply(self, message);
    }
}

void sgr_loadng_act(loadng *self, loadng_message *message)
{
    if (message->type == LOADNG_RREQ) {
        on_rreq(self, message);
    } else if (message->type == LOADNG_RREP) {
        on_rrep(self, message);
    } else if (message->type == LOADNG_RERR) {
        sgr_loadng_on_rerr(self, message);
    }
}
