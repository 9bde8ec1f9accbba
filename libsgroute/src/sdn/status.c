/* What a router tells its controller, and when. */
#include "cost/link.h"
#include "cost/omc_admission.h"
#include "sdn/router.h"

enum {
    /* Smaller changes wait for the periodic status. */
    CONGESTION_STEP = SGR_RATIO_ONE / 10,
    ENERGY_STEPS = 16, /* a part of what was left, since a rank goes with 1 / RE */
    SLOWEST_PACE = 8,  /* statuses in a status interval */
    STATUS_OCTETS = OPENFLOW_PACKET_IN_OCTETS + LLDP_ETHERNET_HEADER + LLDP_FIXED_OCTETS +
        (LLDP_MAX_LINKS * LLDP_LINK_OCTETS),
    MISS_OCTETS = (SGR_OMC_MAX_CLASSES - 1) * OPENFLOW_PACKET_IN_OCTETS,
};

static bool waiting_for_controller(const sdn_router *self)
{
    return !self->connected || self->parent_port == 0 || self->missed != 0 || self->undelivered;
}

/* Neighbours that hear the same announcement must not all call the controller at once. */
static uint32_t join_window_ms(const sdn_router *self)
{
    return sgr_saturating_mul(self->base.config.lldp_jitter_ms, sdn_in_band(&self->base) ? 4 : 1);
}

static void reset_retries(sdn_router *self)
{
    const sgr_sdn_config *config = &self->base.config;
    uint32_t answer = sgr_saturating_add(config->reply_timeout_ms, config->routing_delay_ms);
    self->retry_ms = sgr_saturating_add(answer, join_window_ms(self));
}

static void report_within(sdn_router *self, uint32_t least_ms, uint32_t most_ms)
{
    sgr_node *node = &self->base.node;
    sgr_timer_hasten(node, &self->status, sgr_jitter(node, least_ms, most_ms));
}

static void retry_later(sdn_router *self)
{
    report_within(self, self->retry_ms, sgr_saturating_add(self->retry_ms, self->retry_ms / 2));
    self->retry_ms =
        sgr_min(sgr_saturating_mul(self->retry_ms, 2), self->base.config.status_interval_ms);
}

static void report_periodically(sdn_router *self)
{
    uint32_t interval = self->base.config.status_interval_ms;
    report_within(self, interval - (interval / 4), interval);
}

void sgr_sdn_connect(sdn_router *self)
{
    self->connected = false;
    self->pace_ms = 0;
    self->status = 0;
    reset_retries(self);
    report_within(self, join_window_ms(self) / 4, join_window_ms(self));
}

void sgr_sdn_report_now(sdn_router *self)
{
    report_within(self, 0, sdn_in_band(&self->base) ? self->base.config.retry_delay_ms : 0);
}

static uint32_t distance(uint32_t one, uint32_t other)
{
    return one > other ? one - other : other - one;
}

static bool load_changed(const sdn_router *self)
{
    return distance(self->congestion, self->reported_congestion) >= CONGESTION_STEP ||
           distance(self->energy, self->reported_energy) > self->reported_energy / ENERGY_STEPS;
}

static bool link_changed(const sdn_router *self, const sdn_neighbour *neighbour)
{
    const sgr_sdn_config *config = &self->base.config;
    if (!sgr_sdn_live(self, self->base.node.now, neighbour)) {
        return neighbour->reported;
    }
    if (!neighbour->reported) {
        /* One that ranks no lower is of use only when others fail, and is reported then. */
        uint32_t rank = sgr_cost_add(sgr_sdn_rank_through(self, neighbour), config->hysteresis);
        return neighbour->rank < self->base.rank &&
               (self->reported_count < config->links || rank < self->base.rank);
    }
    uint16_t congestion = sgr_sdn_link_congestion(neighbour);
    return distance(congestion, neighbour->reported_congestion) >= CONGESTION_STEP ||
           sgr_cost_omc_admits(&config->weights, congestion) !=
               sgr_cost_omc_admits(&config->weights, neighbour->reported_congestion);
}

