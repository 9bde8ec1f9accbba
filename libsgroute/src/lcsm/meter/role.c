/* The meter as a node: its memory and its table of operations. */
#include "lcsm/meter/meter.h"

enum {
    UP_TO_THE_STORE = sizeof(sgr_node) + offsetof(lcsm_meter, rres) + LCSM_RESPONSE_SIZE
};

static lcsm_meter *meter_of(const sgr_node *node)
{
    return (lcsm_meter *)(node + 1);
}

static void layout(sgr_arena *arena, const sgr_setup *setup)
{
    const sgr_lcsm_config *config = setup->config;
    arena->used = UP_TO_THE_STORE + (uint32_t)config->reading_bytes + LCSM_SPARE +
                  (config->concentrators * sizeof(lcsm_uplink));
}

static void start(sgr_node *node, const sgr_setup *setup, const uint8_t *saved)
{
    (void)saved;
    sgr_lcsm_meter_start(meter_of(node), node, setup->config);
}

static void stop(sgr_node *node)
{
    lcsm_meter *self = meter_of(node);
    sgr_lcsm_drop_readings(self, self->oldest, (size_t)(self->end - self->oldest),
                           SGR_LOSS_NODE_DOWN);
}

static void tick(sgr_node *node)
{
    sgr_lcsm_meter_tick(meter_of(node));
}

static bool receive(sgr_node *node, const sgr_frame *frame)
{
    return sgr_lcsm_meter_receive(meter_of(node), frame);
}

static void sent(sgr_node *node, const sgr_frame *frame, const sgr_outcome *outcome)
{
    lcsm_packet packet;
    if (!sgr_lcsm_read(frame->data, frame->length, &packet)) {
        sgr_lcsm_drop_response(meter_of(node), &packet, outcome->loss);
    }
}

static void send(sgr_node *node, const sgr_packet *packet)
{
    sgr_lcsm_meter_send(meter_of(node), packet);
}

static bool next_route(const sgr_node *node, sgr_time now, size_t *cursor, sgr_route *route)
{
    (void)now;
    const lcsm_meter *self = meter_of(node);
    if (self->deaf || *cursor >= self->uplink_count) {
        return false;
    }
    const lcsm_uplink *way = &self->uplinks[(*cursor)++];
    sgr_lcsm_copy_pair(route->destination, way->concentrator);
    sgr_lcsm_copy_pair(route->next_hop, way->parent);
    route->hops = way->layer;
    return true;
}

const sgr_protocol *sgr_lcsm_meter(void)
{
    static const sgr_protocol protocol = {
        .config_size = sizeof(sgr_lcsm_config),
        .state_size = UP_TO_THE_STORE,
        .defaults = SGR_DEFAULTS(sgr_lcsm_defaults),
        .problem = sgr_lcsm_meter_problem,
        .layout = layout,
        .start = start,
        .stop = stop,
        .tick = tick,
        .receive = receive,
        .sent = sent,
        .send = send,
        .next_route = next_route,
    };
    return &protocol;
}
