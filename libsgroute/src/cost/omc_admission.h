/* The limit on a link's loss, which both forms of OMC-RPL add to the paper. */
#ifndef SGR_COST_OMC_ADMISSION_H
#define SGR_COST_OMC_ADMISSION_H

#include <sgroute/omc_cost.h>

/* Whether a link loses few enough frames to be chosen. By equation 3 alone, one that loses 90% of
 * them beats two perfect hops. */
bool sgr_cost_omc_admits(const sgr_omc_weights *weights, uint16_t link_congestion);

#endif
