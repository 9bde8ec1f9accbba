/* Which DODAG Version a node is in: hearing DIOs, joining, moving and detaching (section 8.2.2). */
#include "rpl/router.h"

enum {
    STANDING = RPL_GROUNDED | RPL_PREFERENCE_MASK,               /* the flags that order DODAGs */
    ASSIGNED_FLAGS = STANDING | RPL_MODE_MASK << RPL_MODE_SHIFT, /* section 6.3.1 */
    LOCAL_INSTANCE = 0x80,
    STORING_WITH_MULTICAST = 3,
};

bool sgr_rpl_names_dodag(const rpl *self, const rpl_message *message)
{
    uint8_t instance = *(const uint8_t *)message->base;
    return instance == self->dodag.instance &&
           (!message->dodag_id || sgr_ipv6_same(message->dodag_id, self->dodag.dodag_id));
}

void sgr_rpl_configure(rpl *self, const rpl_configuration *configuration)
{
    rpl_configuration *own = &self->configuration;
    *own = *configuration;
    own->option = (rpl_option)RPL_OPTION(RPL_DODAG_CONFIGURATION, rpl_configuration);
    own->reserved = 0;
    self->base.unit = sgr_ipv6_get_u16(own->min_hop_rank_increase);
    self->imin_ms = sgr_trickle_interval_ms(own, 0);

    unsigned mode = sgr_rpl_mode_in(&self->dodag);
    self->mode = (uint8_t)(mode > STORING_WITH_MULTICAST ? SGR_RPL_UPWARD_ONLY
                                                         : sgr_min(mode, SGR_RPL_STORING));
    /* Section 8.5 */
    const sgr_rpl_objective *objective =
        sgr_rpl_find_objective(&self->config, sgr_ipv6_get_u16(own->code_point));
    self->objective = objective ? objective : self->objective;
    self->leaf = !objective || mode > (self->keeper ? SGR_RPL_STORING : SGR_RPL_NON_STORING);

    /* Every root has the prefix and then zeros for an anycast address (RFC 4291 section 2.6.1). */
    if (self->config.anycast) {
        memcpy(self->root_address, sgr_rpl_address(self), IPV6_PREFIX);
    } else {
        sgr_ipv6_copy(self->root_address, self->dodag.dodag_id);
    }
}

/* Section 6.7.10, and RFC 4862 section 5.5.3 */
static bool gives_address(const rpl_prefix_information *information)
{
    return information->prefix_length == 8 * IPV6_PREFIX &&
           (information->flags & RPL_PREFIX_AUTONOMOUS) &&
           sgr_ipv6_get_u32(information->valid_lifetime) > 0 &&
           !sgr_ipv6_for_one_link(information->prefix);
}

/* Takes the prefix and the DODAG Configuration from a DIO that has them. */
static void adopt_options(rpl *self, const rpl_message *message, const rpl_configuration *given)
{
    const rpl_prefix_information *information = NULL;
    do {
        information = sgr_rpl_find_option(message, RPL_PREFIX_INFORMATION, information);
    } while (information && !gives_address(information));
    if (information && self->node.address_length != IPV6_ADDRESS) {
        memcpy(self->own.prefix, information->prefix, IPV6_PREFIX);
    }
    sgr_rpl_configure(self, given ? given : &self->configuration);
}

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
    self->former_dodag.version = self->dodag.version;
    sgr_ipv6_copy(self->former_dodag.dodag_id, self->dodag.dodag_id);
    self->former_lowest_rank = self->lowest_rank;
    sgr_rpl_configure(self, &self->own_configuration);
    sgr_rpl_start_soliciting(self, 0); /* until it has a parent there */
}

static void enter_version(rpl *self, const rpl_dio *dio, bool same_dodag)
{
    sgr_ipv6_copy(self->dodag.dodag_id, dio->dodag_id);
    self->dodag.instance = dio->instance;
    self->dodag.version = dio->version;
    self->dodag.flags = dio->flags & ASSIGNED_FLAGS;
    self->knows_dodag = true;
    for (rpl_neighbour *neighbour = self->neighbours; neighbour != self->neighbours_end;
         neighbour = sgr_rpl_after(self, neighbour)) {
        neighbour->rank = SGR_RPL_INFINITE_RANK;
        if (same_dodag) {
            neighbour->refused = false;
        }
    }
    for (rpl_plane *plane = &self->base; plane; plane = plane->next) {
        plane->advertised = SGR_RPL_INFINITE_RANK;
        plane->floor = SGR_RPL_INFINITE_RANK;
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
        return !sgr_rpl_best_parent(self, plane, true);
    }
    int standing = (dio->flags & STANDING) - (self->dodag.flags & STANDING);
    bool better = standing == 0
                      ? cost + plane->hysteresis <= sgr_rpl_cost_in(self, plane, plane->parent)
                      : standing > 0 && !(cost & RPL_HANDICAP);
    if (!better || dio->instance != self->dodag.instance) {
        return false;
    }
    if (!sender->verified) {
        sgr_rpl_want_probe(self, sender);
    }
    return sender->verified;
}

