/* Which DODAG Version a node is in: hearing DIOs, joining, moving and detaching (section 8.2.2). */
#include "rpl/router.h"

enum {
    STANDING = RPL_GROUNDED | RPL_PREFERENCE_MASK,               /* the flags that order DODAGs */
    ASSIGNED_FLAGS = STANDING | RPL_MODE_MASK << RPL_MODE_SHIFT, /* section 6.3.1 */
    LOCAL_INSTANCE = 0x80,
};

bool sgr_rpl_names_dodag(const rpl *self, const rpl_message *message)
{
    return message->instance == self->dodag.instance &&
           (!message->dodag_id || sgr_rpl_same_address(message->dodag_id, self->dodag.id));
}

static uint16_t digest(const uint8_t *dodag_id, uint8_t version)
{
    uint32_t sum = version;
    for (size_t i = 0; i < IPV6_ADDRESS; i++) {
        sum = (sum * 257U) + dodag_id[i];
    }
    return (uint16_t)sum;
}

/* Section 8.2.2.4, rule 4: going away and coming back does not lift the rank ceiling. */
static uint16_t lowest_rank_in(const rpl *self, const rpl_message *dio)
{
    bool former = self->remembers && digest(dio->dodag_id, dio->version) == self->former_dodag;
    return former ? self->former_lowest_rank : SGR_RPL_INFINITE_RANK;
}

/* Section 6.7.10, and RFC 4862 section 5.5.3 */
static bool gives_address(sgr_reader information)
{
    const uint8_t *prefix = information.at + RPL_PREFIX_AT;
    uint8_t bits = sgr_read_u8(&information);
    uint8_t flags = sgr_read_u8(&information);
    uint32_t valid_lifetime = sgr_read_u32(&information);
    return bits == 8 * IPV6_PREFIX && (flags & RPL_PREFIX_AUTONOMOUS) && valid_lifetime > 0 &&
           !sgr_ipv6_multicast(prefix) && !sgr_ipv6_link_local(prefix);
}

/* Takes the DODAG Configuration and the prefix from a DIO that has them. */
static void adopt_options(rpl *self, sgr_reader options)
{
    rpl_option option;
    bool has_prefix = self->node.address_length == IPV6_ADDRESS;
    while (sgr_rpl_next_option(&options, &option)) {
        if (option.type == RPL_DODAG_CONFIGURATION) {
            sgr_rpl_read_configuration(option.body, &self->dodag.configuration);
        } else if (option.type == RPL_PREFIX_INFORMATION && !has_prefix &&
                   gives_address(option.body)) {
            memcpy(self->address, option.body.at + RPL_PREFIX_AT, IPV6_PREFIX);
            has_prefix = true;
        }
    }
    /* Section 8.5 */
    const sgr_rpl_objective *objective =
        sgr_rpl_find_objective(&self->config, self->dodag.configuration.code_point);
    unsigned mode = (self->dodag.flags >> RPL_MODE_SHIFT) & RPL_MODE_MASK;
    self->objective = objective ? objective : self->objective;
    self->leaf = !objective || mode > (self->storing ? SGR_RPL_STORING : SGR_RPL_NON_STORING);
}

static void join(rpl *self, const rpl_message *dio, bool same_dodag)
{
    uint16_t lowest_rank = lowest_rank_in(self, dio);
    if (!same_dodag) {
        if (self->base.parent) {
            /* So that the head-end stops sending through the old root. */
            if (self->registered) {
                sgr_rpl_deregister(self);
            }
            self->base.parent = NULL;
            sgr_rpl_notify(self, SGR_EVENT_LEFT, self->dodag.id);
        }
        self->former_dodag = digest(self->dodag.id, self->dodag.version);
        self->former_lowest_rank = self->remembers ? self->lowest_rank : SGR_RPL_INFINITE_RANK;
        self->dodag.configuration = sgr_rpl_configuration(&self->config);
        sgr_rpl_start_soliciting(self, 0); /* until it has a parent there */
    }
    memcpy(self->dodag.id, dio->dodag_id, IPV6_ADDRESS);
    self->dodag.instance = dio->instance;
    self->dodag.version = dio->version;
    self->dodag.flags = dio->flags & ASSIGNED_FLAGS;
    adopt_options(self, dio->options);
    self->knows_dodag = true;
    self->lowest_rank = lowest_rank;
    sgr_rpl_forget_ranks(self);
    for (size_t i = 0; same_dodag && i < self->neighbour_count; i++) {
        sgr_rpl_neighbour_at(self, i)->refused = false;
    }
    for (rpl_plane *plane = &self->base; plane; plane = plane->next) {
        plane->advertised = SGR_RPL_INFINITE_RANK;
        plane->floor = SGR_RPL_INFINITE_RANK;
    }
    self->trickle.end = 0; /* Imin may have changed */
    sgr_rpl_spread_news(self);
}

/* Section 8.2.2.1. Of versions that cannot be compared, the parent's is the one that has moved. */
static bool worth_migrating(const rpl *self, const rpl_neighbour *sender, lollipop_order order,
                            rpl_offer offer)
{
    bool from_parent = sender == self->base.parent;
    if (order != LOLLIPOP_NEWER) {
        return !self->remembers || (from_parent && order == LOLLIPOP_INCOMPARABLE);
    }
    return !self->base.parent || from_parent || (sender->verified && !offer.last_resort);
}

