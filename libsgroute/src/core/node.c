/* The public calls on a running node: each checks its arguments, then defers to the protocol. */
#include "core/forward.h"

enum {
    LAST_TRAFFIC_CLASS = 8
};

/* Signed, because a time from before the start comes out negative. */
static sgr_time node_time(const sgr_node *node, sgr_time host_time)
{
    sgr_time time = host_time - node->epoch;
    return (int64_t)time > (int64_t)node->now ? time : node->now;
}

sgr_error sgr_node_advance(sgr_node *node, sgr_time now)
{
    if (node->refusal != SGR_OK) {
        return node->refusal;
    }
    node->refusal = SGR_ERR_BUSY;
    node->now = node_time(node, now);
    return SGR_OK;
}

static bool frame_valid(const sgr_frame *frame)
{
    return SGR_WHOLE(frame) && SGR_CALLER_GAVE(frame->data || frame->length == 0);
}

static bool packet_valid(const sgr_packet *packet)
{
    return SGR_WHOLE(packet) && (packet->destination || packet->any_root) &&
           SGR_CALLER_GAVE(packet->payload || packet->length == 0) &&
           packet->traffic_class <= LAST_TRAFFIC_CLASS;
}

static void fill_in(const sgr_node *node, sgr_packet *packet)
{
    packet->size = sizeof *packet;
    if (!packet->source) {
        packet->source = node->address;
    }
}

sgr_error sgr_node_stop(sgr_node *node, sgr_time now)
{
    sgr_error error = sgr_node_enter(node, true, now);
    if (error == SGR_OK) {
        node->protocol->stop(node);
        node->deadline = SGR_NEVER;
        node->refusal = SGR_ERR_STOPPED;
    }
    return error;
}

sgr_time sgr_node_deadline(const sgr_node *node)
{
    return !SGR_CALLER_GAVE(node) || node->deadline == SGR_NEVER ? SGR_NEVER
                                                                 : node->epoch + node->deadline;
}

sgr_error sgr_node_tick(sgr_node *node, sgr_time now)
{
    sgr_error error = sgr_node_enter(node, true, now);
    if (error == SGR_OK) {
        node->deadline = SGR_NEVER;
        node->protocol->tick(node);
        sgr_node_leave(node);
    }
    return error;
}

sgr_error sgr_node_receive(sgr_node *node, sgr_time now, const sgr_frame *frame)
{
    sgr_error error =
        sgr_node_enter(node, frame_valid(frame) && SGR_CALLER_GAVE(frame->neighbour), now);
    if (error != SGR_OK) {
        return error;
    }
    /* Some links hand a node its own broadcasts. */
    bool own = sgr_same(node, frame->neighbour, node->address);
    if (!own && !node->protocol->receive(node, frame)) {
        node->malformed++;
        sgr_notify(node, SGR_EVENT_MALFORMED, frame->neighbour, 0);
        error = SGR_ERR_MALFORMED;
    }
    sgr_node_leave(node);
    return error;
}

sgr_error sgr_node_sent(sgr_node *node, sgr_time now, const sgr_frame *frame,
                        const sgr_outcome *outcome)
{
    sgr_error error = sgr_node_enter(node, frame_valid(frame) && SGR_WHOLE(outcome), now);
    if (error == SGR_OK) {
        node->protocol->sent(node, frame, outcome);
        sgr_node_leave(node);
    }
    return error;
}

sgr_error sgr_node_send(sgr_node *node, sgr_time now, const sgr_packet *packet)
{
    sgr_error error = sgr_node_enter(node, packet_valid(packet), now);
    if (error == SGR_OK) {
        sgr_packet whole = *packet;
        fill_in(node, &whole);
        node->protocol->send(node, &whole);
        sgr_node_leave(node);
    }
    return error;
}

sgr_error sgr_node_forwarded(sgr_node *node, sgr_time now, const sgr_packet *packet,
                             const uint8_t *next_hop, const sgr_outcome *outcome)
{
    if (node && !node->protocol->forwarding) {
        return SGR_ERR_UNSUPPORTED;
    }
    sgr_error error = sgr_node_enter(
        node, packet_valid(packet) && packet->destination && next_hop && SGR_WHOLE(outcome), now);
    if (error == SGR_OK) {
        sgr_packet whole = *packet;
        fill_in(node, &whole);
        sgr_forward_outcome(node, &whole, next_hop, outcome);
        sgr_node_leave(node);
    }
    return error;
}

sgr_error sgr_node_become_root(sgr_node *node, sgr_time now)
{
    if (node && !node->protocol->become_root) {
        return SGR_ERR_UNSUPPORTED;
    }
    sgr_error error = sgr_node_enter(node, true, now);
    if (error == SGR_OK) {
        node->protocol->become_root(node);
        sgr_node_leave(node);
    }
    return error;
}

static sgr_error next_hop_from_routes(const sgr_node *node, sgr_time now, const sgr_packet *packet,
                                      uint8_t *next_hop)
{
    size_t cursor = 0;
    sgr_route route = {.size = sizeof route};
    while (sgr_node_next_route(node, now, &cursor, &route) == SGR_OK) {
        if (packet->any_root || sgr_same(node, route.destination, packet->destination)) {
            sgr_copy_address(node, next_hop, route.next_hop);
            return SGR_OK;
        }
    }
    return SGR_ERR_NO_ROUTE;
}

sgr_error sgr_node_next_hop(const sgr_node *node, sgr_time now, const sgr_packet *packet,
                            uint8_t *next_hop)
{
    if (!node || !packet_valid(packet) || !packet->destination || !next_hop) {
        return SGR_ERR_ARGUMENT;
    }
    if (!node->protocol->next_hop) {
        return next_hop_from_routes(node, now, packet, next_hop);
    }
    sgr_packet whole = *packet;
    fill_in(node, &whole);
    const uint8_t *found = node->protocol->next_hop(node, node_time(node, now), &whole);
    if (!found) {
        return SGR_ERR_NO_ROUTE;
    }
    sgr_copy_address(node, next_hop, found);
    return SGR_OK;
}

sgr_error sgr_node_next_route(const sgr_node *node, sgr_time now, size_t *cursor, sgr_route *route)
{
    if (!node || !cursor || !SGR_WHOLE(route)) {
        return SGR_ERR_ARGUMENT;
    }
    if (!node->protocol->next_route) {
        return SGR_ERR_UNSUPPORTED;
    }
    *route = (sgr_route){.size = route->size};
    bool found = node->protocol->next_route(node, node_time(node, now), cursor, route);
    return found ? SGR_OK : SGR_ERR_NOT_FOUND;
}

sgr_error sgr_node_counters(const sgr_node *node, sgr_counters *counters)
{
    if (!node || !SGR_WHOLE(counters)) {
        return SGR_ERR_ARGUMENT;
    }
    counters->malformed = node->malformed;
    counters->table_full = node->table_full;
    counters->dropped = node->dropped;
    return SGR_OK;
}
