/* Storing mode (section 9.8). A DAO is passed up at once, and acknowledged only when the parent has
 * done so. An acknowledgement thus means that the whole path stands, and a refusal anywhere on it
 * reaches the target. */
#include "rpl/routes.h"

enum {
    MOST_PASSED_ON = 64
};

typedef struct passed_dao {
    uint8_t child_sequence;
    uint8_t key[]; /* this node's DAOSequence, then the child's address */
} passed_dao;

static void acknowledge(rpl *self, const uint8_t *child, uint8_t sequence, uint8_t status)
{
    uint8_t buffer[RPL_MESSAGE_MAX];
    sgr_writer writer = sgr_rpl_compose_ack(self, buffer, sequence, status);
    sgr_rpl_send_on_link(self, &writer, child);
}

static void await_parent(rpl *self, const rpl_received *dao)
{
    sgr_table *passed_on = &sgr_rpl_keeper_of(self)->passed_on;
    /* It fills only with DAOs that were never answered, whose senders try again anyway. */
    if (sgr_table_full(passed_on)) {
        passed_on->count = 0;
    }
    passed_dao *passed = sgr_table_put(passed_on, &self->dao_sequence);
    passed->child_sequence = dao->message.sequence;
    sgr_copy_address(&self->node, passed->key + 1, dao->frame->neighbour);
}

static void on_dao(rpl *self, const rpl_received *dao)
{
    const uint8_t *child = dao->frame->neighbour;
    const rpl_neighbour *parent = self->base.parent;
    /* The sender's picture is out of date: this node has no way up, or has it through the sender.
     */
    if (!self->root && (!parent || sgr_same(&self->node, parent->address, child))) {
        sgr_rpl_spread_news(self);
        return;
    }
    const rpl_message upward = {
        .type = RPL_DAO,
        .instance = self->dodag.instance,
        .flags = dao->message.flags & RPL_DAO_WANTS_ACK,
        .sequence = sgr_lollipop_next(self->dao_sequence),
    };
    uint8_t buffer[RPL_HEAD_MAX];
    sgr_writer writer = sgr_rpl_compose(buffer, sizeof buffer, &upward);
    size_t empty = writer.length;
    uint8_t status = RPL_ACCEPTED;
    sgr_reader options = dao->message.options;
    rpl_path path = sgr_rpl_default_path(self);
    while (sgr_rpl_next_path(&options, &path)) {
        rpl_verdict verdict = sgr_rpl_learn_path(self, &path, child);
        status = sgr_rpl_status_after(status, verdict);
        path.parent = NULL;
        if (parent && verdict <= RPL_PATH_REMOVED) {
            sgr_rpl_write_path(&writer, &path);
        }
    }

    bool passed = writer.length > empty && !writer.failed;
    if (passed) {
        self->dao_sequence = upward.sequence;
        sgr_rpl_send_on_link(self, &writer, parent->address);
    }
    if (upward.flags && passed && status == RPL_ACCEPTED) {
        await_parent(self, dao);
    } else if (upward.flags) {
        acknowledge(self, child, dao->message.sequence, writer.failed ? RPL_REFUSED : status);
    }
}

static void on_dao_ack(rpl *self, const rpl_received *ack)
{
    sgr_table *passed_on = &sgr_rpl_keeper_of(self)->passed_on;
    passed_dao *passed = sgr_table_find(passed_on, &ack->message.sequence);
    if (passed) {
        acknowledge(self, passed->key + 1, passed->child_sequence, ack->message.status);
        sgr_table_remove(passed_on, passed);
    }
}

/* Section 9.6: the new parent knows nothing of the nodes below. */
static void on_parent_changed(rpl *self)
{
    size_t index = 0;
    if (sgr_rpl_route_from(self, self->node.now, &index)) {
        sgr_rpl_raise_dtsn(self);
    }
}

/* Section 9.8, rule 4. The old path is withdrawn once the new one stands, so there is no gap. */
static void on_registered(rpl *self)
{
    rpl_keeper *keeper = sgr_rpl_keeper_of(self);
    const rpl_neighbour *former =
        keeper->has_registered ? sgr_rpl_find_neighbour(self, keeper->registered_through) : NULL;
    if (former && former != self->base.parent && !sgr_rpl_unreachable(self, former)) {
        sgr_rpl_send_own_dao(self, former->address, RPL_NO_PATH);
    }
    sgr_copy_address(&self->node, keeper->registered_through, self->base.parent->address);
    keeper->has_registered = true;
}

static const uint8_t *next_hop(const rpl *self, sgr_time now, const uint8_t *target)
{
    const rpl_route *route = sgr_rpl_find_route(self, now, target);
    return route ? sgr_rpl_route_via(self, route) : NULL;
}

static void forget(rpl *self, const uint8_t *target, const uint8_t *child)
{
    rpl_route *route = sgr_table_find(&sgr_rpl_keeper_of(self)->routes, target);
    if (route && sgr_same(&self->node, sgr_rpl_route_via(self, route), child)) {
        route->until = 0;
    }
}

static bool next_route(const rpl *self, sgr_time now, size_t *index, sgr_route *route)
{
    const rpl_route *found = sgr_rpl_route_from(self, now, index);
    if (found) {
        sgr_copy_address(&self->node, route->destination, found->addresses);
        sgr_copy_address(&self->node, route->next_hop, sgr_rpl_route_via(self, found));
    }
    return found != NULL;
}

void sgr_rpl_keeper_layout(sgr_arena *arena, const sgr_setup *setup)
{
    const sgr_rpl_config *config = setup->config;
    size_t address = setup->address_length;
    sgr_rpl_layout(arena, setup);
    sgr_table_carve(arena, offsetof(rpl_keeper, passed_on),
                    SGR_ROW_SHAPE(passed_dao, key, 1, address),
                    (uint16_t)sgr_clamp(config->routes, 1, MOST_PASSED_ON));
    sgr_table_carve(arena, offsetof(rpl_keeper, routes),
                    SGR_ROW_SHAPE(rpl_route, addresses, address, address), config->routes);
}

void sgr_rpl_storing_start(sgr_node *node, const sgr_setup *setup, const uint8_t *saved)
{
    static const rpl_storing_role role = {
        .on_dao = on_dao,
        .on_dao_ack = on_dao_ack,
        .on_parent_changed = on_parent_changed,
        .on_registered = on_registered,
        .next_hop = next_hop,
        .forget = forget,
        .next_route = next_route,
    };
    sgr_rpl_start(node, setup, saved);
    sgr_rpl_of(node)->storing = &role;
}

const sgr_protocol *sgr_rpl_storing_router(void)
{
    static const sgr_protocol protocol = {
        RPL_COMMON_OPERATIONS,
        .config_size = sizeof(sgr_rpl_config),
        .state_size = sizeof(rpl_keeper),
        .defaults = SGR_DEFAULTS(sgr_rpl_defaults),
        .problem = sgr_rpl_router_problem,
        .layout = sgr_rpl_keeper_layout,
        .start = sgr_rpl_storing_start,
    };
    return &protocol;
}
