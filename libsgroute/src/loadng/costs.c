/* What a link adds to a path (sections 11.2 and 16). */
#include "cost/link.h"
#include "loadng/router.h"

enum {
    SUSPECT_FACTOR = 16 /* on the cost of a link that has been broken */
};

static uint32_t etx(const loadng *self, uint8_t inbound_lqi, uint8_t outbound_lqi)
{
    return sgr_cost_etx(sgr_cost_delivery(inbound_lqi, self->config.weak_lqi),
                        sgr_cost_delivery(outbound_lqi, self->config.weak_lqi));
}

/* Here a link that has been broken stays suspect until it is acquitted, however long that takes. */
uint32_t sgr_loadng_heard_etx(const loadng *self, const sgr_frame *frame)
{
    const sgr_neighbour *neighbour = sgr_table_find(&self->neighbours, frame->neighbour);
    uint8_t outbound_lqi = neighbour && neighbour->symmetric ? neighbour->lqi_out : frame->lqi;
    uint32_t cost = etx(self, frame->lqi, outbound_lqi);
    return neighbour && neighbour->blacklisted_until ? SUSPECT_FACTOR * cost : cost;
}

uint32_t sgr_loadng_g3_cost(const loadng *self, const sgr_frame *frame)
{
    sgr_link link = sgr_neighbour_link(&self->node, &self->neighbours, frame);
    return sgr_cost_g3(&self->config.g3, &link, self->routes.count, self->routes.capacity);
}

static uint32_t wary(const loadng *self, const sgr_frame *frame, uint32_t cost)
{
    if (self->config.metric == SGR_LOADNG_HOPS) {
        return LOADNG_NO_METRIC;
    }
    return sgr_loadng_is_suspect(self, frame->neighbour) ? SUSPECT_FACTOR * cost : cost;
}

uint32_t sgr_loadng_wary_etx(const loadng *self, const sgr_frame *frame)
{
    sgr_link link = sgr_neighbour_link(&self->node, &self->neighbours, frame);
    uint8_t outbound_lqi = link.outbound.known ? link.outbound.lqi : frame->lqi;
    return wary(self, frame, etx(self, frame->lqi, outbound_lqi));
}

uint32_t sgr_loadng_wary_g3_cost(const loadng *self, const sgr_frame *frame)
{
    return wary(self, frame, sgr_loadng_g3_cost(self, frame));
}

/* A blacklisting must be short, or a link that has come back stays unused. But each RREQ finds out
 * only one one-way link, so behind several of them every discovery would fail afresh. A neighbour
 * therefore stays suspect, until it shows that it hears us or a route would have lapsed. */
bool sgr_loadng_is_suspect(const loadng *self, const uint8_t *address)
{
    const sgr_neighbour *neighbour = sgr_table_find(&self->neighbours, address);
    sgr_expiry hold = self->config.route_hold_ms >> 10U;
    return neighbour && neighbour->blacklisted_until &&
           sgr_current(&self->node, neighbour->blacklisted_until + hold);
}

void sgr_loadng_acquit(loadng *self, const uint8_t *address)
{
    sgr_neighbour *neighbour = sgr_table_find(&self->neighbours, address);
    if (neighbour) {
        neighbour->blacklisted_until = 0;
    }
}

/* Section 11.2, steps 2 to 5 */
uint32_t sgr_loadng_cross_link(const loadng *self, loadng_message *message)
{
    message->header.hop_count++;
    message->header.hop_limit--;
    uint32_t cost = self->variant->link_cost(self, message->frame);
    bool has_metric = cost != LOADNG_NO_METRIC && message->metric != LOADNG_NO_METRIC;
    message->metric =
        has_metric ? sgr_min(message->metric, LOADNG_MOST_METRIC - cost) + cost : LOADNG_NO_METRIC;
    return cost;
}
