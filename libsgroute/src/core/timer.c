#include "core/protocol.h"

extern inline bool sgr_alive(sgr_time now, sgr_expiry expiry);
extern inline bool sgr_current(const sgr_node *node, sgr_expiry expiry);

static void wake_at(sgr_node *node, sgr_time time)
{
    if (time < node->deadline) {
        node->deadline = time;
    }
}

void sgr_timer_start(sgr_node *node, sgr_timer *timer, sgr_time delay)
{
    *timer = node->now + delay;
    wake_at(node, *timer);
}

void sgr_timer_hasten(sgr_node *node, sgr_timer *timer, sgr_time delay)
{
    if (*timer == 0 || node->now + delay < *timer) {
        sgr_timer_start(node, timer, delay);
    }
}

bool sgr_timer_due(sgr_node *node, sgr_timer *timer)
{
    if (*timer == 0) {
        return false;
    }
    if (*timer > node->now) {
        wake_at(node, *timer);
        return false;
    }
    *timer = 0;
    return true;
}

sgr_expiry sgr_expiry_after(const sgr_node *node, uint32_t milliseconds)
{
    return (sgr_expiry)((node->now + sgr_ms(milliseconds)) >> 20U) + 1;
}

/* The low 32 bits of the quotient, by long division in 16-bit digits. A 64-bit division would link
 * some 700 bytes of the compiler's library. */
static uint32_t wrapped_ms(sgr_time time)
{
    uint32_t high = ((uint32_t)(time >> 32U) % 1000U) << 16U | (uint32_t)time >> 16U;
    uint32_t low = (high % 1000U) << 16U | (uint16_t)time;
    return (high / 1000U) << 16U | low / 1000U;
}

sgr_time sgr_time_from_ms32(sgr_time previous, uint32_t counter_ms)
{
    uint32_t elapsed_ms = counter_ms - wrapped_ms(previous);
    return previous + sgr_ms(elapsed_ms);
}
