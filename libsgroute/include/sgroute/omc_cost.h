/* OMC-RPL's objective function: equations 3 to 10 of Alishahi, Yaghmaee and Pourreza, "Multi-class
 * routing protocol using virtualization and SDN-enabled architecture for smart grid".
 *
 * Measurements are in 65,535ths (SGR_RATIO_ONE), weights in 10,000ths and costs in 128ths. */
#ifndef SGROUTE_OMC_COST_H
#define SGROUTE_OMC_COST_H

#include <sgroute/cost.h>

#define SGR_OMC_MAX_CLASSES 8
#define SGR_OMC_WEIGHT_ONE 10000

/* The function's coefficients. They stand inside configuration structs, so this struct has no
 * `size` and never grows. Class n has its weights at index n - 1. */
typedef struct sgr_omc_weights {
    uint16_t alpha[SGR_OMC_MAX_CLASSES]; /* of node congestion and delay */
    uint16_t beta[SGR_OMC_MAX_CLASSES];  /* of link congestion */
    uint32_t delay_unit_ns;              /* the propagation delay that makes D equal 1 */
    uint16_t gamma;                      /* of the newest sample in equation 6 */
    uint16_t max_link_loss;              /* the admission limit on LC, in 10,000ths */
    uint8_t classes;                     /* 1 to SGR_OMC_MAX_CLASSES */
    uint8_t theta;                       /* 1 to count remaining energy, else 0 */
} sgr_omc_weights;

/* Table 4's weights for two or four classes. Any other number gets the middle of each class's
 * range (Figure 8). Call this to change `classes`, so that the weights change with it. */
SGR_API void sgr_cost_omc_defaults(sgr_omc_weights *weights, uint8_t classes);

/* One sentence that names a coefficient which is out of range, or null. */
SGR_API const char *sgr_cost_omc_problem(const sgr_omc_weights *weights);

/* Equations 5, 7 and 8: (arrived / served) x (queue_length / queue_capacity), at most 1. The two
 * counts cover the same time. A queue that served nothing is as congested as it is full. */
SGR_API uint16_t sgr_cost_omc_node_congestion(uint32_t arrived, uint32_t served,
                                              uint16_t queue_length, uint16_t queue_capacity);

/* Equation 6: (1 - gamma) x old + gamma x current. */
SGR_API uint16_t sgr_cost_omc_smooth(uint16_t old, uint16_t current, uint16_t gamma);

/* Equation 9: 1 - succeeded / transmitted, or 0 if nothing was transmitted. */
SGR_API uint16_t sgr_cost_omc_link_congestion(uint32_t succeeded, uint32_t transmitted);

/* Equation 10: the time d / V, which the host measures, in units of `unit_ns` and at most 1. */
SGR_API uint16_t sgr_cost_omc_delay(uint32_t propagation_ns, uint32_t unit_ns);

/* What equations 3 and 4 add to the parent's rank:
 *
 *     (alpha x (NC + D) + beta x LC) / (1 - theta x (1 - RE)) + 1
 *
 * Energy below 1% counts as 1%, so the result is at most 301 x SGR_COST_ONE. A class of 0, or past
 * the last, is the last. */
SGR_API uint32_t sgr_cost_omc(const sgr_omc_weights *weights, uint8_t traffic_class,
                              uint16_t node_congestion, uint16_t delay, uint16_t link_congestion,
                              uint16_t energy);

#endif
