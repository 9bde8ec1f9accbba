/* The cost of a link, which the controller routes by and a router chooses its reports by. */
#include "cost/omc_admission.h"
#include "sdn/controller.h"

enum {
    LAST_RESORT = 4 /* hops for each transmission that is expected */
};

uint32_t sgr_sdn_link_cost(const sgr_omc_weights *weights, uint8_t traffic_class,
                           uint16_t node_congestion, uint16_t energy, const sgr_sdn_link *link)
{
    if (link->congestion == SGR_RATIO_ONE) {
        return SGR_COST_INFINITE;
    }
    uint32_t cost = sgr_cost_omc(weights, traffic_class, node_congestion, link->delay,
                                 link->congestion, energy);
    if (sgr_cost_omc_admits(weights, link->congestion)) {
        return cost;
    }
    uint32_t etx = sgr_cost_etx((uint16_t)(SGR_RATIO_ONE - link->congestion), SGR_RATIO_ONE);
    return sgr_cost_add(cost, sgr_saturating_mul(etx, LAST_RESORT));
}
