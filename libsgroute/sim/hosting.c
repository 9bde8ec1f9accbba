/* The host of every simulated node: its callbacks on one side, the medium's on the other. */
#include "carrier.h"
#include "core/prefetch.h"
#include "core/protocol.h"
#include "engine.h"

#include <stdlib.h>

enum {
    KIND_FILLER = UINT8_MAX,    /* other people's traffic, which no node sees */
    BUSIEST_STATE_OCTETS = 384, /* at the start of a node */
    FILLER_OCTETS = 50,         /* the size that sgr_network.frame_time_us is for */
};

static void on_aired(void *context, const sgr_transfer *transfer)
{
    sgr_sim *sim = context;
    if (transfer->kind == KIND_FILLER) {
        return;
    }
    if (transfer->kind != SGR_FRAME_DATA && transfer->message < SGR_MAX_MESSAGE_TYPES) {
        sim->control.packets[transfer->message]++;
        sim->control.octets[transfer->message] += transfer->length;
    }
    if (sim->capturing) {
        sgr_captured header;
        memset(&header, 0, sizeof header);
        header.time_us = sim->now;
        header.source = transfer->source;
        header.target = transfer->target;
        header.length = transfer->length;
        header.kind = transfer->kind;
        header.message = transfer->message;
        sgr_sim_append(sim, &sim->capture, &header, sizeof header);
        sgr_sim_append(sim, &sim->capture, transfer->data, transfer->length);
    }
}

static sgr_frame frame_of(const sgr_transfer *transfer, const uint8_t *neighbour)
{
    return (sgr_frame){
        .size = sizeof(sgr_frame),
        .kind = (sgr_frame_kind)transfer->kind,
        .neighbour = neighbour,
        .data = transfer->data,
        .length = transfer->length,
        .rate_kbps = transfer->rate_kbps,
    };
}

static void on_received(void *context, uint32_t index, const sgr_transfer *transfer, uint8_t lqi)
{
    sgr_sim *sim = context;
    if (transfer->kind != KIND_FILLER) {
        sgr_frame frame = frame_of(transfer, sim->devices[transfer->source].address);
        frame.lqi = lqi;
        /* Most frames move no timer, and looking in the heap would miss the cache. */
        sgr_node *node = sim->nodes[index];
        sgr_time deadline = node->deadline;
        sgr_node_receive(node, sim->now, &frame);
        if (node->deadline != deadline) {
            sgr_sim_reschedule(&sim->devices[index]);
        }
    }
}

/* In a large network, waiting for each receiver's memory in turn is most of a broadcast's cost. */
static void on_arriving(void *context, uint32_t index)
{
    const uint8_t *node = (const uint8_t *)((const sgr_sim *)context)->nodes[index];
    for (size_t offset = 0; offset < BUSIEST_STATE_OCTETS; offset += SGR_CACHE_LINE) {
        SGR_PREFETCH(node + offset);
    }
}

static void on_sent(void *context, const sgr_transfer *transfer, const sgr_outcome *outcome)
{
    sgr_sim *sim = context;
    device *self = &sim->devices[transfer->source];
    if (transfer->kind != KIND_FILLER && self->node) {
        bool broadcast = transfer->target == SGR_STATION_ALL;
        sgr_frame frame = frame_of(transfer, broadcast ? NULL : transfer->target_address);
        frame.note = transfer->note;
        sgr_node_sent(self->node, sim->now, &frame, outcome);
        sgr_sim_reschedule(self);
    }
}

static void on_depleted(void *context, uint32_t index)
{
    sgr_sim *sim = context;
    sim->devices[index].record.depleted_us = sim->now;
    sgr_sim_set_timer(&sim->devices[index], DEVICE_DEPLETED, sim->now);
}

sgr_medium_user sgr_sim_medium_user(sgr_sim *sim)
{
    return (sgr_medium_user){on_aired, on_received, on_sent, on_depleted, sim, on_arriving};
}

static uint32_t station_of(const sgr_sim *sim, const uint8_t *address)
{
    uint32_t index = sgr_sim_index(address, sim->address_length);
    return index < sim->device_count ? index : SGR_STATION_NONE;
}

static sgr_loss send_backhaul(sgr_sim *sim, const sgr_transfer *transfer, const sgr_frame *frame)
{
    size_t length = frame->length + frame->tail_length;
    backhaul_frame *queued = length <= UINT16_MAX ? calloc(1, sizeof *queued + length) : NULL;
    if (!queued) {
        return SGR_LOSS_TOO_BIG;
    }
    sgr_writer writer = sgr_writer_of(queued->bytes, length);
    sgr_write_bytes(&writer, frame->data, frame->length);
    sgr_write_bytes(&writer, frame->tail, frame->tail_length);
    queued->arrival = sim->now + (sgr_time)round(sim->profile.settings.backhaul_delay_s * 1e6);
    queued->transfer = *transfer;
    queued->transfer.data = queued->bytes;
    queued->transfer.length = (uint16_t)length;
    *(sim->backhaul_head ? &sim->backhaul_tail->next : &sim->backhaul_head) = queued;
    sim->backhaul_tail = queued;
    on_aired(sim, &queued->transfer);
    return SGR_LOSS_NONE;
}