/* Sections 8.2.2.3 and 8.2.2.7 */
static bool worth_jumping(rpl *self, rpl_neighbour *sender, const rpl_message *dio, rpl_offer offer)
{
    if (!sgr_rpl_within_ceiling(self, offer.rank, lowest_rank_in(self, dio))) {
        return false;
    }
    if (!self->base.parent || sender == self->base.parent) {
        return !self->base.parent || !sgr_rpl_best_parent(self, &self->base, true);
    }
    int standing = (dio->flags & STANDING) - (self->dodag.flags & STANDING);
    uint32_t cost = sgr_rpl_cost(self, sender, offer) + sgr_max(self->base.hysteresis, 1);
    bool better = standing == 0 ? cost <= sgr_rpl_cost_in(self, &self->base, self->base.parent)
                                : standing > 0 && !offer.last_resort;
    if (!better || dio->instance != self->dodag.instance) {
        return false;
    }
    if (!sender->verified) {
        sgr_rpl_want_probe(self, sender);
    }
    return sender->verified;
}

/* The sender is in another DODAG Version. Returns true if this node has now joined that. */
static bool consider_joining(rpl *self, rpl_neighbour *sender, const rpl_message *dio,
                             bool same_dodag)
{
    sender->rank = SGR_RPL_INFINITE_RANK;
    rpl_offer offer = sgr_rpl_offer_at(self, sender, dio->rank, false);
    if (sgr_rpl_cost(self, sender, offer) == RPL_UNUSABLE) {
        return false;
    }
    lollipop_order order = sgr_lollipop_compare(dio->version, self->dodag.version);
    if (same_dodag ? worth_migrating(self, sender, order, offer)
                   : worth_jumping(self, sender, dio, offer)) {
        join(self, dio, same_dodag);
        return true;
    }
    if (same_dodag && order == LOLLIPOP_OLDER) {
        sgr_rpl_spread_news(self);
    }
    return false;
}

/* A MinHopRankIncrease of 0 leaves ranks without meaning, and local instances are not supported. */
static bool usable(const rpl_message *dio)
{
    sgr_reader options = dio->options;
    sgr_reader body;
    rpl_configuration configuration;
    while (sgr_rpl_find_option(&options, RPL_DODAG_CONFIGURATION, &body)) {
        sgr_rpl_read_configuration(body, &configuration);
        if (configuration.min_hop_rank_increase == 0) {
            return false;
        }
    }
    return !(dio->instance & LOCAL_INSTANCE) && !sgr_ipv6_multicast(dio->dodag_id);
}

/* Returns true if the parent asks for DAOs. */
static bool update_member(rpl *self, rpl_neighbour *sender, const rpl_message *dio)
{
    bool asked = false;
    if (sender == self->base.parent) {
        /* Section 8.1, rule 1 */
        self->dodag.flags = (uint8_t)((self->dodag.flags & ~STANDING) | (dio->flags & STANDING));
        adopt_options(self, dio->options);
        /* Section 9.6. Any change counts, because a restart can set a DTSN back. */
        asked = sender->rank != SGR_RPL_INFINITE_RANK && dio->sequence != sender->dtsn;
    }
    sender->rank = dio->rank;
    sender->dtsn = dio->sequence;
    if (self->classes) {
        self->classes->on_dio(self, sender, dio->options);
    }
    return asked;
}

void sgr_rpl_on_dio(rpl *self, const rpl_received *received)
{
    const rpl_message *dio = &received->message;
    if (!usable(dio)) {
        return;
    }
    bool same_dodag = self->knows_dodag && sgr_rpl_names_dodag(self, dio);
    bool member = same_dodag && dio->version == self->dodag.version;
    rpl_neighbour *sender = sgr_rpl_admit_neighbour(self, received->frame, dio->rank);

    /* Section 8.3 */
    uint16_t hop = sgr_rpl_hop_rank(self);
    if (member && received->multicast && self->base.parent &&
        dio->rank / hop < self->base.rank / hop && (!sender || sender->rank == dio->rank)) {
        sgr_trickle_hear(&self->trickle);
    }
    if (!sender) {
        return;
    }
    if (!received->multicast && !self->config.link_acks && sender->failures > 0) {
        sender->failures--; /* the probe that this answers was not lost after all */
        sgr_rpl_note_outcome(self, sender, &(sgr_outcome){.loss = SGR_LOSS_NONE});
    }
    /* A neighbour that was given up on is heard again, and would be an improvement. */
    if (received->multicast && sgr_rpl_unreachable(self, sender) &&
        (uint32_t)dio->rank + hop < self->base.rank) {
        sgr_rpl_want_probe(self, sender);
    }
    bool joined = !member && consider_joining(self, sender, dio, same_dodag);
    bool asked = (member || joined) && update_member(self, sender, dio);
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
    sgr_node *node = &self->node;
    sgr_rpl_forget_ranks(self);
    self->dao = 0;
    sgr_timer_start(node, &self->announcement, sgr_jitter(node, 0, sgr_rpl_imin_ms(self) / 4));
    sgr_timer_start(node, &self->amnesia, sgr_ms(self->config.detach_hold_ms));
    sgr_rpl_start_soliciting(self, sgr_rpl_imin_ms(self));
    sgr_rpl_notify(self, SGR_EVENT_LEFT, self->dodag.id);
}

/* Section 8.2.2.1 lets a detached node forget its DODAG after a time. Otherwise one whose only way
 * back is above its rank ceiling would wait for a global repair. */
void sgr_rpl_membership_tick(rpl *self)
{
    if (sgr_timer_due(&self->node, &self->amnesia)) {
        self->remembers = false;
        self->lowest_rank = SGR_RPL_INFINITE_RANK;
        self->former_lowest_rank = SGR_RPL_INFINITE_RANK;
        sgr_rpl_forget_ranks(self);
        sgr_rpl_start_soliciting(self, 0);
    }
}
