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

rpl_offer sgr_rpl_offer_at(const rpl *self, const rpl_neighbour *neighbour, uint16_t rank,
                           bool perfect)
{
    const sgr_rpl_candidate candidate = {
        .size = sizeof candidate,
        .address = neighbour->address,
        .rank = rank,
        .etx = perfect ? SGR_COST_ONE : neighbour->etx,
        .min_hop_rank_increase = sgr_rpl_hop_rank(self),
    };
    rpl_offer offer = {
        .rank = (uint32_t)rank + candidate.min_hop_rank_increase,
        .parent_rank = rank,
        .last_resort = candidate.etx > self->config.max_link_etx || neighbour->refused,
    };
    if (rank != SGR_RPL_INFINITE_RANK) {
        offer.rank =
            sgr_max(self->objective->rank_through(self->node.context, &candidate), offer.rank);
    }
    return offer;
}
