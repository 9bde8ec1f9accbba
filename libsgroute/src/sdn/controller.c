/* The controller's memory, its topology manager and its traffic learner. */
#include "sdn/controller.h"

#include "cost/omc_admission.h"
#include "sdn/openflow.h"

const char *sgr_sdn_controller_problem(const sgr_sdn_config *config)
{
    if (config->nodes == 0 || config->links == 0) {
        return SGR_WHY("nodes and links must be at least 1");
    }
    if (config->hysteresis >= SGR_COST_ONE) {
        return SGR_WHY("hysteresis must be less than one hop");
    }
    return sgr_cost_omc_problem(&config->weights);
}

void sgr_sdn_controller_carve(sgr_arena *arena, size_t offset, const sgr_sdn_config *config)
{
    uint32_t nodes = config->nodes;
    sgr_sdn_controller self = {
        .weights = config->weights,
        .hysteresis = config->hysteresis,
        .capacity = config->nodes,
        .links_per_node = config->links,
        .classes_in_use = sdn_class_bit(config->weights.classes),
    };
    self.vertices = sgr_arena_take(arena, nodes, sizeof *self.vertices);
    self.links = sgr_arena_take(arena, nodes * config->links, sizeof *self.links);
    self.places = sgr_arena_take(arena, nodes * config->weights.classes, sizeof *self.places);
    self.searches = sgr_arena_take(arena, nodes, sizeof *self.searches);
    self.next_child = sgr_arena_take(arena, nodes * config->links, sizeof *self.next_child);
    self.heap = sgr_arena_take(arena, nodes, sizeof *self.heap);
    if (arena->base) {
        memcpy(arena->base + offset, &self, sizeof self);
    }
}

size_t sgr_sdn_controller_size(const sgr_sdn_config *config)
{
    if (!config || config->size < sizeof *config || sgr_sdn_controller_problem(config)) {
        return 0;
    }
    sgr_arena arena = {.used = sizeof(sgr_sdn_controller)};
    sgr_sdn_controller_carve(&arena, 0, config);
    return (size_t)arena.used == arena.used ? (size_t)arena.used : 0;
}

sgr_error sgr_sdn_controller_start(void *memory, size_t bytes, const sgr_sdn_config *config,
                                   sgr_sdn_controller **controller)
{
    if (!memory || !controller) {
        return SGR_ERR_ARGUMENT;
    }
    size_t needed = sgr_sdn_controller_size(config);
    if (needed == 0) {
        return SGR_ERR_CONFIG;
    }
    if (bytes < needed || (uintptr_t)memory % SGR_NODE_ALIGN != 0) {
        return SGR_ERR_MEMORY;
    }
    sgr_arena arena = {.base = memory, .used = sizeof(sgr_sdn_controller)};
    sgr_sdn_controller_carve(&arena, 0, config);
    *controller = memory;
    return SGR_OK;
}

static void clear(sgr_sdn_controller *self, uint16_t node)
{
    self->vertices[node] = (sdn_vertex){0};
    for (uint8_t number = 1; number <= self->weights.classes; number++) {
        *sdn_place_of(self, node, number) = (sdn_place){.rank = SGR_COST_INFINITE};
    }
}

void sgr_sdn_controller_extend(sgr_sdn_controller *self, uint16_t node)
{
    for (; self->count <= node; self->count++) {
        clear(self, self->count);
    }
}

static bool link_valid(const sgr_sdn_controller *self, uint16_t node, const sgr_sdn_link *link)
{
    return link->neighbour < self->capacity && link->neighbour != node && link->port != 0 &&
           link->port <= OPENFLOW_LAST_PORT;
}

