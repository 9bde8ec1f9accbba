/* A node's own DAOs (section 9): when they go, and what an acknowledgement means. */
#include "rpl/router.h"

#define LEAST_BACKOFF_CAP_MS UINT32_C(120000)

enum {
    MOST_DOUBLINGS = 16,
    FIRST_PATH_CONTROL_BIT = 0x80, /* the only one, with a Path Control Size of 0 */
};

uint32_t sgr_rpl_lifetime_ms(const rpl *self, uint8_t lifetime)
{
    uint32_t seconds = (uint32_t)lifetime * sgr_ipv6_get_u16(self->configuration.lifetime_unit);
    return lifetime == RPL_FOR_EVER ? UINT32_MAX : sgr_saturating_mul(seconds, 1000);
}

static void wait_between(rpl *self, uint32_t least_ms, uint32_t more_ms)
{
    sgr_rpl_wait(self, &self->dao, least_ms, sgr_saturating_add(least_ms, more_ms));
}

/* The root can answer a node only once all its ancestors have registered, so the window is cut into
 * a slot for each hop. This is DelayDAO (section 9.5) for a whole DODAG. */
static void await_turn(rpl *self)
{
    const rpl_neighbour *parent = self->base.parent;
    uint32_t perfect_rank = (uint16_t)sgr_rpl_offer_at(self, parent, parent->rank, true);
    uint32_t hops_above = parent->rank / (perfect_rank - parent->rank);
    uint32_t slots = sgr_max(self->config.dao_slots, 1);
    uint32_t slot_ms = self->config.dao_window_ms / slots;
    uint32_t turn = sgr_min(hops_above - (hops_above > 0), 2 * slots);
    wait_between(self, sgr_saturating_add(self->imin_ms, sgr_saturating_mul(slot_ms, turn)),
                 turn < 2 * slots ? slot_ms : self->config.dao_window_ms);
}

/* Congestion moves parents, and DAOs add to congestion. So a node hurries only if its way down is
 * broken and its last DAO was answered, and otherwise sends about one DAO in a window. */
void sgr_rpl_register(rpl *self, rpl_urgency urgency)
{
    const sgr_rpl_config *config = &self->config;
    if (self->mode == SGR_RPL_UPWARD_ONLY) {
        self->dao = 0;
        self->registered = false; /* section 9.2, rule 2, forbids even a No-Path */
    } else if (urgency == RPL_IN_TURN) {
        self->registered = false;
        self->dao_attempts = 0;
        await_turn(self);
    } else if (self->registered || self->dao_attempts > 0) {
        bool hurry = urgency == RPL_AT_ONCE && self->dao_attempts == 0;
        uint32_t longest_ms =
            sgr_saturating_add(config->dao_timeout_ms / 2, hurry ? 0 : config->dao_window_ms);
        uint32_t least_ms = self->dao_attempts > 0 ? longest_ms / 2 : 0;
        sgr_timer_hasten(&self->node, &self->dao, sgr_jitter(&self->node, least_ms, longest_ms));
        self->dao_outdated = true;
    }
}

void sgr_rpl_raise_dtsn(rpl *self)
{
    self->dodag.dtsn = sgr_lollipop_next(self->dodag.dtsn);
    sgr_rpl_spread_news(self);
}

void sgr_rpl_send_own_dao(rpl *self, const uint8_t *parent, uint8_t lifetime)
{
    self->dao_sequence = sgr_lollipop_next(self->dao_sequence);
    struct {
        rpl_dao base;
        rpl_target target;
        rpl_transit transit;
        uint8_t parent[IPV6_ADDRESS];
    } dao = {
        .base.instance = self->dodag.instance,
        .base.flags = lifetime == RPL_NO_PATH ? 0 : RPL_DAO_WANTS_ACK,
        .base.sequence = self->dao_sequence,
        .target.option = RPL_OPTION(RPL_TARGET, rpl_target),
        .target.prefix_length = 8 * IPV6_ADDRESS,
        .transit.option = RPL_OPTION(RPL_TRANSIT, rpl_transit),
        .transit.control = FIRST_PATH_CONTROL_BIT,
        .transit.sequence = self->path_sequence,
        .transit.lifetime = lifetime,
    };
    sgr_ipv6_copy(dao.target.prefix, sgr_rpl_address(self));
    if (self->mode == SGR_RPL_STORING) {
        sgr_rpl_send_on_link(self, RPL_DAO, parent, &dao, sizeof dao - sizeof dao.parent);
    } else {
        dao.transit.option.length += sizeof dao.parent;
        sgr_rpl_address_of(self, parent, dao.parent);
        sgr_rpl_send_routed(self, RPL_DAO, self->dodag.dodag_id, &dao, sizeof dao);
    }
}

