/* The cost of a link, which the controller routes by and a router chooses its reports by. */
#include "cost/omc_admission.h"
#include "sdn/controller.h"

uint32_t sgr_sdn_link_cost(const sgr_omc_weights *weights, uint8_t traffic_class,
                           uint16_t node_congestion, uint16_t energy, const sgr_sdn_link *link)
{
    if (link->congestion == SGR_RATIO_ONE) {
        return SGR_COST_INFINITE;
    }
    return sgr_cost_omc(weights, traffic_class, node_congestion, link->delay, link->congestion,
                        energy) +
           sgr_cost_omc_toll(weights, link->congestion);
}