void sgr_sim_step_backhaul(sgr_sim *sim)
{
    backhaul_frame *queued = sim->backhaul_head;
    const sgr_transfer *transfer = &queued->transfer;
    sim->backhaul_head = queued->next;
    bool arrives = !sim->backhaul_down && transfer->target < sim->device_count &&
                   sim->devices[transfer->target].node;
    if (arrives) {
        on_received(sim, transfer->target, transfer, SGR_LQI_BEST);
    }
    const sgr_outcome outcome = {sizeof outcome, arrives ? SGR_LOSS_NONE : SGR_LOSS_NO_ACK, 1};
    on_sent(sim, transfer, &outcome);
    free(queued);
}

static sgr_loss transmit(void *context, const sgr_frame *frame)
{
    const device *self = context;
    sgr_sim *sim = self->sim;
    if (self->switching_off) {
        return SGR_LOSS_NODE_DOWN;
    }
    sgr_transfer transfer = {
        .source = self->index,
        .target = frame->neighbour ? station_of(sim, frame->neighbour) : SGR_STATION_ALL,
        .octets = sgr_carrier_octets(&sim->profile, self->family, frame),
        .rate_kbps = frame->rate_kbps,
        .note = frame->note,
        .kind = (uint8_t)frame->kind,
        .message = frame->message,
        .length = (uint16_t)frame->length,
        .data = frame->data,
    };
    if (frame->neighbour) {
        memcpy(transfer.target_address, frame->neighbour, sim->address_length);
    }
    if (frame->kind == SGR_FRAME_BACKHAUL) {
        return send_backhaul(sim, &transfer, frame);
    }
    return sgr_medium_transmit(sim->medium, sim->now, &transfer, frame->tail, frame->tail_length);
}

/* Filler arrives as a Poisson stream. */
void sgr_sim_send_filler(device *self)
{
    sgr_sim *sim = self->sim;
    const sgr_transfer filler = {
        .source = self->index,
        .target = SGR_STATION_ALL,
        .octets = (uint32_t)FILLER_OCTETS + sim->profile.ip_octets,
        .kind = KIND_FILLER,
    };
    sgr_medium_transmit(sim->medium, sim->now, &filler, NULL, 0);
    sgr_time next =
        sim->now + 1 + (sgr_time)(self->filler_gap_us * sgr_chance_exponential(&sim->chance));
    sgr_sim_set_timer(self, DEVICE_FILLER, next < self->congested_until ? next : SGR_NEVER);
}

static void on_event(void *context, const sgr_event *event)
{
    device *self = context;
    sgr_node_record *record = &self->record;
    if (event->type < SGR_MAX_EVENT_TYPES) {
        record->events[event->type]++;
    }
    if (event->type == SGR_EVENT_SAVE) {
        self->saved_length = (uint8_t)sgr_node_save(self->node, self->saved);
    } else if (event->type == SGR_EVENT_JOINED && record->joined_us == SGR_NEVER) {
        record->joined_us = self->sim->now;
    } else if (event->type == SGR_EVENT_FORMED && record->formed_us == SGR_NEVER) {
        record->formed_us = self->sim->now;
    }
}

static void describe_link(void *context, const uint8_t *neighbour, sgr_link *link)
{
    const device *self = context;
    uint32_t index = station_of(self->sim, neighbour);
    if (index != SGR_STATION_NONE) {
        sgr_medium_link(self->sim->medium, self->index, index, link);
    }
}

static void describe_status(void *context, sgr_status *status)
{
    const device *self = context;
    sgr_medium_status(self->sim->medium, self->index, status);
}

sgr_setup sgr_sim_setup(device *self)
{
    static const sgr_host host = {
        .size = sizeof host,
        .transmit = transmit,
        .deliver = sgr_sim_on_deliver,
        .drop = sgr_sim_on_drop,
        .event = on_event,
        .link = describe_link,
        .status = describe_status,
    };
    return (sgr_setup){
        .size = sizeof(sgr_setup),
        .protocol = sgr_family_protocol(self->family, self->root),
        .config = self->config,
        .host = &host,
        .context = self,
        .address = self->address,
        .address_length = self->sim->address_length,
        .root = self->root,
        .mtu = self->sim->profile.mtu,
        .saved = self->saved,
        .saved_length = self->saved_length,
    };
}
