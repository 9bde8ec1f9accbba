/* The candidate neighbour set, and the estimate of each link's ETX. */
#include "rpl/router.h"

enum {
    /* The average moves by 1 / (samples + 2) of each error, so it learns fast and then steadies. */
    MOST_SAMPLES = 14,
    /* A failure counts its attempts and this many more, for those that it would have needed. */
    FAILURE_ATTEMPTS = 4,
    WORST_ETX = 16 * SGR_COST_ONE,
    /* Leaving a proven parent with none to turn to cuts off a whole sub-DODAG, and a burst of
     * collisions looks like a dead link. So that takes this many times the usual failures. */
    PATIENCE = 3,
};

rpl_neighbour *sgr_rpl_neighbour_at(const rpl *self, size_t index)
{
    size_t offset = index * sgr_rpl_neighbour_size(self->node.address_length);
    return (rpl_neighbour *)(void *)(self->neighbours + offset);
}

rpl_neighbour *sgr_rpl_find_neighbour(const rpl *self, const uint8_t *address)
{
    for (size_t i = 0; i < self->neighbour_count; i++) {
        rpl_neighbour *neighbour = sgr_rpl_neighbour_at(self, i);
        if (sgr_same(&self->node, neighbour->address, address)) {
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
static rpl_neighbour *evict(rpl *self, uint16_t rank, uint16_t etx)
{
    rpl_neighbour *victim = NULL;
    uint32_t worst = (uint32_t)rank + etx;
    for (size_t i = 0; i < self->neighbour_count; i++) {
        rpl_neighbour *neighbour = sgr_rpl_neighbour_at(self, i);
        /* Of the neighbours that cannot serve, an unreachable one is best remembered. */
        bool silent = sgr_rpl_unreachable(self, neighbour);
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

rpl_neighbour *sgr_rpl_admit_neighbour(rpl *self, const sgr_frame *frame, uint16_t rank)
{
    rpl_neighbour *neighbour = sgr_rpl_find_neighbour(self, frame->neighbour);
    if (neighbour || rank == SGR_RPL_INFINITE_RANK) {
        return neighbour;
    }
    uint16_t delivery = sgr_cost_delivery(frame->lqi, self->config.weak_lqi);
    uint16_t etx = (uint16_t)sgr_min(sgr_cost_etx(delivery, delivery), WORST_ETX);
    neighbour = self->neighbour_count < self->config.neighbours
                    ? sgr_rpl_neighbour_at(self, self->neighbour_count++)
                    : evict(self, rank, etx);
    if (neighbour) {
        *neighbour = (rpl_neighbour){.rank = SGR_RPL_INFINITE_RANK, .etx = etx};
        sgr_copy_address(&self->node, neighbour->address, frame->neighbour);
        if (self->classes) {
            self->classes->on_new_neighbour(self, neighbour);
        }
    }
    return neighbour;
}

void sgr_rpl_forget_ranks(rpl *self)
{
    for (size_t i = 0; i < self->neighbour_count; i++) {
        sgr_rpl_neighbour_at(self, i)->rank = SGR_RPL_INFINITE_RANK;
    }
}

/* Section 8.2.1, rule 6 */
bool sgr_rpl_unreachable(const rpl *self, const rpl_neighbour *neighbour)
{
    bool patient = neighbour == self->base.parent && neighbour->verified;
    return neighbour->failures >=
           sgr_min(self->config.link_failures * (patient ? PATIENCE : 1U), UINT8_MAX);
}

void sgr_rpl_note_outcome(rpl *self, rpl_neighbour *neighbour, const sgr_outcome *outcome)
{
    uint32_t attempts = sgr_max(outcome->attempts, 1);
    uint32_t sample = attempts * SGR_COST_ONE;
    if (outcome->loss == SGR_LOSS_NONE) {
        /* What was learnt during an outage says little about the link that has come back. */
        if (neighbour->failures >= self->config.link_failures) {
            neighbour->samples = 0;
        }
        neighbour->failures = 0;
        neighbour->verified = true;
        neighbour->fresh = true;
        neighbour->wanted = false;
    } else if (outcome->loss == SGR_LOSS_NO_ACK) {
        sample = sgr_max(sample + (FAILURE_ATTEMPTS * SGR_COST_ONE), neighbour->etx);
        neighbour->failures = (uint8_t)sgr_min(neighbour->failures + 1U, UINT8_MAX);
        if (neighbour->failures == self->config.link_failures) {
            sgr_notify(&self->node, SGR_EVENT_LINK_BROKEN, neighbour->address, 0);
        }
    } else {
        return; /* a busy channel or a full queue says nothing about the link */
    }
    uint32_t weight = neighbour->samples + 2U;
    neighbour->etx =
        (uint16_t)(((neighbour->etx * (weight - 1)) + sgr_min(sample, WORST_ETX)) / weight);
    neighbour->samples = (uint8_t)sgr_min(neighbour->samples + 1U, MOST_SAMPLES);
}
