/* The concentrator's picture of the network: each meter's parent, and its backups. */
#include "lcsm/concentrator/concentrator.h"

typedef struct directory_row {
    lcsm_index index;
    uint8_t address[];
} directory_row;

void sgr_lcsm_topology_carve(sgr_arena *arena, uint16_t meters)
{
    sgr_table_carve(arena, offsetof(lcsm_concentrator, topology.by_address),
                    SGR_ROW_SHAPE(directory_row, address, LCSM_ADDRESS, 0), meters);
    lcsm_place *places = sgr_arena_take(arena, meters + 1U, sizeof *places);
    if (arena->base) {
        ((lcsm_concentrator *)(void *)arena->base)->topology.meters = places;
    }
}

void sgr_lcsm_topology_start(lcsm_concentrator *self)
{
    lcsm_place *root = sgr_lcsm_at(self, LCSM_ROOT);
    *root = (lcsm_place){.parent = LCSM_NONE, .found = true};
    sgr_lcsm_copy_pair(root->address, self->node.address);
    self->topology.count = 1;
    self->topology.first_vacant = LCSM_NONE;
}

lcsm_index sgr_lcsm_find(const lcsm_concentrator *self, const uint8_t *address)
{
    const directory_row *row = sgr_table_find(&self->topology.by_address, address);
    return row ? row->index : LCSM_NONE;
}

lcsm_index sgr_lcsm_enrol(lcsm_concentrator *self, const uint8_t *address)
{
    lcsm_topology *topology = &self->topology;
    if (sgr_same(&self->node, address, self->node.address) ||
        sgr_lcsm_pair(address) == LCSM_NOBODY) {
        return LCSM_NONE;
    }
    directory_row *row = sgr_table_put(&topology->by_address, address);
    if (!row) {
        topology->overflowed = true;
        sgr_count_table_full(&self->node);
        return LCSM_NONE;
    }
    if (row->index == LCSM_ROOT) {
        if (topology->first_vacant == LCSM_NONE) {
            row->index = topology->count++;
        } else {
            row->index = topology->first_vacant;
            topology->first_vacant = sgr_lcsm_at(self, row->index)->parent;
        }
        lcsm_place *meter = sgr_lcsm_at(self, row->index);
        *meter = (lcsm_place){.parent = LCSM_NONE, .told = self->collection.known_count};
        sgr_lcsm_copy_pair(meter->address, address);
    }
    return row->index;
}

static void remove_offer(lcsm_place *meter, lcsm_offer *offer)
{
    *offer = meter->offers[--meter->offer_count];
}

static lcsm_offer *offer_from(lcsm_place *meter, lcsm_index parent)
{
    for (size_t i = 0; i < meter->offer_count; i++) {
        if (meter->offers[i].parent == parent) {
            return &meter->offers[i];
        }
    }
    return NULL;
}

static void evict_the_lost(lcsm_concentrator *self)
{
    lcsm_topology *topology = &self->topology;
    for (lcsm_index index = 1; index < topology->count; index++) {
        lcsm_place *meter = sgr_lcsm_at(self, index);
        if (!meter->vacant && !meter->deaf && meter->parent == LCSM_NONE) {
            sgr_table_remove(&topology->by_address,
                             sgr_table_find(&topology->by_address, meter->address));
            *meter = (lcsm_place){.vacant = true, .parent = topology->first_vacant};
            topology->first_vacant = index;
        }
    }
}

void sgr_lcsm_age_topology(lcsm_concentrator *self)
{
    if (self->topology.overflowed) {
        evict_the_lost(self);
        self->topology.overflowed = false;
    }
    for (lcsm_index index = 1; index < self->topology.count; index++) {
        lcsm_place *meter = sgr_lcsm_at(self, index);
        meter->found = meter->deaf = false;
        for (size_t i = meter->offer_count; i > 0; i--) {
            lcsm_offer *offer = &meter->offers[i - 1];
            offer->fresh = false;
            if (sgr_lcsm_at(self, offer->parent)->vacant) {
                meter->parent = meter->parent == offer->parent ? LCSM_NONE : meter->parent;
                remove_offer(meter, offer);
            }
        }
    }
}

bool sgr_lcsm_trace(const lcsm_concentrator *self, lcsm_index index, lcsm_path *path)
{
    path->length = 0;
    while (index != LCSM_ROOT && index != LCSM_NONE && path->length < self->config.max_layers &&
           !sgr_lcsm_at(self, index)->vacant) {
        path->meters[path->length++] = index;
        index = sgr_lcsm_at(self, index)->parent;
    }
    return index == LCSM_ROOT;
}

/* Algorithm II: "if SNR is higher than the threshold". */
bool sgr_lcsm_offer_good(const lcsm_concentrator *self, const lcsm_offer *offer)
{
    return offer->fresh && offer->lqi >= self->config.threshold_lqi;
}

static uint32_t worth_keeping(const lcsm_offer *offer)
{
    return (offer->fresh ? 256U : 0U) + offer->lqi;
}

void sgr_lcsm_add_offer(lcsm_concentrator *self, lcsm_index index, lcsm_index parent, uint8_t lqi)
{
    lcsm_place *meter = sgr_lcsm_at(self, index);
    const lcsm_offer offer = {.parent = parent, .lqi = lqi, .fresh = true};
    lcsm_offer *place = offer_from(meter, parent);
    if (!place && meter->offer_count < LCSM_OFFERS) {
        place = &meter->offers[meter->offer_count++];
    }
    if (!place) {
        uint32_t least = worth_keeping(&offer);
        for (lcsm_offer *other = meter->offers; other < meter->offers + LCSM_OFFERS; other++) {
            if (other->parent != meter->parent && worth_keeping(other) < least) {
                least = worth_keeping(other);
                place = other;
            }
        }
    }
    if (place) {
        *place = offer;
    }
}

