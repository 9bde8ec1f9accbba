/* The Routing Set (section 7.1): routes for data, and reverse routes for replies. */
#include "loadng/router.h"

static bool is_root(const loadng *self, const loadng_route *route)
{
    return sgr_table_find(&self->roots, route->addresses) != NULL;
}

static loadng_route *if_usable(const loadng *self, loadng_route *route)
{
    return route && sgr_current(&self->node, route->valid_until) ? route : NULL;
}

static bool goes_through(const loadng *self, const loadng_route *route, const uint8_t *via)
{
    return sgr_same(&self->node, sgr_loadng_via(self, route), via);
}

loadng_route *sgr_loadng_usable(const loadng *self, const uint8_t *address, const sgr_table *table)
{
    return if_usable(self, sgr_table_find(table, address));
}

static const uint8_t *way_in(const loadng *self, const uint8_t *address, const sgr_table *table)
{
    const loadng_route *route = sgr_loadng_usable(self, address, table);
    return route ? sgr_loadng_via(self, route) : NULL;
}

const uint8_t *sgr_loadng_way_to(const loadng *self, const uint8_t *address)
{
    return way_in(self, address, &self->routes);
}

const uint8_t *sgr_loadng_way_back(const loadng *self, const uint8_t *address)
{
    const uint8_t *via = way_in(self, address, &self->reverse);
    return via ? via : sgr_loadng_way_to(self, address);
}

/* Section 11.2, step 8.1, for equal sequence numbers. G3 puts weak links first. */
static bool is_cheaper(const loadng_message *message, const loadng_route *route)
{
    if (message->weak_links != route->weak_links) {
        return message->weak_links < route->weak_links;
    }
    if (message->metric != route->metric) {
        return message->metric < route->metric;
    }
    return message->header.hop_count < route->hop_count;
}

static loadng_news compare(const loadng *self, const loadng_message *message,
                           const sgr_table *table)
{
    const loadng_route *route = sgr_table_find(table, message->header.originator);
    if (!route || !sgr_current(&self->node, route->sequence_until)) {
        return LOADNG_NEWER;
    }
    if (message->header.sequence != route->sequence) {
        return sgr_sequence_newer(message->header.sequence, route->sequence) ? LOADNG_NEWER
                                                                             : LOADNG_OLDER;
    }
    return is_cheaper(message, route) ? LOADNG_BETTER : LOADNG_NO_BETTER;
}

/* The row that would expire first, which is the one longest unused. Roots come last. */
static loadng_route *least_needed(const loadng *self, const sgr_table *table)
{
    loadng_route *victim = sgr_table_at(table, 0);
    sgr_expiry soonest = UINT32_MAX;
    for (loadng_route *route = NULL; (route = sgr_table_next(table, route));) {
        if (route->valid_until < soonest && !(if_usable(self, route) && is_root(self, route))) {
            victim = route;
            soonest = route->valid_until;
        }
    }
    return victim;
}

/* A live reverse route is never evicted: it is all that keeps a flood from being relayed twice. */
static loadng_route *make_room(loadng *self, const uint8_t *address, sgr_table *table)
{
    if (sgr_table_full(table) && !sgr_table_find(table, address)) {
        loadng_route *victim = least_needed(self, table);
        if (if_usable(self, victim)) {
            sgr_count_table_full(&self->node);
            if (table == &self->reverse) {
                return NULL;
            }
        }
        sgr_table_remove(table, victim);
    }
    return sgr_table_put(table, address);
}

/* Only routes to roots are of interest to the host. */
static void announce(loadng *self, const loadng_route *route, sgr_event_type event)
{
    if (is_root(self, route)) {
        bool of_parent = event == SGR_EVENT_PARENT_CHANGED;
        sgr_notify(&self->node, event, of_parent ? sgr_loadng_via(self, route) : route->addresses,
                   0);
    }
}

static void take_path(loadng *self, const loadng_message *message, loadng_route *route)
{
    sgr_node *node = &self->node;
    route->metric = message->metric;
    route->sequence = message->header.sequence;
    route->hop_count = message->header.hop_count;
    route->weak_links = message->weak_links;
    sgr_copy_address(node, route->addresses + sgr_address_length(node), message->frame->neighbour);
    route->sequence_until = sgr_expiry_after(node, self->config.sequence_hold_ms);
}

