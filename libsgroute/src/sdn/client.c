/* A router's OpenFlow client: it obeys its controller, and answers. */
#include "sdn/router.h"

enum {
    REPLY_OCTETS = 256
};

/* Adding a group that exists replaces it, because the controller repeats what is not confirmed. */
static void modify_group(sdn_flow *flow, const openflow_message *message)
{
    flow->port_count = message->port_count;
    memcpy(flow->ports, message->ports, sizeof flow->ports);
}

static void add_flow(sdn_router *self, sdn_flow *flow, const openflow_message *message)
{
    uint8_t others = (uint8_t)~sdn_class_bit(message->traffic_class);
    flow->installed = true;
    flow->rank = sgr_min(message->rank, SGR_COST_INFINITE - 1);
    flow->hops = message->hops;
    self->missed &= others;
    self->denied &= others;
}

static void greet(sdn_router *self)
{
    /* A new controller has not learnt the classes. Packets that miss will teach it. */
    if (!self->connected) {
        memset(self->flows, 0, (size_t)(sdn_last_flow(self) - self->flows) * sizeof *self->flows);
    }
    self->connected = true;
    if (self->base.epoch != self->heard_epoch) {
        self->base.epoch = self->heard_epoch;
        sgr_sdn_announce(&self->base);
    }
}

static void obey(sdn_router *self, const openflow_message *message, sgr_writer *reply)
{
    sdn_flow *flow = &self->flows[sgr_max(message->traffic_class, 1) - 1];
    switch (message->supported ? message->type : UINT8_MAX) {
    case OFPT_HELLO:
        greet(self);
        break;
    case OFPT_FEATURES_REQUEST:
        sgr_openflow_write_features(reply, message->xid, self->base.ip + IPV6_PREFIX);
        break;
    case OFPT_ECHO_REQUEST:
        sgr_openflow_write(reply, OFPT_ECHO_REPLY, message->xid, message->data);
        break;
    case OFPT_GROUP_MOD:
        modify_group(flow, message);
        break;
    case OFPT_FLOW_MOD:
        add_flow(self, flow, message);
        break;
    case OFPT_BARRIER_REQUEST:
        sgr_openflow_write(reply, OFPT_BARRIER_REPLY, message->xid, (sgr_reader){0});
        break;
    case OFPT_ECHO_REPLY:
        break;
    default:
        if (message->type != OFPT_ERROR) {
            sgr_openflow_write_error(reply, message);
        }
    }
}

void sgr_sdn_client_receive(sdn_node *base, const uint8_t *sender, sgr_reader stream)
{
    sdn_router *self = sdn_router_of(base);
    uint8_t ip[IPV6_ADDRESS];
    sgr_sdn_to_ip(base, sender, ip);
    if (!base->has_controller || !sgr_ipv6_same(ip, base->controller)) {
        return;
    }
    uint8_t buffer[SDN_HEADROOM + REPLY_OCTETS];
    sgr_writer reply = sgr_sdn_channel_writer(buffer, sizeof buffer);
    openflow_message message;
    while (stream.left > 0 && sgr_openflow_read(&stream, &message)) {
        /* Port numbers mean nothing to a controller that has not been greeted since a restart. */
        if (self->connected || message.type == OFPT_HELLO) {
            obey(self, &message, &reply);
        }
    }
    sgr_sdn_check_parent(self);
    sgr_sdn_review(base);
    sgr_sdn_report_answered(self);
    sgr_sdn_channel_send(base, sender, &reply);
}
