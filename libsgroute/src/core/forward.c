/* One try at sending a packet on. held.c adds waiting and further tries. */
#include "core/forward.h"

static uint8_t max_hops(const sgr_node *node)
{
    return ((const sgr_forwarder *)node)->max_hops;
}

/* A data frame's note carries what its header does not, for sgr_forward_read_sent(). */
static uint32_t note_of(const sgr_packet *packet)
{
    return packet->failures | (uint32_t)packet->traffic_class << 8U |
           (uint32_t)packet->any_root << 16U;
}

static sgr_loss pass_to(sgr_node *node, const sgr_packet *packet, const uint8_t *next_hop)
{
    if (node->host->forward) {
        return node->host->forward(node->context, packet, next_hop);
    }
    uint8_t header[SGR_MESH_HEADER_MAX];
    sgr_frame frame;
    sgr_zero(&frame, sizeof frame);
    frame.size = sizeof frame;
    frame.kind = SGR_FRAME_DATA;
    frame.neighbour = next_hop;
    frame.data = header;
    frame.length = sgr_mesh_header(header, packet, sgr_address_length(node), max_hops(node));
    frame.tail = packet->payload;
    frame.tail_length = packet->length;
    frame.note = note_of(packet);
    frame.traffic_class = packet->traffic_class;
    if (node->protocol->forwarding->rate_kbps) {
        frame.rate_kbps = node->protocol->forwarding->rate_kbps(node, next_hop);
    }
    return sgr_transmit(node, &frame);
}

void sgr_forward_report_loop(sgr_node *node, const sgr_packet *packet)
{
    sgr_notify(node, SGR_EVENT_LOOP, packet->destination, 0);
    if (node->protocol->forwarding->looped) {
        node->protocol->forwarding->looped(node, packet);
    }
}

static sgr_loss route(sgr_node *node, const sgr_packet *packet)
{
    sgr_loss loss = SGR_LOSS_NO_ROUTE;
    if (packet->destination) {
        if (sgr_is_local(node, packet->destination)) {
            sgr_deliver(node, packet);
            return SGR_LOSS_NONE;
        }
        if (packet->hops >= max_hops(node)) {
            sgr_forward_report_loop(node, packet);
            return SGR_LOSS_HOP_LIMIT;
        }
        const uint8_t *next_hop = node->protocol->next_hop(node, node->now, packet);
        if (next_hop && packet->previous_hop && sgr_same(node, next_hop, packet->previous_hop)) {
            sgr_forward_report_loop(node, packet);
            loss = SGR_LOSS_LOOP;
        } else if (next_hop) {
            return pass_to(node, packet, next_hop);
        }
    }
    if (node->protocol->forwarding->no_route) {
        loss = node->protocol->forwarding->no_route(node, packet);
    }
    return loss == SGR_LOSS_NONE ? SGR_FORWARD_WAIT : loss;
}

sgr_loss sgr_forward_attempt(sgr_node *node, const sgr_packet *packet)
{
    const sgr_forwarding *rules = node->protocol->forwarding;
    const uint8_t *root =
        packet->any_root && rules->choose_root ? rules->choose_root(node, packet) : NULL;
    sgr_packet addressed = *packet;
    /* A copy, because routing may move the table that `root` points into. */
    uint8_t destination[SGR_MAX_ADDRESS];
    if (root) {
        sgr_copy_address(node, destination, root);
        addressed.destination = destination;
    }
    return route(node, &addressed);
}

bool sgr_forward_read(const sgr_node *node, const sgr_frame *frame, sgr_packet *packet)
{
    return sgr_mesh_read(frame, sgr_address_length(node), max_hops(node), packet);
}

void sgr_forward_send_once(sgr_node *node, const sgr_packet *packet)
{
    sgr_loss loss = sgr_forward_attempt(node, packet);
    if (loss != SGR_LOSS_NONE) {
        sgr_drop(node, packet, loss);
    }
}

bool sgr_forward_receive_once(sgr_node *node, const sgr_frame *frame)
{
    sgr_packet packet;
    bool valid = sgr_forward_read_received(node, frame, &packet);
    if (valid) {
        sgr_forward_send_once(node, &packet);
    }
    return valid;
}

void sgr_forward_sent_once(sgr_node *node, const sgr_frame *frame, const sgr_outcome *outcome)
{
    sgr_packet packet;
    if (sgr_forward_read_sent(node, frame, &packet)) {
        node->protocol->forwarding->outcome(node, &packet, frame->neighbour, outcome);
        if (outcome->loss != SGR_LOSS_NONE) {
            sgr_drop(node, &packet, outcome->loss);
        }
    }
}
