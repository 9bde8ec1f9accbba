/* An RPL node's life: memory, start, timers, saved state, and what a host can ask of it. */
#include "rpl/router.h"

void sgr_rpl_layout(sgr_arena *arena, const sgr_setup *setup)
{
    const sgr_rpl_config *config = setup->config;
    size_t row = (offsetof(rpl_neighbour, address) + setup->address_length + 1) & ~(size_t)1;
    rpl_neighbour *neighbours = sgr_arena_take(arena, config->neighbours, row);
    size_t mtu = setup->mtu ? setup->mtu : SGR_DEFAULT_MTU;
    uint8_t *stripped = sgr_arena_take(arena, config->ip_packets, mtu);
    sgr_queue_carve(arena, offsetof(rpl, held), config->held_bytes);
    if (arena->base) {
        rpl *self = (rpl *)(void *)arena->base;
        self->neighbour_size = row;
        self->neighbours = neighbours;
        self->neighbours_end = neighbours;
        self->next_probed = neighbours;
        self->stripped = stripped;
    }
}

/* A /64 that lasts for ever, inside the sender's own address. */
static void write_prefix_information(rpl *self)
{
    rpl_prefix_information *own = &self->own;
    own->option.type = RPL_PREFIX_INFORMATION;
    own->option.length = sizeof *own - sizeof own->option;
    own->prefix_length = 8 * IPV6_PREFIX;
    own->flags = RPL_PREFIX_AUTONOMOUS | RPL_PREFIX_ROUTER_ADDRESS;
    memset(own->valid_lifetime, UINT8_MAX, sizeof own->valid_lifetime);
    memset(own->preferred_lifetime, UINT8_MAX, sizeof own->preferred_lifetime);
    sgr_ipv6_from_node(self->config.prefix, self->node.address, self->node.address_length,
                       own->prefix);
}

void sgr_rpl_start(sgr_node *node, const sgr_setup *setup, const uint8_t *saved)
{
    rpl *self = sgr_rpl_of(node);
    sgr_copy((uint8_t *)&self->config, setup->config, sizeof self->config);
    write_prefix_information(self);
    sgr_rpl_describe_settings(&self->config, &self->own_configuration);
    sgr_rpl_configure(self, &self->own_configuration);
    self->base.rank = SGR_RPL_INFINITE_RANK;
    self->base.advertised = SGR_RPL_INFINITE_RANK;
    self->base.floor = SGR_RPL_INFINITE_RANK;
    self->base.hysteresis = sgr_max(self->config.parent_switch_threshold, 1);
    self->worth_waiting = SGR_LOSS_NOT_JOINED;
    /* A DTSN that differs from the last life's asks former children for their DAOs. */
    self->dodag.dtsn = (uint8_t)(LOLLIPOP_CIRCLE + sgr_random_below(node, LOLLIPOP_CIRCLE));
    self->dao_sequence = LOLLIPOP_START - 1;
    bool restore = saved && sgr_lollipop_beats_fresh(saved[RPL_SAVED_PATH_SEQUENCE]);
    self->path_sequence = restore ? saved[RPL_SAVED_PATH_SEQUENCE] : LOLLIPOP_START - 1;

    sgr_rpl_start_afresh(self);
    sgr_rpl_start_probe_round(self);
}

void sgr_rpl_save(const sgr_node *node, uint8_t saved[SGR_SAVED_STATE])
{
    saved[RPL_SAVED_PATH_SEQUENCE] = ((const rpl *)node)->path_sequence;
}

void sgr_rpl_tick(sgr_node *node)
{
    rpl *self = sgr_rpl_of(node);
    if (sgr_timer_due(node, &self->amnesia)) {
        sgr_rpl_start_afresh(self);
    }
    sgr_rpl_probing_tick(self);
    sgr_rpl_registration_tick(self);
    sgr_rpl_advertising_tick(self);
    sgr_rpl_held_tick(self);
}

void sgr_rpl_wait(rpl *self, sgr_timer *timer, uint32_t least_ms, uint32_t most_ms)
{
    sgr_timer_start(&self->node, timer, sgr_jitter(&self->node, least_ms, most_ms));
}

void sgr_rpl_notify(rpl *self, sgr_event_type type, const uint8_t *address)
{
    uint8_t node[SGR_MAX_ADDRESS];
    sgr_rpl_node_of(self, address, node);
    sgr_notify(&self->node, type, node, 0);
}

bool sgr_rpl_node_of(const rpl *self, const uint8_t *address, uint8_t *node)
{
    return sgr_ipv6_to_node(address, self->node.address_length, node) &&
           sgr_ipv6_same_half(address, sgr_rpl_address(self));
}

void sgr_rpl_address_of(const rpl *self, const uint8_t *node, uint8_t address[IPV6_ADDRESS])
{
    sgr_ipv6_from_node(sgr_rpl_address(self), node, self->node.address_length, address);
}

const uint8_t *sgr_rpl_next_hop(const sgr_node *node, sgr_time now, const sgr_packet *packet)
{
    (void)now;
    (void)packet;
    const rpl_neighbour *parent = ((const rpl *)node)->base.parent;
    return parent ? parent->address : NULL;
}

void sgr_rpl_route_up(const rpl *self, const rpl_plane *plane, sgr_route *route)
{
    route->cost = (plane->rank - plane->unit) * SGR_COST_ONE / plane->unit;
    sgr_copy_address(&self->node, route->next_hop, plane->parent->address);
    sgr_rpl_node_of(self, self->dodag.dodag_id, route->destination);
}

/* The way up is number 0. */
bool sgr_rpl_next_route(const sgr_node *node, sgr_time now, size_t *cursor, sgr_route *route)
{
    (void)now;
    const rpl *self = (const rpl *)node;
    if (*cursor > 0 || !self->base.parent) {
        return false;
    }
    *cursor = 1;
    sgr_rpl_route_up(self, &self->base, route);
    return true;
}

sgr_error sgr_rpl_describe(const sgr_node *node, sgr_rpl_state *state)
{
    if (!node || !state || state->size < sizeof *state) {
        return SGR_ERR_ARGUMENT;
    }
    if (node->protocol->receive != sgr_rpl_receive) {
        return SGR_ERR_UNSUPPORTED;
    }
    const rpl *self = (const rpl *)node;
    sgr_ipv6_copy(state->address, sgr_rpl_address(self));
    sgr_ipv6_copy(state->dodag_id, self->dodag.dodag_id);
    state->rank = (uint16_t)self->base.rank;
    state->instance = self->dodag.instance;
    state->version = self->dodag.version;
    state->mode = self->mode;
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
        .tick = sgr_rpl_tick,
        .next_hop = sgr_rpl_next_hop,
        .next_route = sgr_rpl_next_route,
        SGR_SAVES(RPL_SAVED_TAG, sgr_rpl_save),
    };
    return &protocol;
}
