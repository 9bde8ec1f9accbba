/* What feeds equation 3: the node's queue and battery, and each link's losses. */
#include "cost/omc_admission.h"
#include "omc/router.h"

enum {
    ONE_FRAME = 64,
    /* A new link starts as if this many frames had fared as its LQI suggests. */
    PRESUMED = 16 * ONE_FRAME,
    /* What a window hands on to the next. Meters send so seldom that most windows are empty. */
    REMEMBERED = 64 * ONE_FRAME,
    /* The windows in which an idle link's history gives way to what was presumed. */
    FADING = 32,
};

#define MOST_COUNTED (512U * ONE_FRAME)

static void scale_down(omc_neighbour *link, uint16_t most)
{
    if (link->transmitted > most) {
        link->succeeded = (uint16_t)((uint32_t)link->succeeded * most / link->transmitted);
        link->transmitted = most;
    }
}

/* Losses beyond what the LQI suggests are mostly collisions, which pass. No traffic tests a link
 * that they have condemned, so if they were kept, paths could only grow longer. */
static void forgive(omc_neighbour *link)
{
    if ((uint32_t)link->succeeded * PRESUMED < (uint32_t)link->presumed * link->transmitted) {
        link->succeeded = (uint16_t)(((link->succeeded * (FADING - 1U)) + link->presumed) / FADING);
        link->transmitted = (uint16_t)(((link->transmitted * (FADING - 1U)) + PRESUMED) / FADING);
        if (link->transmitted < PRESUMED + (PRESUMED / 8)) {
            link->toll = 0; /* it is judged afresh, as a new link is */
        }
    }
}

/* A toll falls only once the loss is a quarter below its limit. Otherwise noise on a link that is
 * near the limit would move every rank below it by hops at a time. */
static void set_toll(const omc *self, omc_neighbour *link)
{
    uint16_t loss = sgr_cost_omc_link_congestion(link->succeeded, link->transmitted);
    uint16_t overstated = (uint16_t)sgr_min(loss + (loss / 3U), SGR_RATIO_ONE);
    link->toll = (uint16_t)sgr_clamp(link->toll, sgr_cost_omc_toll(&self->weights, loss),
                                     sgr_cost_omc_toll(&self->weights, overstated));
}

void sgr_omc_on_new_neighbour(rpl *router, const rpl_neighbour *neighbour)
{
    omc_neighbour *link = sgr_omc_neighbour(router, neighbour);
    uint32_t propagation_ns = sgr_ask_link(&router->node, neighbour->address).propagation_ns;
    memset(link->ranks, UINT8_MAX, sizeof link->ranks);
    link->unanswered = 0;
    link->transmitted = PRESUMED;
    link->presumed = (uint16_t)((uint32_t)PRESUMED * SGR_COST_ONE / neighbour->etx);
    link->succeeded = link->presumed;
    link->toll = 0;
    set_toll(sgr_omc_of(router), link);
    link->delay = sgr_cost_omc_delay(propagation_ns, sgr_omc_of(router)->weights.delay_unit_ns);
}

void sgr_omc_on_forwarded(rpl *router, sgr_loss loss)
{
    omc *self = sgr_omc_of(router);
    self->refused = sgr_saturating_add(self->refused, loss == SGR_LOSS_QUEUE_FULL);
}

bool sgr_omc_on_outcome(rpl *router, const rpl_neighbour *neighbour, const sgr_outcome *outcome)
{
    omc *self = sgr_omc_of(router);
    uint32_t *count = outcome->loss == SGR_LOSS_QUEUE_FULL ? &self->refused : &self->served;
    *count = sgr_saturating_add(*count, 1);
    if (!neighbour) {
        return false;
    }
    /* As with ETX, failures count once a success shows that the link is lossy and not down. */
    omc_neighbour *link = sgr_omc_neighbour(router, neighbour);
    uint32_t attempts = sgr_max(outcome->attempts, 1);
    if (outcome->loss == SGR_LOSS_NO_ACK) {
        link->unanswered = (uint8_t)sgr_min(link->unanswered + attempts, UINT8_MAX);
    }
    if (outcome->loss != SGR_LOSS_NONE) {
        return false;
    }
    attempts += sgr_rpl_outage_ended(router, neighbour, outcome->attempts) ? 0U : link->unanswered;
    link->unanswered = 0;
    link->transmitted += (uint16_t)(ONE_FRAME * attempts);
    link->succeeded += ONE_FRAME;
    scale_down(link, MOST_COUNTED);
    set_toll(self, link);
    return link->succeeded != link->transmitted;
}

/* Equations 5 to 8. What arrived is what was served or refused, plus the growth of the queue. */
static void measure_node(omc *self)
{
    sgr_status status = sgr_ask_status(&self->keeper.router.node);
    uint32_t passed = sgr_saturating_add(self->served, self->refused);
    uint32_t arrived = sgr_saturating_add(passed, status.queue_length);
    arrived -= sgr_min(arrived, self->queue_length);
    /* A queue that stays long while it serves others' frames has a load of at least 1. */
    uint32_t served =
        status.queue_length > self->served ? sgr_min(self->served, arrived) : self->served;
    uint16_t current =
        sgr_cost_omc_node_congestion(arrived, served, status.queue_length, status.queue_capacity);
    self->congestion = sgr_cost_omc_smooth(self->congestion, current, self->weights.gamma);
    self->energy = status.on_battery ? status.energy : SGR_RATIO_ONE;
    self->queue_length = status.queue_length;
    self->served = 0;
    self->refused = 0;
}

void sgr_omc_measurement_tick(omc *self)
{
    rpl *router = &self->keeper.router;
    if (router->root || !sgr_timer_due(&router->node, &self->window)) {
        return;
    }
    uint16_t congestion = self->congestion;
    uint16_t energy = self->energy;
    measure_node(self);
    for (rpl_neighbour *neighbour = router->neighbours; neighbour != router->neighbours_end;
         neighbour = sgr_rpl_after(router, neighbour)) {
        omc_neighbour *link = sgr_omc_neighbour(router, neighbour);
        scale_down(link, REMEMBERED);
        forgive(link);
        set_toll(self, link);
    }
    if (self->congestion != congestion || (self->weights.theta && self->energy != energy)) {
        sgr_rpl_choose_parents(router);
    }
    sgr_timer_start(&router->node, &self->window, sgr_ms(self->window_ms));
}
