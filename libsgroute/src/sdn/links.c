/* A router's neighbours, and its measurements of them and of itself. */
#include "cost/link.h"
#include "cost/omc_admission.h"
#include "sdn/router.h"

enum {
    ONE_TRANSMISSION = 16,
    /* A new link starts with this many transmissions, judged from its LQI. Ageing leaves at least
     * as many, so that one collision cannot condemn a link. */
    PRIOR = 16 * ONE_TRANSMISSION,
    MOST_COUNTED = 256 * ONE_TRANSMISSION,
};

bool sgr_sdn_broken(const sdn_router *self, const sdn_neighbour *neighbour)
{
    return neighbour->failures >= self->base.config.link_failures;
}

bool sgr_sdn_live(const sdn_router *self, sgr_time now, const sdn_neighbour *neighbour)
{
    return neighbour->rank != SGR_COST_INFINITE && sgr_alive(now, neighbour->heard_until) &&
           !sgr_sdn_broken(self, neighbour);
}

/* Never quite 1, which would tell the controller that the link is gone. */
uint16_t sgr_sdn_link_congestion(const sdn_neighbour *neighbour)
{
    uint16_t measured = sgr_cost_omc_link_congestion(neighbour->succeeded, neighbour->transmitted);
    return (uint16_t)sgr_min(measured, SGR_RATIO_ONE - (SGR_RATIO_ONE / 32));
}

uint32_t sgr_sdn_rank_through(const sdn_router *self, const sdn_neighbour *neighbour)
{
    const sgr_sdn_link link = {.congestion = sgr_sdn_link_congestion(neighbour),
                               .delay = neighbour->delay};
    return sgr_cost_add(neighbour->rank, sgr_sdn_link_cost(&self->base.config.weights, 0,
                                                           self->congestion, self->energy, &link));
}

sdn_neighbour *sgr_sdn_at_port(const sdn_router *self, uint16_t port)
{
    for (size_t i = 0; i < self->neighbours.count; i++) {
        sdn_neighbour *neighbour = sgr_table_at(&self->neighbours, i);
        if (neighbour->port == port) {
            return neighbour;
        }
    }
    return NULL;
}

/* Makes room for a newcomer, at the expense of the worst neighbour that is worse than it. A live
 * parent always stays. */
static void evict(sdn_router *self, uint32_t newcomer_rank)
{
    sdn_neighbour *victim = NULL;
    uint32_t worst = sgr_cost_add(newcomer_rank, SGR_COST_ONE / 4);
    for (size_t i = 0; i < self->neighbours.count; i++) {
        sdn_neighbour *neighbour = sgr_table_at(&self->neighbours, i);
        bool live = sgr_sdn_live(self, self->base.node.now, neighbour);
        uint32_t rank = live ? sgr_sdn_rank_through(self, neighbour) : SGR_COST_INFINITE;
        if (rank > worst && !(live && sgr_sdn_is_parent(self, neighbour))) {
            victim = neighbour;
            worst = rank;
        }
    }
    if (worst != SGR_COST_INFINITE) {
        sgr_count_table_full(&self->base.node);
    }
    if (victim) {
        sgr_table_remove(&self->neighbours, victim);
    }
}

static uint16_t free_port(sdn_router *self)
{
    do {
        self->last_port = self->last_port < OPENFLOW_LAST_PORT ? self->last_port + 1 : 1;
    } while (sgr_sdn_at_port(self, self->last_port));
    return self->last_port;
}

