/* OMC-RPL's objective function. */
#include "core/bytes.h"
#include "cost/omc_admission.h"

#include <sgroute/omc_cost.h>

enum {
    LEAST_ENERGY = SGR_RATIO_ONE / 100,
    LOSSY_TOLL = 4 * SGR_COST_ONE,
    HOPELESS_TOLL = 8 * SGR_COST_ONE,
};

/* Table 4, as {alpha, beta}. */
static const uint16_t TWO_CLASSES[2][2] = {{8100, 3400}, {4300, 7800}};
static const uint16_t FOUR_CLASSES[4][2] = {{7800, 2000}, {6900, 4200}, {3100, 7700}, {1900, 8800}};

void sgr_cost_omc_defaults(sgr_omc_weights *weights, uint8_t classes)
{
    uint32_t count = sgr_clamp(classes, 1, SGR_OMC_MAX_CLASSES);
    *weights = (sgr_omc_weights){
        .delay_unit_ns = 1000, /* 300 m of air, about a radio's range */
        .gamma = SGR_OMC_WEIGHT_ONE / 4,
        .max_link_loss = 3 * SGR_OMC_WEIGHT_ONE / 10,
        .classes = (uint8_t)count,
    };
    for (uint32_t i = 0; i < SGR_OMC_MAX_CLASSES; i++) {
        uint32_t index = sgr_min(i, count - 1);
        if (count == 2 || count == 4) {
            const uint16_t *pair = count == 2 ? TWO_CLASSES[index] : FOUR_CLASSES[index];
            weights->alpha[i] = pair[0];
            weights->beta[i] = pair[1];
        } else {
            weights->beta[i] = (uint16_t)(((2 * index) + 1) * SGR_OMC_WEIGHT_ONE / (2 * count));
            weights->alpha[i] = (uint16_t)(SGR_OMC_WEIGHT_ONE - weights->beta[i]);
        }
    }
}

const char *sgr_cost_omc_problem(const sgr_omc_weights *weights)
{
    if (weights->classes < 1 || weights->classes > SGR_OMC_MAX_CLASSES) {
        return SGR_WHY("classes must be from 1 to 8");
    }
    for (size_t i = 0; i < weights->classes; i++) {
        if (weights->alpha[i] > SGR_OMC_WEIGHT_ONE) {
            return SGR_WHY("alpha must be from 0 to 1");
        }
        if (weights->beta[i] > SGR_OMC_WEIGHT_ONE) {
            return SGR_WHY("beta must be from 0 to 1");
        }
    }
    if (weights->theta > 1) {
        return SGR_WHY("theta must be 0 or 1");
    }
    if (weights->gamma > SGR_OMC_WEIGHT_ONE) {
        return SGR_WHY("gamma must be from 0 to 1");
    }
    if (weights->max_link_loss > SGR_OMC_WEIGHT_ONE) {
        return SGR_WHY("max_link_loss must be from 0 to 1");
    }
    return weights->delay_unit_ns == 0 ? SGR_WHY("delay_unit_ns must be at least 1") : NULL;
}

/* part / whole in 65,535ths, at most 1. Both are halved until the division fits 32 bits. */
static uint16_t ratio(uint64_t part, uint64_t whole)
{
    if (part >= whole) {
        return part == 0 ? 0 : SGR_RATIO_ONE;
    }
    while (whole > UINT16_MAX) {
        part >>= 1U;
        whole >>= 1U;
    }
    return (uint16_t)((((uint32_t)part * SGR_RATIO_ONE) + ((uint32_t)whole / 2)) / (uint32_t)whole);
}

uint16_t sgr_cost_omc_node_congestion(uint32_t arrived, uint32_t served, uint16_t queue_length,
                                      uint16_t queue_capacity)
{
    if (queue_capacity == 0) {
        return 0;
    }
    if (served == 0) {
        return ratio(queue_length, queue_capacity);
    }
    return ratio((uint64_t)arrived * queue_length, (uint64_t)served * queue_capacity);
}

uint16_t sgr_cost_omc_smooth(uint16_t old, uint16_t current, uint16_t gamma)
{
    uint32_t share = sgr_min(gamma, SGR_OMC_WEIGHT_ONE);
    /* Rounded down, so that congestion which has passed decays all the way to 0. */
    return (uint16_t)((((SGR_OMC_WEIGHT_ONE - share) * old) + (share * current)) /
                      SGR_OMC_WEIGHT_ONE);
}

uint16_t sgr_cost_omc_link_congestion(uint32_t succeeded, uint32_t transmitted)
{
    return ratio(transmitted - sgr_min(succeeded, transmitted), transmitted);
}

uint16_t sgr_cost_omc_delay(uint32_t propagation_ns, uint32_t unit_ns)
{
    return ratio(propagation_ns, unit_ns);
}

bool sgr_cost_omc_admits(const sgr_omc_weights *weights, uint16_t link_congestion)
{
    return link_congestion <= ratio(weights->max_link_loss, SGR_OMC_WEIGHT_ONE);
}

uint32_t sgr_cost_omc_toll(const sgr_omc_weights *weights, uint16_t link_congestion)
{
    if (sgr_cost_omc_admits(weights, link_congestion)) {
        return 0;
    }
    return link_congestion < OMC_HOPELESS ? LOSSY_TOLL : HOPELESS_TOLL;
}

uint32_t sgr_cost_omc(const sgr_omc_weights *weights, uint8_t traffic_class,
                      uint16_t node_congestion, uint16_t delay, uint16_t link_congestion,
                      uint16_t energy)
{
    uint32_t classes = sgr_clamp(weights->classes, 1, SGR_OMC_MAX_CLASSES);
    uint32_t index = sgr_min((uint32_t)traffic_class - 1, classes - 1);
    uint32_t alpha = sgr_min(weights->alpha[index], SGR_OMC_WEIGHT_ONE);
    uint32_t beta = sgr_min(weights->beta[index], SGR_OMC_WEIGHT_ONE);

    uint32_t weighted = (alpha * ((uint32_t)node_congestion + delay)) + (beta * link_congestion);
    uint32_t load = (weighted + (SGR_OMC_WEIGHT_ONE / 2)) / SGR_OMC_WEIGHT_ONE;
    uint32_t divisor = weights->theta ? sgr_max(energy, LEAST_ENERGY) : SGR_RATIO_ONE;
    uint32_t cost = ((load * SGR_COST_ONE) + (divisor / 2)) / divisor;
    return sgr_min(cost, UINT32_C(300) * SGR_COST_ONE) + SGR_COST_ONE;
}
