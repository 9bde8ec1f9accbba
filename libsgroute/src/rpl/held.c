/* Packets that wait: for a route, or for another try after the link failed. */
#include "rpl/router.h"

enum {
    LEAST_REVIEW_MS = 1000,
    MOST_PAUSE_DOUBLINGS = 3,
};

typedef struct held_packet {
    sgr_timer retry; /* off while it waits for a route */
    sgr_expiry until;
    uint16_t length;
    uint8_t failures;
    uint8_t history;
    uint8_t bytes[];
} held_packet;

static uint32_t review_pause_ms(const rpl *self)
{
    return sgr_max(self->config.retry_delay_ms, LEAST_REVIEW_MS);
}

/* All packets without a route are looked at together, so a DAO costs no search among them. */
static void plan_review(rpl *self)
{
    sgr_timer_hasten(&self->node, &self->review, sgr_ms(review_pause_ms(self)));
}

static void plan_retry(rpl *self, held_packet *held)
{
    uint32_t doublings = sgr_min(held->failures - 1U, MOST_PAUSE_DOUBLINGS);
    uint32_t longest_ms = sgr_saturating_mul(self->config.retry_delay_ms, UINT32_C(1) << doublings);
    sgr_rpl_wait(self, &held->retry, longest_ms / 4, longest_ms);
}

sgr_loss sgr_rpl_hold(rpl *self, const rpl_packet *packet, sgr_loss loss)
{
    const sgr_ipv6 *ip = &packet->ip;
    bool failed = packet->failures > 0 && sgr_rpl_transient(loss);
    /* A control message would be out of date by the time that a route came. */
    bool awaits_route =
        loss == self->worth_waiting && self->config.packet_hold_ms > 0 && packet->type == RPL_DATA;
    size_t length = ip->head_length + ip->tail_length;
    if (!(failed || awaits_route) || length > self->node.mtu) {
        return loss;
    }
    held_packet *held = sgr_queue_add(&self->held, sizeof *held + length);
    if (!held) {
        sgr_count_table_full(&self->node);
        return SGR_LOSS_HOLD_FULL;
    }
    held->until = sgr_expiry_after(&self->node, self->config.packet_hold_ms);
    held->length = (uint16_t)length;
    held->failures = packet->failures;
    held->history = packet->history;
    sgr_copy(held->bytes, ip->head, ip->head_length);
    sgr_copy(held->bytes + ip->head_length, ip->tail, ip->tail_length);
    if (failed) {
        plan_retry(self, held);
    } else {
        plan_review(self);
    }
    return SGR_LOSS_NONE;
}

void sgr_rpl_dispatch(rpl *self, const rpl_packet *packet)
{
    sgr_rpl_drop(self, packet, sgr_rpl_hold(self, packet, sgr_rpl_forward(self, packet)));
}

/* It was whole when it was held, so it reads again. */
static void recall(const held_packet *held, rpl_packet *packet)
{
    sgr_rpl_read_packet(held->bytes, held->length, packet);
    packet->failures = held->failures;
    packet->history = held->history;
}

/* Returns true when the packet has gone, one way or another. */
static bool release(rpl *self, const held_packet *held)
{
    rpl_packet packet;
    recall(held, &packet);
    sgr_loss loss = held->history & RPL_OFFERED ? sgr_rpl_send_offered(self, &packet)
                                                : sgr_rpl_forward(self, &packet);
    if ((loss == self->worth_waiting || loss == SGR_LOSS_QUEUE_FULL) && packet.type == RPL_DATA &&
        sgr_current(&self->node, held->until)) {
        return false;
    }
    sgr_rpl_drop(self, &packet, loss);
    return true;
}

void sgr_rpl_held_tick(rpl *self)
{
    sgr_node *node = &self->node;
    /* A route that appears can free hundreds of packets, which would swamp the channel at once. */
    uint32_t allowance = 0;
    if (sgr_timer_due(node, &self->review)) {
        allowance = (review_pause_ms(self) / 4 / sgr_max(self->config.retry_delay_ms, 1)) + 1;
    }
    held_packet *held = sgr_queue_next(&self->held, NULL);
    while (held) {
        bool pausing = held->retry != 0;
        bool due = pausing ? sgr_timer_due(node, &held->retry) : allowance > 0;
        if (due && release(self, held)) {
            allowance -= !pausing;
            held = sgr_queue_remove(&self->held, held);
            continue;
        }
        if (due || !pausing) {
            plan_review(self);
        }
        held = sgr_queue_next(&self->held, held);
    }
}

void sgr_rpl_stop(sgr_node *node)
{
    rpl *self = sgr_rpl_of(node);
    for (held_packet *held = sgr_queue_next(&self->held, NULL); held;
         held = sgr_queue_next(&self->held, held)) {
        rpl_packet packet;
        recall(held, &packet);
        sgr_rpl_drop(self, &packet, SGR_LOSS_NODE_DOWN);
    }
    self->held.used = 0;
}
