#include "cost/link.h"

#include "core/bytes.h"

uint32_t sgr_cost_add(uint32_t path, uint32_t link)
{
    return sgr_saturating_add(path, link);
}

uint32_t sgr_cost_hops(uint8_t hops)
{
    return (uint32_t)hops * SGR_COST_ONE;
}

uint32_t sgr_cost_etx(uint16_t forward, uint16_t reverse)
{
    /* The chance that both frames arrive, in 2^24ths, so that the division fits 32 bits. */
    uint32_t both = ((uint32_t)forward * reverse) >> 8U;
    uint32_t one = (((uint32_t)SGR_RATIO_ONE * SGR_RATIO_ONE) >> 8U) * SGR_COST_ONE;
    return both == 0 ? SGR_COST_INFINITE : (one + (both / 2)) / both;
}

uint16_t sgr_cost_delivery(uint8_t lqi, uint8_t weak_lqi)
{
    uint32_t shortfall = lqi < weak_lqi ? sgr_min((uint32_t)(weak_lqi - lqi), 30) : 0;
    return (uint16_t)((32 - shortfall) * SGR_RATIO_ONE / 32);
}
