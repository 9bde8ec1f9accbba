/* Storing mode (section 9.8). A DAO is passed up at once, and acknowledged only when the parent has
 * done so. An acknowledgement thus means that the whole path stands, and a refusal anywhere on it
 * reaches the target. */
#include "rpl/keeper.h"

enum {
    MOST_PATHS = 17 /* that one DAO passes on, in a packet of under 512 octets */
};

typedef struct passed_path {
    rpl_target target;
    rpl_transit transit;
} passed_path;

static void acknowledge(rpl *self, const uint8_t *child, uint8_t sequence, uint8_t status)
{
    const rpl_dao_ack ack = {
        .instance = self->dodag.instance, .sequence = sequence, .status = status};
    sgr_rpl_send_on_link(self, RPL_DAO_ACK, child, &ack, sizeof ack);
}

static void await_parent(rpl *self, const uint8_t *child, uint8_t child_sequence)
{
    sgr_table *passed_on = &sgr_rpl_keeper_of(self)->passed_on;
    /* It fills only with DAOs that were never answered, whose senders try again anyway. */
    if (sgr_table_full(passed_on)) {
        passed_on->count = 0;
    }
    rpl_passed_dao *passed = sgr_table_put(passed_on, &self->dao_sequence);
    passed->child_sequence = child_sequence;
    sgr_copy_address(&self->node, passed->key + 1, child);
}

static void pass_on(const rpl_path *path, passed_path *passed)
{
    passed->target = *path->target;
    passed->target.option = (rpl_option)RPL_OPTION(RPL_TARGET, rpl_target);
    passed->target.flags = 0;
    passed->transit = path->transit;
    passed->transit.option = (rpl_option)RPL_OPTION(RPL_TRANSIT, rpl_transit);
}

void sgr_rpl_store_dao(rpl *self, const uint8_t *child, const rpl_message *message)
{
    const rpl_dao *dao = message->base;
    const rpl_neighbour *parent = self->base.parent;
    /* The sender has missed that this node has no way up, or has it through the sender. */
    if (!self->root && (!parent || sgr_same(&self->node, parent->address, child))) {
        sgr_rpl_spread_news(self);
        return;
    }
    struct {
        rpl_dao base;
        passed_path paths[MOST_PATHS];
    } upward;
    size_t count = 0;
    uint8_t status = RPL_ACCEPTED;
    rpl_path path = sgr_rpl_default_path(self);
    while (sgr_rpl_next_path(message, &path)) {
        rpl_verdict verdict = sgr_rpl_learn_path(self, &path, child);
        status = sgr_rpl_status_after(status, verdict);
        if (parent && verdict <= RPL_PATH_REMOVED && count++ < MOST_PATHS) {
            pass_on(&path, &upward.paths[count - 1]);
        }
    }

    uint8_t wants_ack = dao->flags & RPL_DAO_WANTS_ACK;
    if (count > MOST_PATHS) {
        status = RPL_REFUSED;
    } else if (count > 0) {
        self->dao_sequence = sgr_lollipop_next(self->dao_sequence);
        upward.base = (rpl_dao){
            .instance = self->dodag.instance, .flags = wants_ack, .sequence = self->dao_sequence};
        sgr_rpl_send_on_link(self, RPL_DAO, parent->address, &upward,
                             sizeof upward.base + (count * sizeof(passed_path)));
    }
    if (wants_ack && count > 0 && status == RPL_ACCEPTED) {
        await_parent(self, child, dao->sequence);
    } else if (wants_ack) {
        acknowledge(self, child, dao->sequence, status);
    }
}

void sgr_rpl_pass_ack_down(rpl *self, const rpl_message *message)
{
    const rpl_dao_ack *ack = message->base;
    sgr_table *passed_on = &sgr_rpl_keeper_of(self)->passed_on;
    rpl_passed_dao *passed = sgr_table_find(passed_on, &ack->sequence);
    if (passed && self->base.parent && sgr_rpl_stores(self) && sgr_rpl_names_dodag(self, message)) {
        acknowledge(self, passed->key + 1, passed->child_sequence, ack->status);
        sgr_table_remove(passed_on, passed);
    }
}

/* Section 9.6: the new parent knows nothing of the nodes below. */
void sgr_rpl_recall_children(rpl *self)
{
    size_t cursor = 0;
    if (sgr_rpl_stores(self) && sgr_rpl_route_from(self, self->node.now, &cursor)) {
        sgr_rpl_raise_dtsn(self);
    }
}

/* Section 9.8, rule 4. The old path is withdrawn once the new one stands, so there is no gap. */
void sgr_rpl_withdraw_old_path(rpl *self)
{
    if (!sgr_rpl_stores(self)) {
        return;
    }
    rpl_keeper *keeper = sgr_rpl_keeper_of(self);
    const rpl_neighbour *former =
        keeper->has_registered ? sgr_rpl_find_neighbour(self, keeper->registered_through) : NULL;
    if (former && former != self->base.parent && !sgr_rpl_unreachable(self, former)) {
        sgr_rpl_send_own_dao(self, former->address, RPL_NO_PATH);
    }
    sgr_copy_address(&self->node, keeper->registered_through, self->base.parent->address);
    keeper->has_registered = true;
}

/* Whatever its flags and ranks say, a packet that comes back from its next hop shows that the route
 * is stale (section 11.2.2.3). */
void sgr_rpl_forget_returned(rpl *self, const rpl_packet *packet)
{
    uint8_t target[SGR_MAX_ADDRESS];
    if (!sgr_rpl_stores(self) ||
        !sgr_rpl_node_of(self, packet->ip.head + IPV6_DESTINATION_AT, target)) {
        return;
    }
    rpl_route *route = sgr_table_find(&sgr_rpl_keeper_of(self)->routes, target);
    if (route && sgr_same(&self->node, sgr_rpl_route_via(self, route), packet->frame->neighbour)) {
        route->until = 0;
    }
}

const uint8_t *sgr_rpl_child_towards(const rpl *self, sgr_time now, const uint8_t *target)
{
    const rpl_route *route = sgr_rpl_stores(self) ? sgr_rpl_find_route(self, now, target) : NULL;
    return route ? sgr_rpl_route_via(self, route) : NULL;
}

bool sgr_rpl_next_stored_route(const rpl *self, sgr_time now, size_t *cursor, sgr_route *route)
{
    const rpl_route *found = sgr_rpl_stores(self) ? sgr_rpl_route_from(self, now, cursor) : NULL;
    if (found) {
        sgr_copy_address(&self->node, route->destination, found->addresses);
        sgr_copy_address(&self->node, route->next_hop, sgr_rpl_route_via(self, found));
    }
    return found != NULL;
}
