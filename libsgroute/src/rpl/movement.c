/* When a node leaves its DODAG Version: for a newer one, for another DODAG, or for want of a parent
 * (section 8.2.2). */
#include "rpl/router.h"

/* Section 8.2.2.4, rule 4: going away and coming back does not lift the rank ceiling. */
static uint32_t lowest_rank_in(const rpl *self, const rpl_dio *dio)
{
    const rpl_dio *former = &self->former_dodag;
    return dio->version == former->version && sgr_ipv6_same(dio->dodag_id, former->dodag_id)
               ? self->former_lowest_rank
               : SGR_RPL_INFINITE_RANK;
}

static void leave_for_another_dodag(rpl *self)
{
    if (self->base.parent) {
        /* So that the head-end stops sending through the old root. */
        if (self->registered) {
            sgr_rpl_announce_path(self, RPL_NO_PATH);
        }
        self->base.parent = NULL;
        sgr_rpl_notify(self, SGR_EVENT_LEFT, self->dodag.dodag_id);
    }
    sgr_copy((uint8_t *)&self->former_dodag, self->dio, sizeof self->former_dodag);
    self->former_lowest_rank = self->lowest_rank;
    sgr_rpl_configure(self, &self->own_configuration);
    sgr_rpl_start_soliciting(self, 0); /* until it has a parent there */
}

static void forgive_refusals(rpl *self)
{
    for (rpl_neighbour *neighbour = self->neighbours; neighbour != self->neighbours_end;
         neighbour = sgr_rpl_after(self, neighbour)) {
        neighbour->refused = false;
    }
}

/* Section 8.2.2.1. Of versions that cannot be compared, the parent's is the one that has moved. */
static bool worth_migrating(rpl *self, const rpl_neighbour *sender, const rpl_dio *dio,
                            uint32_t cost)
{
    lollipop_order order = sgr_lollipop_compare(dio->version, self->dodag.version);
    bool from_parent = sender == self->base.parent;
    if (order == LOLLIPOP_NEWER) {
        return !self->base.parent || from_parent || (sender->verified && !(cost & RPL_HANDICAP));
    }
    if (self->remembers && order == LOLLIPOP_OLDER) {
        sgr_rpl_spread_news(self);
        return false;
    }
    return !self->remembers || from_parent;
}

/* Sections 8.2.2.3 and 8.2.2.7 */
static bool worth_jumping(rpl *self, rpl_neighbour *sender, const rpl_dio *dio, uint32_t cost)
{
    const rpl_plane *plane = &self->base;
    if (!plane->parent) {
        return true;
    }
    if (sender == plane->parent) {
        return !sgr_rpl_sound_parent(self, plane);
    }
    int standing = (dio->flags & RPL_STANDING) - (self->dodag.flags & RPL_STANDING);
    bool better = standing == 0
                      ? cost + plane->hysteresis <= sgr_rpl_cost_in(self, plane, plane->parent)
                      : standing > 0 && !(cost & RPL_HANDICAP);
    if (!better || dio->instance != self->dodag.instance) {
        return false;
    }
    if (sender->verified) {
        return true;
    }
    sgr_rpl_want_probe(self, sender);
    return false;
}

bool sgr_rpl_consider_leaving(rpl *self, rpl_neighbour *sender, const rpl_dio *dio, bool same_dodag)
{
    sender->rank = SGR_RPL_INFINITE_RANK;
    uint32_t offer = sgr_rpl_offer_at(self, sender, sgr_ipv6_get_u16(dio->rank), false);
    uint32_t cost = sgr_rpl_cost(self, sender, offer);
    if (cost == RPL_UNUSABLE) {
        return false;
    }
    uint32_t lowest_rank = lowest_rank_in(self, dio);
    if (same_dodag && worth_migrating(self, sender, dio, cost)) {
        forgive_refusals(self);
    } else if (!same_dodag && sgr_rpl_within_ceiling(self, cost, lowest_rank) &&
               worth_jumping(self, sender, dio, cost)) {
        leave_for_another_dodag(self);
    } else {
        return false;
    }
    self->lowest_rank = lowest_rank;
    return true;
}

/* Local repair (section 8.2.2.5). The node poisons its sub-DODAG, and forgets the ranks that may
 * have come from there. By the time that it asks for new ones, the poison has gone out twice. */
void sgr_rpl_detach(rpl *self)
{
    sgr_rpl_forget_ranks(self);
    self->dao = 0;
    sgr_rpl_wait(self, &self->announcement, 0, self->imin_ms / 4);
    sgr_timer_start(&self->node, &self->amnesia, sgr_ms(self->config.detach_hold_ms));
    sgr_rpl_start_soliciting(self, self->imin_ms);
    sgr_rpl_notify(self, SGR_EVENT_LEFT, self->dodag.dodag_id);
}

/* Section 8.2.2.1 lets a detached node forget its DODAG after a time. Otherwise one whose only way
 * back is above its rank ceiling would wait for a global repair. */
void sgr_rpl_start_afresh(rpl *self)
{
    self->remembers = false;
    self->lowest_rank = SGR_RPL_INFINITE_RANK;
    self->former_lowest_rank = SGR_RPL_INFINITE_RANK;
    sgr_rpl_forget_ranks(self);
    sgr_rpl_start_soliciting(self, 0);
}