loadng_news sgr_loadng_offer(loadng *self, const loadng_message *message, sgr_table *table,
                             loadng_news least)
{
    loadng_news news = compare(self, message, table);
    if (news < least) {
        return news;
    }
    loadng_route *route = make_room(self, message->header.originator, table);
    if (!route) {
        return LOADNG_OLDER;
    }
    bool same_way = goes_through(self, route, message->frame->neighbour);
    take_path(self, message, route);
    if (table == &self->reverse) {
        route->valid_until = route->sequence_until;
        return news;
    }
    bool was_usable = if_usable(self, route);
    route->valid_until = sgr_expiry_after(&self->node, self->config.route_hold_ms);
    if (!was_usable) {
        sgr_loadng_end_discovery(self, route->addresses);
        announce(self, route, SGR_EVENT_JOINED);
    } else if (!same_way) {
        announce(self, route, SGR_EVENT_PARENT_CHANGED);
    }
    return news;
}

loadng_news sgr_loadng_offer_route(loadng *self, const loadng_message *message)
{
    return sgr_loadng_offer(self, message, &self->routes, LOADNG_BETTER);
}

/* Section 11.2, steps 8.1.2 and 8.1.3. Read literally they erase a known sequence number and
 * mismatch next hop and cost, so a usable route is left alone. Nothing is evicted for this. */
void sgr_loadng_learn_neighbour(loadng *self, const sgr_frame *frame, uint32_t link_cost)
{
    if (sgr_table_full(&self->routes) || sgr_table_find(&self->routes, frame->neighbour)) {
        return;
    }
    const loadng_message link = {
        .metric = link_cost,
        .header.originator = frame->neighbour,
        .header.hop_count = 1,
        .frame = frame,
    };
    sgr_loadng_offer_route(self, &link);
    loadng_route *route = sgr_table_find(&self->routes, frame->neighbour);
    route->sequence_until = 0;
}

void sgr_loadng_confirm_reverse(loadng *self, const uint8_t *requester, const sgr_frame *frame)
{
    const loadng_route *reverse = sgr_loadng_usable(self, requester, &self->reverse);
    if (self->config.separate_routes || !reverse ||
        !goes_through(self, reverse, frame->neighbour)) {
        return;
    }
    const loadng_message request = {
        .weak_links = reverse->weak_links,
        .metric = reverse->metric,
        .header.originator = requester,
        .header.hop_count = reverse->hop_count,
        .header.sequence = reverse->sequence,
        .frame = frame,
    };
    sgr_loadng_offer_route(self, &request);
}

/* Section 9 */
void sgr_loadng_refresh_route(loadng *self, const uint8_t *destination, const uint8_t *via)
{
    loadng_route *route = sgr_loadng_usable(self, destination, &self->routes);
    if (route && goes_through(self, route, via)) {
        route->valid_until = sgr_expiry_after(&self->node, self->config.route_hold_ms);
    }
}

bool sgr_loadng_expire_routes(loadng *self, const uint8_t *destination, const uint8_t *via)
{
    bool any = false;
    for (loadng_route *route = NULL; (route = sgr_table_next(&self->routes, route));) {
        if (if_usable(self, route) &&
            (!destination || sgr_same(&self->node, route->addresses, destination)) &&
            (!via || goes_through(self, route, via))) {
            route->valid_until = 0;
            any = true;
            announce(self, route, SGR_EVENT_LEFT);
        }
    }
    return any;
}

const uint8_t *sgr_loadng_next_hop(const sgr_node *node, sgr_time now, const sgr_packet *packet)
{
    const loadng *self = (const loadng *)node;
    const loadng_route *route = sgr_table_find(&self->routes, packet->destination);
    return route && sgr_alive(now, route->valid_until) ? sgr_loadng_via(self, route) : NULL;
}

bool sgr_loadng_next_route(const sgr_node *node, sgr_time now, size_t *cursor, sgr_route *route)
{
    const loadng *self = (const loadng *)node;
    while (*cursor < self->routes.count) {
        const loadng_route *row = sgr_table_at(&self->routes, (*cursor)++);
        if (sgr_alive(now, row->valid_until)) {
            route->hops = row->hop_count;
            route->cost = sgr_loadng_cost(row);
            sgr_copy_address(node, route->destination, row->addresses);
            sgr_copy_address(node, route->next_hop, sgr_loadng_via(self, row));
            return true;
        }
    }
    return false;
}