/* The sender is in another DODAG Version. Returns true if this node has now entered that. */
static bool consider_joining(rpl *self, rpl_neighbour *sender, const rpl_dio *dio, bool same_dodag)
{
    sender->rank = SGR_RPL_INFINITE_RANK;
    uint32_t offer = sgr_rpl_offer_at(self, sender, sgr_ipv6_get_u16(dio->rank), false);
    uint32_t cost = sgr_rpl_cost(self, sender, offer);
    uint32_t lowest_rank = lowest_rank_in(self, dio);
    if (cost == RPL_UNUSABLE) {
        return false;
    }
    if (same_dodag) {
        if (!worth_migrating(self, sender, dio, cost)) {
            return false;
        }
    } else if (sgr_rpl_within_ceiling(self, cost, lowest_rank) &&
               worth_jumping(self, sender, dio, cost)) {
        leave_for_another_dodag(self);
    } else {
        return false;
    }
    self->lowest_rank = lowest_rank;
    enter_version(self, dio, same_dodag);
    return true;
}

/* A MinHopRankIncrease of 0 leaves ranks without meaning, and local instances are not supported. */
static bool usable(const rpl_dio *dio, const rpl_configuration *configuration)
{
    return (!configuration || sgr_ipv6_get_u16(configuration->min_hop_rank_increase) > 0) &&
           !(dio->instance & LOCAL_INSTANCE) && !sgr_ipv6_multicast(dio->dodag_id);
}

/* What a DIO shows of the link that it came over. */
static void hear_link(rpl *self, rpl_neighbour *sender, uint32_t rank, bool to_all)
{
    if (to_all) {
        /* A neighbour that was given up on is heard again, and would be an improvement. */
        if (sgr_rpl_unreachable(self, sender) && rank + self->base.unit < self->base.rank) {
            sgr_rpl_want_probe(self, sender);
        }
    } else if (!self->config.link_acks && sender->failures > 0) {
        sender->failures--; /* the probe that this answers was not lost after all */
        sgr_rpl_note_success(self, sender, 1);
    }
}

void sgr_rpl_on_dio(rpl *self, const rpl_packet *packet, const rpl_message *message)
{
    const rpl_dio *dio = message->base;
    const rpl_configuration *configuration =
        sgr_rpl_find_option(message, RPL_DODAG_CONFIGURATION, NULL);
    if (!usable(dio, configuration)) {
        return;
    }
    uint32_t rank = sgr_ipv6_get_u16(dio->rank);
    bool to_all = sgr_rpl_to_all(packet);
    bool same_dodag = self->knows_dodag && sgr_rpl_names_dodag(self, message);
    bool member = same_dodag && dio->version == self->dodag.version;
    rpl_neighbour *sender = sgr_rpl_admit_neighbour(self, packet->frame, rank);

    /* Section 8.3 */
    if (member && to_all && self->base.parent && (!sender || sender->rank == rank) &&
        rank / self->base.unit < self->base.rank / self->base.unit) {
        sgr_trickle_hear(&self->trickle);
    }
    if (!sender) {
        return;
    }
    hear_link(self, sender, rank, to_all);
    bool joined = !member && consider_joining(self, sender, dio, same_dodag);
    bool asked = false;
    if (joined || (member && sender == self->base.parent)) {
        /* Section 8.1, rule 1 */
        self->dodag.flags = (uint8_t)((self->dodag.flags & ~STANDING) | (dio->flags & STANDING));
        adopt_options(self, message, configuration);
        /* Section 9.6. Any change counts, because a restart can set a DTSN back. */
        asked = sender->rank != SGR_RPL_INFINITE_RANK && dio->dtsn != sender->dtsn;
    }
    if (joined) {
        self->trickle.end = 0; /* Imin may have changed */
        sgr_rpl_spread_news(self);
    }
    if (joined || member) {
        sender->rank = (uint16_t)rank;
        sender->dtsn = dio->dtsn;
        if (self->classes) {
            self->classes->on_dio(self, sender, message);
        }
    }
    sgr_rpl_choose_parents(self);
    if (asked) {
        sgr_rpl_raise_dtsn(self);
    }
    if ((joined || asked) && self->base.parent) {
        sgr_rpl_register(self, RPL_IN_TURN);
    }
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
