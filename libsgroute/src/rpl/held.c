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
    bool relayed : 1;
    bool rank_error : 1;
    bool offered : 1;
    bool any_root : 1;
    uint8_t bytes[];
} held_packet;

static bool route_may_come(const rpl *self, sgr_loss loss)
{
    return loss == SGR_LOSS_NOT_JOINED || (loss == SGR_LOSS_NO_ROUTE && self->root &&
                                           sgr_rpl_mode_of(self) != SGR_RPL_UPWARD_ONLY);
}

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
    sgr_time pause = sgr_jitter(&self->node, longest_ms / 4, longest_ms);
    held->retry = self->node.now + pause;
    sgr_timer_hasten(&self->node, &self->retry, pause);
}

sgr_loss sgr_rpl_hold(rpl *self, const sgr_ipv6 *packet, const rpl_journey *journey, sgr_loss loss)
{
    bool failed =
        journey->failures > 0 && (loss == SGR_LOSS_NO_ACK || loss == SGR_LOSS_CHANNEL_BUSY);
    /* A control message would be out of date by the time that a route came. */
    bool awaits_route = route_may_come(self, loss) && self->config.packet_hold_ms > 0 &&
                        sgr_rpl_type_of(packet) == RPL_DATA;
    size_t length = packet->head_length + packet->tail_length;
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
    held->failures = journey->failures;
    held->relayed = journey->relayed;
    held->rank_error = journey->rank_error;
    held->offered = journey->offered;
    held->any_root = journey->any_root;
    sgr_writer writer = sgr_writer_of(held->bytes, length);
    sgr_write_bytes(&writer, packet->head, packet->head_length);
    sgr_write_bytes(&writer, packet->tail, packet->tail_length);
    if (failed) {
        plan_retry(self, held);
    } else {
        plan_review(self);
    }
    return SGR_LOSS_NONE;
}

void sgr_rpl_dispatch(rpl *self, const sgr_ipv6 *packet, const rpl_journey *journey)
{
    sgr_loss loss = sgr_rpl_forward(self, packet, journey);
    if (loss != SGR_LOSS_NONE) {
        loss = sgr_rpl_hold(self, packet, journey, loss);
    }
    if (loss != SGR_LOSS_NONE) {
        sgr_rpl_drop(self, packet, loss);
    }
}

/* Returns true when the packet has gone, one way or another. */
static bool release(rpl *self, const held_packet *held)
{
    sgr_ipv6 packet;
    if (!sgr_ipv6_read(held->bytes, held->length, &packet)) {
        return true;
    }
    const rpl_journey journey = {
        .failures = held->failures,
        .relayed = held->relayed,
        .rank_error = held->rank_error,
        .any_root = held->any_root,
    };
    sgr_loss loss = held->offered ? sgr_rpl_send_offered(self, &packet, &journey)
                                  : sgr_rpl_forward(self, &packet, &journey);
    if ((route_may_come(self, loss) || loss == SGR_LOSS_QUEUE_FULL) &&
        sgr_alive(self->node.now, held->until) && sgr_rpl_type_of(&packet) == RPL_DATA) {
        return false;
    }
    if (loss != SGR_LOSS_NONE) {
        sgr_rpl_drop(self, &packet, loss);
    }
    return true;
}

void sgr_rpl_held_tick(rpl *self)
{
    sgr_node *node = &self->node;
    bool review = sgr_timer_due(node, &self->review);
    if (!sgr_timer_due(node, &self->retry) && !review) {
        return;
    }
    /* A route that appears can free hundreds of packets, which would swamp the channel at once. */
    uint32_t allowance =
        review ? (review_pause_ms(self) / 4 / sgr_max(self->config.retry_delay_ms, 1)) + 1 : 0;
    held_packet *held = sgr_queue_next(&self->held, NULL);
    while (held) {
        bool pausing = held->retry != 0;
        bool due = pausing ? sgr_timer_due(node, &held->retry) : allowance > 0;
        bool gone = due && release(self, held);
        if (gone) {
            allowance -= pausing ? 0 : 1;
        } else if (held->retry) {
            sgr_timer_hasten(node, &self->retry, held->retry - node->now);
        } else {
            plan_review(self);
        }
        held = gone ? sgr_queue_remove(&self->held, held) : sgr_queue_next(&self->held, held);
    }
}

void sgr_rpl_stop(sgr_node *node)
{
    rpl *self = sgr_rpl_of(node);
    for (held_packet *held = sgr_queue_next(&self->held, NULL); held;
         held = sgr_queue_next(&self->held, held)) {
        sgr_ipv6 packet;
        if (sgr_ipv6_read(held->bytes, held->length, &packet)) {
            sgr_rpl_drop(self, &packet, SGR_LOSS_NODE_DOWN);
        }
    }
    self->held.used = 0;
}
