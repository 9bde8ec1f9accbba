/* A root, a relay and a meter in a line, joined by hand, for what the simulator cannot show. */
#ifndef SGR_TEST_SDN_LINE_H
#define SGR_TEST_SDN_LINE_H

#include "probe.h"

#include "sdn/node.h"

enum {
    ROOT,
    RELAY,
    METER,
    NODES,
    STEP_US = 10000,
};

typedef struct line {
    probe *nodes[NODES];
    sgr_sdn_config configs[NODES];
    uint32_t digest; /* of every frame and its time */
    size_t frames[SDN_ERROR + 1];
} line;

/* What was last delivered anywhere. */
static uint8_t delivered[PROBE_FRAME_OCTETS];
static size_t delivered_length;
static uint8_t delivered_class;

static void on_deliver(void *context, const sgr_packet *packet)
{
    ((probe *)context)->delivered++;
    memcpy(delivered, packet->payload, packet->length);
    delivered_length = packet->length;
    delivered_class = packet->traffic_class;
}

static void carry(line *self, size_t from, const sgr_frame *frame)
{
    for (size_t to = 0; to < NODES; to++) {
        bool in_reach = frame->kind == SGR_FRAME_BACKHAUL || to + 1 == from || from + 1 == to;
        if (in_reach && (!frame->neighbour || frame->neighbour[1] == to + 1)) {
            assert_int_equal(probe_receive(self->nodes[to], self->nodes[from]->address, frame->kind,
                                           frame->data, frame->length),
                             SGR_OK);
        }
    }
}

static void run(line *self, uint32_t seconds)
{
    for (uint32_t step = 0; step < seconds * (PROBE_SECOND / STEP_US); step++) {
        for (size_t from = 0; from < NODES; from++) {
            probe *node = self->nodes[from];
            probe_advance(node, STEP_US);
            for (size_t i = 0; i < node->frame_count; i++) {
                const sgr_frame *frame = &node->frames[i].frame;
                for (size_t at = 0; at < frame->length; at++) {
                    self->digest = (self->digest * 31) + frame->data[at] + step;
                }
                self->frames[frame->message]++;
                carry(self, from, frame);
                probe_report(node, i, SGR_LOSS_NONE);
            }
            node->frame_count = 0;
        }
    }
}

static void build(line *self, sgr_sdn_channel channel, bool ip_packets, sgr_time origin)
{
    *self = (line){0};
    for (size_t i = 0; i < NODES; i++) {
        const sgr_protocol *role = i == ROOT ? sgr_sdn_root() : sgr_sdn_router();
        sgr_sdn_config *config = &self->configs[i];
        sgr_config_defaults(role, NULL, i == ROOT, config, sizeof *config);
        config->channel = (uint8_t)channel;
        config->ip_packets = ip_packets;
        config->ports[1] = 4059;
        probe *node = self->nodes[i] = probe_new(role, config, BYTES(0, (uint8_t)(i + 1)));
        node->setup.root = i == ROOT;
        node->host.deliver = on_deliver;
        node->now = origin;
        probe_start(node);
    }
    run(self, 5);
    assert_int_equal(self->nodes[METER]->events[SGR_EVENT_JOINED], 1);
}

static void dismantle(line *self)
{
    for (size_t i = 0; i < NODES; i++) {
        probe_free(self->nodes[i]);
    }
}

static const uint8_t ROOT_IP[] = {0xFD, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0xFF, 0xFE, 0, 0, 1};
static const uint8_t METER_IP[] = {0xFD, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0xFF, 0xFE, 0, 0, 3};

#endif
