/* The event loop, and the life of each simulated device. */
#include "engine.h"
#include "phy.h"

#include <stdlib.h>

void sgr_sim_append(sgr_sim *sim, sgr_buffer *buffer, const void *bytes, size_t length)
{
    if (length > buffer->capacity - buffer->length) {
        size_t capacity = buffer->capacity + (buffer->capacity / 2) + length;
        uint8_t *grown = realloc(buffer->borrowed ? NULL : buffer->bytes, capacity);
        if (!grown) {
            sim->failed = true;
            return;
        }
        if (buffer->borrowed) {
            memcpy(grown, buffer->bytes, buffer->length);
        }
        *buffer = (sgr_buffer){.bytes = grown, .length = buffer->length, .capacity = capacity};
    }
    if (length > 0) {
        memcpy(buffer->bytes + buffer->length, bytes, length);
        buffer->length += length;
    }
}

void sgr_sim_address(uint32_t index, uint8_t address_length, uint8_t *address)
{
    memset(address, 0, address_length);
    if (address_length == 4) {
        address[0] = 10;
    } else if (address_length == SGR_MAX_ADDRESS) {
        address[0] = 0xFD;
        address[11] = 0xFF;
        address[12] = 0xFE;
    }
    address[address_length - 1] = (uint8_t)(index + 1);
    if (address_length > 1) {
        address[address_length - 2] = (uint8_t)((index + 1) >> 8U);
    }
}

uint32_t sgr_sim_index(const uint8_t *address, uint8_t address_length)
{
    uint32_t number = address[address_length - 1];
    if (address_length > 1) {
        number |= (uint32_t)address[address_length - 2] << 8U;
    }
    if (address_length > 2) {
        uint8_t expected[SGR_MAX_ADDRESS];
        sgr_sim_address(number - 1, address_length, expected);
        number = sgr_compare(address, expected, address_length) == 0 ? number : 0;
    }
    return number - 1;
}

sgr_sim *sgr_sim_new(const sgr_profile *profile, uint32_t nodes, uint8_t address_length,
                     uint64_t seed)
{
    if (address_length < 1 || address_length > SGR_MAX_ADDRESS ||
        nodes > (address_length == 1 ? UINT8_MAX : SGR_SIM_MAX_NODES)) {
        return NULL;
    }
    sgr_sim *sim = calloc(1, sizeof *sim);
    if (!sim) {
        return NULL;
    }
    sgr_medium_user user = sgr_sim_medium_user(sim);
    sim->profile = *profile;
    sim->seed = seed;
    sim->chance = sgr_chance_for(seed, SGR_STREAM_NODES, UINT64_MAX);
    sim->address_length = address_length;
    sim->medium = sgr_medium_new(profile, nodes, seed, &user);
    sim->devices = calloc((size_t)nodes + 1, sizeof *sim->devices);
    sim->nodes = (sgr_node **)calloc((size_t)nodes + 1, sizeof(sgr_node *));
    sim->payload = calloc(UINT16_MAX, 1);
    if (!sgr_heap_init(&sim->timers, nodes * DEVICE_TIMERS) || !sim->medium || !sim->devices ||
        !sim->nodes || !sim->payload) {
        sgr_sim_free(sim);
        return NULL;
    }
    sim->device_count = nodes;
    for (uint32_t i = 0; i < nodes; i++) {
        device *self = &sim->devices[i];
        self->sim = sim;
        self->index = i;
        self->record.joined_us = self->record.formed_us = self->record.depleted_us = SGR_NEVER;
        sgr_sim_address(i, address_length, self->address);
        sgr_medium_set_up(sim->medium, 0, i, false);
    }
    return sim;
}

void sgr_sim_free(sgr_sim *sim)
{
    if (!sim) {
        return;
    }
    for (uint32_t i = 0; sim->devices && i < sim->device_count; i++) {
        free(sim->devices[i].config);
        free(sim->devices[i].memory);
    }
    while (sim->backhaul_head) {
        backhaul_frame *frame = sim->backhaul_head;
        sim->backhaul_head = frame->next;
        free(frame);
    }
    sgr_medium_free(sim->medium);
    sgr_heap_free(&sim->timers);
    free(sim->devices);
    free((void *)sim->nodes);
    free(sim->payload);
    free(sim->roots.bytes);
    free(sim->readings.borrowed ? NULL : sim->readings.bytes);
    free(sim->polls_heard.bytes);
    free(sim->capture.bytes);
    free(sim);
}