sgr_error sgr_sdn_controller_report(sgr_sdn_controller *controller, const sgr_sdn_status *status,
                                    const sgr_sdn_link *links, size_t count)
{
    if (!controller || !status || status->size < sizeof *status || (!links && count > 0) ||
        status->node >= controller->capacity || count > controller->links_per_node) {
        return SGR_ERR_ARGUMENT;
    }
    for (size_t i = 0; i < count; i++) {
        if (!link_valid(controller, status->node, &links[i])) {
            return SGR_ERR_ARGUMENT;
        }
    }
    sgr_sdn_controller_extend(controller, status->node);
    sdn_vertex *vertex = &controller->vertices[status->node];
    sgr_sdn_link *known = sdn_links_of(controller, status->node);
    bool same = vertex->congestion == status->congestion && vertex->energy == status->energy &&
                vertex->root == status->root && vertex->link_count == count && !vertex->silent;
    for (size_t i = 0; i < count; i++) {
        same = same && memcmp(&known[i], &links[i], sizeof *known) == 0;
        known[i] = links[i];
        sgr_sdn_controller_extend(controller, links[i].neighbour);
    }
    *vertex = (sdn_vertex){
        .congestion = status->congestion,
        .energy = status->energy,
        .link_count = (uint16_t)count,
        .root = status->root,
    };
    controller->changed |= !same;
    return SGR_OK;
}

static void limit_link(sgr_sdn_controller *self, uint16_t node, uint16_t neighbour,
                       uint16_t least_congestion)
{
    sgr_sdn_link *links = sdn_links_of(self, node);
    for (size_t i = 0; i < self->vertices[node].link_count; i++) {
        if (links[i].neighbour == neighbour && links[i].congestion < least_congestion) {
            links[i].congestion = least_congestion;
            self->changed = true;
        }
    }
}

void sgr_sdn_controller_distrust(sgr_sdn_controller *self, uint16_t node, uint16_t neighbour)
{
    limit_link(self, node, neighbour, OMC_HOPELESS);
}

void sgr_sdn_controller_forget(sgr_sdn_controller *self, uint16_t node)
{
    clear(self, node);
    for (uint16_t other = 0; other < self->count; other++) {
        limit_link(self, other, node, SGR_RATIO_ONE);
    }
    self->changed = true;
}

/* A class past the last counts as the last. */
static uint8_t class_within(const sgr_sdn_controller *self, uint8_t traffic_class)
{
    return traffic_class == 0 ? self->weights.classes
                              : (uint8_t)sgr_min(traffic_class, self->weights.classes);
}

sgr_error sgr_sdn_controller_learn(sgr_sdn_controller *controller, uint8_t traffic_class)
{
    if (!controller || traffic_class > SGR_OMC_MAX_CLASSES) {
        return SGR_ERR_ARGUMENT;
    }
    uint8_t bit = sdn_class_bit(class_within(controller, traffic_class));
    controller->changed |= !(controller->classes_in_use & bit);
    controller->classes_in_use |= bit;
    return SGR_OK;
}

sgr_error sgr_sdn_controller_entry(const sgr_sdn_controller *controller, uint16_t node,
                                   uint8_t traffic_class, sgr_sdn_entry *entry)
{
    if (!controller || !entry || entry->size < sizeof *entry || node >= controller->capacity ||
        traffic_class > SGR_OMC_MAX_CLASSES) {
        return SGR_ERR_ARGUMENT;
    }
    uint8_t number = class_within(controller, traffic_class);
    if (!(controller->classes_routed & sdn_class_bit(number))) {
        return SGR_ERR_NOT_FOUND;
    }
    const sdn_place *place = sdn_place_of(controller, node, number);
    if (node >= controller->count || place->rank == SGR_COST_INFINITE) {
        return SGR_ERR_NO_ROUTE;
    }
    *entry = (sgr_sdn_entry){
        .size = entry->size,
        .rank = place->rank,
        .hops = place->hops,
        .traffic_class = number,
        .parent_count = (uint8_t)place->parent_count,
    };
    memcpy(entry->parents, place->parents, sizeof entry->parents);
    memcpy(entry->ports, place->ports, sizeof entry->ports);
    return SGR_OK;
}

size_t sgr_sdn_entry_encode(const sgr_sdn_entry *entry, uint32_t xid, uint8_t *buffer,
                            size_t capacity)
{
    if (!entry || entry->size < sizeof *entry || !buffer) {
        return 0;
    }
    sgr_writer writer = sgr_writer_of(buffer, capacity);
    sgr_openflow_write_entry(&writer, xid, entry, false);
    return writer.failed ? 0 : writer.length;
}
