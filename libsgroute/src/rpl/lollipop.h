/* RPL's sequence counters (RFC 6550 section 7.2). */
#ifndef SGR_RPL_LOLLIPOP_H
#define SGR_RPL_LOLLIPOP_H

#include <sgroute/base.h>

enum {
    LOLLIPOP_CIRCLE = 128, /* values below this wrap; those above are the stick */
    LOLLIPOP_WINDOW = 16,
    LOLLIPOP_START = 240,
};

typedef enum lollipop_order {
    LOLLIPOP_OLDER,
    LOLLIPOP_EQUAL,
    LOLLIPOP_NEWER,
    LOLLIPOP_INCOMPARABLE,
} lollipop_order;

static inline uint8_t sgr_lollipop_next(uint8_t value)
{
    return value == LOLLIPOP_CIRCLE - 1 ? 0 : (uint8_t)(value + 1);
}

/* Whether a counter that starts afresh could look older than this value. It is newer than all the
 * circle but 0, so only such values are worth saving. */
static inline bool sgr_lollipop_beats_fresh(uint8_t value)
{
    return value == 0 || value >= LOLLIPOP_CIRCLE;
}

/* How `value` stands to `known`. */
lollipop_order sgr_lollipop_compare(uint8_t value, uint8_t known);

#endif