static bool passes_through(const lcsm_path *path, lcsm_index index)
{
    for (size_t i = 0; i < path->length; i++) {
        if (path->meters[i] == index) {
            return true;
        }
    }
    return false;
}

/* Good links come first, and among them the lowest layer. Among weak ones, quality is all. */
static uint32_t worth_using(const lcsm_concentrator *self, const lcsm_offer *offer, uint8_t layer)
{
    uint32_t nearness = (uint32_t)UINT8_MAX - layer;
    if (sgr_lcsm_offer_good(self, offer)) {
        return UINT32_C(1) << 24U | nearness << 8U | offer->lqi;
    }
    return worth_keeping(offer) << 8U | nearness;
}

uint32_t sgr_lcsm_best_offer(lcsm_concentrator *self, lcsm_index index, bool among_found,
                             lcsm_index *parent)
{
    lcsm_place *meter = sgr_lcsm_at(self, index);
    uint32_t best = 0;
    meter->too_deep = meter->too_deep && meter->offer_count == 0;
    for (size_t i = 0; i < meter->offer_count; i++) {
        const lcsm_offer *offer = &meter->offers[i];
        lcsm_path above;
        if ((among_found && !sgr_lcsm_at(self, offer->parent)->found) ||
            !sgr_lcsm_trace(self, offer->parent, &above) || passes_through(&above, index)) {
            continue;
        }
        if (above.length == self->config.max_layers) {
            meter->too_deep = true;
        } else if (worth_using(self, offer, above.length) > best) {
            best = worth_using(self, offer, above.length);
            *parent = offer->parent;
        }
    }
    return best;
}

static bool use_best_offer(lcsm_concentrator *self, lcsm_index index)
{
    lcsm_place *meter = sgr_lcsm_at(self, index);
    meter->stamped = false;
    return sgr_lcsm_best_offer(self, index, false, &meter->parent) > 0;
}

bool sgr_lcsm_plan(lcsm_concentrator *self, lcsm_index index, lcsm_path *path)
{
    if (sgr_lcsm_trace(self, index, path)) {
        return true;
    }
    /* The nearer to the break a backup is, the more meters it serves. */
    const lcsm_path broken = *path;
    for (size_t i = broken.length; i > 0; i--) {
        if (use_best_offer(self, broken.meters[i - 1]) && sgr_lcsm_trace(self, index, path)) {
            return true;
        }
    }
    sgr_lcsm_at(self, index)->parent = LCSM_NONE;
    return false;
}

void sgr_lcsm_break_link(lcsm_concentrator *self, lcsm_index index)
{
    lcsm_place *meter = sgr_lcsm_at(self, index);
    lcsm_offer *offer = offer_from(meter, meter->parent);
    if (offer) {
        remove_offer(meter, offer);
    }
    meter->parent = LCSM_NONE;
    sgr_notify(&self->node, SGR_EVENT_LINK_BROKEN, meter->address, 0);
}

void sgr_lcsm_shun_weakest(lcsm_concentrator *self, const lcsm_path *path)
{
    lcsm_offer *weakest = NULL;
    lcsm_index owner = LCSM_NONE;
    for (size_t i = 0; i < path->length; i++) {
        lcsm_place *meter = sgr_lcsm_at(self, path->meters[i]);
        lcsm_offer *offer = offer_from(meter, meter->parent);
        if (offer && meter->offer_count > 1 && (!weakest || offer->lqi < weakest->lqi)) {
            weakest = offer;
            owner = path->meters[i];
        }
    }
    if (weakest) {
        weakest->lqi /= 2;
        use_best_offer(self, owner);
    }
}

const uint8_t *sgr_lcsm_next_hop(const sgr_node *node, sgr_time now, const sgr_packet *packet)
{
    (void)now;
    const lcsm_concentrator *self = (const lcsm_concentrator *)node;
    lcsm_path path;
    if (!sgr_lcsm_trace(self, sgr_lcsm_find(self, packet->destination), &path)) {
        return NULL;
    }
    return sgr_lcsm_at(self, path.meters[path.length - 1])->address;
}

bool sgr_lcsm_next_route(const sgr_node *node, sgr_time now, size_t *cursor, sgr_route *route)
{
    (void)now;
    const lcsm_concentrator *self = (const lcsm_concentrator *)node;
    while (*cursor < self->topology.count - 1U) {
        lcsm_index index = (lcsm_index)(*cursor += 1);
        const lcsm_place *meter = sgr_lcsm_at(self, index);
        lcsm_path path;
        if (sgr_lcsm_trace(self, index, &path) && path.length > 0) {
            const lcsm_place *first = sgr_lcsm_at(self, path.meters[path.length - 1]);
            sgr_lcsm_copy_pair(route->destination, meter->address);
            sgr_lcsm_copy_pair(route->next_hop, first->address);
            sgr_lcsm_copy_pair(route->parent, sgr_lcsm_at(self, meter->parent)->address);
            route->has_parent = true;
            route->hops = path.length;
            return true;
        }
    }
    return false;
}
