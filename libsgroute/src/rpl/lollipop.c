#include "rpl/lollipop.h"

lollipop_order sgr_lollipop_compare(uint8_t value, uint8_t known)
{
    bool value_circles = value < LOLLIPOP_CIRCLE;
    bool known_circles = known < LOLLIPOP_CIRCLE;
    /* On the circle, distance is measured round the wrap as in RFC 1982, so that 0 follows 127. */
    unsigned mask = value_circles && known_circles ? LOLLIPOP_CIRCLE - 1U : UINT8_MAX;
    unsigned ahead = ((unsigned)value - known) & mask;
    unsigned behind = ((unsigned)known - value) & mask;

    if (value_circles != known_circles) {
        bool newer = value_circles ? ahead <= LOLLIPOP_WINDOW : behind > LOLLIPOP_WINDOW;
        return newer ? LOLLIPOP_NEWER : LOLLIPOP_OLDER;
    }
    if (ahead <= LOLLIPOP_WINDOW) {
        return ahead == 0 ? LOLLIPOP_EQUAL : LOLLIPOP_NEWER;
    }
    return behind <= LOLLIPOP_WINDOW ? LOLLIPOP_OLDER : LOLLIPOP_INCOMPARABLE;
}
