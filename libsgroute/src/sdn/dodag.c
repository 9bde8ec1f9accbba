/* Virtual routing: the paper's Algorithm 1.
 *
 * The paper leaves open the order in which nodes investigate their neighbours. Taking the lowest
 * rank first, as Dijkstra's algorithm does, attaches each node once. Every run starts afresh, so
 * ranks can rise as well as fall. */
#include "cost/link.h"
#include "sdn/controller.h"

#define NO_LINK UINT32_MAX

enum {
    SILENT_PENALTY = 32 * SGR_COST_ONE
};

typedef struct offer {
    uint32_t rank;
    const sgr_sdn_link *link;
} offer;

/* A binary heap of the nodes that have an offer, lowest rank first. */

static bool before(const sgr_sdn_controller *self, uint16_t one, uint16_t other)
{
    return self->searches[one].best < self->searches[other].best;
}

static void put(sgr_sdn_controller *self, uint32_t position, uint16_t node)
{
    self->heap[position] = node;
    self->searches[node].position = (uint16_t)position;
}

static void lower(sgr_sdn_controller *self, uint16_t node, uint32_t rank)
{
    sdn_search *search = &self->searches[node];
    search->best = rank;
    uint32_t position = search->position == SDN_NOBODY ? self->heap_length++ : search->position;
    while (position > 0 && before(self, node, self->heap[(position - 1) / 2])) {
        put(self, position, self->heap[(position - 1) / 2]);
        position = (position - 1) / 2;
    }
    put(self, position, node);
}

static uint16_t take_lowest(sgr_sdn_controller *self)
{
    uint16_t lowest = self->heap[0];
    uint16_t last = self->heap[--self->heap_length];
    uint32_t position = 0;
    for (uint32_t child = 1; child < self->heap_length; child = (2 * position) + 1) {
        if (child + 1 < self->heap_length &&
            before(self, self->heap[child + 1], self->heap[child])) {
            child++;
        }
        if (!before(self, self->heap[child], last)) {
            break;
        }
        put(self, position, self->heap[child]);
        position = child;
    }
    put(self, position, last);
    return lowest;
}

/* The DODAG of one class. */

static uint32_t rank_through(const sgr_sdn_controller *self, uint8_t traffic_class, uint16_t node,
                             const sgr_sdn_link *link)
{
    const sdn_vertex *vertex = &self->vertices[node];
    uint32_t cost =
        sgr_sdn_link_cost(&self->weights, traffic_class, vertex->congestion, vertex->energy, link);
    uint32_t parent_rank = sdn_place_of(self, link->neighbour, traffic_class)->rank;
    return sgr_cost_add(sgr_cost_add(parent_rank, cost), vertex->silent ? SILENT_PENALTY : 0);
}

static bool was_parent(const sdn_place *place, uint16_t neighbour)
{
    for (size_t i = 0; i < place->parent_count; i++) {
        if (place->parents[i] == neighbour) {
            return true;
        }
    }
    return false;
}

static bool has_parent(const offer *chosen, size_t count, uint16_t neighbour)
{
    for (size_t i = 0; i < count; i++) {
        if (chosen[i].link->neighbour == neighbour) {
            return true;
        }
    }
    return false;
}

/* The best attached neighbour that is not chosen yet. The preferred parent stays so, and a parent
 * stays in reserve, unless another is better by more than the hysteresis. A reserved parent must
 * rank below the node, so that no mixture of parents makes a loop. */
