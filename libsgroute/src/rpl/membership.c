/* What a node takes from the DIOs that it hears: its DODAG Version, settings and prefix, and its
 * neighbours' ranks (sections 8.1 and 8.2). */
#include "rpl/router.h"

enum {
    ASSIGNED_FLAGS = RPL_STANDING | RPL_MODE_MASK << RPL_MODE_SHIFT, /* section 6.3.1 */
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
    own->option.type = RPL_DODAG_CONFIGURATION;
    own->option.length = sizeof *own - sizeof own->option;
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

static const rpl_configuration *configuration_in(const rpl *self, const rpl_message *message)
{
    const rpl_configuration *given = sgr_rpl_find_option(message, RPL_DODAG_CONFIGURATION, NULL);
    return given ? given : &self->configuration;
}

/* Takes the prefix and the DODAG Configuration from a DIO that has them. */
static void adopt_options(rpl *self, const rpl_message *message)
{
    const rpl_prefix_information *information = NULL;
    do {
        information = sgr_rpl_find_option(message, RPL_PREFIX_INFORMATION, information);
    } while (information && !gives_address(information));
    if (information && self->node.address_length != IPV6_ADDRESS) {
        memcpy(self->own.prefix, information->prefix, IPV6_PREFIX);
    }
    sgr_rpl_configure(self, configuration_in(self, message));
}

static void enter_version(rpl *self, const rpl_message *message)
{
    const rpl_dio *dio = message->base;
    sgr_ipv6_copy(self->dodag.dodag_id, dio->dodag_id);
    self->dodag.instance = dio->instance;
    self->dodag.version = dio->version;
    self->dodag.flags = dio->flags & ASSIGNED_FLAGS;
    self->knows_dodag = true;
    adopt_options(self, message);
    sgr_rpl_forget_ranks(self);
    for (rpl_plane *plane = &self->base; plane; plane = plane->next) {
        plane->advertised = SGR_RPL_INFINITE_RANK;
        plane->floor = SGR_RPL_INFINITE_RANK;
    }
    self->trickle.end = 0; /* Imin may have changed */
    sgr_rpl_spread_news(self);
}

/* A MinHopRankIncrease of 0 leaves ranks without meaning, and local instances are not supported. */
static bool usable(const rpl *self, const rpl_message *message)
{
    const rpl_dio *dio = message->base;
    return sgr_ipv6_get_u16(configuration_in(self, message)->min_hop_rank_increase) > 0 &&
           !(dio->instance & LOCAL_INSTANCE) && !sgr_ipv6_multicast(dio->dodag_id);
}

static void update_member(rpl *self, rpl_neighbour *sender, const rpl_message *message)
{
    const rpl_dio *dio = message->base;
    sender->rank = sgr_ipv6_get_u16(dio->rank);
    sender->dtsn = dio->dtsn;
    if (self->classes) {
        self->classes->on_dio(self, sender, message);
    }
    sgr_rpl_choose_parents(self);
}

/* Returns true if the parent asks for DAOs. */
static bool follow_parent(rpl *self, const rpl_message *message)
{
    const rpl_dio *dio = message->base;
    const rpl_neighbour *parent = self->base.parent;
    /* Section 8.1, rule 1 */
    self->dodag.flags =
        (uint8_t)((self->dodag.flags & ~RPL_STANDING) | (dio->flags & RPL_STANDING));
    adopt_options(self, message);
    /* Section 9.6. Any change counts, because a restart can set a DTSN back. */
    return parent->rank != SGR_RPL_INFINITE_RANK && dio->dtsn != parent->dtsn;
}

/* These two take a DIO of this node's DODAG Version, and of any other. They return true if it
 * calls for a DAO. */
static bool hear_member(rpl *self, rpl_neighbour *sender, const rpl_message *message)
{
    bool asked = sender == self->base.parent && follow_parent(self, message);
    update_member(self, sender, message);
    if (asked) {
        sgr_rpl_raise_dtsn(self);
    }
    return asked;
}

static bool hear_stranger(rpl *self, rpl_neighbour *sender, const rpl_message *message,
                          bool same_dodag)
{
    if (!sgr_rpl_consider_leaving(self, sender, message->base, same_dodag)) {
        sgr_rpl_choose_parents(self);
        return false;
    }
    enter_version(self, message);
    update_member(self, sender, message);
    return true;
}

void sgr_rpl_on_dio(rpl *self, const rpl_packet *packet, const rpl_message *message)
{
    if (!usable(self, message)) {
        return;
    }
    const rpl_dio *dio = message->base;
    uint32_t rank = sgr_ipv6_get_u16(dio->rank);
    rpl_neighbour *sender = sgr_rpl_hear_neighbour(self, packet, rank);
    bool same_dodag = self->knows_dodag && sgr_rpl_names_dodag(self, message);
    bool dao_due = false;
    if (same_dodag && dio->version == self->dodag.version) {
        if (sgr_rpl_to_all(packet)) {
            sgr_rpl_count_dio(self, sender, rank);
        }
        dao_due = sender && hear_member(self, sender, message);
    } else {
        dao_due = sender && hear_stranger(self, sender, message, same_dodag);
    }
    if (dao_due && self->base.parent) {
        sgr_rpl_register(self, RPL_IN_TURN);
    }
}