static sdn_neighbour *admit(sdn_router *self, const sgr_frame *frame, uint32_t rank)
{
    const sgr_sdn_config *config = &self->base.config;
    sgr_link link = sgr_ask_link(&self->base.node, frame->neighbour);
    uint8_t lqi =
        link.outbound.known ? (uint8_t)sgr_min(link.outbound.lqi, frame->lqi) : frame->lqi;
    uint32_t delivery = sgr_cost_delivery(lqi, config->weak_lqi);
    sdn_neighbour newcomer = {
        .rank = rank,
        .delay = sgr_cost_omc_delay(link.propagation_ns, config->weights.delay_unit_ns),
        .transmitted = PRIOR,
        .succeeded = (uint16_t)(delivery * PRIOR / SGR_RATIO_ONE),
    };
    if (sgr_table_full(&self->neighbours)) {
        evict(self, sgr_sdn_rank_through(self, &newcomer));
    }
    if (sgr_table_full(&self->neighbours)) {
        return NULL;
    }
    newcomer.port = free_port(self);
    sdn_neighbour *row = sgr_table_put(&self->neighbours, frame->neighbour);
    /* Not by assignment: the address begins in the struct's padding. */
    return memcpy(row, &newcomer, offsetof(sdn_neighbour, address));
}

sdn_neighbour *sgr_sdn_note_neighbour(sdn_router *self, const sgr_frame *frame, uint32_t rank)
{
    sdn_neighbour *neighbour = sgr_table_find(&self->neighbours, frame->neighbour);
    if (!neighbour && rank != SGR_COST_INFINITE) {
        neighbour = admit(self, frame, rank);
    }
    if (neighbour) {
        neighbour->rank = rank;
        neighbour->heard_until =
            sgr_expiry_after(&self->base.node, sgr_sdn_link_hold_ms(&self->base.config));
    }
    return neighbour;
}

static void halve(sdn_neighbour *neighbour)
{
    uint32_t lost = (uint32_t)(neighbour->transmitted - neighbour->succeeded) / 2;
    neighbour->transmitted /= 2;
    neighbour->succeeded = (uint16_t)(neighbour->transmitted - lost);
}

/* Whether a link is judged bad, and would give a better path if it healed. */
static bool shunned(const sdn_router *self, const sdn_neighbour *neighbour)
{
    bool bad = sgr_sdn_broken(self, neighbour) ||
               !sgr_cost_omc_admits(&self->base.config.weights, sgr_sdn_link_congestion(neighbour));
    return bad && sgr_alive(self->base.node.now, neighbour->heard_until) &&
           (self->parent_port == 0 ||
            sgr_cost_add(neighbour->rank, SGR_COST_ONE) < self->base.rank);
}

void sgr_sdn_note_outcome(sdn_router *self, const uint8_t *address, const sgr_outcome *outcome)
{
    sdn_neighbour *neighbour = sgr_table_find(&self->neighbours, address);
    bool arrived = outcome->loss == SGR_LOSS_NONE;
    /* A busy channel or a full queue says nothing about the link. */
    if (!neighbour || !(arrived || outcome->loss == SGR_LOSS_NO_ACK)) {
        return;
    }
    bool was_broken = sgr_sdn_broken(self, neighbour);
    bool was_doubted = neighbour->failures > 0;
    if (!was_broken || arrived) {
        neighbour->transmitted += (uint16_t)(sgr_max(outcome->attempts, 1) * ONE_TRANSMISSION);
        neighbour->succeeded += (uint16_t)(arrived * ONE_TRANSMISSION);
        neighbour->failures = arrived ? 0 : neighbour->failures + 1;
    }
    while (neighbour->transmitted > MOST_COUNTED) {
        halve(neighbour);
    }
    if (arrived) {
        neighbour->verified = true;
        neighbour->heard_until =
            sgr_expiry_after(&self->base.node, sgr_sdn_link_hold_ms(&self->base.config));
    } else if (!was_broken) {
        sgr_sdn_probe_soon(self);
        if (sgr_sdn_broken(self, neighbour)) {
            sgr_notify(&self->base.node, SGR_EVENT_LINK_BROKEN, address, 0);
        }
    }
    neighbour->recovering = arrived && outcome->attempts <= 1 && shunned(self, neighbour);
    if (neighbour->recovering) {
        sgr_sdn_probe_soon(self);
    }
    if (was_doubted || !arrived) {
        sgr_sdn_check_parent(self);
    }
    sgr_sdn_report_changes(self, neighbour);
}