static offer next_parent(const sgr_sdn_controller *self, uint8_t traffic_class, uint16_t node,
                         const offer *chosen, size_t count)
{
    const sdn_place *old = sdn_place_of(self, node, traffic_class);
    const sgr_sdn_link *links = sdn_links_of(self, node);
    offer best = {0};
    uint32_t best_score = SGR_COST_INFINITE;
    for (const sgr_sdn_link *link = links; link < links + self->vertices[node].link_count; link++) {
        if (!self->searches[link->neighbour].attached ||
            has_parent(chosen, count, link->neighbour) ||
            (count > 0 &&
             sdn_place_of(self, link->neighbour, traffic_class)->rank >= chosen[0].rank)) {
            continue;
        }
        bool kept = count == 0 ? old->parent_count > 0 && old->parents[0] == link->neighbour
                               : was_parent(old, link->neighbour);
        uint32_t rank = rank_through(self, traffic_class, node, link);
        uint32_t score = rank - (kept && rank != SGR_COST_INFINITE ? self->hysteresis : 0U);
        if (score < best_score || (best.link && kept && score == best_score)) {
            best = (offer){rank, link};
            best_score = score;
        }
    }
    return best;
}

static void attach(sgr_sdn_controller *self, uint8_t traffic_class, uint16_t node)
{
    sdn_place place = {0};
    offer chosen[SGR_SDN_MAX_PARENTS];
    while (!self->vertices[node].root && place.parent_count < SGR_SDN_MAX_PARENTS) {
        offer next = next_parent(self, traffic_class, node, chosen, place.parent_count);
        if (!next.link) {
            break;
        }
        place.parents[place.parent_count] = next.link->neighbour;
        place.ports[place.parent_count] = next.link->port;
        chosen[place.parent_count++] = next;
    }
    if (place.parent_count > 0) {
        place.rank = chosen[0].rank;
        place.hops = (uint16_t)(sdn_place_of(self, place.parents[0], traffic_class)->hops + 1);
    }
    *sdn_place_of(self, node, traffic_class) = place;
    self->searches[node].attached = true;
}

static void investigate_neighbours(sgr_sdn_controller *self, uint8_t traffic_class, uint16_t parent)
{
    for (uint32_t at = self->searches[parent].first_child; at != NO_LINK;
         at = self->next_child[at]) {
        uint16_t child = (uint16_t)(at / self->links_per_node);
        if (!self->searches[child].attached) {
            uint32_t rank = rank_through(self, traffic_class, child, &self->links[at]);
            if (rank < self->searches[child].best) {
                lower(self, child, rank);
            }
        }
    }
}

static void build_dodag(sgr_sdn_controller *self, uint8_t traffic_class)
{
    for (uint16_t node = 0; node < self->count; node++) {
        self->searches[node] = (sdn_search){
            .first_child = self->searches[node].first_child,
            .best = SGR_COST_INFINITE,
            .position = SDN_NOBODY,
        };
        if (self->vertices[node].root) {
            lower(self, node, 0);
        }
    }
    while (self->heap_length > 0) {
        uint16_t node = take_lowest(self);
        attach(self, traffic_class, node);
        investigate_neighbours(self, traffic_class, node);
    }
    for (uint16_t node = 0; node < self->count; node++) {
        if (!self->searches[node].attached) {
            *sdn_place_of(self, node, traffic_class) = (sdn_place){.rank = SGR_COST_INFINITE};
        }
    }
}

/* Nodes report links towards their parents, and the search runs the other way. */
static void list_children(sgr_sdn_controller *self)
{
    for (uint16_t node = 0; node < self->count; node++) {
        self->searches[node].first_child = NO_LINK;
    }
    for (uint16_t node = 0; node < self->count; node++) {
        uint32_t first = (uint32_t)node * self->links_per_node;
        for (uint32_t at = first; at < first + self->vertices[node].link_count; at++) {
            sdn_search *parent = &self->searches[self->links[at].neighbour];
            self->next_child[at] = parent->first_child;
            parent->first_child = at;
        }
    }
}

sgr_error sgr_sdn_controller_route(sgr_sdn_controller *controller)
{
    if (!controller) {
        return SGR_ERR_ARGUMENT;
    }
    list_children(controller);
    for (uint8_t number = 1; number <= controller->weights.classes; number++) {
        if (controller->classes_in_use & sdn_class_bit(number)) {
            build_dodag(controller, number);
        }
    }
    controller->classes_routed = controller->classes_in_use;
    controller->changed = false;
    return SGR_OK;
}
