/* RREQ and RREP, and the route request table that they meet in (sections 5.2 and 6.1 to 6.4). */
#include "load/router.h"

#include "core/neighbours.h"

/* A link that has broken counts as this many weak ones. */
enum {
    DISTRUSTED_WEAK_LINKS = 3,
    JUST_BROKEN_WEAK_LINKS = 9,
};

static uint8_t *way_back(const load *self, load_request *request)
{
    return request->key + self->node.address_length + 1;
}

static void make_key(const load *self, const load_message *message, uint8_t *key)
{
    sgr_copy_address(&self->node, key, message->originator.octets);
    key[self->node.address_length] = message->id;
}

static load_request *find(const load *self, const load_message *message)
{
    uint8_t key[LOAD_LONG_ADDRESS + 1];
    make_key(self, message, key);
    load_request *request = sgr_table_find(&self->requests, key);
    return request && sgr_current(&self->node, request->valid_until) ? request : NULL;
}

static void sweep(load *self)
{
    for (size_t i = self->requests.count; i > 0; i--) {
        load_request *request = sgr_table_at(&self->requests, i - 1);
        if (!sgr_current(&self->node, request->valid_until)) {
            sgr_table_remove(&self->requests, request);
        }
    }
    self->requests_swept_until = sgr_expiry_after(&self->node, 0);
}

/* A live entry is never evicted. An RREQ has no hop limit, so nothing else ends its flood. */
static load_request *add(load *self, const load_message *message)
{
    if (!sgr_current(&self->node, self->requests_swept_until)) {
        sweep(self);
    }
    uint8_t key[LOAD_LONG_ADDRESS + 1];
    make_key(self, message, key);
    load_request *request = sgr_table_put(&self->requests, key);
    if (!request) {
        sgr_count_table_full(&self->node);
        return NULL;
    }
    memset(request, 0, offsetof(load_request, key));
    request->valid_until = sgr_expiry_after(&self->node, self->config.request_hold_ms);
    return request;
}

/* A fresh break counts for more than an old one. Otherwise a one-way link that fails every time
 * would tie with a good link that failed once, and win whenever it is the shorter way. */
static uint8_t distrust(const load *self, const uint8_t *address)
{
    uint32_t hold_ms = self->config.distrust_ms;
    if (hold_ms == 0 || !sgr_neighbour_blacklisted(&self->node, &self->neighbours, address)) {
        return 0;
    }
    const sgr_neighbour *neighbour = sgr_table_find(&self->neighbours, address);
    uint32_t left_ms = hold_ms - sgr_min(hold_ms, self->config.request_hold_ms);
    bool fresh = neighbour->blacklisted_until >= sgr_expiry_after(&self->node, left_ms);
    return fresh ? JUST_BROKEN_WEAK_LINKS : DISTRUSTED_WEAK_LINKS;
}

/* Section 6.2 for hop counts, and III.A for G3's cost. */
load_cost sgr_load_link_cost(const load *self, const sgr_frame *frame, uint8_t cost_type)
{
    const sgr_load_config *config = &self->config;
    load_cost cost = {.weak_links = frame->lqi < config->weak_lqi, .route = 1};
    if (cost_type == LOAD_COST_G3) {
        sgr_link link = sgr_neighbour_link(&self->node, NULL, frame);
        uint32_t whole = sgr_cost_g3(&config->g3, &link, self->routes.count, config->routes);
        cost.route = (uint8_t)sgr_clamp(whole / SGR_COST_ONE, 1, UINT8_MAX);
        cost.weak_links |= link.outbound.known && link.outbound.lqi < config->weak_lqi;
    }
    cost.weak_links = (uint8_t)sgr_max(cost.weak_links, distrust(self, frame->neighbour));
    return cost;
}

static load_cost sum(load_cost path, load_cost link)
{
    return (load_cost){
        (uint8_t)sgr_min((uint32_t)path.weak_links + link.weak_links, LOAD_MAX_WEAK_LINKS),
        (uint8_t)sgr_min((uint32_t)path.route + link.route, UINT8_MAX),
    };
}

static bool cost_type_known(const load_message *message)
{
    return message->cost_type == LOAD_COST_HOPS || message->cost_type == LOAD_COST_G3;
}

