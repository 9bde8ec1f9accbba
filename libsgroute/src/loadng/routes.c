/* The Routing Set (section 7.1): routes for data, and reverse routes for replies. */
#include "loadng/router.h"

static bool is_root(const loadng *self, const uint8_t *address)
{
    return sgr_table_find(&self->roots, address) != NULL;
}

const loadng_route *sgr_loadng_usable(const sgr_table *table, sgr_time now, const uint8_t *address)
{
    const loadng_route *route = sgr_table_find(table, address);
    return route && sgr_alive(now, route->valid_until) ? route : NULL;
}

const uint8_t *sgr_loadng_way_back(const loadng *self, const uint8_t *address)
{
    const loadng_route *route = sgr_loadng_usable(&self->reverse, self->node.now, address);
    if (!route) {
        route = sgr_loadng_usable(&self->routes, self->node.now, address);
    }
    return route ? sgr_loadng_via(self, route) : NULL;
}

/* Section 11.2, step 8.1, for equal sequence numbers. G3 puts weak links first. */
static bool is_cheaper(const loadng_message *message, const loadng_route *route)
{
    if (message->weak_links != route->weak_links) {
        return message->weak_links < route->weak_links;
    }
    if (message->has_metric != route->has_metric) {
        return message->has_metric;
    }
    if (message->has_metric && message->metric != route->metric) {
        return message->metric < route->metric;
    }
    return message->hop_count < route->hop_count;
}

loadng_news sgr_loadng_compare(const loadng *self, const sgr_table *table,
                               const loadng_message *message)
{
    const loadng_route *route = sgr_table_find(table, message->originator);
    if (!route || !sgr_alive(self->node.now, route->sequence_until) ||
        sgr_sequence_newer(message->sequence, route->sequence)) {
        return LOADNG_NEWER;
    }
    if (message->sequence != route->sequence) {
        return LOADNG_OLDER;
    }
    return is_cheaper(message, route) ? LOADNG_BETTER : LOADNG_NO_BETTER;
}

/* The row that would expire first, which is the one longest unused. Roots come last. */
static loadng_route *least_needed(const loadng *self, const sgr_table *table)
{
    loadng_route *victim = NULL;
    sgr_expiry soonest = 0;
    for (size_t i = 0; i < table->count; i++) {
        loadng_route *route = sgr_table_at(table, i);
        if (victim && route->valid_until >= soonest) {
            continue;
        }
        bool spared = table == &self->routes && sgr_alive(self->node.now, route->valid_until) &&
                      is_root(self, route->addresses);
        if (!victim || !spared) {
            victim = route;
            soonest = spared ? UINT32_MAX : route->valid_until;
        }
    }
    return victim;
}

static loadng_route *make_room(loadng *self, sgr_table *table, const uint8_t *address, bool evict)
{
    loadng_route *route = sgr_table_put(table, address);
    if (route) {
        return route;
    }
    loadng_route *victim = least_needed(self, table);
    if (sgr_alive(self->node.now, victim->valid_until)) {
        sgr_count_table_full(&self->node);
        if (!evict) {
            return NULL;
        }
    }
    sgr_table_remove(table, victim);
    return sgr_table_put(table, address);
}

static void fill(loadng *self, loadng_route *route, const loadng_message *message,
                 const uint8_t *via, uint32_t hold_ms)
{
    route->valid_until = sgr_expiry_after(&self->node, hold_ms);
    route->sequence_until = sgr_expiry_after(&self->node, self->config.sequence_hold_ms);
    route->metric = message->metric;
    route->sequence = message->sequence;
    route->hop_count = message->hop_count;
    route->weak_links = message->weak_links & 0x0FU;
    route->has_metric = message->has_metric;
    sgr_copy_address(&self->node, route->addresses + self->node.address_length, via);
}

/* A live entry is never evicted: it is all that keeps a flood from being relayed twice. */
bool sgr_loadng_learn_reverse(loadng *self, const loadng_message *message, const uint8_t *via)
{
    loadng_route *route = make_room(self, &self->reverse, message->originator, false);
    if (route) {
        fill(self, route, message, via, self->config.sequence_hold_ms);
    }
    return route != NULL;
}

