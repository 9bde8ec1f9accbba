/* The limit on a link's loss, which both forms of OMC-RPL add to the paper. */
#ifndef SGR_COST_OMC_ADMISSION_H
#define SGR_COST_OMC_ADMISSION_H

#include <sgroute/omc_cost.h>

/* The loss at which a frame needs four transmissions, where RFC 6719 gives a link up. */
#define OMC_HOPELESS ((uint16_t)(UINT32_C(3) * SGR_RATIO_ONE / 4))

/* Whether a link loses few enough frames to be chosen. By equation 3 alone, one that loses 90% of
 * them beats two perfect hops. */
bool sgr_cost_omc_admits(const sgr_omc_weights *weights, uint16_t link_congestion);

/* What a link adds to a rank beyond equation 3: nothing if it is admitted, else 4 hops, or 8
 * from OMC_HOPELESS on. A toll that followed the loss smoothly would pass all its noise on to the
 * ranks. */
uint32_t sgr_cost_omc_toll(const sgr_omc_weights *weights, uint16_t link_congestion);

#endif
