/* Probing: a unicast DIS tests the link to a neighbour, and brings back its rank (section 8.3).
 * One probe is under way at a time. */
#include "rpl/router.h"

static void probe_soon(rpl *self)
{
    if (self->probe == 0) {
        uint32_t least_ms = sgr_min(self->config.retry_delay_ms, UINT32_MAX / 2);
        sgr_rpl_wait(self, &self->probe, least_ms, least_ms + self->imin_ms);
    }
}

void sgr_rpl_want_probe(rpl *self, rpl_neighbour *neighbour)
{
    neighbour->wanted = true;
    probe_soon(self);
}

void sgr_rpl_start_probe_round(rpl *self)
{
    uint32_t interval_ms = self->config.probe_interval_ms;
    if (interval_ms > 0) {
        sgr_rpl_wait(self, &self->probe_round, interval_ms - (interval_ms / 4), interval_ms);
    }
}

/* Whether a neighbour would displace a parent if its link turned out to be perfect. */
static bool tempting(const rpl *self, const rpl_neighbour *neighbour)
{
    for (const rpl_plane *plane = &self->base; plane; plane = plane->next) {
        uint32_t rank = (uint16_t)sgr_rpl_offer(self, plane, neighbour, true);
        if (neighbour != plane->parent && rank + plane->hysteresis <= plane->rank) {
            return true;
        }
    }
    return false;
}

/* Each round tests the parents that traffic has not, and gives one rejected link another chance. */
static void begin_round(rpl *self)
{
    const rpl_plane *plane = &self->base;
    do {
        if (plane->parent && !plane->parent->fresh) {
            sgr_rpl_want_probe(self, plane->parent);
        }
        plane = plane->next;
    } while (plane);
    /* The tempting take turns: the first from `next_probed` on, or else the first of all. */
    rpl_neighbour *chosen = NULL;
    for (rpl_neighbour *neighbour = self->neighbours; neighbour != self->neighbours_end;
         neighbour = sgr_rpl_after(self, neighbour)) {
        bool sooner = !chosen || (chosen < self->next_probed && neighbour >= self->next_probed);
        if (sooner && !neighbour->fresh && tempting(self, neighbour)) {
            chosen = neighbour;
        }
        neighbour->fresh = false;
    }
    if (chosen) {
        self->next_probed = sgr_rpl_after(self, chosen);
        sgr_rpl_want_probe(self, chosen);
    }
    self->probing = false; /* in case the host never reported on the last */
    sgr_rpl_start_probe_round(self);
}

static rpl_neighbour *next_wanted(const rpl *self)
{
    if (self->base.parent && self->base.parent->wanted) {
        return self->base.parent;
    }
    for (rpl_neighbour *neighbour = self->neighbours; neighbour != self->neighbours_end;
         neighbour = sgr_rpl_after(self, neighbour)) {
        if (neighbour->wanted) {
            return neighbour;
        }
    }
    return NULL;
}

static void send_probe(rpl *self)
{
    rpl_neighbour *neighbour = next_wanted(self);
    if (!neighbour) {
        return;
    }
    probe_soon(self);
    if (self->probing) {
        return;
    }
    neighbour->wanted = false;
    bool sent = sgr_rpl_send_dis(self, neighbour->address) == SGR_LOSS_NONE;
    if (self->config.link_acks) {
        self->probing = sent;
    } else if (sent) {
        /* It counts as lost until the DIO comes back. */
        sgr_rpl_note_failure(self, neighbour);
        sgr_rpl_choose_parents(self);
    }
}

void sgr_rpl_probing_tick(rpl *self)
{
    if (sgr_timer_due(&self->node, &self->probe_round)) {
        begin_round(self);
    }
    if (sgr_timer_due(&self->node, &self->probe)) {
        send_probe(self);
    }
}
