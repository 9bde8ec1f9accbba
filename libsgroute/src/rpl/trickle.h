/* The Trickle timer (RFC 6206), with the parameters of a DODAG Configuration option. */
#ifndef SGR_RPL_TRICKLE_H
#define SGR_RPL_TRICKLE_H

#include "core/protocol.h"
#include "rpl/message.h"

/* Intervals stop growing at 2 to this power, in milliseconds: 12 days. */
enum {
    TRICKLE_LARGEST_EXPONENT = 30
};

typedef struct rpl_trickle {
    sgr_timer turn; /* the time t */
    sgr_timer end;
    uint8_t doublings;
    uint8_t heard; /* the counter c */
    bool urgent;   /* the next turn is taken whatever has been heard */
} rpl_trickle;

uint32_t sgr_trickle_interval_ms(const rpl_configuration *parameters, unsigned doublings);

/* Starts the timer, or takes it back to its least interval. One that is there already is left
 * alone, so that resets cannot postpone a turn for ever (section 4.2, rule 6). */
void sgr_trickle_reset(sgr_node *node, rpl_trickle *trickle, const rpl_configuration *parameters);

static inline void sgr_trickle_hear(rpl_trickle *trickle)
{
    trickle->heard = (uint8_t)sgr_min(trickle->heard + 1U, UINT8_MAX);
}

/* True when it is time to transmit. */
bool sgr_trickle_tick(sgr_node *node, rpl_trickle *trickle, const rpl_configuration *parameters);

#endif
