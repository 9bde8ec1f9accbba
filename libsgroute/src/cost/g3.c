/* G3-PLC's composite link cost. */
#include "core/bytes.h"

#include <sgroute/cost.h>

void sgr_cost_g3_defaults(sgr_g3_weights *weights)
{
    *weights = (sgr_g3_weights){.kq = 10, .kh = 4, .high_lqi = SGR_LQI_BEST};
}

/* To the nearest integer, halves towards zero. */
static uint32_t rounded(uint32_t numerator, uint32_t denominator)
{
    return ((2 * numerator) + denominator - 1) / (2 * denominator);
}

static uint32_t modulation_penalty(uint8_t modulation)
{
    uint32_t bounded = sgr_clamp(modulation, SGR_MODULATION_BPSK, SGR_MODULATION_16QAM);
    return SGR_MODULATION_16QAM - bounded;
}

/* The two fractional terms share a denominator, so that their sum is rounded only once. */
static uint32_t direction_cost(const sgr_g3_weights *weights, const sgr_tone_map *map)
{
    uint32_t tones = sgr_max(map->tones_max, 1);
    uint32_t tones_lost = map->tones_max - sgr_min(map->tones_active, map->tones_max);
    uint32_t span =
        weights->high_lqi > weights->low_lqi ? (uint32_t)(weights->high_lqi - weights->low_lqi) : 1;
    uint32_t shortfall = sgr_min(weights->high_lqi - sgr_min(map->lqi, weights->high_lqi), span);

    uint32_t whole = (map->modulation == SGR_MODULATION_ROBUST ? weights->kr : 0U) +
                     (weights->km * modulation_penalty(map->modulation));
    uint32_t fraction = (weights->kc * tones_lost * span) + (weights->kq * shortfall * tones);
    return whole + rounded(fraction, tones * span);
}

uint32_t sgr_cost_g3(const sgr_g3_weights *weights, const sgr_link *link, uint16_t routes_active,
                     uint16_t routes_max)
{
    uint32_t inbound = direction_cost(weights, &link->inbound);
    uint32_t outbound = link->outbound.known ? direction_cost(weights, &link->outbound)
                                             : inbound + weights->unknown_reverse;
    uint32_t table =
        rounded(weights->krt * sgr_min(routes_active, routes_max), sgr_max(routes_max, 1));
    return (sgr_max(inbound, outbound) + table + weights->kh) * SGR_COST_ONE;
}