static void report_after_gap(sdn_router *self)
{
    sgr_node *node = &self->base.node;
    const sgr_sdn_config *config = &self->base.config;
    uint32_t gap = sdn_in_band(&self->base) ? config->status_gap_ms
                                            : sgr_min(config->status_gap_ms, config->window_ms);
    sgr_time earliest = self->last_status + sgr_ms(gap);
    sgr_time wait = earliest > node->now ? earliest - node->now : 0;
    /* Only if none is due in time already, or repeated draws would shorten the jitter. */
    if (self->status == 0 || self->status > node->now + wait + sgr_ms(gap)) {
        sgr_timer_start(node, &self->status, wait + sgr_jitter(node, 0, gap));
    }
}

static void consider_link(sdn_router *self, const sdn_neighbour *neighbour)
{
    if (!link_changed(self, neighbour)) {
        return;
    }
    bool live = sgr_sdn_live(self, self->base.node.now, neighbour);
    if (!live && sgr_sdn_is_parent(self, neighbour)) {
        sgr_sdn_report_now(self);
    } else if (live && self->reported_count == 0 && self->last_status != 0) {
        report_within(self, 0, join_window_ms(self));
    } else {
        report_after_gap(self);
    }
}

void sgr_sdn_report_changes(sdn_router *self, const sdn_neighbour *neighbour)
{
    if (!self->base.has_controller || self->undelivered) {
        return;
    }
    if (neighbour) {
        consider_link(self, neighbour);
        return;
    }
    if (load_changed(self)) {
        report_after_gap(self);
    }
    for (size_t i = 0; i < self->neighbours.count; i++) {
        const sdn_neighbour *known = sgr_table_at(&self->neighbours, i);
        if (known->reported && !sgr_sdn_live(self, self->base.node.now, known)) {
            consider_link(self, known);
        }
    }
}

void sgr_sdn_report_failed(sdn_router *self)
{
    if (!waiting_for_controller(self)) {
        retry_later(self);
    }
    self->undelivered = true;
}

void sgr_sdn_report_answered(sdn_router *self)
{
    if (!self->retrying || waiting_for_controller(self)) {
        return;
    }
    self->retrying = false;
    self->status = 0;
    reset_retries(self);
    report_periodically(self);
    for (size_t i = 0; i < self->neighbours.count; i++) {
        consider_link(self, sgr_table_at(&self->neighbours, i));
    }
    if (self->has_lost_child) {
        sgr_sdn_report_now(self);
    }
}

/* The best live neighbour that is not reported yet. Parents have the hysteresis in their favour,
 * so that a report does not move them about. */
static sdn_neighbour *next_to_report(const sdn_router *self)
{
    sdn_neighbour *best = NULL;
    uint32_t best_rank = SGR_COST_INFINITE;
    for (size_t i = 0; i < self->neighbours.count; i++) {
        sdn_neighbour *neighbour = sgr_table_at(&self->neighbours, i);
        if (neighbour->reported || !sgr_sdn_live(self, self->base.node.now, neighbour)) {
            continue;
        }
        uint32_t rank = sgr_sdn_rank_through(self, neighbour);
        rank -= sgr_sdn_is_parent(self, neighbour) ? self->base.config.hysteresis : 0U;
        if (rank < best_rank) {
            best = neighbour;
            best_rank = rank;
        }
    }
    return best;
}

static size_t choose_links(sdn_router *self, lldp_link links[LLDP_MAX_LINKS])
{
    for (size_t i = 0; i < self->neighbours.count; i++) {
        ((sdn_neighbour *)sgr_table_at(&self->neighbours, i))->reported = false;
    }
    size_t count = 0;
    for (; count < self->base.config.links; count++) {
        sdn_neighbour *neighbour = next_to_report(self);
        if (!neighbour) {
            break;
        }
        neighbour->reported = true;
        neighbour->reported_congestion = sgr_sdn_link_congestion(neighbour);
        links[count] = (lldp_link){
            .port = neighbour->port,
            .congestion = neighbour->reported_congestion,
            .delay = neighbour->delay,
        };
        sgr_sdn_to_ip(&self->base, neighbour->address, links[count].address);
    }
    self->reported_count = (uint16_t)count;
    if (self->has_lost_child) {
        links[count] = (lldp_link){.congestion = SGR_RATIO_ONE};
        sgr_sdn_to_ip(&self->base, self->lost_child, links[count++].address);
        self->has_lost_child = false;
    }
    return count;
}

