/* A DODAG root: founding the DODAG, and its versions (section 8.2.2).
 *
 * A root that has restarted has lost its routes, and gets them back by starting a new version. If
 * it has not saved the old one, it first asks its neighbours which version they are in. */
#include "rpl/keeper.h"

static void begin_version(rpl *self, uint8_t version)
{
    rpl_keeper *keeper = sgr_rpl_keeper_of(self);
    self->dodag.version = version;
    self->knows_dodag = true;
    for (rpl_plane *plane = &self->base; plane; plane = plane->next) {
        plane->rank = plane->unit; /* ROOT_RANK */
    }
    keeper->inquiry = 0;
    keeper->new_version = 0;
    if (self->config.global_repair_interval_ms > 0) {
        sgr_timer_start(&self->node, &keeper->new_version,
                        sgr_ms(self->config.global_repair_interval_ms));
    }
    sgr_rpl_spread_news(self);
    sgr_timer_start(&self->node, &self->announcement, 0);
    sgr_notify(&self->node, SGR_EVENT_SAVE, NULL, 0);
}

/* Solicited Information keeps this DIS from being taken for that of a node with no DODAG. */
static void inquire(rpl *self)
{
    struct {
        rpl_dis base;
        rpl_solicited_information asked;
    } dis = {
        .asked.option = RPL_OPTION(RPL_SOLICITED_INFORMATION, rpl_solicited_information),
        .asked.instance = self->dodag.instance,
        .asked.flags = RPL_MATCH_INSTANCE | RPL_MATCH_DODAG,
    };
    sgr_ipv6_copy(dis.asked.dodag_id, self->dodag.dodag_id);
    sgr_rpl_send_on_link(self, RPL_DIS, NULL, &dis, sizeof dis);
    sgr_timer_start(&self->node, &sgr_rpl_keeper_of(self)->inquiry,
                    sgr_ms((self->imin_ms / 2) + 1));
}

void sgr_rpl_any_tick(sgr_node *node)
{
    rpl *self = sgr_rpl_of(node);
    rpl_keeper *keeper = sgr_rpl_keeper_of(self);
    if (sgr_timer_due(node, &keeper->new_version)) {
        begin_version(self, sgr_lollipop_next(self->dodag.version));
    }
    if (sgr_timer_due(node, &keeper->inquiry)) {
        inquire(self);
    }
    sgr_rpl_tick(node);
}

/* A root takes no parent (section 8.2.1). It only makes sure that its version is the newest. */
static void on_dio(rpl *self, const rpl_message *message)
{
    const rpl_dio *dio = message->base;
    if (!sgr_rpl_names_dodag(self, message)) {
        return;
    }
    lollipop_order order = sgr_lollipop_compare(dio->version, self->dodag.version);
    if (!self->knows_dodag || order == LOLLIPOP_NEWER) {
        begin_version(self, sgr_lollipop_next(dio->version));
    } else if (order != LOLLIPOP_EQUAL && sgr_ipv6_get_u16(dio->rank) != SGR_RPL_INFINITE_RANK) {
        sgr_rpl_spread_news(self);
    }
}

/* A root takes what is for the outside, though never by a source route (RFC 6554 section 4.2, rule
 * 3), and what is for the anycast address. */
static bool takes(const rpl *self, const sgr_ipv6 *packet)
{
    static const uint8_t anycast[IPV6_ADDRESS - IPV6_PREFIX] = {0};
    const uint8_t *destination = packet->head + IPV6_DESTINATION_AT;
    if (sgr_ipv6_same_half(destination, sgr_rpl_address(self))) {
        return sgr_ipv6_same_half(destination + IPV6_PREFIX, anycast);
    }
    return !sgr_ipv6_multicast(destination) && !packet->routing_at;
}

static void stop_being_a_router(rpl *self)
{
    self->knows_dodag = false;
    self->trickle = (rpl_trickle){0};
    self->announcement = 0;
    self->solicitation = 0;
    self->amnesia = 0;
    self->probe = 0;
    self->probe_round = 0;
    self->dao = 0;
    self->neighbours_end = self->neighbours;
    sgr_rpl_keeper_of(self)->routes.count = 0;
    for (rpl_plane *plane = &self->base; plane; plane = plane->next) {
        plane->parent = NULL;
    }
}

