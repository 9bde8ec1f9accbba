/* LOADng's rules behind G3-PLC's frames: translation both ways, defaults and limits. */
#include "loadng/g3/g3.h"

static loadng_message message_of(const sgr_frame *frame, const g3_frame *wire)
{
    static const loadng_type types[] = {
        [G3_RREQ] = LOADNG_RREQ, [G3_RREP] = LOADNG_RREP, [G3_RERR] = LOADNG_RERR};
    bool composite = wire->metric_type == G3_METRIC_COMPOSITE;
    loadng_message message = {
        .type = types[wire->type],
        .flags = wire->type == G3_RREQ && wire->unicast ? LOADNG_RREQ_SMART : 0,
        .error_code = wire->error_code,
        .weak_links = wire->weak_links,
        .repair = wire->route_repair,
        .metric = composite ? (uint32_t)wire->route_cost * SGR_COST_ONE : LOADNG_NO_METRIC,
        .header.originator = wire->originator,
        /* The hop count must still fit its field when the hop limit runs out. */
        .header.hop_limit =
            (uint8_t)sgr_min(wire->hop_limit, (uint32_t)G3_MOST_HOPS - wire->hop_count),
        .header.hop_count = wire->hop_count,
        .header.sequence = wire->sequence,
        .frame = frame,
    };
    memcpy(message.destination, wire->destination, G3_ADDRESS);
    memcpy(message.unreachable, wire->unreachable, G3_ADDRESS);
    return message;
}

static size_t write_message(const loadng_message *message, uint8_t packet[LOADNG_MAX_PACKET])
{
    static const g3_type types[] = {
        [LOADNG_RREQ] = G3_RREQ, [LOADNG_RREP] = G3_RREP, [LOADNG_RERR] = G3_RERR};
    bool composite = message->metric != LOADNG_NO_METRIC;
    uint32_t cost = composite ? message->metric / SGR_COST_ONE : message->header.hop_count;
    g3_frame frame = {
        .type = types[message->type],
        .sequence = message->header.sequence,
        .route_cost = (uint16_t)sgr_min(cost, UINT16_MAX),
        .metric_type = composite ? G3_METRIC_COMPOSITE : G3_METRIC_HOPS,
        .hop_limit = message->header.hop_limit,
        .hop_count = message->header.hop_count,
        .weak_links = message->weak_links,
        .error_code = message->error_code,
        .route_repair = message->repair,
        .unicast = message->flags & LOADNG_RREQ_SMART,
    };
    memcpy(frame.originator, message->header.originator, G3_ADDRESS);
    memcpy(frame.destination, message->destination, G3_ADDRESS);
    memcpy(frame.unreachable, message->unreachable, G3_ADDRESS);
    sgr_writer writer = sgr_writer_of(packet, LOADNG_MAX_PACKET);
    sgr_g3_write(&writer, &frame);
    return writer.length;
}

/* A suspect link counts as weak too, unless an RREP has just crossed it. */
static void count_weak_link(const loadng *self, loadng_message *message)
{
    const sgr_frame *frame = message->frame;
    bool weak = frame->lqi < self->config.weak_lqi ||
                (message->type == LOADNG_RREQ && sgr_loadng_is_suspect(self, frame->neighbour));
    if (weak && message->weak_links < G3_MOST_HOPS) {
        message->weak_links++;
    }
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
        loadng_message message = message_of(frame, &wire);
        count_weak_link(&self->router, &message);
        sgr_loadng_act(&self->router, &message);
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
        const loadng_message message = message_of(frame, &wire);
        sgr_loadng_unicast_ended(sgr_loadng_of(node), &message, outcome);
    }
}

static void tick(sgr_node *node)
{
    sgr_g3_probing_tick(sgr_g3_of(node));
    sgr_loadng_holding_tick(node);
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
        return SGR_WHY("G3 frames need 2-octet addresses and a max_hops of at most 15");
    }
    if (config->metric == SGR_LOADNG_ETX || config->rrep_ack_required ||
        sgr_loadng_signs_or_draws(config)) {
        return SGR_WHY("G3 has no ETX, RREP_ACK, signature or DDSA");
    }
    return sgr_loadng_limits_problem(setup);
}

static void start(sgr_node *node, const sgr_setup *setup, const uint8_t *saved)
{
    static const loadng_variant variant = {
        .write = write_message,
        .transmit = sgr_loadng_transmit_or_retry,
        .link_cost = sgr_loadng_wary_g3_cost,
        .learn_neighbour = sgr_loadng_learn_neighbour,
        .search_ended = sgr_loadng_holding_search_ended,
    };
    sgr_loadng_holding_start(node, setup, saved, &variant);
}

const sgr_protocol *sgr_loadng_g3(void)
{
    static const sgr_protocol protocol = {
        LOADNG_HOLDING_OPERATIONS,
        .state_size = sizeof(loadng_g3),
        .defaults = SGR_DEFAULTS(defaults),
        .problem = problem,
        .layout = sgr_loadng_holding_layout,
        .start = start,
        .tick = tick,
        .receive = receive,
        .sent = sent,
        .send = sgr_forward_send,
        .forwarding = &sgr_loadng_forwarding,
    };
    return &protocol;
}
