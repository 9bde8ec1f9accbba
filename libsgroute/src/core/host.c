/* A protocol's calls out to its host. */
#include "core/protocol.h"

extern inline bool sgr_same(const sgr_node *node, const uint8_t *left, const uint8_t *right);
extern inline void sgr_copy_address(const sgr_node *node, uint8_t *to, const uint8_t *from);

bool sgr_is_local(const sgr_node *node, const uint8_t *address)
{
    return sgr_same(node, address, node->address) ||
           (node->host->answers_for && node->host->answers_for(node->context, address));
}

sgr_loss sgr_transmit(sgr_node *node, const sgr_frame *frame)
{
    bool fits = frame->length <= node->mtu && frame->tail_length <= node->mtu - frame->length;
    if (!fits && frame->kind != SGR_FRAME_BACKHAUL) {
        return SGR_LOSS_TOO_BIG;
    }
    return node->host->transmit(node->context, frame);
}

sgr_frame sgr_control_frame(const uint8_t *neighbour, uint8_t message, const sgr_writer *bytes)
{
    /* Every field is set by itself, so that no memset is linked. */
    sgr_frame frame;
    frame.size = sizeof frame;
    frame.kind = SGR_FRAME_CONTROL;
    frame.neighbour = neighbour;
    frame.data = bytes->start;
    frame.length = bytes->length;
    frame.tail = NULL;
    frame.tail_length = 0;
    frame.note = 0;
    frame.rate_kbps = 0;
    frame.message = message;
    frame.traffic_class = 0;
    frame.lqi = 0;
    return frame;
}

sgr_loss sgr_transmit_control(sgr_node *node, const uint8_t *neighbour, uint8_t message,
                              const sgr_writer *bytes)
{
    const sgr_frame frame = sgr_control_frame(neighbour, message, bytes);
    return bytes->failed ? SGR_LOSS_TOO_BIG : sgr_transmit(node, &frame);
}

void sgr_deliver(sgr_node *node, const sgr_packet *packet)
{
    if (node->host->deliver) {
        node->host->deliver(node->context, packet);
    }
}

void sgr_drop(sgr_node *node, const sgr_packet *packet, sgr_loss loss)
{
    node->dropped++;
    if (node->host->drop) {
        node->host->drop(node->context, packet, loss);
    }
}

void sgr_notify(sgr_node *node, sgr_event_type type, const uint8_t *address, uint32_t value)
{
    if (node->host->event) {
        const sgr_event event = {
            .size = sizeof event, .type = type, .address = address, .value = value};
        node->host->event(node->context, &event);
    }
}

void sgr_count_table_full(sgr_node *node)
{
    node->table_full++;
    sgr_notify(node, SGR_EVENT_TABLE_FULL, NULL, 0);
}

sgr_link sgr_ask_link(const sgr_node *node, const uint8_t *neighbour)
{
    sgr_link link = {.size = sizeof link};
    if (node->host->link) {
        node->host->link(node->context, neighbour, &link);
    }
    return link;
}

sgr_status sgr_ask_status(const sgr_node *node)
{
    sgr_status status = {.size = sizeof status};
    if (node->host->status) {
        node->host->status(node->context, &status);
    }
    return status;
}