/* A router that has had no parent since its last status asks for all its entries again. */
static uint32_t table_digest(const sdn_router *self)
{
    uint32_t digest = 0;
    for (uint8_t number = 1; number <= self->base.config.weights.classes; number++) {
        const sdn_flow *flow = &self->flows[number - 1];
        if (flow->installed) {
            digest |= sgr_sdn_entry_digest(&self->base, number, flow->rank, flow->ports);
        }
    }
    return self->retrying && self->parent_port == 0 ? 0 : digest;
}

static void write_status(sdn_router *self, sgr_writer *writer)
{
    lldp_link links[LLDP_MAX_LINKS];
    size_t count = choose_links(self, links);
    lldp_unit unit = sgr_sdn_own_unit(&self->base);
    unit.has_route = false;
    unit.has_load = true;
    unit.node_congestion = self->reported_congestion = self->congestion;
    unit.energy = self->reported_energy = self->energy;

    size_t start = sgr_openflow_open_packet_in(writer, table_digest(self), 0);
    sgr_lldp_write_ethernet_header(writer, unit.chassis);
    sgr_lldp_write(writer, &unit, links, count);
    sgr_openflow_close_packet_in(writer, start);
}

/* The packets stay here, and the controller needs only their class. */
static void write_misses(const sdn_router *self, sgr_writer *writer)
{
    for (uint8_t number = 1; number < self->base.config.weights.classes; number++) {
        if (self->missed & sdn_class_bit(number)) {
            sgr_openflow_close_packet_in(writer, sgr_openflow_open_packet_in(writer, 0, number));
        }
    }
}

/* In band, reports of congestion and of the failures that it causes add to it. So each status that
 * follows another closely doubles the wait for the next, until the node has been quiet. */
static bool keep_pace(sdn_router *self)
{
    sgr_node *node = &self->base.node;
    const sgr_sdn_config *config = &self->base.config;
    sgr_time since = node->now - self->last_status;
    if (since < sgr_ms(self->pace_ms)) {
        sgr_timer_start(node, &self->status,
                        sgr_ms(self->pace_ms) - since + sgr_jitter(node, 0, self->pace_ms / 2));
        return false;
    }
    uint32_t doubled = since < sgr_ms(config->status_interval_ms / 2) ? 2 * self->pace_ms : 0;
    self->pace_ms = sgr_min(sgr_max(doubled, config->reply_timeout_ms),
                            config->status_interval_ms / SLOWEST_PACE);
    return true;
}

void sgr_sdn_status_tick(sdn_router *self)
{
    sdn_node *base = &self->base;
    if (!sgr_timer_due(&base->node, &self->status) || !base->has_controller ||
        (sdn_in_band(base) && !keep_pace(self))) {
        return;
    }
    uint8_t buffer[SDN_HEADROOM + OPENFLOW_HEADER + MISS_OCTETS + STATUS_OCTETS];
    sgr_writer writer = sgr_sdn_channel_writer(buffer, sizeof buffer);
    if (!self->connected) {
        sgr_openflow_write(&writer, OFPT_HELLO, 0, (sgr_reader){0});
    }
    write_misses(self, &writer);
    write_status(self, &writer);

    self->last_status = base->node.now;

    bool was_undelivered = self->undelivered;
    self->undelivered = false;
    self->retrying = waiting_for_controller(self);
    if (self->retrying) {
        retry_later(self);
    } else {
        if (!was_undelivered) {
            reset_retries(self);
        }
        report_periodically(self);
    }
    uint8_t controller[SGR_MAX_ADDRESS];
    sgr_sdn_from_ip(base, base->controller, controller);
    sgr_sdn_channel_send(base, controller, &writer);
}
