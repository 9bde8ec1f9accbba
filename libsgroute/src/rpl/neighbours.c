/* The candidate neighbour set, and the estimate of each link's ETX. */
#include "cost/link.h"
#include "rpl/router.h"

enum {
    /* The average moves by 1 / (samples + 2) of each error, so it learns fast and then steadies. */
    MOST_SAMPLES = 14,
    /* The transmissions that a failure counts as: about what a link layer tries. */
    FAILURE_ATTEMPTS = 6,
    WORST_ETX = 16 * SGR_COST_ONE,
    /* Leaving a proven parent with none to turn to cuts off a whole sub-DODAG, and a burst of
     * collisions looks like a dead link. So that takes this many times the usual failures. */
    PATIENCE = 3,
};

rpl_neighbour *sgr_rpl_find_neighbour(const rpl *self, const uint8_t *address)
{
    size_t last = self->node.address_length - 1U; /* the octet that differs most often */
    for (rpl_neighbour *neighbour = self->neighbours; neighbour != self->neighbours_end;
         neighbour = sgr_rpl_after(self, neighbour)) {
        if (neighbour->address[last] == address[last] &&
            sgr_same(&self->node, neighbour->address, address)) {
            return neighbour;
        }
    }
    return NULL;
}

static bool is_parent(const rpl *self, const rpl_neighbour *neighbour)
{
    const rpl_plane *plane = &self->base;
    while (plane && plane->parent != neighbour) {
        plane = plane->next;
    }
    return plane != NULL;
}

/* The row that promises least, if that is less than a newcomer does. */
static rpl_neighbour *evict(rpl *self, uint32_t rank, uint32_t etx)
{
    rpl_neighbour *victim = NULL;
    uint32_t worst = rank + etx;
    for (rpl_neighbour *neighbour = self->neighbours; neighbour != self->neighbours_end;
         neighbour = sgr_rpl_after(self, neighbour)) {
        /* Of the neighbours that cannot serve, an unreachable one is best remembered. */
        bool silent = neighbour->failures > 0 && sgr_rpl_unreachable(self, neighbour);
        uint32_t cost = (uint32_t)neighbour->rank + (silent ? WORST_ETX : neighbour->etx);
        if (cost > worst && !is_parent(self, neighbour)) {
            victim = neighbour;
            worst = cost;
        }
    }
    /* Only the loss of a possible parent counts. */
    if ((victim ? victim->rank : rank) < self->base.rank) {
        sgr_count_table_full(&self->node);
    }
    return victim;
}

static bool has_room(const rpl *self)
{
    size_t used = (size_t)((uint8_t *)self->neighbours_end - (uint8_t *)self->neighbours);
    return used < self->config.neighbours * self->neighbour_size;
}

static rpl_neighbour *admit(rpl *self, const sgr_frame *frame, uint32_t rank)
{
    uint16_t delivery = sgr_cost_delivery(frame->lqi, self->config.weak_lqi);
    uint32_t etx = sgr_min(sgr_cost_etx(delivery, delivery), WORST_ETX);
    rpl_neighbour *neighbour = self->neighbours_end;
    if (has_room(self)) {
        self->neighbours_end = sgr_rpl_after(self, neighbour);
    } else {
        neighbour = evict(self, rank, etx);
    }
    if (neighbour) {
        *neighbour = (rpl_neighbour){.rank = SGR_RPL_INFINITE_RANK, .etx = (uint16_t)etx};
        sgr_copy_address(&self->node, neighbour->address, frame->neighbour);
        if (self->classes) {
            self->classes->on_new_neighbour(self, neighbour);
        }
    }
    return neighbour;
}

/* Failures enter the estimate only when a success ends them. So a dying link does not push up the
 * ranks of a whole sub-DODAG, and one that comes back is as good as it was. Returns true
 * if the neighbour's cost may have changed. */
static bool note_success(const rpl *self, rpl_neighbour *neighbour, unsigned attempts)
{
    uint32_t failures = sgr_rpl_outage_ended(self, neighbour, attempts) ? 0 : neighbour->failures;
    uint32_t transmissions = sgr_max(attempts, 1) + (failures * FAILURE_ATTEMPTS);
    uint32_t sample = sgr_min(transmissions * SGR_COST_ONE, WORST_ETX);
    uint32_t weight = neighbour->samples + 1U;
    uint32_t etx = ((neighbour->etx * weight) + sample) / (weight + 1);
    bool changed = etx != neighbour->etx || neighbour->failures > 0 || !neighbour->verified;
    neighbour->etx = (uint16_t)etx;
    neighbour->samples = (uint8_t)sgr_min(weight, MOST_SAMPLES);
    neighbour->failures = 0;
    neighbour->verified = true;
    neighbour->fresh = true;
    neighbour->wanted = false;
    return changed;
}

rpl_neighbour *sgr_rpl_hear_neighbour(rpl *self, const rpl_packet *packet, uint32_t rank)
{
    rpl_neighbour *sender = sgr_rpl_find_neighbour(self, packet->frame->neighbour);
    if (!sender) {
        return rank == SGR_RPL_INFINITE_RANK ? NULL : admit(self, packet->frame, rank);
    }
    if (sgr_rpl_to_all(packet)) {
        /* A neighbour that was given up on is heard again, and would be an improvement. */
        if (sgr_rpl_unreachable(self, sender) && rank + self->base.unit < self->base.rank) {
            sgr_rpl_want_probe(self, sender);
        }
    } else if (!self->config.link_acks && sender->failures > 0) {
        sender->failures--; /* the probe that this answers was not lost after all */
        note_success(self, sender, 1);
    }
    return sender;
}

void sgr_rpl_forget_ranks(rpl *self)
{
    for (rpl_neighbour *neighbour = self->neighbours; neighbour != self->neighbours_end;
         neighbour = sgr_rpl_after(self, neighbour)) {
        neighbour->rank = SGR_RPL_INFINITE_RANK;
    }
}

/* Section 8.2.1, rule 6 */
bool sgr_rpl_unreachable(const rpl *self, const rpl_neighbour *neighbour)
{
    uint32_t allowed = self->config.link_failures;
    if (neighbour == self->base.parent && neighbour->verified) {
        allowed = sgr_min(allowed * PATIENCE, UINT8_MAX);
    }
    return neighbour->failures >= allowed;
}

bool sgr_rpl_note_failure(rpl *self, rpl_neighbour *neighbour)
{
    if (neighbour->failures == UINT8_MAX) {
        return false;
    }
    if (++neighbour->failures == self->config.link_failures) {
        sgr_notify(&self->node, SGR_EVENT_LINK_BROKEN, neighbour->address, 0);
    }
    return true;
}

void sgr_rpl_judge_link(rpl *self, const uint8_t *address, const sgr_outcome *outcome)
{
    rpl_neighbour *neighbour =
        address && self->config.link_acks ? sgr_rpl_find_neighbour(self, address) : NULL;
    bool changed = self->classes && self->classes->on_outcome(self, neighbour, outcome);
    if (!neighbour) {
        return;
    }
    if (outcome->loss == SGR_LOSS_NONE) {
        changed |= note_success(self, neighbour, outcome->attempts);
    } else if (outcome->loss == SGR_LOSS_NO_ACK) {
        changed |= sgr_rpl_note_failure(self, neighbour);
    }
    if (changed || !neighbour->verified) {
        sgr_rpl_choose_parents(self);
    }
}