bool sgr_sim_set_link(sgr_sim *sim, const sgr_link_spec *link)
{
    return sgr_medium_set_link(sim->medium, link);
}

static device *find_device(const sgr_sim *sim, uint32_t index)
{
    return index < sim->device_count && !sim->finished ? &sim->devices[index] : NULL;
}

static void make_root(device *self)
{
    self->root = true;
    sgr_sim_append(self->sim, &self->sim->roots, &self->index, sizeof self->index);
}

const char *sgr_sim_install(sgr_sim *sim, uint32_t index, const sgr_family *family,
                            const void *config, bool root, double battery_j)
{
    device *self = find_device(sim, index);
    if (!self || self->config) {
        return "no such node, or it has a protocol already";
    }
    self->family = family;
    if (root) {
        make_root(self);
    }
    self->config = malloc(sgr_family_config_size(family));
    if (!self->config) {
        return "out of memory";
    }
    memcpy(self->config, config, sgr_family_config_size(family));
    sgr_setup setup = sgr_sim_setup(self);
    const char *problem = family->complete ? family->complete(self->config) : NULL;
    problem = problem ? problem : sgr_setup_problem(&setup);
    if (problem) {
        return problem;
    }
    self->memory_size = sgr_node_size(&setup);
    self->memory = sim->nodes[index] = malloc(self->memory_size);
    sgr_medium_set_battery(sim->medium, index, battery_j);
    return self->memory ? NULL : "out of memory";
}

void sgr_sim_switch_on(sgr_sim *sim, uint32_t index, bool remember)
{
    device *self = find_device(sim, index);
    if (!self || !self->memory || self->node || self->record.depleted_us != SGR_NEVER) {
        return;
    }
    self->saved_length = remember ? self->saved_length : 0;
    sgr_setup setup = sgr_sim_setup(self);
    sgr_chance chance = sgr_chance_for(sim->seed, SGR_STREAM_NODES, self->starts++);
    setup.seed = (uint32_t)sgr_chance_next(&chance);
    if (sgr_node_start(self->memory, self->memory_size, &setup, sim->now, &self->node) != SGR_OK) {
        sim->failed = true;
        return;
    }
    sgr_medium_set_up(sim->medium, sim->now, index, true);
    sgr_sim_reschedule(self);
}

static void switch_off(device *self)
{
    if (!self->node) {
        return;
    }
    /* The queue goes back to the node first, since only the node can say what is in its frames. */
    self->switching_off = true;
    sgr_medium_set_up(self->sim->medium, self->sim->now, self->index, false);
    sgr_node_stop(self->node, self->sim->now);
    self->switching_off = false;
    self->node = NULL;
    sgr_sim_reschedule(self);
}

void sgr_sim_switch_off(sgr_sim *sim, uint32_t index)
{
    device *self = find_device(sim, index);
    if (self) {
        switch_off(self);
    }
}

sgr_error sgr_sim_become_root(sgr_sim *sim, uint32_t index)
{
    device *self = find_device(sim, index);
    if (!self || !self->node) {
        return SGR_ERR_STOPPED;
    }
    sgr_error error = sgr_node_become_root(self->node, sim->now);
    if (error == SGR_OK && !self->root) {
        make_root(self);
    }
    sgr_sim_reschedule(self);
    return error;
}

void sgr_sim_congest(sgr_sim *sim, uint32_t index, double load, sgr_time until)
{
    device *self = find_device(sim, index);
    if (self && load > 0) {
        sgr_network network = {0};
        sgr_phy_describe(&sim->profile, &network);
        self->filler_gap_us = fmin(network.frame_time_us / load, 1e15);
        self->congested_until = until;
        sgr_sim_set_timer(self, DEVICE_FILLER, sim->now);
    }
}

void sgr_sim_set_backhaul(sgr_sim *sim, bool up)
{
    sim->backhaul_down = !up;
}

