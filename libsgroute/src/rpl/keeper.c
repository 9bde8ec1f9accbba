/* What a node that keeps routes down does differently from a router: with the messages that it
 * hears, and with the packets that it forwards. */
#include "rpl/keeper.h"

enum {
    MOST_PASSED_ON = 64
};

static void on_dao(rpl *self, const rpl_packet *packet, const rpl_message *message)
{
    if (sgr_rpl_to_all(packet) || !sgr_rpl_names_dodag(self, message)) {
        return;
    }
    if (sgr_rpl_stores(self)) {
        sgr_rpl_store_dao(self, packet->frame->neighbour, message);
    } else if (sgr_rpl_source_routes(self)) {
        self->root->on_dao(self, packet->ip.head + IPV6_SOURCE_AT, message);
    }
}

static bool on_message(rpl *self, const rpl_packet *packet, const rpl_message *message)
{
    if (sgr_rpl_check_prefixes(message)) {
        return false;
    }
    if (packet->type == RPL_DAO) {
        on_dao(self, packet, message);
    } else if (packet->type == RPL_DIO && self->root) {
        self->root->on_dio(self, message);
    } else if (packet->type == RPL_DAO_ACK && !sgr_rpl_awaits(self, message->base)) {
        sgr_rpl_pass_ack_down(self, message);
    } else {
        sgr_rpl_on_message(self, packet, message);
    }
    return true;
}

/* Section 11.1. Ranks move between DIOs, so the SenderRank on the way down is the one least likely
 * to look inconsistent with what the next hop has heard. */
static sgr_loss steer(rpl *self, rpl_outgoing *out)
{
    out->sender_rank = sgr_rpl_least_hops(&self->base);
    if (sgr_rpl_source_routes(self)) {
        return self->root->source_route(self, out);
    }
    uint8_t target[SGR_MAX_ADDRESS];
    out->next_hop = sgr_rpl_node_of(self, out->head + IPV6_DESTINATION_AT, target)
                        ? sgr_rpl_child_towards(self, self->node.now, target)
                        : NULL;
    if (out->next_hop) {
        return sgr_rpl_set_option(self, out, RPL_DOWN);
    }
    if (self->root) {
        return SGR_LOSS_NO_ROUTE;
    }
    /* Section 11.2.2.3: a packet on its way down goes back, and clears the route that sent it. */
    const rpl_packet *packet = &out->packet;
    if (self->base.parent && self->mode == SGR_RPL_STORING &&
        (packet->ip.option_flags & RPL_DOWN)) {
        bool turns_here = packet->frame && !(packet->ip.option_flags & RPL_FORWARDING_ERROR);
        out->next_hop = turns_here ? packet->frame->neighbour : self->base.parent->address;
        return sgr_rpl_set_option(self, out, RPL_DOWN | RPL_FORWARDING_ERROR);
    }
    return sgr_rpl_steer_up(self, out);
}

void sgr_rpl_keeper_layout(sgr_arena *arena, const sgr_setup *setup)
{
    const sgr_rpl_config *config = setup->config;
    size_t address = setup->address_length;
    sgr_rpl_layout(arena, setup);
    sgr_table_carve(arena, offsetof(rpl_keeper, passed_on),
                    SGR_ROW_SHAPE(rpl_passed_dao, key, 1, address),
                    (uint16_t)sgr_clamp(config->routes, 1, MOST_PASSED_ON));
    sgr_table_carve(arena, offsetof(rpl_keeper, routes),
                    SGR_ROW_SHAPE(rpl_route, addresses, address, address), config->routes);
}

void sgr_rpl_keeper_start(sgr_node *node, const sgr_setup *setup, const uint8_t *saved)
{
    static const rpl_keeper_role role = {
        .on_message = on_message,
        .steer = steer,
        .on_relaying = sgr_rpl_forget_returned,
        .on_parent_changed = sgr_rpl_recall_children,
        .on_registered = sgr_rpl_withdraw_old_path,
    };
    sgr_rpl_start(node, setup, saved);
    sgr_rpl_of(node)->keeper = &role;
}

static const uint8_t *next_hop(const sgr_node *node, sgr_time now, const sgr_packet *packet)
{
    const uint8_t *child = sgr_rpl_child_towards((const rpl *)node, now, packet->destination);
    return child ? child : sgr_rpl_next_hop(node, now, packet);
}

static bool next_route(const sgr_node *node, sgr_time now, size_t *cursor, sgr_route *route)
{
    return sgr_rpl_next_route(node, now, cursor, route) ||
           sgr_rpl_next_stored_route((const rpl *)node, now, cursor, route);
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
        .start = sgr_rpl_keeper_start,
        .tick = sgr_rpl_tick,
        .next_hop = next_hop,
        .next_route = next_route,
        SGR_SAVES(RPL_SAVED_TAG, sgr_rpl_save),
    };
    return &protocol;
}
