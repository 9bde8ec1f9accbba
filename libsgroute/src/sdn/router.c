/* The router's role: choosing a controller from what LLDP says, and tying its parts together. */
#include "sdn/router.h"

#include "cost/link.h"

enum {
    /* How much nearer another controller's root must be. Moving costs a new session. */
    MOVE_THRESHOLD = SGR_COST_ONE / 2,
    /* A router that starts with its network only has to listen, so it is slow to solicit. */
    FIRST_SOLICITATION = 16,
};

static void adopt_controller(sdn_router *self, const lldp_unit *unit)
{
    for (size_t i = 0; i < self->neighbours.count; i++) {
        ((sdn_neighbour *)sgr_table_at(&self->neighbours, i))->rank = SGR_COST_INFINITE;
    }
    memset(self->flows, 0, sizeof self->flows);
    sgr_sdn_check_parent(self);
    memcpy(self->base.controller, unit->controller, IPV6_ADDRESS);
    self->base.has_controller = true;
    self->base.epoch = self->heard_epoch = unit->epoch;
    self->undelivered = false;
    sgr_sdn_connect(self);
}

static bool has_live_neighbour(const sdn_router *self)
{
    for (size_t i = 0; i < self->neighbours.count; i++) {
        if (sgr_sdn_live(self, self->base.node.now, sgr_table_at(&self->neighbours, i))) {
            return true;
        }
    }
    return false;
}

static bool worth_moving(const sdn_router *self, const sdn_neighbour *neighbour)
{
    if (!sgr_sdn_live(self, self->base.node.now, neighbour)) {
        return false;
    }
    uint32_t rank = sgr_cost_add(sgr_sdn_rank_through(self, neighbour), MOVE_THRESHOLD);
    /* Entries that were installed stay good while the backhaul is down, and new ones cannot be. */
    return self->parent_port != 0 && !self->undelivered && rank < self->base.rank;
}

/* A neighbour that follows another controller is no parent, but may be a reason to move. */
static void heard_stranger(sdn_router *self, const sgr_frame *frame, const lldp_unit *unit)
{
    uint8_t root[SGR_MAX_ADDRESS];
    bool usable = sgr_sdn_from_ip(&self->base, unit->controller, root) &&
                  !sgr_same(&self->base.node, root, self->base.node.address);
    uint32_t rank = usable ? unit->rank : SGR_COST_INFINITE;
    sdn_neighbour *neighbour = sgr_sdn_note_neighbour(self, frame, rank);
    if (!neighbour) {
        return;
    }
    bool live = sgr_sdn_live(self, self->base.node.now, neighbour);
    bool nearer = worth_moving(self, neighbour);
    neighbour->rank = SGR_COST_INFINITE;
    if (nearer || (live && !has_live_neighbour(self))) {
        adopt_controller(self, unit);
        neighbour->rank = rank;
    } else {
        sgr_sdn_check_parent(self);
        sgr_sdn_report_changes(self, neighbour);
    }
}

static void heard(sdn_node *base, const sgr_frame *frame, const lldp_unit *unit)
{
    sdn_router *self = sdn_router_of(base);
    if (!base->has_controller || !sgr_ipv6_same(unit->controller, base->controller)) {
        heard_stranger(self, frame, unit);
        return;
    }
    if (sgr_sequence_newer(unit->epoch, self->heard_epoch)) {
        self->heard_epoch = unit->epoch;
        sgr_sdn_connect(self);
    } else if (unit->rank == 0 && unit->epoch != self->heard_epoch) {
        sgr_sdn_answer(base); /* the root has lost count, and takes it from here */
    }
    sdn_neighbour *neighbour = sgr_sdn_note_neighbour(self, frame, unit->rank);
    if (!neighbour) {
        return;
    }
    if (self->parent_port == 0 && sgr_sdn_broken(self, neighbour)) {
        sgr_sdn_probe_soon(self);
    }
    if (sgr_sdn_is_parent(self, neighbour)) {
        sgr_sdn_check_parent(self);
    }
    sgr_sdn_report_changes(self, neighbour);
}

static void outcome(sdn_node *base, const sgr_frame *frame, const sgr_outcome *result)
{
    if (frame->kind != SGR_FRAME_BACKHAUL) {
        sgr_sdn_note_outcome(sdn_router_of(base), frame->neighbour, result);
    } else if (result->loss != SGR_LOSS_NONE) {
        sgr_sdn_report_failed(sdn_router_of(base));
    }
}

static void unreachable(sdn_node *base, const uint8_t *neighbour)
{
    sdn_router *self = sdn_router_of(base);
    self->has_lost_child = true;
    sgr_copy_address(&base->node, self->lost_child, neighbour);
    sgr_notify(&base->node, SGR_EVENT_LINK_BROKEN, neighbour, 0);
    sgr_sdn_report_now(self);
}

static const char *problem(const sgr_setup *setup)
{
    return setup->root ? SGR_WHY("a root needs sgr_sdn_root()") : sgr_sdn_problem(setup);
}

static void layout(sgr_arena *arena, const sgr_setup *setup)
{
    const sgr_sdn_config *config = setup->config;
    sgr_sdn_layout(arena, setup);
    sgr_table_carve(arena, offsetof(sdn_router, neighbours),
                    SGR_ROW_SHAPE(sdn_neighbour, address, setup->address_length, 0),
                    config->neighbours);
}

/* A router has nothing to save: it greets its controller afresh. */
static void start(sgr_node *node, const sgr_setup *setup, const uint8_t *saved)
{
    static const sdn_role role = {
        .route = sgr_sdn_route_upward,
        .heard = heard,
        .openflow = sgr_sdn_client_receive,
        .outcome = outcome,
        .unreachable = unreachable,
    };
    (void)saved;
    sdn_node *base = sdn_of(node);
    sgr_sdn_start(base, setup, &role);
    sgr_sdn_links_start(sdn_router_of(base));
    base->announce_ms = sgr_min(sgr_saturating_mul(base->config.lldp_jitter_ms, FIRST_SOLICITATION),
                                base->config.lldp_interval_ms);
    sgr_timer_start(node, &base->announce,
                    sgr_jitter(node, base->announce_ms / 2, base->announce_ms));
}

static void tick(sgr_node *node)
{
    sdn_router *self = sdn_router_of(sdn_of(node));
    sgr_sdn_links_tick(self);
    sgr_sdn_discovery_tick(&self->base);
    sgr_sdn_status_tick(self);
    sgr_sdn_flows_tick(self);
    sgr_sdn_forward_tick(&self->base);
}

const sgr_protocol *sgr_sdn_router(void)
{
    static const sgr_protocol protocol = {
        SDN_COMMON_OPERATIONS,
        .state_size = sizeof(sdn_router),
        .problem = problem,
        .layout = layout,
        .start = start,
        .tick = tick,
        .next_hop = sgr_sdn_router_next_hop,
        .next_route = sgr_sdn_router_next_route,
    };
    return &protocol;
}
