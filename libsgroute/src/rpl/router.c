/* An RPL node's life: memory, start, timers, saved state, and what a host can ask of it. */
#include "rpl/router.h"

void sgr_rpl_layout(sgr_arena *arena, const sgr_setup *setup)
{
    const sgr_rpl_config *config = setup->config;
    uint8_t *neighbours =
        sgr_arena_take(arena, config->neighbours, sgr_rpl_neighbour_size(setup->address_length));
    uint32_t mtu = setup->mtu ? setup->mtu : IPV6_LEAST_MTU;
    uint8_t *stripped = sgr_arena_take(arena, config->ip_packets ? mtu : 0, 1);
    sgr_queue_carve(arena, offsetof(rpl, held), config->held_bytes);
    if (arena->base) {
        rpl *self = (rpl *)(void *)arena->base;
        self->neighbours = neighbours;
        self->stripped = stripped;
    }
}

static rpl_offer appraise(const rpl *self, const rpl_plane *plane, const rpl_neighbour *neighbour,
                          bool perfect)
{
    (void)plane;
    return sgr_rpl_offer_at(self, neighbour, neighbour->rank, perfect);
}

void sgr_rpl_start(sgr_node *node, const sgr_setup *setup, const uint8_t *saved)
{
    rpl *self = sgr_rpl_of(node);
    memcpy(&self->config, setup->config, sizeof self->config);
    sgr_ipv6_from_node(self->config.prefix, node->address, node->address_length, self->address);
    self->dodag.configuration = sgr_rpl_configuration(&self->config);
    self->objective = sgr_rpl_find_objective(&self->config, self->config.objective);
    self->base = (rpl_plane){
        .appraise = appraise,
        .rank = SGR_RPL_INFINITE_RANK,
        .advertised = SGR_RPL_INFINITE_RANK,
        .floor = SGR_RPL_INFINITE_RANK,
        .hysteresis = self->config.parent_switch_threshold,
    };
    /* A DTSN that differs from the last life's asks former children for their DAOs. */
    self->dtsn = (uint8_t)(LOLLIPOP_CIRCLE + sgr_random_below(node, LOLLIPOP_CIRCLE));
    self->dao_sequence = LOLLIPOP_START - 1;
    /* A fresh counter is newer than any on the circle but 0, so only the stick needs restoring. */
    uint8_t sequence = saved ? saved[RPL_SAVED_PATH_SEQUENCE] : 1;
    bool restore = sequence >= LOLLIPOP_CIRCLE || sequence == 0;
    self->path_sequence = restore ? sequence : LOLLIPOP_START - 1;

    sgr_rpl_start_soliciting(self, 0);
    sgr_rpl_start_probe_round(self);
}

void sgr_rpl_save(const sgr_node *node, uint8_t saved[SGR_SAVED_STATE])
{
    const rpl *self = (const rpl *)node;
    saved[RPL_SAVED_PATH_SEQUENCE] = self->path_sequence;
    saved[RPL_SAVED_HAS_VERSION] = self->root && self->knows_dodag;
    saved[RPL_SAVED_VERSION] = self->dodag.version;
}

void sgr_rpl_tick(sgr_node *node)
{
    rpl *self = sgr_rpl_of(node);
    if (self->root) {
        self->root->tick(self);
    } else {
        sgr_rpl_membership_tick(self);
        sgr_rpl_probing_tick(self);
        sgr_rpl_registration_tick(self);
    }
    if (self->classes) {
        self->classes->tick(self);
    }
    sgr_rpl_advertising_tick(self);
    sgr_rpl_held_tick(self);
}

void sgr_rpl_notify(rpl *self, sgr_event_type type, const uint8_t *address)
{
    uint8_t node[SGR_MAX_ADDRESS];
    sgr_ipv6_to_node(address, self->node.address_length, node);
    sgr_notify(&self->node, type, node, 0);
}

bool sgr_rpl_node_of(const rpl *self, const uint8_t *address, uint8_t *node)
{
    return sgr_ipv6_to_node(address, self->node.address_length, node) &&
           sgr_compare(address, self->address, IPV6_PREFIX) == 0;
}

const uint8_t *sgr_rpl_next_hop(const sgr_node *node, sgr_time now, const sgr_packet *packet)
{
    const rpl *self = (const rpl *)node;
    if (sgr_rpl_stores(self)) {
        const uint8_t *child = self->storing->next_hop(self, now, packet->destination);
        if (child) {
            return child;
        }
    } else if (self->root) {
        return self->root->first_hop(self, now, packet->destination);
    }
    const rpl_neighbour *parent = sgr_rpl_way_up(
        self,
        self->classes ? self->classes->plane_of_class(self, packet->traffic_class) : &self->base);
    return parent ? parent->address : NULL;
}

/* The way to the root in each plane comes first, then the routes down. */
bool sgr_rpl_next_route(const sgr_node *node, sgr_time now, size_t *cursor, sgr_route *route)
{
    const rpl *self = (const rpl *)node;
    size_t planes = 0;
    const rpl_plane *plane = &self->base;
    do {
        if (planes++ >= *cursor && plane->parent) {
            uint32_t unit = sgr_rpl_rank_unit(self, plane);
            sgr_ipv6_to_node(self->dodag.id, node->address_length, route->destination);
            sgr_copy_address(node, route->next_hop, plane->parent->address);
            route->cost = (plane->rank - unit) * SGR_COST_ONE / unit;
            route->traffic_class = plane->traffic_class;
            *cursor = planes;
            return true;
        }
        plane = plane->next;
    } while (plane);
    size_t index = *cursor > planes ? *cursor - planes : 0;
    bool found = sgr_rpl_stores(self)
                     ? self->storing->next_route(self, now, &index, route)
                     : self->root && self->root->next_route(self, now, &index, route);
    *cursor = planes + index;
    return found;
}

sgr_error sgr_rpl_describe(const sgr_node *node, sgr_rpl_state *state)
{
    if (!node || !state || state->size < sizeof *state) {
        return SGR_ERR_ARGUMENT;
    }
    if (node->protocol->tick != sgr_rpl_tick) {
        return SGR_ERR_UNSUPPORTED;
    }
    const rpl *self = (const rpl *)node;
    memcpy(state->address, self->address, IPV6_ADDRESS);
    memcpy(state->dodag_id, self->dodag.id, IPV6_ADDRESS);
    state->rank = self->base.rank;
    state->instance = self->dodag.instance;
    state->version = self->dodag.version;
    state->mode = (uint8_t)sgr_rpl_mode_of(self);
    state->leaf = self->leaf;
    return SGR_OK;
}

const sgr_protocol *sgr_rpl_router(void)
{
    static const sgr_protocol protocol = {
        RPL_COMMON_OPERATIONS,
        .config_size = sizeof(sgr_rpl_config),
        .state_size = sizeof(rpl),
        .defaults = SGR_DEFAULTS(sgr_rpl_defaults),
        .problem = sgr_rpl_router_problem,
        .layout = sgr_rpl_layout,
        .start = sgr_rpl_start,
    };
    return &protocol;
}
