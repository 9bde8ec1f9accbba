#include "rpl/trickle.h"

uint32_t sgr_trickle_interval_ms(const rpl_configuration *parameters, unsigned doublings)
{
    return UINT32_C(1) << sgr_min(parameters->interval_min + doublings, TRICKLE_LARGEST_EXPONENT);
}

/* Section 4.2, rule 2 */
static void begin_interval(sgr_node *node, rpl_trickle *trickle,
                           const rpl_configuration *parameters)
{
    uint32_t interval_ms = sgr_trickle_interval_ms(parameters, trickle->doublings);
    trickle->heard = 0;
    sgr_timer_start(node, &trickle->turn, sgr_jitter(node, interval_ms / 2, interval_ms));
    sgr_timer_start(node, &trickle->end, sgr_ms(interval_ms));
}

void sgr_trickle_reset(sgr_node *node, rpl_trickle *trickle, const rpl_configuration *parameters)
{
    if (trickle->doublings > 0 || trickle->end == 0) {
        trickle->doublings = 0;
        begin_interval(node, trickle, parameters);
    }
}

bool sgr_trickle_tick(sgr_node *node, rpl_trickle *trickle, const rpl_configuration *parameters)
{
    /* Rule 4. In RPL a redundancy constant of 0 stands for infinity. */
    bool transmit =
        sgr_timer_due(node, &trickle->turn) &&
        (trickle->urgent || parameters->redundancy == 0 || trickle->heard < parameters->redundancy);
    if (transmit) {
        trickle->urgent = false;
    }
    /* Rule 5 */
    if (sgr_timer_due(node, &trickle->end)) {
        trickle->doublings =
            (uint8_t)sgr_min(trickle->doublings + 1U, parameters->interval_doublings);
        begin_interval(node, trickle, parameters);
    }
    return transmit;
}