static void found_dodag(rpl *self, const uint8_t *saved)
{
    static const rpl_root_role role = {
        .takes = takes,
        .on_dio = on_dio,
        .on_dao = sgr_rpl_root_on_dao,
        .source_route = sgr_rpl_root_source_route,
    };
    sgr_node *node = &self->node;
    const sgr_rpl_config *config = &self->config;
    stop_being_a_router(self);
    node->root = true;
    self->root = &role;
    if (config->mode != SGR_RPL_UPWARD_ONLY) {
        self->worth_waiting = SGR_LOSS_NO_ROUTE;
    }

    bool restored = saved && saved[RPL_SAVED_HAS_VERSION];
    self->dodag.instance = config->instance;
    self->dodag.version = restored ? saved[RPL_SAVED_VERSION] : LOLLIPOP_START - 1;
    self->dodag.flags =
        (uint8_t)(RPL_GROUNDED | config->mode << RPL_MODE_SHIFT | config->preference);
    sgr_ipv6_copy(self->dodag.dodag_id, sgr_rpl_address(self));
    sgr_rpl_configure(self, &self->own_configuration);
    /* A neighbour that is asked answers within Imin. */
    rpl_keeper *keeper = sgr_rpl_keeper_of(self);
    sgr_timer_start(node, &keeper->new_version, restored ? 0 : sgr_ms(self->imin_ms) + 1);
    if (!restored) {
        sgr_timer_start(node, &keeper->inquiry, 0);
    }
}

void sgr_rpl_any_start(sgr_node *node, const sgr_setup *setup, const uint8_t *saved)
{
    sgr_rpl_keeper_start(node, setup, saved);
    if (node->root) {
        found_dodag(sgr_rpl_of(node), saved);
    }
}

void sgr_rpl_any_save(const sgr_node *node, uint8_t saved[SGR_SAVED_STATE])
{
    const rpl *self = (const rpl *)node;
    sgr_rpl_save(node, saved);
    saved[RPL_SAVED_HAS_VERSION] = self->root && self->knows_dodag;
    saved[RPL_SAVED_VERSION] = self->dodag.version;
}

void sgr_rpl_become_root(sgr_node *node)
{
    rpl *self = sgr_rpl_of(node);
    if (!self->root) {
        if (self->base.parent) {
            sgr_rpl_notify(self, SGR_EVENT_LEFT, self->dodag.dodag_id);
        }
        found_dodag(self, NULL);
    } else if (self->knows_dodag) {
        begin_version(self, sgr_lollipop_next(self->dodag.version)); /* global repair */
    }
}

static const uint8_t *next_hop(const sgr_node *node, sgr_time now, const sgr_packet *packet)
{
    const uint8_t *down = sgr_rpl_hop_down((const rpl *)node, now, packet->destination);
    return down ? down : sgr_rpl_next_hop(node, now, packet);
}

static bool next_route(const sgr_node *node, sgr_time now, size_t *cursor, sgr_route *route)
{
    return sgr_rpl_next_route(node, now, cursor, route) ||
           sgr_rpl_next_route_down((const rpl *)node, now, cursor, route);
}

const sgr_protocol *sgr_rpl(void)
{
    static const sgr_protocol protocol = {
        RPL_COMMON_OPERATIONS,
        .config_size = sizeof(sgr_rpl_config),
        .state_size = sizeof(rpl_keeper),
        .defaults = SGR_DEFAULTS(sgr_rpl_defaults),
        .problem = sgr_rpl_problem,
        .layout = sgr_rpl_keeper_layout,
        .start = sgr_rpl_any_start,
        .tick = sgr_rpl_any_tick,
        .next_hop = next_hop,
        .next_route = next_route,
        SGR_SAVES(RPL_SAVED_TAG, sgr_rpl_any_save),
        .become_root = sgr_rpl_become_root,
    };
    return &protocol;
}