sgr_error sgr_sim_inject(sgr_sim *sim, uint32_t index, uint32_t sender, sgr_frame_kind kind,
                         const uint8_t *data, size_t length)
{
    device *self = find_device(sim, index);
    if (!self || !self->node) {
        return SGR_ERR_STOPPED;
    }
    uint8_t address[SGR_MAX_ADDRESS];
    sgr_sim_address(sender, sim->address_length, address);
    const sgr_frame frame = {
        .size = sizeof frame,
        .kind = kind,
        .neighbour = address,
        .data = data,
        .length = length,
        .lqi = SGR_LQI_BEST,
    };
    sgr_error error = sgr_node_receive(self->node, sim->now, &frame);
    sgr_sim_reschedule(self);
    sgr_sim_answer_polls(sim);
    return error;
}

static void step_device(sgr_sim *sim)
{
    uint32_t name = sgr_heap_pop(&sim->timers);
    device *self = &sim->devices[name / DEVICE_TIMERS];
    switch ((device_timer)(name % DEVICE_TIMERS)) {
    case DEVICE_TICK:
        sgr_node_tick(self->node, sim->now);
        sgr_sim_reschedule(self);
        break;
    case DEVICE_FILLER:
        sgr_sim_send_filler(self);
        break;
    default:
        switch_off(self);
    }
}

static sgr_time sooner(sgr_time one, sgr_time other)
{
    return one < other ? one : other;
}

bool sgr_sim_run(sgr_sim *sim, sgr_time until, uint64_t steps)
{
    for (; steps > 0 && !sim->finished; steps--) {
        sgr_time medium = sgr_medium_deadline(sim->medium);
        sgr_time devices = sgr_heap_soonest(&sim->timers);
        sgr_time offer = sgr_sim_next_offer(sim);
        sgr_time backhaul = sim->backhaul_head ? sim->backhaul_head->arrival : SGR_NEVER;
        sgr_time next = sooner(sooner(medium, devices), sooner(offer, backhaul));
        if (next >= until) {
            sim->now = until > sim->now ? until : sim->now;
            return true;
        }
        sim->now = next;
        if (next == medium) {
            sgr_medium_step(sim->medium);
        } else if (next == devices) {
            step_device(sim);
        } else if (next == offer) {
            sgr_sim_offer_next(sim);
        } else {
            sgr_sim_step_backhaul(sim);
        }
        if (sim->polls_heard.length > 0) {
            sgr_sim_answer_polls(sim);
        }
    }
    return sim->finished;
}

sgr_time sgr_sim_now(const sgr_sim *sim)
{
    return sim->now;
}

void sgr_sim_finish(sgr_sim *sim)
{
    sim->finished = true;
    for (uint32_t i = 0; i < sim->device_count; i++) {
        switch_off(&sim->devices[i]);
    }
}

bool sgr_sim_failed(const sgr_sim *sim)
{
    return sim->failed;
}

const sgr_node *sgr_sim_node(const sgr_sim *sim, uint32_t index)
{
    const device *self = find_device(sim, index);
    return self ? self->node : NULL;
}

sgr_node_record sgr_sim_node_record(const sgr_sim *sim, uint32_t index)
{
    if (index >= sim->device_count) {
        return (sgr_node_record){0};
    }
    sgr_node_record record = sim->devices[index].record;
    sgr_station_totals totals = sgr_medium_totals(sim->medium, sim->now, index);
    record.frames = totals.frames;
    record.octets = totals.octets;
    record.collisions = totals.collisions;
    record.energy_j = totals.energy_j;
    record.queue_frame_seconds = totals.queue_frame_seconds;
    record.queue_peak = totals.queue_peak;
    return record;
}

const sgr_control_record *sgr_sim_control(const sgr_sim *sim)
{
    return &sim->control;
}

void sgr_sim_start_capture(sgr_sim *sim)
{
    sim->capturing = true;
}

const uint8_t *sgr_sim_take_capture(sgr_sim *sim, size_t *length)
{
    *length = sim->capture.length;
    sim->capture.length = 0;
    return sim->capture.bytes;
}
