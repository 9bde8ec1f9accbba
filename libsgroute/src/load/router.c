/* A LOAD router's life: memory, start, frames, timers and its RREQ ID. */
#include "load/router.h"

#include "core/neighbours.h"

/* The RREQ ID is saved once in this many requests, and restored as far ahead. */
enum {
    SAVE_INTERVAL = 32
};

void sgr_load_layout(sgr_arena *arena, const sgr_setup *setup)
{
    const sgr_load_config *config = setup->config;
    size_t address = setup->address_length;
    sgr_row_shape member = {.stride = (uint16_t)address, .key_length = (uint8_t)address};

    sgr_table_carve(arena, offsetof(load, routes),
                    SGR_ROW_SHAPE(load_route, addresses, address, address), config->routes);
    sgr_table_carve(arena, offsetof(load, requests),
                    SGR_ROW_SHAPE(load_request, key, address + 1, address), config->requests);
    sgr_table_carve(arena, offsetof(load, members), member,
                    setup->root && config->join ? config->routes : 0);
    sgr_neighbours_carve(arena, offsetof(load, neighbours), setup, config->neighbours);
    sgr_load_carve_discoveries(arena, setup);
    sgr_load_carve_outbox(arena, config->outbox);
    sgr_queue_carve(arena, offsetof(load, forwarder.held), config->held_bytes);
}

void sgr_load_start(sgr_node *node, const sgr_setup *setup, const uint8_t *saved)
{
    load *self = sgr_load_of(node);
    const sgr_load_config *config = memcpy(&self->config, setup->config, sizeof self->config);
    self->forwarder.hold_ms = config->packet_hold_ms;
    self->forwarder.retry_delay_ms = config->retry_delay_ms;
    self->forwarder.max_hops = config->max_hops;
    /* A packet may see its link break, and then the repaired one. */
    self->forwarder.max_failures = (uint8_t)(2U * config->link_failures);
    self->joined = true;
    /* Neighbours may still remember the IDs from before a restart. */
    self->rreq_id = (uint8_t)(saved ? (uint32_t)saved[0] + SAVE_INTERVAL : sgr_random(node));
}

void sgr_load_save(const sgr_node *node, uint8_t saved[SGR_SAVED_STATE])
{
    saved[0] = ((const load *)node)->rreq_id;
}

/* Section 6.1 */
uint8_t sgr_load_next_id(load *self)
{
    self->rreq_id++;
    if (self->ids_until_save == 0) {
        self->ids_until_save = SAVE_INTERVAL;
        sgr_notify(&self->node, SGR_EVENT_SAVE, NULL, 0);
    }
    self->ids_until_save--;
    return self->rreq_id;
}

void sgr_load_tick(sgr_node *node)
{
    load *self = sgr_load_of(node);
    if (self->joining) {
        self->joining->tick(self);
    }
    sgr_load_run_discoveries(self);
    sgr_load_run_outbox(self);
    sgr_forward_tick(node);
}

/* A network has one address length, though the draft lets a message mix them. */
static bool addresses_fit(const load *self, const load_message *message)
{
    const uint8_t lengths[] = {message->destination.length, message->originator.length,
                               message->mesh.originator.length};
    for (size_t i = 0; i < SGR_COUNT_OF(lengths); i++) {
        if (lengths[i] != 0 && lengths[i] != self->node.address_length) {
            return false;
        }
    }
    return true;
}

static void dispatch(load *self, const sgr_frame *frame, const load_message *message)
{
    if (self->joining) {
        self->joining->receive(self, frame, message);
    }
    if (!self->joined) {
        return;
    }
    if (message->type == LOAD_RREQ) {
        sgr_load_on_rreq(self, frame, message);
    } else if (message->type == LOAD_RREP) {
        sgr_load_on_rrep(self, frame, message);
    } else if (message->type == LOAD_RERR) {
        /* Section 6.5. Only the next hop can say that a route has failed. */
        sgr_load_forget(self, message->destination.octets, frame->neighbour);
    }
    if (message->mesh.hops_left > 0) {
        sgr_load_relay_message(self, frame, message);
    }
}

bool sgr_load_receive(sgr_node *node, const sgr_frame *frame)
{
    if (frame->kind == SGR_FRAME_DATA) {
        return sgr_forward_receive(node, frame);
    }
    load_message message;
    if (sgr_load_read(frame->data, frame->length, &message)) {
        return false;
    }
    if (addresses_fit(sgr_load_of(node), &message)) {
        dispatch(sgr_load_of(node), frame, &message);
    }
    return true;
}

void sgr_load_sent(sgr_node *node, const sgr_frame *frame, const sgr_outcome *outcome)
{
    load_message message;
    if (frame->kind == SGR_FRAME_DATA) {
        sgr_forward_sent(node, frame, outcome);
    } else if (frame->neighbour && !sgr_load_read(frame->data, frame->length, &message)) {
        sgr_load_unicast_ended(sgr_load_of(node), frame->neighbour, &message, (uint8_t)frame->note,
                               outcome);
    }
}

const sgr_protocol *sgr_load(void)
{
    static const sgr_protocol protocol = {
        LOAD_COMMON_OPERATIONS,
        .defaults = SGR_DEFAULTS(sgr_load_defaults),
        .problem = sgr_load_problem,
        .start = sgr_load_start,
    };
    return &protocol;
}
