/* Link and path costs: pure functions on integers. Costs are in 128ths (SGR_COST_ONE). */
#ifndef SGROUTE_COST_H
#define SGROUTE_COST_H

#include <sgroute/node.h>

#define SGR_COST_INFINITE UINT32_MAX

/* Delivery ratios are in 65,535ths. */
#define SGR_RATIO_ONE 65535U

SGR_API uint32_t sgr_cost_hops(uint8_t hops);

/* Expected transmissions, 1 / (forward x reverse). Infinite if either ratio is 0. */
SGR_API uint32_t sgr_cost_etx(uint16_t forward, uint16_t reverse);

/* The weights of G3-PLC's composite cost, named as its attributes are. They stand inside
 * configuration structs, so this struct has no `size` and never grows. */
typedef struct sgr_g3_weights {
    uint8_t kr;  /* robust mode */
    uint8_t km;  /* modulation */
    uint8_t kc;  /* inactive tones */
    uint8_t kq;  /* link quality, between low_lqi and high_lqi */
    uint8_t kh;  /* each hop */
    uint8_t krt; /* routing table use */
    uint8_t low_lqi;
    uint8_t high_lqi;
    uint8_t unknown_reverse; /* added when only one direction is known (adpAddRevLinkCost) */
} sgr_g3_weights;

/* G3-PLC's default weights. */
SGR_API void sgr_cost_g3_defaults(sgr_g3_weights *weights);

/* The composite cost of a link: that of its worse direction, plus the table and hop terms
 * (Razazian et al., equations 1 and 2). Always a whole number of SGR_COST_ONE. */
SGR_API uint32_t sgr_cost_g3(const sgr_g3_weights *weights, const sgr_link *link,
                             uint16_t routes_active, uint16_t routes_max);

#endif
