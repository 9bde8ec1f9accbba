/* A bare-metal meter: a LOADng-CTP router that reports every 15 minutes, with no heap.
 * meson.build beside this file says how to build it. */
#include "board.h"

#include <sgroute/loadng.h>

#include <string.h>

#define READING_INTERVAL_US UINT64_C(900000000)

static _Alignas(SGR_NODE_ALIGN) uint8_t memory[2048];

static sgr_loss transmit(void *context, const sgr_frame *frame)
{
    (void)context;
    board_frame copy = {
        .broadcast = !frame->neighbour,
        .kind = (uint8_t)frame->kind,
        .length = (uint8_t)(frame->length + frame->tail_length),
        .note = frame->note,
    };
    if (frame->neighbour) {
        memcpy(copy.peer, frame->neighbour, sizeof copy.peer);
    }
    memcpy(copy.bytes, frame->data, frame->length);
    if (frame->tail) {
        memcpy(copy.bytes + frame->length, frame->tail, frame->tail_length);
    }
    return board_transmit(&copy) ? SGR_LOSS_NONE : SGR_LOSS_QUEUE_FULL;
}

static sgr_node *start(void)
{
    static const sgr_host host = {.size = sizeof host, .transmit = transmit};
    static const sgr_network network = {
        .size = sizeof network, .frame_time_us = 110000, .nodes = 150, .upward_only = true};

    sgr_loadng_config config;
    sgr_config_defaults(sgr_loadng_ctp(), &network, false, &config, sizeof config);
    config.neighbours = 16;
    config.routes = 8;
    config.reverse_routes = 8;
    config.roots = 2;
    config.agenda_bytes = 256;

    const sgr_setup setup = {
        .size = sizeof setup,
        .protocol = sgr_loadng_ctp(),
        .config = &config,
        .host = &host,
        .address = board_address(),
        .address_length = 2,
        .mtu = BOARD_MTU,
    };
    sgr_node *node = NULL;
    sgr_node_start(memory, sizeof memory, &setup, 0, &node);
    return node;
}

static sgr_frame frame_of(const board_frame *frame, bool with_peer)
{
    return (sgr_frame){
        .size = sizeof(sgr_frame),
        .kind = (sgr_frame_kind)frame->kind,
        .neighbour = with_peer ? frame->peer : NULL,
        .data = frame->bytes,
        .length = frame->length,
        .note = frame->note,
        .lqi = frame->lqi,
    };
}

static void serve_modem(sgr_node *node, sgr_time now)
{
    board_frame raw;
    while (board_take_received(&raw)) {
        const sgr_frame frame = frame_of(&raw, true);
        sgr_node_receive(node, now, &frame);
    }
    while (board_take_sent(&raw)) {
        const sgr_frame frame = frame_of(&raw, !raw.broadcast);
        const sgr_outcome outcome = {
            .size = sizeof outcome,
            .loss = raw.broadcast || raw.acknowledged ? SGR_LOSS_NONE : SGR_LOSS_NO_ACK,
            .attempts = raw.attempts,
        };
        sgr_node_sent(node, now, &frame, &outcome);
    }
}

static void report(sgr_node *node, sgr_time now)
{
    static const uint8_t concentrator[2] = {0, 0};
    uint32_t watt_hours = board_watt_hours();
    const sgr_packet packet = {
        .size = sizeof packet,
        .destination = concentrator,
        .payload = (const uint8_t *)&watt_hours,
        .length = sizeof watt_hours,
        .any_root = true,
    };
    sgr_node_send(node, now, &packet);
}

int main(void)
{
    board_start();
    sgr_node *node = start();
    sgr_time now = 0;
    sgr_time next_reading = READING_INTERVAL_US;
    while (node) {
        now = sgr_time_from_ms32(now, board_milliseconds());
        serve_modem(node, now);
        if (now >= next_reading) {
            next_reading += READING_INTERVAL_US;
            report(node, now);
        }
        if (now >= sgr_node_deadline(node)) {
            sgr_node_tick(node, now);
        }
        board_sleep();
    }
    return 1;
}
