/* The root's role: the controller's epoch, and source routes down its DODAGs. */
#include "sdn/root.h"

enum {
    SOLICITATIONS = 3 /* after a start, to learn whether its neighbours knew it before */
};

void sgr_sdn_new_epoch(sdn_root *self, uint16_t after)
{
    self->base.epoch = (uint16_t)(after + 1);
    self->epoch_unproven = false;
    sgr_sdn_announce(&self->base);
    sgr_notify(&self->base.node, SGR_EVENT_SAVE, NULL, 0);
}

static void heard(sdn_node *base, const sgr_frame *frame, const lldp_unit *unit)
{
    sdn_root *self = sdn_root_of(base);
    if (!sgr_ipv6_same(unit->controller, base->ip)) {
        return;
    }
    uint16_t number = sgr_sdn_number_of(self, frame->neighbour);
    bool stranger = number == SDN_NOBODY || !self->sessions[number].open;
    bool from_before = self->epoch_unproven && stranger && unit->rank != SGR_COST_INFINITE;
    if (unit->epoch == base->epoch ? from_before : !sgr_sequence_newer(base->epoch, unit->epoch)) {
        sgr_sdn_new_epoch(self, unit->epoch);
    }
}

/* A class that the controller has not routed goes down the last class's DODAG. */
static const sdn_place *place_for(const sdn_root *self, uint16_t number, uint8_t *tree)
{
    uint8_t last = self->controller.weights.classes;
    if (*tree == 0 || *tree > last || !(self->controller.classes_routed & sdn_class_bit(*tree))) {
        *tree = last;
    }
    return sdn_place_of(&self->controller, number, *tree);
}

/* The first node on the way down to another, or SDN_NOBODY. The addresses after it go at the end
 * of `path`, unless that is null. */
static uint16_t descend(const sdn_root *self, uint16_t number, uint8_t tree, uint8_t *path,
                        size_t *count)
{
    size_t room = self->base.config.hop_limit;
    for (*count = 0; number != SDN_NOBODY && *count < room; ++*count) {
        const sdn_place *place = place_for(self, number, &tree);
        if (place->parent_count == 0) {
            break;
        }
        if (place->parents[0] == SDN_ROOT) {
            return number;
        }
        if (path) {
            sgr_sdn_to_ip(&self->base, self->sessions[number].address,
                          path + ((room - 1 - *count) * IPV6_ADDRESS));
        }
        number = place->parents[0];
    }
    return SDN_NOBODY;
}

static sdn_way route(sdn_node *base, const sdn_packet *packet)
{
    sdn_root *self = sdn_root_of(base);
    uint8_t address[SGR_MAX_ADDRESS];
    if (!sgr_sdn_from_ip(base, packet->bytes + IPV6_DESTINATION_AT, address)) {
        return (sdn_way){.loss = SGR_LOSS_NO_ROUTE};
    }
    uint8_t traffic_class = sgr_sdn_class_of(base, packet);
    sgr_sdn_controller_learn(&self->controller, traffic_class);
    sgr_sdn_reroute(self, false);

    sdn_way way = {0};
    size_t room = base->config.hop_limit;
    uint16_t first = descend(self, sgr_sdn_number_of(self, address), traffic_class, self->path,
                             &way.onward_count);
    if (first == SDN_NOBODY) {
        return (sdn_way){.loss = way.onward_count == room ? SGR_LOSS_HOP_LIMIT : SGR_LOSS_NONE};
    }
    way.next_hop = self->sessions[first].address;
    way.onward = self->path + ((room - way.onward_count) * IPV6_ADDRESS);
    return way;
}

static const uint8_t *next_hop(const sgr_node *node, sgr_time now, const sgr_packet *packet)
{
    (void)now;
    const sdn_root *self = (const sdn_root *)node;
    size_t count = 0;
    uint16_t first = descend(self, sgr_sdn_number_of(self, packet->destination),
                             packet->traffic_class, NULL, &count);
    return first == SDN_NOBODY ? NULL : self->sessions[first].address;
}

static bool next_route(const sgr_node *node, sgr_time now, size_t *cursor, sgr_route *found)
{
    (void)now;
    const sdn_root *self = (const sdn_root *)node;
    size_t classes = self->controller.weights.classes;
    while (*cursor < self->controller.count * classes) {
        uint16_t number = (uint16_t)(*cursor / classes);
        uint8_t tree = (uint8_t)(((*cursor)++ % classes) + 1);
        const sdn_place *place = sdn_place_of(&self->controller, number, tree);
        size_t count = 0;
        uint16_t first =
            place->parent_count > 0 ? descend(self, number, tree, NULL, &count) : SDN_NOBODY;
        if (first != SDN_NOBODY) {
            sgr_copy_address(node, found->destination, self->sessions[number].address);
            sgr_copy_address(node, found->next_hop, self->sessions[first].address);
            sgr_copy_address(node, found->parent, self->sessions[place->parents[0]].address);
            found->has_parent = true;
            found->hops = (uint8_t)(count + 1);
            found->traffic_class = tree;
            found->cost = place->rank;
            return true;
        }
    }
    return false;
}

