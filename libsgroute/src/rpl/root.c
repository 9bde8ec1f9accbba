/* A DODAG root: founding the DODAG, and its versions (section 8.2.2).
 *
 * A root that has restarted has lost its routes, and gets them back by starting a new version. If
 * it has not saved the old one, it first asks its neighbours which version they are in. */
#include "rpl/routes.h"

enum {
    SOLICITED_LENGTH = 19
};

static void begin_version(rpl *self, uint8_t version)
{
    rpl_keeper *keeper = sgr_rpl_keeper_of(self);
    self->dodag.version = version;
    self->knows_dodag = true;
    for (rpl_plane *plane = &self->base; plane; plane = plane->next) {
        plane->rank = sgr_rpl_rank_unit(self, plane); /* ROOT_RANK */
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
    const uint8_t start[] = {RPL_SOLICITED_INFORMATION, SOLICITED_LENGTH, self->dodag.instance,
                             RPL_MATCH_INSTANCE | RPL_MATCH_DODAG};
    uint8_t buffer[RPL_MESSAGE_MAX];
    sgr_writer writer = sgr_rpl_compose(buffer, sizeof buffer, &(rpl_message){.type = RPL_DIS});
    sgr_write_bytes(&writer, start, sizeof start);
    sgr_write_bytes(&writer, self->dodag.id, IPV6_ADDRESS);
    sgr_write_u8(&writer, 0);
    sgr_rpl_send_on_link(self, &writer, NULL);
    sgr_timer_start(&self->node, &sgr_rpl_keeper_of(self)->inquiry,
                    sgr_ms((sgr_rpl_imin_ms(self) / 2) + 1));
}

static void tick(rpl *self)
{
    rpl_keeper *keeper = sgr_rpl_keeper_of(self);
    if (sgr_timer_due(&self->node, &keeper->new_version)) {
        begin_version(self, sgr_lollipop_next(self->dodag.version));
    }
    if (sgr_timer_due(&self->node, &keeper->inquiry)) {
        inquire(self);
    }
}

/* A root takes no parent (section 8.2.1). It only makes sure that its version is the newest. */
static void on_dio(rpl *self, const rpl_received *received)
{
    const rpl_message *dio = &received->message;
    if (!sgr_rpl_names_dodag(self, dio)) {
        return;
    }
    lollipop_order order = sgr_lollipop_compare(dio->version, self->dodag.version);
    if (!self->knows_dodag || order == LOLLIPOP_NEWER) {
        begin_version(self, sgr_lollipop_next(dio->version));
    } else if (order != LOLLIPOP_EQUAL && dio->rank != SGR_RPL_INFINITE_RANK) {
        sgr_rpl_spread_news(self);
    }
}

static void found_dodag(rpl *self, const uint8_t *saved)
{
    static const rpl_root_role role = {
        .tick = tick,
        .on_dio = on_dio,
        .on_dao = sgr_rpl_root_on_dao,
        .source_route = sgr_rpl_root_source_route,
        .first_hop = sgr_rpl_root_first_hop,
        .next_route = sgr_rpl_root_next_route,
    };
    sgr_node *node = &self->node;
    rpl_keeper *keeper = sgr_rpl_keeper_of(self);
    const sgr_rpl_config *config = &self->config;
    node->root = true;
    self->root = &role;
    self->leaf = false;
    self->knows_dodag = false;
    self->trickle = (rpl_trickle){0};
    self->announcement = 0;
    self->solicitation = 0;
    self->neighbour_count = 0;
    keeper->routes.count = 0;
    for (rpl_plane *plane = &self->base; plane; plane = plane->next) {
        plane->parent = NULL;
    }

    bool restored = saved && saved[RPL_SAVED_HAS_VERSION];
    self->dodag = (rpl_dodag){
        .configuration = sgr_rpl_configuration(config),
        .instance = config->instance,
        .version = restored ? saved[RPL_SAVED_VERSION] : LOLLIPOP_START - 1,
        .flags = (uint8_t)(RPL_GROUNDED | config->mode << RPL_MODE_SHIFT | config->preference),
    };
    memcpy(self->dodag.id, self->address, IPV6_ADDRESS);
    /* A neighbour that is asked answers within Imin. */
    sgr_timer_start(node, &keeper->new_version, restored ? 0 : sgr_ms(sgr_rpl_imin_ms(self)) + 1);
    if (!restored) {
        sgr_timer_start(node, &keeper->inquiry, 0);
    }
}

void sgr_rpl_any_start(sgr_node *node, const sgr_setup *setup, const uint8_t *saved)
{
    sgr_rpl_storing_start(node, setup, saved);
    if (node->root) {
        found_dodag(sgr_rpl_of(node), saved);
    }
}

void sgr_rpl_become_root(sgr_node *node)
{
    rpl *self = sgr_rpl_of(node);
    if (!self->root) {
        if (self->base.parent) {
            sgr_rpl_notify(self, SGR_EVENT_LEFT, self->dodag.id);
        }
        found_dodag(self, NULL);
    } else if (self->knows_dodag) {
        begin_version(self, sgr_lollipop_next(self->dodag.version)); /* global repair */
    }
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
        .become_root = sgr_rpl_become_root,
    };
    return &protocol;
}
