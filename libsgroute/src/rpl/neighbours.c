/* The candidate neighbour set, and the estimate of each link's ETX. */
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

rpl_neighbour *sgr_rpl_neighbour_at(const rpl *self, size_t index)
{
    size_t offset = index * sgr_rpl_neighbour_size(self->node.address_length);
    /* NOLINTNEXTLINE(clang-analyzer-core.NullPointerArithm): `layout` always carves the set */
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

static void add_sample(rpl_neighbour *neighbour, uint32_t transmissions)
{
    uint32_t weight = neighbour->samples + 2U;
    uint32_t sample = sgr_min(transmissions * SGR_COST_ONE, WORST_ETX);
    neighbour->etx = (uint16_t)(((neighbour->etx * (weight - 1)) + sample) / weight);
    neighbour->samples = (uint8_t)sgr_min(neighbour->samples + 1U, MOST_SAMPLES);
}

/* Failures enter the estimate only when a success ends them. So a dying link does not push up the
 * ranks of a whole sub-DODAG, and one that comes back is as good as it was. */
void sgr_rpl_note_outcome(rpl *self, rpl_neighbour *neighbour, const sgr_outcome *outcome)
{
    if (outcome->loss == SGR_LOSS_NO_ACK) {
        neighbour->failures = (uint8_t)sgr_min(neighbour->failures + 1U, UINT8_MAX);
        if (neighbour->failures == self->config.link_failures) {
            sgr_notify(&self->node, SGR_EVENT_LINK_BROKEN, neighbour->address, 0);
        }
    } else if (outcome->loss == SGR_LOSS_NONE) {
        uint32_t failures =
            sgr_rpl_outage_ended(self, neighbour, outcome) ? 0 : neighbour->failures;
        add_sample(neighbour, sgr_max(outcome->attempts, 1) + (failures * FAILURE_ATTEMPTS));
        neighbour->failures = 0;
        neighbour->verified = true;
        neighbour->fresh = true;
        neighbour->wanted = false;
    }
}