/* Sessions have timeouts of their own. */
static void outcome(sdn_node *base, const sgr_frame *frame, const sgr_outcome *result)
{
    (void)base;
    (void)frame;
    (void)result;
}

/* Routing follows at once, in time for the packet's last try. */
static void unreachable(sdn_node *base, const uint8_t *neighbour)
{
    sdn_root *self = sdn_root_of(base);
    sgr_notify(&base->node, SGR_EVENT_LINK_BROKEN, neighbour, 0);
    sgr_sdn_child_lost(self, SDN_ROOT, neighbour);
    if (self->controller.changed) {
        sgr_timer_hasten(&base->node, &self->routing, 0);
    }
}

static const char *problem(const sgr_setup *setup)
{
    return setup->root ? sgr_sdn_problem(setup) : SGR_WHY("sgr_sdn_root() is only for a root");
}

static void layout(sgr_arena *arena, const sgr_setup *setup)
{
    const sgr_sdn_config *config = setup->config;
    sgr_sdn_layout(arena, setup);
    sgr_sdn_controller_carve(arena, offsetof(sdn_root, controller), config);
    sgr_table_carve(arena, offsetof(sdn_root, directory),
                    SGR_ROW_SHAPE(sdn_directory_row, address, setup->address_length, 0),
                    config->nodes);
    sdn_session *sessions = sgr_arena_take(arena, config->nodes, sizeof *sessions);
    sdn_place *sent =
        sgr_arena_take(arena, (uint32_t)config->nodes * config->weights.classes, sizeof *sent);
    uint8_t *path = sgr_arena_take(arena, config->hop_limit, IPV6_ADDRESS);
    if (arena->base) {
        sdn_root *self = (sdn_root *)(void *)arena->base;
        self->sessions = sessions;
        self->sent = sent;
        self->path = path;
    }
}

static void start(sgr_node *node, const sgr_setup *setup, const uint8_t *saved)
{
    static const sdn_role role = {
        .route = route,
        .heard = heard,
        .openflow = sgr_sdn_server_receive,
        .outcome = outcome,
        .unreachable = unreachable,
    };
    sdn_node *base = sdn_of(node);
    sdn_root *self = sdn_root_of(base);
    sgr_sdn_start(base, setup, &role);
    memcpy(base->controller, base->ip, IPV6_ADDRESS);
    base->has_controller = true;
    base->rank = 0;
    base->epoch = (uint16_t)((saved ? sgr_ipv6_get_u16(saved) : 0) + 1);
    base->solicitations = SOLICITATIONS;
    self->epoch_unproven = true;
    self->epoch_unsaved = true;

    sgr_sdn_enrol(self, node->address);
    const sgr_sdn_status status = {.size = sizeof status, .node = SDN_ROOT, .root = true};
    sgr_sdn_controller_report(&self->controller, &status, NULL, 0);
    sgr_sdn_announce(base);
    sgr_timer_start(node, &base->announce, 0);
}

static void tick(sgr_node *node)
{
    sdn_root *self = sdn_root_of(sdn_of(node));
    if (self->epoch_unsaved) {
        self->epoch_unsaved = false;
        sgr_notify(node, SGR_EVENT_SAVE, NULL, 0);
    }
    sgr_sdn_updates_tick(self);
    sgr_sdn_discovery_tick(&self->base);
    sgr_sdn_forward_tick(&self->base);
}

static void rebuild(sgr_node *node)
{
    sgr_sdn_new_epoch(sdn_root_of(sdn_of(node)), sdn_of(node)->epoch);
}

static void save(const sgr_node *node, uint8_t saved[SGR_SAVED_STATE])
{
    sgr_ipv6_put_u16(saved, ((const sdn_node *)node)->epoch);
}

const sgr_protocol *sgr_sdn_root(void)
{
    static const sgr_protocol protocol = {
        SDN_COMMON_OPERATIONS,  .state_size = sizeof(sdn_root),
        .problem = problem,     .layout = layout,
        .start = start,         .tick = tick,
        .next_hop = next_hop,   .next_route = next_route,
        .become_root = rebuild, SGR_SAVES(SDN_SAVED_TAG, save),
    };
    return &protocol;
}
