/* LOADng's rules behind G3-PLC's frames: translation both ways, defaults and limits. */
#include "loadng/g3/g3.h"

static loadng_message message_of(const g3_frame *frame)
{
    static const loadng_type types[] = {
        [G3_RREQ] = LOADNG_RREQ, [G3_RREP] = LOADNG_RREP, [G3_RERR] = LOADNG_RERR};
    loadng_message message = {
        .type = types[frame->type],
        .flags = frame->type == G3_RREQ && frame->unicast ? LOADNG_RREQ_SMART : 0,
        .hop_limit = frame->hop_limit,
        .hop_count = frame->hop_count,
        .weak_links = frame->weak_links,
        .error_code = frame->error_code,
        .sequence = frame->sequence,
        .repair = frame->route_repair,
        .has_metric = frame->metric_type == G3_METRIC_COMPOSITE,
        .metric = (uint32_t)frame->route_cost * SGR_COST_ONE,
    };
    memcpy(message.originator, frame->originator, G3_ADDRESS);
    memcpy(message.destination, frame->destination, G3_ADDRESS);
    memcpy(message.unreachable, frame->unreachable, G3_ADDRESS);
    /* The hop count must still fit its field when the hop limit runs out. */
    message.hop_limit =
        (uint8_t)sgr_min(frame->hop_limit, (uint32_t)G3_MOST_HOPS - frame->hop_count);
    return message;
}

static uint8_t write_message(const loadng *self, sgr_writer *writer, const loadng_message *message)
{
    static const g3_type types[] = {
        [LOADNG_RREQ] = G3_RREQ, [LOADNG_RREP] = G3_RREP, [LOADNG_RERR] = G3_RERR};
    (void)self;
    uint32_t cost = message->has_metric ? message->metric / SGR_COST_ONE : message->hop_count;
    g3_frame frame = {
        .type = types[message->type],
        .sequence = message->sequence,
        .route_cost = (uint16_t)sgr_min(cost, UINT16_MAX),
        .metric_type = message->has_metric ? G3_METRIC_COMPOSITE : G3_METRIC_HOPS,
        .hop_limit = message->hop_limit,
        .hop_count = message->hop_count,
        .weak_links = message->weak_links,
        .error_code = message->error_code,
        .route_repair = message->repair,
        .unicast = message->flags & LOADNG_RREQ_SMART,
    };
    memcpy(frame.originator, message->originator, G3_ADDRESS);
    memcpy(frame.destination, message->destination, G3_ADDRESS);
    memcpy(frame.unreachable, message->unreachable, G3_ADDRESS);
    sgr_g3_write(writer, &frame);
    return (uint8_t)message->type;
}

static bool receive(sgr_node *node, const sgr_frame *frame)
{
    if (frame->kind == SGR_FRAME_DATA) {
        return sgr_forward_receive(node, frame);
    }
    loadng_g3 *self = sgr_g3_of(node);
    g3_frame wire;
    if (sgr_g3_read(frame->data, frame->length, &wire)) {
        return false;
    }
    if (wire.type <= G3_RERR) {
        loadng_message message = message_of(&wire);
        sgr_loadng_dispatch(&self->router, frame, &message);
    } else if (wire.type == G3_PREQ) {
        sgr_g3_on_preq(self, frame, &wire);
    } else if (wire.type == G3_PREP) {
        sgr_g3_on_prep(self, frame, &wire);
    } else if (wire.type == G3_RLCREQ) {
        sgr_g3_on_rlcreq(self, frame, &wire);
    }
    return true;
}

static void sent(sgr_node *node, const sgr_frame *frame, const sgr_outcome *outcome)
{
    g3_frame wire;
    if (frame->kind == SGR_FRAME_DATA) {
        sgr_forward_sent(node, frame, outcome);
    } else if (frame->neighbour && !sgr_g3_read(frame->data, frame->length, &wire) &&
               wire.type <= G3_RERR) {
        const loadng_message message = message_of(&wire);
        sgr_loadng_unicast_ended(sgr_loadng_of(node), frame, &message, outcome);
    }
}

static void tick(sgr_node *node)
{
    sgr_g3_probing_tick(sgr_g3_of(node));
    sgr_loadng_tick(node);
}

static void defaults(void *config, const sgr_network *network, bool root)
{
    sgr_loadng_config *settings = config;
    sgr_loadng_defaults(config, network, root);
    sgr_cost_g3_defaults(&settings->g3);
    settings->metric = SGR_LOADNG_G3;
    settings->max_hops = (uint8_t)sgr_min(settings->max_hops, G3_MOST_HOPS);
    settings->link_failures = 3; /* repair is cheaper here, and a failure dearer */
    settings->rrep_ack_required = false;
    settings->smart_rreq = true;
    settings->local_repair = true;
}

static const char *problem(const sgr_setup *setup)
{
    const sgr_loadng_config *config = setup->config;
    if (setup->address_length != G3_ADDRESS || config->max_hops > G3_MOST_HOPS) {
        return "G3 frames need 2-octet addresses and a max_hops of at most 15";
    }
    if (config->metric == SGR_LOADNG_ETX || config->rrep_ack_required ||
        config->integrity.signature != SGR_SIGNATURE_NONE || config->integrity.key.length ||
        config->gateway.rule != SGR_GATEWAY_BEST || config->gateway.copies > 1) {
        return "G3 has no ETX, RREP_ACK, signature or DDSA";
    }
    return sgr_loadng_limits_problem(setup);
}

static void start(sgr_node *node, const sgr_setup *setup, const uint8_t *saved)
{
    static const loadng_variant variant = {
        .write = write_message,
        .transmit = sgr_transmit,
        .g3_cost = sgr_cost_g3,
        .counts_weak_links = true,
    };
    sgr_loadng_start(node, setup, saved, &variant);
}

const sgr_protocol *sgr_loadng_g3(void)
{
    static const sgr_protocol protocol = {
        LOADNG_COMMON_OPERATIONS,
        .state_size = sizeof(loadng_g3),
        .defaults = SGR_DEFAULTS(defaults),
        .problem = problem,
        .layout = sgr_loadng_layout,
        .start = start,
        .tick = tick,
        .receive = receive,
        .sent = sent,
        .send = sgr_forward_send,
    };
    return &protocol;
}