static load_path path_of(const load_message *message, load_cost cost, bool verified)
{
    return (load_path){.cost = cost.route,
                       .counts_hops = message->cost_type == LOAD_COST_HOPS,
                       .verified = verified};
}

/* Section 6.1 */
void sgr_load_request(load *self, const uint8_t *destination, bool repair)
{
    const load_message rreq = {
        .type = LOAD_RREQ,
        .repair = repair,
        .cost_type = self->config.two_way_cost ? LOAD_COST_G3 : LOAD_COST_HOPS,
        .id = sgr_load_next_id(self),
        .destination = sgr_load_address(self, destination),
        .originator = sgr_load_address(self, self->node.address),
    };
    /* With no room for the entry it still goes: its originator does not need one. */
    add(self, &rreq);
    sgr_load_transmit(self, NULL, &rreq, 0);
}

/* Section 6.2 has a relay discard every copy after the first. III.B takes any cheaper one. */
static bool takes_later_copy(const load *self, const load_request *request, bool is_destination)
{
    if (is_destination || self->config.late_rreq) {
        return true;
    }
    bool waits = self->config.weak_wait_ms > 0;
    return request->doubtful && (waits || request->forward.weak_links >= DISTRUSTED_WEAK_LINKS);
}

/* Whether a copy that is cheaper than one already relayed or answered is acted on as well. */
static bool announces_again(const load *self, const load_request *request, bool is_destination)
{
    if (is_destination) {
        return !self->config.single_rrep; /* section 6.3, and III.C */
    }
    uint32_t threshold = (uint32_t)request->forward.route + self->config.late_rreq_margin;
    return self->config.late_rreq && (request->forward.weak_links < request->announced.weak_links ||
                                      threshold <= request->announced.route);
}

static sgr_time wait_before_announcing(load *self, load_cost link, bool is_destination)
{
    const sgr_load_config *config = &self->config;
    sgr_time wait = is_destination ? sgr_ms(config->single_rrep ? config->rrep_wait_ms : 0)
                                   : sgr_jitter(&self->node, 0, config->rreq_max_jitter_ms);
    if (link.weak_links >= DISTRUSTED_WEAK_LINKS) {
        /* Time for a copy to come the long way round: most of a traversal after a fresh break. */
        return wait + (sgr_ms(config->net_traversal_time_ms / 12) * link.weak_links);
    }
    return wait + sgr_ms(link.weak_links > 0 ? config->weak_wait_ms : 0);
}

/* Section 5.3.3, code 2. Relays stay silent, or every one of them would report it. */
static void refuse_cost_type(load *self, const sgr_frame *frame, const load_message *rreq)
{
    if (sgr_is_local(&self->node, rreq->destination.octets)) {
        sgr_load_report(self, LOAD_ERROR_COST_TYPE, rreq->destination.octets,
                        rreq->originator.octets, frame->neighbour);
    }
}

/* Sections 6.2 and 6.3 */
void sgr_load_on_rreq(load *self, const sgr_frame *frame, const load_message *rreq)
{
    sgr_node *node = &self->node;
    if (sgr_is_local(node, rreq->originator.octets)) {
        return;
    }
    if (!cost_type_known(rreq)) {
        refuse_cost_type(self, frame, rreq);
        return;
    }
    bool is_destination = sgr_is_local(node, rreq->destination.octets);
    load_request *request = find(self, rreq);
    bool first = !request;
    /* Most frames of a flood end here, before the link is priced. */
    if (!first && !(sgr_load_cheaper(rreq->cost, request->forward) && !request->settled &&
                    takes_later_copy(self, request, is_destination))) {
        return;
    }
    load_cost link = sgr_load_link_cost(self, frame, rreq->cost_type);
    load_cost cost = sum(rreq->cost, link);
    request = first ? add(self, rreq) : request;
    if (!request || !(first || sgr_load_cheaper(cost, request->forward))) {
        return;
    }
    if (first) {
        sgr_load_note_flood(self);
    }
    bool less_doubt = request->doubtful && cost.weak_links < request->forward.weak_links;
    request->forward = cost;
    request->doubtful = link.weak_links > 0;
    sgr_copy_address(node, way_back(self, request), frame->neighbour);
    if (link.weak_links < DISTRUSTED_WEAK_LINKS) {
        sgr_load_learn(self, rreq->originator.octets, frame->neighbour, path_of(rreq, cost, false));
    }
    if (request->stuck) {
        sgr_load_pass_rrep(self, rreq, 0);
    } else if (request->pending ? less_doubt
                                : first || announces_again(self, request, is_destination)) {
        request->pending |=
            sgr_load_post(self, rreq, wait_before_announcing(self, link, is_destination));
    }
}

