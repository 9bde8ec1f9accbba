/* A concentrator's life: memory, start, timers, and what it does with each frame. */
#include "lcsm/concentrator/concentrator.h"

enum {
    SAVED_TAG = 'C',
    DEFAULT_MTU = 1280,
    SOURCES_OF_JOBS = 3,
};

static bool next_job(lcsm_concentrator *self)
{
    static bool (*const sources[SOURCES_OF_JOBS])(lcsm_concentrator *) = {
        sgr_lcsm_discovery_next, sgr_lcsm_collection_next, sgr_lcsm_commands_next};
    for (size_t i = 0; i < SOURCES_OF_JOBS; i++) {
        self->turn = (uint8_t)((self->turn + 1U) % SOURCES_OF_JOBS);
        if (sources[self->turn](self)) {
            return true;
        }
    }
    return false;
}

static void keep_busy(lcsm_concentrator *self)
{
    bool has_work = true;
    while (has_work && self->job.type == 0) {
        has_work = next_job(self);
    }
}

static void hear_response(lcsm_concentrator *self, const lcsm_packet *packet, const uint8_t *sender)
{
    const uint8_t *items = packet->value + LCSM_RESPONSE_SIZE;
    size_t length = packet->length - LCSM_RESPONSE_SIZE;
    lcsm_index from = sgr_lcsm_find(self, packet->source);
    /* A late response ends no job, but what it tells is still true. */
    if (packet->type == LCSM_RRES) {
        lcsm_path path;
        uint8_t hops = sgr_lcsm_trace(self, from, &path) ? path.length : 1;
        sgr_lcsm_take_readings(self, items, length, packet->source, sender, hops);
    } else if (packet->type == LCSM_NLREP && from != LCSM_NONE) {
        for (size_t at = 0; at < length; at += LCSM_NEIGHBOUR_SIZE) {
            sgr_lcsm_hear_link(self, from, items + at, items[at + LCSM_NEIGHBOUR_LQI_DOWN],
                               items[at + LCSM_NEIGHBOUR_LQI_UP]);
        }
    }
    sgr_lcsm_job_response(self, from, packet);
}

static bool receive(sgr_node *node, const sgr_frame *frame)
{
    lcsm_concentrator *self = (lcsm_concentrator *)node;
    lcsm_packet packet;
    if (sgr_lcsm_read(frame->data, frame->length, &packet)) {
        return false;
    }
    if (packet.type == LCSM_DFREAD) {
        sgr_lcsm_take_readings(self, packet.value, packet.length, node->address, frame->neighbour,
                               0);
    } else if (sgr_lcsm_is_command(packet.type) || !sgr_same(node, packet.route, node->address)) {
        return true;
    } else if (packet.type == LCSM_NRES) {
        sgr_lcsm_hear_link(self, LCSM_ROOT, packet.source, packet.value[0], frame->lqi);
        sgr_lcsm_job_keep_listening(self);
    } else {
        hear_response(self, &packet, frame->neighbour);
    }
    keep_busy(self);
    return true;
}

static void sent(sgr_node *node, const sgr_frame *frame, const sgr_outcome *outcome)
{
    lcsm_packet packet;
    if (outcome->loss != SGR_LOSS_NONE && !sgr_lcsm_read(frame->data, frame->length, &packet)) {
        sgr_lcsm_job_link_lost((lcsm_concentrator *)node, &packet, outcome->loss);
    }
}

static void send(sgr_node *node, const sgr_packet *packet)
{
    lcsm_concentrator *self = (lcsm_concentrator *)node;
    if (packet->any_root || sgr_is_local(node, packet->destination)) {
        sgr_packet own = *packet;
        own.destination = packet->any_root ? node->address : packet->destination;
        sgr_deliver(node, &own);
        return;
    }
    sgr_lcsm_command_add(self, packet);
    keep_busy(self);
}

static void tick(sgr_node *node)
{
    lcsm_concentrator *self = (lcsm_concentrator *)node;
    self->discovery.due |= sgr_timer_due(node, &self->discovery.timer);
    self->collection.due |= sgr_timer_due(node, &self->collection.timer);
    self->review |= sgr_timer_due(node, &self->review_timer);
    if (sgr_timer_due(node, &self->job.timer)) {
        sgr_lcsm_job_timeout(self);
    }
    keep_busy(self);
}

static void become_root(sgr_node *node)
{
    sgr_timer_start(node, &((lcsm_concentrator *)node)->discovery.timer, 0);
}

static void layout(sgr_arena *arena, const sgr_setup *setup)
{
    const sgr_lcsm_config *config = setup->config;
    uint8_t *scratch = sgr_arena_take(arena, setup->mtu ? setup->mtu : DEFAULT_MTU, 1);
    lcsm_index *order = sgr_arena_take(arena, config->meters + 1U, sizeof *order);
    sgr_lcsm_topology_carve(arena, config->meters);
    sgr_queue_carve(arena, offsetof(lcsm_concentrator, commands), config->held_bytes);
    if (arena->base) {
        lcsm_concentrator *self = (void *)arena->base;
        self->scratch = scratch;
        self->discovery.order = order;
    }
}

static void start(sgr_node *node, const sgr_setup *setup, const uint8_t *saved)
{
    lcsm_concentrator *self = (lcsm_concentrator *)node;
    memcpy(&self->config, setup->config, sizeof self->config);
    sgr_lcsm_topology_start(self);
    /* Meters ignore a discovery whose number they were stamped with. */
    self->discovery.number = saved ? sgr_lcsm_u16(saved) : (uint16_t)sgr_random(node);
    self->sequence = (uint16_t)(sgr_random(node) + (self->discovery.number * UINT32_C(40503)));
    /* Concentrators that power up together should not send their first NREQs together. */
    sgr_timer_start(node, &self->discovery.timer, sgr_jitter(node, 0, self->config.listen_ms));
}

static void stop(sgr_node *node)
{
    lcsm_concentrator *self = (lcsm_concentrator *)node;
    lcsm_command *command = sgr_queue_next(&self->commands, NULL);
    while (command) {
        command = sgr_lcsm_command_end(self, command, SGR_LOSS_NODE_DOWN);
    }
}

static void save(const sgr_node *node, uint8_t saved[SGR_SAVED_STATE])
{
    sgr_lcsm_put_u16(saved, ((const lcsm_concentrator *)node)->discovery.number);
}

const sgr_protocol *sgr_lcsm_concentrator(void)
{
    static const sgr_protocol protocol = {
        .config_size = sizeof(sgr_lcsm_config),
        .state_size = sizeof(lcsm_concentrator),
        .defaults = SGR_DEFAULTS(sgr_lcsm_defaults),
        .problem = sgr_lcsm_concentrator_problem,
        .layout = layout,
        .start = start,
        .stop = stop,
        .tick = tick,
        .receive = receive,
        .sent = sent,
        .send = send,
        .next_hop = sgr_lcsm_next_hop,
        .next_route = sgr_lcsm_next_route,
        .become_root = become_root,
        SGR_SAVES(SAVED_TAG, save),
    };
    return &protocol;
}