/* Section 9.2.1: news has a Path Sequence of its own, and a No-Path is news too. */
void sgr_rpl_announce_path(rpl *self, uint8_t lifetime)
{
    bool worth_saving = sgr_lollipop_beats_fresh(self->path_sequence);
    self->path_sequence = sgr_lollipop_next(self->path_sequence);
    if (worth_saving) {
        sgr_notify(&self->node, SGR_EVENT_SAVE, NULL, 0);
    }
    sgr_rpl_send_own_dao(self, self->base.parent->address, lifetime);
}

/* The node has restarted without its counter, or run too far ahead of the one on record. 0 beats
 * the whole stick, and the stick's start beats all the circle but 0. Going round 0, 1 and that
 * start therefore gets past each record on the path in turn. */
static void overtake_path_sequence(rpl *self)
{
    if (self->path_sequence != 0) {
        self->path_sequence =
            self->path_sequence >= LOLLIPOP_CIRCLE ? UINT8_MAX : LOLLIPOP_START - 1;
    }
}

static void await_ack(rpl *self)
{
    const sgr_rpl_config *config = &self->config;
    uint32_t first_ms = sgr_saturating_add(config->dao_timeout_ms, config->dao_window_ms / 4);
    uint32_t cap_ms = sgr_max(sgr_saturating_mul(first_ms, 8), LEAST_BACKOFF_CAP_MS);
    uint32_t wait_ms =
        sgr_min(sgr_saturating_mul(first_ms, UINT32_C(1) << (self->dao_attempts - 1U)), cap_ms);
    wait_between(self, wait_ms, wait_ms);
}

void sgr_rpl_registration_tick(rpl *self)
{
    if (!sgr_timer_due(&self->node, &self->dao) || !self->base.parent) {
        return;
    }
    sgr_rpl_announce_path(self, self->configuration.default_lifetime);
    self->own_dao_sequence = self->dao_sequence;
    self->dao_outdated = false;
    self->dao_attempts = (uint8_t)sgr_min(self->dao_attempts + 1U, MOST_DOUBLINGS);
    await_ack(self);
}

static void on_accepted(rpl *self)
{
    uint32_t lifetime_ms = sgr_rpl_lifetime_ms(self, self->configuration.default_lifetime);
    self->registered = true;
    self->dao_attempts = 0;
    /* Renewing before half the lifetime leaves room for several losses. */
    wait_between(self, sgr_max(lifetime_ms / 3, self->config.dao_timeout_ms), lifetime_ms / 6);
    if (self->keeper) {
        self->keeper->on_registered(self);
    }
}

void sgr_rpl_on_dao_ack(rpl *self, const rpl_message *message)
{
    const rpl_dao_ack *ack = message->base;
    rpl_neighbour *parent = self->base.parent;
    if (!parent || !sgr_rpl_names_dodag(self, message) || !sgr_rpl_awaits(self, ack)) {
        return;
    }
    if (self->dao_outdated) {
        return; /* it answers for a parent that the node has left */
    }
    if (ack->status == RPL_REFUSED_AS_STALE) {
        overtake_path_sequence(self);
        self->dao_outdated = true; /* a copy of this refusal must not count again */
        return;
    }
    parent->refused = ack->status >= RPL_REFUSED;
    if (!parent->refused) {
        on_accepted(self);
    }
    sgr_rpl_choose_parents(self);
}