void sgr_load_announce(load *self, const load_message *rreq)
{
    load_request *request = find(self, rreq);
    if (!request || !request->pending) {
        return;
    }
    request->pending = false;
    request->announced = request->forward;
    if (sgr_is_local(&self->node, rreq->destination.octets)) {
        request->replied = true;
        sgr_load_pass_rrep(self, rreq, 0);
    } else {
        load_message relayed = *rreq;
        relayed.cost = request->forward;
        sgr_load_transmit(self, NULL, &relayed, 0);
    }
}

/* An RREP repeats its RREQ's fields, so either can stand for it here. */
void sgr_load_pass_rrep(load *self, const load_message *rrep, uint8_t tries)
{
    load_request *request = find(self, rrep);
    if (request) {
        load_message best = *rrep;
        best.type = LOAD_RREP;
        best.cost = request->reverse;
        request->stuck = false;
        request->rerouted = false;
        sgr_load_transmit(self, way_back(self, request), &best, tries);
    }
}

/* III.F: once a repair has found another way to a requester, its RREP takes that way. */
static void reroute_replies(load *self, const uint8_t *requester, const uint8_t *via,
                            load_cost cost)
{
    for (size_t i = 0; i < self->requests.count; i++) {
        load_request *request = sgr_table_at(&self->requests, i);
        if (sgr_same(&self->node, request->key, requester) &&
            !sgr_same(&self->node, way_back(self, request), via)) {
            sgr_copy_address(&self->node, way_back(self, request), via);
            request->forward = cost;
            request->rerouted = true;
            request->settled = true;
        }
    }
}

/* Section 6.4. A repaired RREP may retrace its steps, as it does through the concentrator in the
 * paper's Figure 2. A router that it has passed before keeps its own, better route. */
void sgr_load_on_rrep(load *self, const sgr_frame *frame, const load_message *rrep)
{
    sgr_node *node = &self->node;
    load_request *request = find(self, rrep);
    bool is_requester = sgr_same(node, rrep->originator.octets, node->address);
    if (!cost_type_known(rrep) || !(request || is_requester)) {
        return;
    }
    const uint8_t *destination = rrep->destination.octets;
    load_cost cost = sum(rrep->cost, sgr_load_link_cost(self, frame, rrep->cost_type));
    bool better = !sgr_is_local(node, destination) &&
                  (!request || !request->replied || sgr_load_cheaper(cost, request->reverse));
    if (better && request) {
        request->replied = true;
        request->reverse = cost;
    }
    if (better) {
        sgr_load_learn(self, destination, frame->neighbour, path_of(rrep, cost, true));
    }
    if (better && rrep->repair) {
        reroute_replies(self, destination, frame->neighbour, cost);
    }
    if (!is_requester && (better || request->rerouted)) {
        sgr_load_pass_rrep(self, rrep, 0);
    }
}

/* The acknowledgement shows that the reverse route's first link works both ways. */
void sgr_load_rrep_passed(load *self, const load_message *rrep, const uint8_t *via)
{
    load_request *request = find(self, rrep);
    if (request && sgr_same(&self->node, way_back(self, request), via)) {
        sgr_load_learn(self, rrep->originator.octets, via, path_of(rrep, request->forward, true));
    }
}

/* III.F. A repair's own RREP is not repaired, so that floods cannot breed. */
void sgr_load_rrep_stuck(load *self, const load_message *rrep, const uint8_t *via)
{
    load_request *request = find(self, rrep);
    if (!request) {
        return;
    }
    if (!sgr_same(&self->node, way_back(self, request), via)) {
        sgr_load_pass_rrep(self, rrep, 0);
        return;
    }
    request->stuck = true;
    if (self->config.rrep_repair && !rrep->repair && !request->repaired) {
        request->repaired = true;
        sgr_load_park(self, rrep, 0);
    }
}
