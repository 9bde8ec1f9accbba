/* The objective functions that are built in, and how one is applied. */
#include "rpl/router.h"

#define DEFAULT_STEP_OF_RANK UINT32_C(3) /* RFC 6552 section 6.3 */
#define MAX_PATH_COST UINT32_C(32768)    /* RFC 6719 section 5 */

/* RFC 6552 section 4.1, with a rank factor of 1 and no stretch. */
static uint32_t of0_rank(void *context, const sgr_rpl_candidate *candidate)
{
    (void)context;
    return candidate->rank + (DEFAULT_STEP_OF_RANK * candidate->min_hop_rank_increase);
}

/* RFC 6719 sections 3.3 and 3.5: with ETX, the rank is the path cost. */
static uint32_t mrhof_rank(void *context, const sgr_rpl_candidate *candidate)
{
    (void)context;
    uint32_t cost = (uint32_t)candidate->rank + candidate->etx;
    return cost > MAX_PATH_COST ? SGR_RPL_INFINITE_RANK : cost;
}

const sgr_rpl_objective *sgr_rpl_find_objective(const sgr_rpl_config *config, uint16_t code_point)
{
    static const sgr_rpl_objective built_in[] = {
        [SGR_RPL_OF0] = {sizeof(sgr_rpl_objective), SGR_RPL_OF0, of0_rank},
        [SGR_RPL_MRHOF] = {sizeof(sgr_rpl_objective), SGR_RPL_MRHOF, mrhof_rank},
    };
    for (const sgr_rpl_objective *const *own = config->objectives; own && *own; own++) {
        if ((*own)->code_point == code_point) {
            return *own;
        }
    }
    return code_point < SGR_COUNT_OF(built_in) ? &built_in[code_point] : NULL;
}

uint32_t sgr_rpl_offer_at(const rpl *self, const rpl_neighbour *neighbour, uint32_t rank,
                          bool perfect)
{
    if (rank == SGR_RPL_INFINITE_RANK) {
        return RPL_UNUSABLE;
    }
    const sgr_rpl_candidate candidate = {
        .size = sizeof candidate,
        .address = neighbour->address,
        .rank = (uint16_t)rank,
        .etx = perfect ? SGR_COST_ONE : neighbour->etx,
        .min_hop_rank_increase = (uint16_t)self->base.unit,
    };
    uint32_t own = self->objective->rank_through(self->node.context, &candidate);
    own = sgr_max(own, rank + self->base.unit);
    if (own >= SGR_RPL_INFINITE_RANK) {
        return RPL_UNUSABLE;
    }
    bool last_resort = neighbour->etx > self->config.max_link_etx || neighbour->refused;
    return last_resort ? own + RPL_HANDICAP : own;
}
