#include "probe.h"

#include "core/bytes.h"

#include <stdlib.h>

static sgr_loss transmit(void *context, const sgr_frame *frame)
{
    probe *self = context;
    if (self->refusal != SGR_LOSS_NONE || self->frame_count == PROBE_FRAMES) {
        return self->refusal;
    }
    probe_frame *kept = &self->frames[self->frame_count++];
    sgr_writer writer = sgr_writer_of(kept->bytes, sizeof kept->bytes);
    sgr_write_bytes(&writer, frame->data, frame->length);
    sgr_write_bytes(&writer, frame->tail, frame->tail_length);
    assert_false(writer.failed);
    kept->time = self->now;
    kept->frame = *frame;
    kept->frame.data = kept->bytes;
    kept->frame.length = writer.length;
    kept->frame.tail = NULL;
    kept->frame.tail_length = 0;
    if (frame->neighbour) {
        kept->frame.neighbour =
            memcpy(kept->neighbour, frame->neighbour, self->setup.address_length);
    }
    return SGR_LOSS_NONE;
}

static void deliver(void *context, const sgr_packet *packet)
{
    assert_non_null(packet->source);
    ((probe *)context)->delivered++;
}

static void drop(void *context, const sgr_packet *packet, sgr_loss loss)
{
    assert_non_null(packet->source);
    assert_int_not_equal(loss, SGR_LOSS_NONE);
    ((probe *)context)->dropped[loss]++;
}

static void note_event(void *context, const sgr_event *event)
{
    ((probe *)context)->events[event->type]++;
}

probe *probe_new(const sgr_protocol *protocol, const void *config, const uint8_t *address,
                 size_t address_length)
{
    probe *self = calloc(1, sizeof *self);
    if (!self) {
        abort();
    }
    self->lqi = SGR_LQI_BEST;
    self->host = (sgr_host){
        .size = sizeof self->host,
        .transmit = transmit,
        .deliver = deliver,
        .drop = drop,
        .event = note_event,
    };
    self->setup = (sgr_setup){
        .size = sizeof self->setup,
        .protocol = protocol,
        .config = config,
        .host = &self->host,
        .context = self,
        .address = memcpy(self->address, address, address_length),
        .address_length = (uint8_t)address_length,
        .seed = 1,
    };
    return self;
}

void probe_start(probe *self)
{
    const char *problem = sgr_setup_problem(&self->setup);
    assert_string_equal(problem ? problem : "sound", "sound");
    free(self->memory);
    self->memory_size = sgr_node_size(&self->setup);
    self->memory = malloc(self->memory_size);
    if (!self->memory) {
        abort();
    }
    memset(self->memory, 0xA5, self->memory_size);
    assert_int_equal(
        sgr_node_start(self->memory, self->memory_size, &self->setup, self->now, &self->node),
        SGR_OK);
}

void probe_free(probe *self)
{
    free(self->memory);
    free(self);
}

void probe_advance(probe *self, sgr_time duration)
{
    sgr_time until = self->now + duration;
    while (sgr_node_deadline(self->node) <= until) {
        sgr_time deadline = sgr_node_deadline(self->node);
        self->now = deadline > self->now ? deadline : self->now;
        assert_int_equal(sgr_node_tick(self->node, self->now), SGR_OK);
    }
    self->now = until;
}

sgr_error probe_receive(probe *self, const uint8_t *neighbour, sgr_frame_kind kind,
                        const uint8_t *data, size_t length)
{
    const sgr_frame frame = {
        .size = sizeof frame,
        .kind = kind,
        .neighbour = neighbour,
        .data = data,
        .length = length,
        .lqi = self->lqi,
    };
    return sgr_node_receive(self->node, self->now, &frame);
}

sgr_error probe_send(probe *self, const uint8_t *destination, const uint8_t *payload, size_t length)
{
    const sgr_packet packet = {
        .size = sizeof packet,
        .destination = destination,
        .payload = payload,
        .length = length,
        .any_root = !destination,
    };
    return sgr_node_send(self->node, self->now, &packet);
}

void probe_report(probe *self, size_t index, sgr_loss loss)
{
    assert_true(index < self->frame_count);
    const sgr_outcome outcome = {.size = sizeof outcome, .loss = loss, .attempts = 1};
    assert_int_equal(sgr_node_sent(self->node, self->now, &self->frames[index].frame, &outcome),
                     SGR_OK);
}

size_t probe_count(const probe *self, uint8_t message)
{
    size_t count = 0;
    for (size_t i = 0; i < self->frame_count; i++) {
        const sgr_frame *frame = &self->frames[i].frame;
        count += frame->kind != SGR_FRAME_DATA && frame->message == message;
    }
    return count;
}

bool probe_route(const probe *self, const uint8_t *destination, sgr_route *route)
{
    size_t cursor = 0;
    route->size = sizeof *route;
    while (sgr_node_next_route(self->node, self->now, &cursor, route) == SGR_OK) {
        if (memcmp(route->destination, destination, self->setup.address_length) == 0) {
            return true;
        }
    }
    return false;
}
