/* Keeping each router's flow table as the controller wants it. A router has one update under way at
 * a time, which ends in a barrier and is repeated until that is answered. */
#include "sdn/root.h"

enum {
    ENTRIES_AN_UPDATE = 2, /* so that a datagram needs few fragments */
    UPDATE_OCTETS = (3 * OPENFLOW_HEADER) + (ENTRIES_AN_UPDATE * SGR_SDN_ENTRY_MAX),
    MOST_TRIES = 3,
    GAP_OCTETS = 128, /* of an update, for each update_gap */
    SHARED_HOPS = 4,  /* past these, a packet no longer takes the channel from the root */
};

void sgr_sdn_reroute(sdn_root *self, bool urgent)
{
    const sgr_sdn_config *config = &self->base.config;
    if (self->controller.changed) {
        uint32_t delay = sgr_max(config->routing_delay_ms, urgent ? 0 : config->window_ms);
        sgr_timer_hasten(&self->base.node, &self->routing, sgr_ms(delay));
    }
}

static void serve_at(sdn_root *self, sgr_time time)
{
    sgr_node *node = &self->base.node;
    time = time > self->quiet_until ? time : self->quiet_until;
    sgr_timer_hasten(node, &self->service, time > node->now ? time - node->now : 0);
}

/* After a pause, so that one pass over the sessions serves many messages. */
void sgr_sdn_serve_soon(sdn_root *self)
{
    serve_at(self, self->base.node.now + sgr_ms(self->base.config.routing_delay_ms));
}

static sdn_place *sent_of(const sdn_root *self, uint16_t number, uint8_t traffic_class)
{
    return self->sent +
           (sdn_place_of(&self->controller, number, traffic_class) - self->controller.places);
}

void sgr_sdn_check_table(sdn_root *self, uint16_t number, uint32_t digest)
{
    sdn_session *session = &self->sessions[number];
    for (uint8_t tree = 1; tree <= self->controller.weights.classes; tree++) {
        uint8_t bit = sdn_class_bit(tree);
        const sdn_place *sent = sent_of(self, number, tree);
        uint32_t field = digest & sdn_digest_field(&self->base, tree, UINT32_MAX);
        if ((session->current & ~session->unconfirmed & bit) &&
            field != sgr_sdn_entry_digest(&self->base, tree, sent->rank, sent->ports)) {
            session->current &= (uint8_t)~bit;
            sgr_sdn_serve_soon(self);
        }
    }
}

static bool has_port(const sdn_place *place, uint16_t port)
{
    for (size_t i = 0; i < place->parent_count; i++) {
        if (place->ports[i] == port) {
            return true;
        }
    }
    return false;
}

/* Out of band a group is kept exact. In band it serves while it has the preferred parent and some
 * reserve, and none of its parents could lead back to the node. */
static bool group_serves(const sdn_root *self, uint8_t tree, const sdn_place *wanted,
                         const sdn_place *sent)
{
    bool exact = !sdn_in_band(&self->base);
    size_t kept = 0;
    for (size_t i = 0; i < sent->parent_count; i++) {
        kept += has_port(wanted, sent->ports[i]);
        if (sdn_place_of(&self->controller, sent->parents[i], tree)->rank >= wanted->rank) {
            return false;
        }
    }
    bool enough = exact ? kept == wanted->parent_count && kept == sent->parent_count
                        : kept >= sgr_min(wanted->parent_count, 2);
    return enough && wanted->ports[0] == sent->ports[0];
}

/* A rank alone only guides neighbours' reports, so in band it may drift by a hop. */
static bool flow_serves(const sdn_root *self, const sdn_place *wanted, const sdn_place *sent)
{
    uint32_t drift = sgr_max(wanted->rank, sent->rank) - sgr_min(wanted->rank, sent->rank);
    return drift <= (sdn_in_band(&self->base) ? SGR_COST_ONE : self->controller.hysteresis);
}

static bool outdated(const sdn_root *self, uint16_t number, uint8_t tree)
{
    const sdn_place *wanted = sdn_place_of(&self->controller, number, tree);
    const sdn_place *sent = sent_of(self, number, tree);
    bool current = (self->sessions[number].current & sdn_class_bit(tree)) != 0;
    /* Only the last class's rank is advertised, so in band no other is worth a message. */
    bool rank_matters = !sdn_in_band(&self->base) || tree == self->controller.weights.classes;
    return wanted->parent_count > 0 && !(current && group_serves(self, tree, wanted, sent) &&
                                         (!rank_matters || flow_serves(self, wanted, sent)));
}

