#include "core/protocol.h"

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

sgr_time sgr_time_from_ms32(sgr_time previous, uint32_t counter_ms)
{
    uint32_t elapsed_ms = counter_ms - (uint32_t)(previous / 1000U);
    return previous + sgr_ms(elapsed_ms);
}
