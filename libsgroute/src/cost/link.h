/* The link and path costs that only the protocols need. */
#ifndef SGR_COST_LINK_H
#define SGR_COST_LINK_H

#include <sgroute/cost.h>

/* A path's cost with one more link. It saturates at SGR_COST_INFINITE. */
uint32_t sgr_cost_add(uint32_t path, uint32_t link);

/* A guess at a link's delivery ratio from one frame's LQI: everything at `weak_lqi` and above,
 * falling in a straight line through a half 16 lower, to a floor of a sixteenth. */
uint16_t sgr_cost_delivery(uint8_t lqi, uint8_t weak_lqi);

#endif
