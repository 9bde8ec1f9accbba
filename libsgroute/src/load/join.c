/* Joining (III.D and III.E). A device asks for beacons and picks one sender as its agent. The agent
 * routes its JOIN to the coordinator, and hands it the ACCEPT that comes back. */
#include "load/router.h"

#define RC_COORD_UNKNOWN UINT16_C(0x7FFF) /* a member that has not needed a route yet */
#define RC_COORD_GHOST UINT16_C(0xFFFF)
#define LONGEST_PAUSE_MS UINT32_C(120000)

typedef enum join_step {
    PAUSING,
    SCANNING,
    ASKING,
} join_step;

static void step_to(load *self, join_step step, sgr_time delay)
{
    self->join_step = (uint8_t)step;
    sgr_timer_start(&self->node, &self->join_due, delay);
}

/* III.D. The pause grows to an eighth of the time since power-up, so that a device that nobody
 * hears does not ask for ever at the first rate. */
static void pause_at_random(load *self)
{
    uint32_t first = self->config.join_max_delay_ms;
    sgr_time eighth_ms = self->node.now >> 13U;
    uint32_t grown = eighth_ms < LONGEST_PAUSE_MS ? (uint32_t)eighth_ms : LONGEST_PAUSE_MS;
    uint32_t longest = self->config.join_delay ? sgr_max(first, grown) : 0;
    step_to(self, PAUSING, sgr_jitter(&self->node, 0, longest));
}

static void scan(load *self)
{
    const load_message request = {.type = LOAD_BEACON_REQUEST};
    self->agent = (load_agent){.rank = UINT32_MAX};
    sgr_load_transmit(self, NULL, &request, 0);
    /* The last beacon may still have to win the channel. */
    step_to(self, SCANNING,
            sgr_ms(self->config.beacon_max_jitter_ms) + sgr_ms(self->config.retry_delay_ms));
}

static void step_device(load *self)
{
    if (self->join_step == PAUSING) {
        scan(self);
    } else if (self->join_step == SCANNING && self->agent.address.length > 0) {
        const load_message join = {.type = LOAD_JOIN,
                                   .originator = sgr_load_address(self, self->node.address)};
        sgr_load_transmit(self, self->agent.address.octets, &join, 0);
        step_to(self, ASKING, sgr_ms(self->config.join_timeout_ms));
    } else {
        pause_at_random(self);
        sgr_forward_review(&self->node);
    }
}

/* Ghosts come last, and are no use to one another. Before them come neighbours that did not
 * acknowledge and weak links. Otherwise the cheapest way to the coordinator wins, and then the best
 * signal. */
static void on_beacon(load *self, const sgr_frame *frame, uint16_t rc_coord)
{
    load_cost link = sgr_load_link_cost(self, frame, LOAD_COST_G3);
    bool ghost = self->config.rc_coord && rc_coord == RC_COORD_GHOST;
    uint32_t cost = self->config.rc_coord ? sgr_min(rc_coord, RC_COORD_UNKNOWN) + link.route : 0;
    uint32_t doubt = link.weak_links + (ghost ? LOAD_MAX_WEAK_LINKS : 0U);
    uint32_t rank = doubt << 24U | cost << 8U | (uint32_t)(SGR_LQI_BEST - frame->lqi);
    if (self->join_step == SCANNING && rank < self->agent.rank && !(ghost && self->ghost)) {
        self->agent = (load_agent){rank, sgr_load_address(self, frame->neighbour)};
    }
}

/* III.E */
static uint16_t rc_coord(const load *self)
{
    if (!self->config.rc_coord) {
        return RC_COORD_UNKNOWN;
    }
    if (self->node.root || self->ghost) {
        return self->ghost ? RC_COORD_GHOST : 0;
    }
    const load_route *route = sgr_load_route(self, self->node.now, self->coordinator.octets);
    return route && route->path.cost > 0 ? route->path.cost : RC_COORD_UNKNOWN;
}

/* A ghost stays a member, but asks to join afresh. Otherwise its coordinator could never be
 * replaced, and no device that depends on it could ever join. */
static void become_ghost(load *self)
{
    if (self->ghost) {
        return;
    }
    self->ghost = true;
    sgr_notify(&self->node, SGR_EVENT_LEFT, self->coordinator.octets, 0);
    if (self->config.ghost_rejoins) {
        step_to(self, ASKING, sgr_ms(self->config.join_timeout_ms)); /* for a late ACCEPT */
    }
}

/* The paper's ghost finds out only when a device tries to join through it, which may be never. */
static void discovery_failed(load *self, const uint8_t *destination)
{
    if (self->config.ghost_rejoins && sgr_load_is_coordinator(self, destination)) {
        become_ghost(self);
    }
}

static void reach_coordinator(load *self)
{
    if (self->ghost || !self->joined) {
        self->ghost = false;
        self->joined = true;
        self->join_due = 0;
        sgr_notify(&self->node, SGR_EVENT_JOINED, self->coordinator.octets, 0);
        sgr_forward_review(&self->node);
    }
}

static void tick(load *self)
{
    if (sgr_timer_due(&self->node, &self->join_due)) {
        step_device(self);
    }
    if (sgr_timer_due(&self->node, &self->accept_due)) {
        become_ghost(self);
    }
}

/* In the paper every request gets a beacon of its own. A beacon is a broadcast, so one that is
 * still waiting can answer later requests too. */