void sgr_sdn_probe_soon(sdn_router *self)
{
    sgr_node *node = &self->base.node;
    uint32_t shortest = self->base.config.retry_delay_ms;
    sgr_timer_hasten(
        node, &self->probe,
        sgr_jitter(node, shortest, sgr_saturating_add(shortest, self->base.config.lldp_jitter_ms)));
}

/* A link in doubt is settled first. A preferred parent that has never acknowledged a frame is in
 * doubt too, since the link may be one-way. */
static bool in_doubt(const sdn_router *self, const sdn_neighbour *neighbour)
{
    return sgr_sdn_live(self, self->base.node.now, neighbour) &&
           (neighbour->failures > 0 || neighbour->recovering ||
            (!neighbour->verified && neighbour->port == self->parent_port));
}

/* With none in doubt, parents and shunned links take turns. */
static const sdn_neighbour *next_to_probe(sdn_router *self)
{
    const sdn_neighbour *chosen = NULL;
    size_t count = self->neighbours.count;
    size_t first = self->probe_cursor;
    for (size_t step = 1; step <= count; step++) {
        size_t index = (first + step) % count;
        const sdn_neighbour *neighbour = sgr_table_at(&self->neighbours, index);
        if (in_doubt(self, neighbour)) {
            return neighbour;
        }
        if (!chosen && (sgr_sdn_is_parent(self, neighbour) || shunned(self, neighbour))) {
            chosen = neighbour;
            self->probe_cursor = (uint16_t)index;
        }
    }
    return chosen;
}

static void probe_later(sdn_router *self)
{
    uint32_t mean = self->base.config.lldp_interval_ms;
    sgr_timer_start(
        &self->base.node, &self->probe,
        sgr_jitter(&self->base.node, mean - (mean / 2), sgr_saturating_add(mean, mean / 2)));
}

/* Equations 5 to 8, and the battery. */
static void sample_load(sdn_router *self)
{
    sdn_node *base = &self->base;
    sgr_status status = sgr_ask_status(&base->node);
    uint16_t current = sgr_cost_omc_node_congestion(base->arrived, base->served,
                                                    status.queue_length, status.queue_capacity);
    self->congestion = sgr_cost_omc_smooth(self->congestion, current, base->config.weights.gamma);
    self->energy = status.on_battery && base->config.weights.theta ? status.energy : SGR_RATIO_ONE;
    base->arrived = 0;
    base->served = 0;
}

void sgr_sdn_links_start(sdn_router *self)
{
    const sgr_sdn_config *config = &self->base.config;
    self->energy = SGR_RATIO_ONE;
    probe_later(self);
    sgr_timer_start(&self->base.node, &self->ageing, sgr_ms(config->lldp_interval_ms));
    sgr_timer_start(&self->base.node, &self->sample,
                    sgr_jitter(&self->base.node, 0, config->window_ms));
}

void sgr_sdn_links_tick(sdn_router *self)
{
    sgr_node *node = &self->base.node;
    if (sgr_timer_due(node, &self->probe)) {
        const sdn_neighbour *neighbour = next_to_probe(self);
        if (neighbour) {
            sgr_sdn_send_lldp(&self->base, neighbour->address);
        }
        probe_later(self);
    }
    if (sgr_timer_due(node, &self->ageing)) {
        for (size_t i = 0; i < self->neighbours.count; i++) {
            sdn_neighbour *neighbour = sgr_table_at(&self->neighbours, i);
            if (neighbour->transmitted >= 2 * PRIOR) {
                halve(neighbour);
            }
        }
        sgr_timer_start(node, &self->ageing, sgr_ms(self->base.config.lldp_interval_ms));
    }
    if (sgr_timer_due(node, &self->sample)) {
        sample_load(self);
        sgr_sdn_check_parent(self);
        sgr_sdn_report_changes(self, NULL);
        sgr_timer_start(node, &self->sample, sgr_ms(self->base.config.window_ms));
    }
}
