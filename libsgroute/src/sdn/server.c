/* What the controller makes of the OpenFlow messages that routers send it. */
#include "sdn/root.h"

enum {
    MOST_LATENESS = 4
};

static void open_session(sdn_session *session)
{
    session->open = true;
    session->greeted = false;
    session->reply_due = 0;
    session->current = 0;
    session->unconfirmed = 0;
    session->groups = 0;
    session->lateness = 0;
}

void sgr_sdn_child_lost(sdn_root *self, uint16_t relay, const uint8_t *child)
{
    uint16_t number = sgr_sdn_number_of(self, child);
    if (number != SDN_NOBODY && number != SDN_ROOT) {
        sgr_sdn_controller_distrust(&self->controller, number, relay);
        self->sessions[number].doubted = true;
        sgr_sdn_reroute(self, true);
        sgr_sdn_serve_soon(self);
    }
}

/* Whether each class still has its preferred parent among these links. */
static bool keeps_parents(const sdn_root *self, uint16_t number, const sgr_sdn_link *links,
                          size_t count)
{
    for (uint8_t tree = 1; tree <= self->controller.weights.classes; tree++) {
        const sdn_place *place = sdn_place_of(&self->controller, number, tree);
        bool kept = !(self->controller.classes_routed & sdn_class_bit(tree));
        for (size_t i = 0; i < count && place->parent_count > 0; i++) {
            kept = kept ||
                   (links[i].neighbour == place->parents[0] && links[i].port == place->ports[0]);
        }
        if (!kept) {
            return false;
        }
    }
    return self->controller.classes_routed != 0;
}

static void take_status(sdn_root *self, uint16_t number, sgr_reader frame)
{
    lldp_unit unit;
    if (!sgr_lldp_read_ethernet_header(&frame) || !sgr_lldp_read(frame, &unit) || !unit.has_load) {
        return;
    }
    sgr_sdn_link links[LLDP_MAX_LINKS];
    size_t count = 0;
    lldp_link link;
    while (sgr_lldp_next_link(&unit, &link)) {
        uint8_t address[SGR_MAX_ADDRESS];
        if (!sgr_sdn_from_ip(&self->base, link.address, address)) {
            continue;
        }
        if (link.port == 0) {
            sgr_sdn_child_lost(self, number, address);
        } else if (count < self->controller.links_per_node) {
            uint16_t neighbour = sgr_sdn_enrol(self, address);
            if (neighbour != SDN_NOBODY) {
                sgr_sdn_keep_enrolled(self, neighbour);
                links[count++] = (sgr_sdn_link){neighbour, link.port, link.congestion, link.delay};
            }
        }
    }
    const sgr_sdn_status status = {
        .size = sizeof status,
        .node = number,
        .congestion = unit.node_congestion,
        .energy = unit.energy,
    };
    bool urgent = !keeps_parents(self, number, links, count);
    sgr_sdn_controller_report(&self->controller, &status, links, count);
    sgr_sdn_reroute(self, urgent);
}

/* A node that answers any barrier but the latest has applied an old update late. */
static void check_barrier(sdn_root *self, sdn_session *session, uint32_t xid)
{
    if (session->reply_due != 0 && xid == session->xid) {
        session->groups |= session->unconfirmed;
        session->unconfirmed = 0;
        session->reply_due = 0;
        session->tries = 0;
        session->greeted = true;
        sgr_sdn_serve_soon(self);
    } else if (session->reply_due == 0 && xid != session->xid) {
        session->current = 0;
        sgr_sdn_serve_soon(self);
    }
}

static void take(sdn_root *self, uint16_t number, const openflow_message *message)
{
    sdn_session *session = &self->sessions[number];
    if (message->type == OFPT_BARRIER_REPLY) {
        bool late = session->reply_due == 0 || message->xid != session->xid;
        if (late && session->lateness < MOST_LATENESS) {
            session->lateness++;
        }
        check_barrier(self, session, message->xid);
    } else if (message->type == OFPT_PACKET_IN && message->traffic_class != 0) {
        sgr_sdn_controller_learn(&self->controller, message->traffic_class);
        sgr_sdn_reroute(self, true);
    } else if (message->type == OFPT_PACKET_IN) {
        sgr_sdn_check_table(self, number, message->xid);
        take_status(self, number, message->data);
    }
}

static void heard_from(sdn_root *self, uint16_t number)
{
    sdn_vertex *vertex = &self->controller.vertices[number];
    sgr_sdn_keep_enrolled(self, number);
    self->sessions[number].doubted = false;
    if (vertex->silent) {
        vertex->silent = false;
        self->sessions[number].tries = 0;
        self->controller.changed = true;
        sgr_sdn_reroute(self, true);
    }
}

void sgr_sdn_server_receive(sdn_node *base, const uint8_t *sender, sgr_reader stream)
{
    sdn_root *self = sdn_root_of(base);
    uint16_t number = sgr_sdn_enrol(self, sender);
    if (number == SDN_NOBODY || number == SDN_ROOT) {
        return;
    }
    sdn_session *session = &self->sessions[number];
    heard_from(self, number);
    openflow_message message;
    while (stream.left > 0 && sgr_openflow_read(&stream, &message)) {
        if (!message.supported) {
            continue;
        }
        /* A node that skips the greeting has a session from before this root restarted. */
        if (!session->open && message.type != OFPT_HELLO && self->epoch_unproven) {
            sgr_sdn_new_epoch(self, base->epoch);
        }
        if (!session->open || message.type == OFPT_HELLO) {
            open_session(session);
            sgr_sdn_serve_soon(self);
        }
        take(self, number, &message);
    }
}
