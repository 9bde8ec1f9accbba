/* Parent selection and rank (section 8.2), in each plane. */
#include "rpl/router.h"

enum {
    /* A parent that refuses DAOs costs this many hops, so that the node's rank rises until
     * neighbours beside and below it can be taken safely. */
    REFUSAL_HOPS = 3,
};

/* For a link that has failed as often as breaks one. It outweighs being a last resort. */
#define FAILING (2 * RPL_HANDICAP)

uint32_t sgr_rpl_offer(const rpl *self, const rpl_plane *plane, const rpl_neighbour *neighbour,
                       bool perfect)
{
    return plane == &self->base ? sgr_rpl_offer_at(self, neighbour, neighbour->rank, perfect)
                                : self->classes->offer(self, plane, neighbour, perfect);
}

uint32_t sgr_rpl_cost(const rpl *self, const rpl_neighbour *neighbour, uint32_t offer)
{
    if (neighbour->failures < self->config.link_failures) {
        return offer;
    }
    return sgr_rpl_unreachable(self, neighbour) ? RPL_UNUSABLE : offer | FAILING;
}

/* Section 8.2.2.4, rule 3. A DAGMaxRankIncrease of 0 sets no limit (section 6.7.6). */
bool sgr_rpl_within_ceiling(const rpl *self, uint32_t cost, uint32_t lowest_rank)
{
    uint32_t increase = sgr_ipv6_get_u16(self->configuration.max_rank_increase);
    return increase == 0 || (uint16_t)cost <= lowest_rank + increase;
}

uint32_t sgr_rpl_cost_in(const rpl *self, const rpl_plane *plane, const rpl_neighbour *neighbour)
{
    if (!neighbour) {
        return RPL_UNUSABLE;
    }
    uint32_t offer = sgr_rpl_offer(self, plane, neighbour, false);
    bool allowed = plane != &self->base || sgr_rpl_within_ceiling(self, offer, self->lowest_rank);
    return allowed ? sgr_rpl_cost(self, neighbour, offer) : RPL_UNUSABLE;
}

/* Every descendant ranks above the floor. Addresses break ties, so that two siblings who lose their
 * parent together cannot adopt each other. */
static bool loop_free(const rpl *self, const rpl_plane *plane, const rpl_neighbour *neighbour,
                      uint32_t rank)
{
    return rank < plane->floor ||
           (rank == plane->floor &&
            sgr_compare(neighbour->address, self->node.address, self->node.address_length) < 0);
}

/* The cheapest neighbour that costs less than `least` and cannot be a descendant, or null. With
 * `sound`, of those that acknowledged the last frame. */
static rpl_neighbour *cheapest(const rpl *self, const rpl_plane *plane, uint32_t least, bool sound)
{
    rpl_neighbour *best = NULL;
    for (rpl_neighbour *neighbour = self->neighbours; neighbour != self->neighbours_end;
         neighbour = sgr_rpl_after(self, neighbour)) {
        uint32_t rank =
            plane == &self->base ? neighbour->rank : self->classes->rank_of(self, plane, neighbour);
        bool hopeless = rank + plane->unit >= least || (sound && neighbour->failures > 0);
        if (hopeless || !loop_free(self, plane, neighbour, rank)) {
            continue;
        }
        uint32_t cost = sgr_rpl_cost_in(self, plane, neighbour);
        if (cost < least) {
            best = neighbour;
            least = cost;
        }
    }
    return best;
}

rpl_neighbour *sgr_rpl_sound_parent(const rpl *self, const rpl_plane *plane)
{
    return cheapest(self, plane, RPL_HANDICAP, true);
}

/* RFC 6719 section 3.2.2. A link that is known to work is not given up for one that is only heard:
 * that one is probed first. */
void sgr_rpl_choose_parent(rpl *self, rpl_plane *plane)
{
    uint32_t cost = sgr_rpl_cost_in(self, plane, plane->parent);
    rpl_neighbour *rival =
        cheapest(self, plane, cost - sgr_min(cost, plane->hysteresis - 1), false);
    if (rival && !rival->verified && cost < FAILING && plane->parent->verified) {
        sgr_rpl_want_probe(self, rival);
    } else if (rival || cost == RPL_UNUSABLE) {
        plane->parent = rival;
        cost = sgr_rpl_cost_in(self, plane, rival);
    }
    plane->rank = (uint16_t)cost;
}

static void pay_for_refusal(rpl *self)
{
    uint32_t raised = self->base.rank + (REFUSAL_HOPS * self->base.unit);
    if (raised < SGR_RPL_INFINITE_RANK && sgr_rpl_within_ceiling(self, raised, self->lowest_rank)) {
        self->base.rank = raised;
    }
}

static void on_parent_changed(rpl *self, const rpl_neighbour *former)
{
    rpl_urgency urgency = RPL_AT_ONCE;
    if (!former) {
        urgency = RPL_IN_TURN;
        self->solicitation = 0;
        self->amnesia = 0;
        self->remembers = true;
        sgr_rpl_notify(self, SGR_EVENT_JOINED, self->dodag.dodag_id);
        sgr_timer_start(&self->node, &self->review, 0);
    } else if (former->rank != SGR_RPL_INFINITE_RANK && former->failures == 0 && !former->refused) {
        urgency = RPL_AT_LEISURE;
    }
    sgr_notify(&self->node, SGR_EVENT_PARENT_CHANGED, self->base.parent->address, 0);
    sgr_rpl_register(self, urgency);
    if (self->keeper) {
        self->keeper->on_parent_changed(self);
    }
}

void sgr_rpl_choose_parents(rpl *self)
{
    if (self->root || !self->knows_dodag) {
        return;
    }
    rpl_plane *plane = &self->base;
    const rpl_neighbour *former = plane->parent;
    sgr_rpl_choose_parent(self, plane);
    rpl_neighbour *parent = plane->parent;
    if (parent) {
        if (parent->refused) {
            pay_for_refusal(self);
        }
        if (parent != former) {
            on_parent_changed(self, former);
        }
        if (parent->failures > 0) {
            sgr_rpl_want_probe(self, parent);
        }
    } else if (former) {
        sgr_rpl_detach(self);
    }
    sgr_rpl_tell_of_rank(self, plane);
    if (self->classes) {
        self->classes->choose_parents(self);
    }
}