static void offer_beacon(load *self)
{
    if (self->config.shared_beacons && self->node.now < self->beacon_leaves) {
        return;
    }
    const load_message beacon = {.type = LOAD_BEACON, .rc_coord = rc_coord(self)};
    sgr_time delay = sgr_jitter(&self->node, 0, self->config.beacon_max_jitter_ms);
    if (sgr_load_post(self, &beacon, delay)) {
        self->beacon_leaves = self->node.now + delay;
    }
}

/* Long enough for a device that has just missed its turn to pause, scan and ask again. */
static void expect_devices(load *self)
{
    const sgr_load_config *config = &self->config;
    self->admitting_until =
        self->node.now + sgr_ms(config->join_max_delay_ms) + sgr_ms(config->join_timeout_ms);
}

static void admit(load *self, const load_message *join)
{
    const uint8_t *device = join->originator.octets;
    if (!sgr_table_find(&self->members, device)) {
        if (sgr_table_put(&self->members, device)) {
            expect_devices(self);
        } else {
            sgr_count_table_full(&self->node); /* it is accepted all the same */
        }
    }
    sgr_load_seek_afresh(self, device);
    load_message accept = {
        .type = LOAD_ACCEPT, .originator = join->originator, .destination = self->coordinator};
    if (join->mesh.hops_left > 0) {
        sgr_load_address_to(self, &accept, join->mesh.originator.octets);
        sgr_load_route_message(self, &accept, 0);
    } else {
        sgr_load_transmit(self, device, &accept, 0);
    }
}

/* The agent gives up a little before the device does, so that its next beacon already says so. */
static void sponsor(load *self, const load_message *join)
{
    uint32_t timeout = self->config.join_timeout_ms;
    load_message routed = *join;
    sgr_load_address_to(self, &routed, self->coordinator.octets);
    sgr_timer_hasten(&self->node, &self->accept_due, sgr_ms(timeout - (timeout / 8)));
    sgr_load_route_message(self, &routed, 0);
}

/* Each hop of a JOIN is acknowledged, so the ACCEPT can retrace it without a flood. */
static void learn_way_to_agent(load *self, const sgr_frame *frame, const uint8_t *agent)
{
    const uint8_t *via = sgr_load_via(self, agent);
    if (via && sgr_same(&self->node, via, frame->neighbour)) {
        sgr_load_confirm(self, agent, frame->neighbour);
    } else if (!sgr_is_local(&self->node, agent)) {
        sgr_load_learn(self, agent, frame->neighbour, (load_path){.verified = true});
    }
}

static void on_join(load *self, const sgr_frame *frame, const load_message *join)
{
    bool routed = join->mesh.hops_left > 0;
    if (routed) {
        learn_way_to_agent(self, frame, join->mesh.originator.octets);
    }
    if (self->node.root && (!routed || sgr_is_local(&self->node, join->mesh.destination.octets))) {
        admit(self, join);
    } else if (!routed) {
        sponsor(self, join);
    }
}

static void hand_over(load *self, const load_message *accept)
{
    load_message direct = *accept;
    direct.mesh = (load_mesh){0};
    self->accept_due = 0;
    reach_coordinator(self);
    sgr_load_transmit(self, accept->originator.octets, &direct, 0);
}

/* An ACCEPT counts even if the device had stopped waiting for it. */
static void as_device(load *self, const sgr_frame *frame, const load_message *message)
{
    if (message->type == LOAD_BEACON) {
        on_beacon(self, frame, message->rc_coord);
    } else if (message->type == LOAD_ACCEPT && message->mesh.hops_left == 0 &&
               sgr_same(&self->node, message->originator.octets, self->node.address)) {
        self->coordinator = message->destination;
        reach_coordinator(self);
    }
}

static void as_member(load *self, const sgr_frame *frame, const load_message *message)
{
    if (message->type == LOAD_BEACON_REQUEST) {
        offer_beacon(self);
    } else if (message->type == LOAD_JOIN) {
        on_join(self, frame, message);
    } else if (message->type == LOAD_ACCEPT && message->mesh.hops_left > 0 &&
               sgr_is_local(&self->node, message->mesh.destination.octets)) {
        hand_over(self, message);
    } else if (message->type == LOAD_RREP &&
               !sgr_is_local(&self->node, message->destination.octets) &&
               sgr_load_is_coordinator(self, message->destination.octets)) {
        reach_coordinator(self); /* the coordinator has answered a flood that came this way */
    }
}

static void receive(load *self, const sgr_frame *frame, const load_message *message)
{
    if (self->joined) {
        as_member(self, frame, message);
    }
    if (!self->joined || self->ghost) {
        as_device(self, frame, message);
    }
}

static void start(sgr_node *node, const sgr_setup *setup, const uint8_t *saved)
{
    static const load_joining joining = {tick, receive, discovery_failed};
    load *self = sgr_load_of(node);
    sgr_load_start(node, setup, saved);
    if (!self->config.join) {
        return;
    }
    self->joining = &joining;
    self->joined = node->root;
    if (node->root) {
        self->coordinator = sgr_load_address(self, node->address);
        expect_devices(self);
    } else {
        pause_at_random(self);
    }
}

const sgr_protocol *sgr_load_g3(void)
{
    static const sgr_protocol protocol = {
        LOAD_COMMON_OPERATIONS,
        .defaults = SGR_DEFAULTS(sgr_load_g3_defaults),
        .problem = sgr_load_g3_problem,
        .start = start,
    };
    return &protocol;
}
