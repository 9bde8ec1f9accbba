/* Questions that change no route: path discovery (PREQ, PREP), which traces the routes that exist,
 * and a neighbour's request for a link's cost (RLCREQ, RLCREP). */
#include "loadng/g3/g3.h"

enum {
    MOST_RECORDS = 2 * G3_MOST_HOPS, /* there and back */
    LONGEST_FRAME = 11 + (MOST_RECORDS * G3_HOP_RECORD),
};

static size_t record_count(const g3_frame *frame)
{
    return frame->hops.left / G3_HOP_RECORD;
}

/* This router's account of the link that a frame came over. */
static sgr_loadng_hop own_hop(const loadng *router, const sgr_frame *frame, uint8_t metric_type)
{
    sgr_loadng_hop hop = {0};
    memcpy(hop.address, router->node.address, G3_ADDRESS);
    if (metric_type == G3_METRIC_HOPS) {
        hop.link_cost = 1;
    } else if (metric_type == G3_METRIC_COMPOSITE && router->config.metric == SGR_LOADNG_G3) {
        uint32_t cost = sgr_loadng_g3_cost(router, frame) / SGR_COST_ONE;
        hop.link_cost = (uint8_t)sgr_min(cost, UINT8_MAX);
    } else {
        hop.metric_not_supported = true;
    }
    return hop;
}

/* Sends a frame, with one more hop record if `hop` is not null. */
static void transmit(loadng *router, const uint8_t *neighbour, uint8_t counted_as,
                     const g3_frame *frame, const sgr_loadng_hop *hop)
{
    uint8_t buffer[LONGEST_FRAME];
    sgr_writer writer = sgr_writer_of(buffer, sizeof buffer);
    sgr_g3_write(&writer, frame);
    if (hop) {
        sgr_g3_write_hop(&writer, hop);
    }
    const sgr_frame control = sgr_control_frame(neighbour, counted_as, &writer);
    sgr_loadng_transmit_or_retry(&router->node, &control);
}

/* Where the path ends, or has grown longer than any route can be, the PREP turns back early. */
void sgr_g3_on_preq(loadng_g3 *self, const sgr_frame *frame, const g3_frame *request)
{
    loadng *router = &self->router;
    if (record_count(request) >= G3_MOST_HOPS) {
        return;
    }
    const sgr_loadng_hop hop = own_hop(router, frame, request->metric_type);
    const uint8_t *via = sgr_loadng_way_to(router, request->destination);
    if (via && record_count(request) + 1 < G3_MOST_HOPS) {
        transmit(router, via, G3_COUNTED_PREQ, request, &hop);
        return;
    }
    g3_frame reply = {.type = G3_PREP, .metric_type = request->metric_type, .hops = request->hops};
    bool arrived = sgr_is_local(&router->node, request->destination);
    memcpy(reply.destination, request->originator, G3_ADDRESS);
    memcpy(reply.expected_originator, request->destination, G3_ADDRESS);
    memcpy(reply.originator, arrived ? request->destination : hop.address, G3_ADDRESS);
    via = sgr_loadng_way_to(router, reply.destination);
    transmit(router, via ? via : frame->neighbour, G3_COUNTED_PREP, &reply, &hop);
}

static void report_path(loadng_g3 *self, bool reached, const sgr_loadng_hop *hops, size_t count)
{
    const sgr_loadng_path path = {
        .size = sizeof path,
        .destination = self->path_destination,
        .hops = hops,
        .count = count,
        .reached = reached,
    };
    self->path_due = 0;
    self->on_path(self->router.node.context, &path);
}

static void finish_path(loadng_g3 *self, const g3_frame *reply, const sgr_loadng_hop *last)
{
    const sgr_node *node = &self->router.node;
    if (!self->path_due || !sgr_same(node, reply->expected_originator, self->path_destination)) {
        return;
    }
    sgr_loadng_hop hops[MOST_RECORDS];
    size_t count = 0;
    for (sgr_reader records = reply->hops; records.left > 0;) {
        hops[count++] = sgr_g3_read_hop(&records);
    }
    hops[count++] = *last;
    report_path(self, sgr_same(node, reply->originator, self->path_destination), hops, count);
}

void sgr_g3_on_prep(loadng_g3 *self, const sgr_frame *frame, const g3_frame *reply)
{
    loadng *router = &self->router;
    if (record_count(reply) >= MOST_RECORDS) {
        return;
    }
    const sgr_loadng_hop hop = own_hop(router, frame, reply->metric_type);
    const uint8_t *via = sgr_loadng_way_to(router, reply->destination);
    if (sgr_same(&router->node, reply->destination, router->node.address)) {
        finish_path(self, reply, &hop);
    } else if (via) {
        transmit(router, via, G3_COUNTED_PREP, reply, &hop);
    }
}

void sgr_g3_on_rlcreq(loadng_g3 *self, const sgr_frame *frame, const g3_frame *request)
{
    loadng *router = &self->router;
    const sgr_loadng_hop hop = own_hop(router, frame, request->metric_type);
    if (hop.metric_not_supported || !sgr_same(&router->node, request->destination, hop.address)) {
        return;
    }
    g3_frame reply = {
        .type = G3_RLCREP, .metric_type = request->metric_type, .link_cost = hop.link_cost};
    memcpy(reply.destination, request->originator, G3_ADDRESS);
    memcpy(reply.originator, hop.address, G3_ADDRESS);
    transmit(router, frame->neighbour, G3_COUNTED_RLCREP, &reply, NULL);
}

void sgr_g3_probing_tick(loadng_g3 *self)
{
    if (sgr_timer_due(&self->router.node, &self->path_due)) {
        report_path(self, false, NULL, 0);
    }
}

static sgr_error request_path(loadng_g3 *self, const uint8_t *destination,
                              sgr_loadng_path_callback callback)
{
    loadng *router = &self->router;
    if (self->path_due) {
        return SGR_ERR_BUSY;
    }
    const uint8_t *via = sgr_loadng_way_to(router, destination);
    if (!via) {
        return SGR_ERR_NO_ROUTE;
    }
    bool composite = router->config.metric == SGR_LOADNG_G3;
    g3_frame request = {.type = G3_PREQ,
                        .metric_type = composite ? G3_METRIC_COMPOSITE : G3_METRIC_HOPS};
    memcpy(request.destination, destination, G3_ADDRESS);
    memcpy(request.originator, router->node.address, G3_ADDRESS);
    memcpy(self->path_destination, destination, G3_ADDRESS);
    self->on_path = callback;
    sgr_timer_start(&router->node, &self->path_due,
                    2 * sgr_ms(router->config.net_traversal_time_ms));
    transmit(router, via, G3_COUNTED_PREQ, &request, NULL);
    return SGR_OK;
}

sgr_error sgr_loadng_g3_discover_path(sgr_node *node, sgr_time now, const uint8_t *destination,
                                      sgr_loadng_path_callback callback)
{
    if (!node || !destination || !callback) {
        return SGR_ERR_ARGUMENT;
    }
    if (node->protocol != sgr_loadng_g3()) {
        return SGR_ERR_UNSUPPORTED;
    }
    sgr_error error = sgr_node_enter(node, true, now);
    if (error == SGR_OK) {
        error = request_path(sgr_g3_of(node), destination, callback);
        sgr_node_leave(node);
    }
    return error;
}
