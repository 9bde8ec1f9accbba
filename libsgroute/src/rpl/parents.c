/* Parent selection and rank (section 8.2), in each plane. */
#include "rpl/router.h"

enum {
    /* A parent that refuses DAOs costs this many hops, so that the node's rank rises until
     * neighbours beside and below it can be taken safely. */
    REFUSAL_HOPS = 3,
    /* A change of less than this share of the rank waits for Trickle's next turn. Otherwise noise
     * on a link near the root would set off every timer in the DODAG. */
    NEWS_SHARE = 8,
    UPDATE_DOUBLINGS = 4, /* of Imin: the longest wait before a small change in a class is told */
};

/* More than any difference in rank. */
#define HANDICAP UINT32_C(0x10000)

uint32_t sgr_rpl_cost(const rpl *self, const rpl_neighbour *neighbour, rpl_offer offer)
{
    if (offer.rank >= SGR_RPL_INFINITE_RANK || sgr_rpl_unreachable(self, neighbour)) {
        return RPL_UNUSABLE;
    }
    bool failing = neighbour->failures >= self->config.link_failures;
    return offer.rank + (offer.last_resort ? HANDICAP : 0) + (failing ? 2 * HANDICAP : 0);
}

/* Section 8.2.2.4, rule 3. A DAGMaxRankIncrease of 0 sets no limit (section 6.7.6). */
bool sgr_rpl_within_ceiling(const rpl *self, uint32_t rank, uint16_t lowest_rank)
{
    uint32_t increase = self->dodag.configuration.max_rank_increase;
    return increase == 0 || rank <= lowest_rank + increase;
}

static uint32_t cost_of(const rpl *self, const rpl_plane *plane, const rpl_neighbour *neighbour,
                        rpl_offer offer)
{
    bool allowed =
        plane != &self->base || sgr_rpl_within_ceiling(self, offer.rank, self->lowest_rank);
    return allowed ? sgr_rpl_cost(self, neighbour, offer) : RPL_UNUSABLE;
}

uint32_t sgr_rpl_cost_in(const rpl *self, const rpl_plane *plane, const rpl_neighbour *neighbour)
{
    return neighbour
               ? cost_of(self, plane, neighbour, plane->appraise(self, plane, neighbour, false))
               : RPL_UNUSABLE;
}

/* Every descendant ranks above the floor. Addresses break ties, so that two siblings who lose their
 * parent together cannot adopt each other. */
static bool loop_free(const rpl *self, const rpl_plane *plane, const rpl_neighbour *neighbour,
                      uint16_t rank)
{
    return rank < plane->floor ||
           (rank == plane->floor &&
            sgr_compare(neighbour->address, self->node.address, self->node.address_length) < 0);
}

rpl_neighbour *sgr_rpl_best_parent(const rpl *self, const rpl_plane *plane, bool sound)
{
    rpl_neighbour *best = NULL;
    uint32_t least = sound ? HANDICAP : RPL_UNUSABLE;
    for (size_t i = 0; i < self->neighbour_count; i++) {
        rpl_neighbour *neighbour = sgr_rpl_neighbour_at(self, i);
        if (neighbour->rank == SGR_RPL_INFINITE_RANK || (sound && neighbour->failures > 0)) {
            continue;
        }
        rpl_offer offer = plane->appraise(self, plane, neighbour, false);
        uint32_t cost = cost_of(self, plane, neighbour, offer);
        if (cost < least && loop_free(self, plane, neighbour, offer.parent_rank)) {
            best = neighbour;
            least = cost;
        }
    }
    return best;
}

const rpl_neighbour *sgr_rpl_way_up(const rpl *self, const rpl_plane *plane)
{
    if (!plane->parent) {
        return self->base.parent;
    }
    /* A class turns to a reserved parent at the first failure, while its own is being probed. */
    const rpl_neighbour *reserved = plane->traffic_class && plane->parent->failures > 0
                                        ? sgr_rpl_best_parent(self, plane, true)
                                        : NULL;
    return reserved ? reserved : plane->parent;
}

/* RFC 6719 section 3.2.2. A link that is known to work is not given up for one that is only heard:
 * that one is probed first. */
