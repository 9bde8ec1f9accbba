/* The limit on a link's loss, which both forms of OMC-RPL add to the paper. */
#ifndef SGR_COST_OMC_ADMISSION_H
#define SGR_COST_OMC_ADMISSION_H

#include <sgroute/omc_cost.h>

/* Whether a link loses few enough frames to be chosen. By equation 3 alone, one that loses 90% of
 * them beats two perfect hops. */
bool sgr_cost_omc_admits(const sgr_omc_weights *weights, uint16_t link_congestion);

/* What a link adds to a rank beyond equation 3: nothing if it is admitted, else four hops for each
 * transmission that a frame is expected to need, and at most 128 hops. */
uint32_t sgr_cost_omc_toll(const sgr_omc_weights *weights, uint16_t link_congestion);

#endif