/* The last class first, since the node's answer needs it. */
static void write_entries(sdn_root *self, uint16_t number, uint32_t xid, sgr_writer *writer)
{
    sdn_session *session = &self->sessions[number];
    size_t written = 0;
    for (uint8_t tree = self->controller.weights.classes; tree > 0; tree--) {
        sgr_sdn_entry entry = {.size = sizeof entry};
        if (written < ENTRIES_AN_UPDATE && outdated(self, number, tree) &&
            sgr_sdn_controller_entry(&self->controller, number, tree, &entry) == SGR_OK) {
            uint8_t bit = sdn_class_bit(tree);
            sgr_openflow_write_entry(writer, xid, &entry, (session->groups & bit) != 0);
            *sent_of(self, number, tree) = *sdn_place_of(&self->controller, number, tree);
            session->current |= bit;
            session->unconfirmed |= bit;
            written++;
        }
    }
}

/* Returns its length. */
static size_t send_update(sdn_root *self, uint16_t number)
{
    sdn_session *session = &self->sessions[number];
    uint8_t buffer[SDN_HEADROOM + UPDATE_OCTETS];
    sgr_writer writer = sgr_sdn_channel_writer(buffer, sizeof buffer);
    session->xid = ++self->last_xid;
    if (!session->greeted) {
        sgr_openflow_write(&writer, OFPT_HELLO, session->xid, (sgr_reader){0});
        sgr_openflow_write(&writer, OFPT_FEATURES_REQUEST, session->xid, (sgr_reader){0});
    }
    write_entries(self, number, session->xid, &writer);
    sgr_openflow_write(&writer, OFPT_BARRIER_REQUEST, session->xid, (sgr_reader){0});
    session->reply_due = self->base.node.now + (sgr_ms(self->base.config.reply_timeout_ms)
                                                << (session->tries + session->lateness));
    sgr_sdn_channel_send(&self->base, session->address, &writer);
    return writer.length;
}

static void time_out(sdn_root *self, uint16_t number)
{
    sdn_session *session = &self->sessions[number];
    session->reply_due = 0;
    session->current &= (uint8_t)~session->unconfirmed;
    session->unconfirmed = 0;
    session->doubted = true;
    if (++session->tries >= MOST_TRIES) {
        session->tries = 0;
        self->controller.vertices[number].silent = true;
        self->controller.changed = true;
        sgr_sdn_reroute(self, true);
    }
}

static bool wants_update(const sdn_root *self, uint16_t number)
{
    const sdn_session *session = &self->sessions[number];
    uint8_t last = self->controller.weights.classes;
    if (!session->open || session->reply_due != 0 || self->controller.vertices[number].silent ||
        sdn_place_of(&self->controller, number, last)->parent_count == 0) {
        return false;
    }
    bool wanted = session->doubted || !session->greeted;
    for (uint8_t tree = 1; tree <= last && !wanted; tree++) {
        wanted = outdated(self, number, tree);
    }
    return wanted;
}

/* A node that is joining is not served at all until its update comes, so the pause is shorter. */
static sgr_time pause_after(const sdn_root *self, uint16_t number, size_t octets)
{
    uint32_t hops = sdn_place_of(&self->controller, number, self->controller.weights.classes)->hops;
    uint32_t gaps = sgr_min(hops, SHARED_HOPS) * (uint32_t)((octets / GAP_OCTETS) + 1);
    sgr_time pause = sgr_ms(self->base.config.update_gap_ms) * gaps;
    return self->sessions[number].greeted ? pause : pause / 4;
}

/* Sessions take turns. In band one update goes out at a time, with a pause that leaves the channel
 * to its answer and to data. */
static void serve(sdn_root *self)
{
    sgr_time now = self->base.node.now;
    uint16_t count = self->controller.count;
    for (uint16_t step = 0; step < count; step++) {
        uint16_t number = self->cursor = (uint16_t)((self->cursor + 1U) % count);
        const sdn_session *session = &self->sessions[number];
        if (session->reply_due != 0 && session->reply_due <= now) {
            time_out(self, number);
        }
        if (wants_update(self, number)) {
            size_t octets = send_update(self, number);
            if (sdn_in_band(&self->base)) {
                self->quiet_until = now + pause_after(self, number, octets);
                self->service = 0;
                serve_at(self, now);
                return;
            }
        }
        if (session->reply_due != 0) {
            /* Late enough for one pass to find several that have timed out. */
            serve_at(self, session->reply_due + sgr_ms(self->base.config.routing_delay_ms));
        }
    }
}

void sgr_sdn_updates_tick(sdn_root *self)
{
    sgr_node *node = &self->base.node;
    if (sgr_timer_due(node, &self->routing)) {
        sgr_sdn_controller_route(&self->controller);
        sgr_sdn_review(&self->base);
        serve_at(self, node->now);
    }
    if (sgr_timer_due(node, &self->service)) {
        serve(self);
    }
}