static void learn_route(loadng *self, const loadng_message *message, const uint8_t *via)
{
    sgr_node *node = &self->node;
    loadng_route *route = make_room(self, &self->routes, message->originator, true);
    bool was_usable = sgr_alive(node->now, route->valid_until);
    bool same_way = sgr_same(node, sgr_loadng_via(self, route), via);
    fill(self, route, message, via, self->config.route_hold_ms);

    if (!was_usable) {
        sgr_loadng_end_discovery(self, message->originator);
    }
    if (!is_root(self, message->originator)) {
        return;
    }
    if (!was_usable) {
        sgr_notify(node, SGR_EVENT_JOINED, message->originator, 0);
    } else if (!same_way) {
        sgr_notify(node, SGR_EVENT_PARENT_CHANGED, via, 0);
    }
}

loadng_news sgr_loadng_offer_route(loadng *self, const loadng_message *message, const uint8_t *via)
{
    loadng_news news = sgr_loadng_compare(self, &self->routes, message);
    if (news >= LOADNG_BETTER) {
        learn_route(self, message, via);
    }
    return news;
}

/* Section 11.2, steps 8.1.2 and 8.1.3. Read literally they erase a known sequence number and
 * mismatch next hop and cost, so a usable route is left alone. Nothing is evicted for this. */
void sgr_loadng_learn_neighbour(loadng *self, const uint8_t *neighbour, uint32_t link_cost)
{
    if (sgr_table_full(&self->routes) || sgr_table_find(&self->routes, neighbour)) {
        return;
    }
    loadng_message link = {
        .hop_count = 1,
        .has_metric = self->config.metric != SGR_LOADNG_HOPS,
        .metric = link_cost,
    };
    sgr_copy_address(&self->node, link.originator, neighbour);
    sgr_loadng_offer_route(self, &link, neighbour);
    loadng_route *route = sgr_table_find(&self->routes, neighbour);
    route->sequence_until = 0;
}

void sgr_loadng_confirm_reverse(loadng *self, const uint8_t *requester, const uint8_t *via)
{
    const loadng_route *reverse = sgr_loadng_usable(&self->reverse, self->node.now, requester);
    if (self->config.separate_routes || !reverse ||
        !sgr_same(&self->node, sgr_loadng_via(self, reverse), via)) {
        return;
    }
    loadng_message request = {
        .hop_count = reverse->hop_count,
        .weak_links = reverse->weak_links,
        .sequence = reverse->sequence,
        .has_metric = reverse->has_metric,
        .metric = reverse->metric,
    };
    sgr_copy_address(&self->node, request.originator, requester);
    sgr_loadng_offer_route(self, &request, via);
}

/* Section 9 */
void sgr_loadng_refresh_route(loadng *self, const uint8_t *destination, const uint8_t *via)
{
    loadng_route *route = sgr_table_find(&self->routes, destination);
    if (route && sgr_alive(self->node.now, route->valid_until) &&
        sgr_same(&self->node, sgr_loadng_via(self, route), via)) {
        route->valid_until = sgr_expiry_after(&self->node, self->config.route_hold_ms);
    }
}

bool sgr_loadng_expire_routes(loadng *self, const uint8_t *destination, const uint8_t *via)
{
    bool any = false;
    sgr_node *node = &self->node;
    for (size_t i = 0; i < self->routes.count; i++) {
        loadng_route *route = sgr_table_at(&self->routes, i);
        if (sgr_alive(node->now, route->valid_until) &&
            (!destination || sgr_same(node, route->addresses, destination)) &&
            (!via || sgr_same(node, sgr_loadng_via(self, route), via))) {
            route->valid_until = 0;
            any = true;
            if (is_root(self, route->addresses)) {
                sgr_notify(node, SGR_EVENT_LEFT, route->addresses, 0);
            }
        }
    }
    return any;
}

const uint8_t *sgr_loadng_next_hop(const sgr_node *node, sgr_time now, const sgr_packet *packet)
{
    const loadng *self = (const loadng *)node;
    const loadng_route *route = sgr_loadng_usable(&self->routes, now, packet->destination);
    return route ? sgr_loadng_via(self, route) : NULL;
}

bool sgr_loadng_next_route(const sgr_node *node, sgr_time now, size_t *cursor, sgr_route *route)
{
    const loadng *self = (const loadng *)node;
    while (*cursor < self->routes.count) {
        const loadng_route *row = sgr_table_at(&self->routes, (*cursor)++);
        if (sgr_alive(now, row->valid_until)) {
            sgr_copy_address(node, route->destination, row->addresses);
            sgr_copy_address(node, route->next_hop, sgr_loadng_via(self, row));
            route->hops = row->hop_count;
            route->cost = sgr_loadng_cost(row);
            return true;
        }
    }
    return false;
}