static rpl_neighbour *preferred_parent(rpl *self, const rpl_plane *plane)
{
    rpl_neighbour *best = sgr_rpl_best_parent(self, plane, false);
    uint32_t current = sgr_rpl_cost_in(self, plane, plane->parent);
    if (current == RPL_UNUSABLE) {
        return best;
    }
    if (!best || sgr_rpl_cost_in(self, plane, best) + sgr_max(plane->hysteresis, 1) > current) {
        return plane->parent;
    }
    if (best->verified || !plane->parent->verified || current >= 2 * HANDICAP) {
        return best;
    }
    sgr_rpl_want_probe(self, best);
    return plane->parent;
}

static uint16_t rank_in(const rpl *self, const rpl_plane *plane)
{
    if (!plane->parent) {
        return SGR_RPL_INFINITE_RANK;
    }
    uint32_t rank = plane->appraise(self, plane, plane->parent, false).rank;
    uint32_t raised = rank + ((uint32_t)REFUSAL_HOPS * sgr_rpl_hop_rank(self));
    bool raise = plane == &self->base && plane->parent->refused && raised < SGR_RPL_INFINITE_RANK &&
                 sgr_rpl_within_ceiling(self, raised, self->lowest_rank);
    return (uint16_t)(raise ? raised : rank);
}

static void tell_of_rank(rpl *self, const rpl_plane *plane)
{
    uint32_t rank = self->leaf ? SGR_RPL_INFINITE_RANK : plane->rank;
    uint32_t change = sgr_max(rank, plane->advertised) - sgr_min(rank, plane->advertised);
    uint32_t notable = sgr_max(sgr_rpl_rank_unit(self, plane), plane->advertised / NEWS_SHARE);
    if (change >= notable) {
        sgr_rpl_spread_news(self);
    } else if (plane->traffic_class && change >= sgr_max(plane->hysteresis, 1)) {
        /* Class ranks move all the time. One DIO tells of that, where a reset would cost many. */
        uint32_t longest_ms = sgr_trickle_interval_ms(&self->dodag.configuration, UPDATE_DOUBLINGS);
        if (self->announcement == 0) {
            sgr_timer_start(&self->node, &self->announcement,
                            sgr_jitter(&self->node, longest_ms / 2, longest_ms));
        }
    } else if (2 * change >= notable) {
        self->trickle.urgent = true;
    }
}

static void on_parent_changed(rpl *self, const rpl_neighbour *former)
{
    if (!self->base.parent) {
        sgr_rpl_detach(self);
        return;
    }
    if (!former) {
        self->solicitation = 0;
        self->amnesia = 0;
        self->remembers = true;
        sgr_rpl_notify(self, SGR_EVENT_JOINED, self->dodag.id);
        sgr_timer_start(&self->node, &self->review, 0);
    }
    sgr_notify(&self->node, SGR_EVENT_PARENT_CHANGED, self->base.parent->address, 0);
    if (former) {
        bool works =
            former->rank != SGR_RPL_INFINITE_RANK && former->failures == 0 && !former->refused;
        sgr_rpl_register(self, works ? RPL_AT_LEISURE : RPL_AT_ONCE);
    } else {
        sgr_rpl_register(self, RPL_IN_TURN);
    }
    if (sgr_rpl_stores(self)) {
        self->storing->on_parent_changed(self);
    }
}

void sgr_rpl_choose_parents(rpl *self)
{
    if (self->root || !self->knows_dodag) {
        return;
    }
    for (rpl_plane *plane = &self->base; plane; plane = plane->next) {
        rpl_neighbour *former = plane->parent;
        bool may_have_one = plane == &self->base || self->base.parent;
        plane->parent = may_have_one ? preferred_parent(self, plane) : NULL;
        plane->rank = rank_in(self, plane);
        if (plane == &self->base && plane->parent != former) {
            on_parent_changed(self, former);
        }
        if (plane->parent && plane->parent->failures > 0) {
            sgr_rpl_want_probe(self, plane->parent);
        }
        tell_of_rank(self, plane);
    }
}
