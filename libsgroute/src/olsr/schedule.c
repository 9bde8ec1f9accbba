/* When periodic messages go out. Meters do not move, so a router whose neighbourhood stays the same
 * slows down. Each message carries its own validity time, so other routers need not know. */
#include "olsr/router.h"

enum {
    CALM_INTERVALS = 16, /* of HELLO, for each step of slowing down */
    QUICK_START = 4,     /* messages, which together take one interval */
};

olsr_pace sgr_olsr_pace(const olsr *self, uint32_t interval_ms, uint32_t hold_ms)
{
    sgr_time calm = self->node.now - self->calm_since;
    sgr_time step = sgr_ms(self->config.hello_interval_ms) * CALM_INTERVALS;
    uint32_t most = sgr_min(self->config.slowdown, OLSR_LONGEST_MS / hold_ms);
    uint32_t factor = 1;
    for (; factor < most && calm >= step; factor++) {
        calm -= step;
    }
    return (olsr_pace){.interval_ms = interval_ms * factor, .hold_ms = hold_ms * factor};
}

/* Sections 3.5 and 18.9 */
void sgr_olsr_repeat(olsr *self, olsr_beat *beat, uint32_t interval_ms)
{
    if (beat->count < QUICK_START) {
        beat->count++;
        interval_ms /= QUICK_START;
    }
    uint32_t jitter_ms = sgr_min(interval_ms, self->config.hello_interval_ms) / 4;
    sgr_timer_start(&self->node, &beat->timer,
                    sgr_jitter(&self->node, interval_ms - jitter_ms, interval_ms));
}

void sgr_olsr_hurry(olsr *self, olsr_beat *beat, uint32_t interval_ms)
{
    sgr_timer_hasten(&self->node, &beat->timer, sgr_jitter(&self->node, 0, interval_ms / 4));
}

static void resume(olsr *self, olsr_beat *beat, uint32_t interval_ms)
{
    if (beat->timer > self->node.now + sgr_ms(interval_ms)) {
        sgr_timer_start(&self->node, &beat->timer, sgr_jitter(&self->node, 0, interval_ms));
    }
}

void sgr_olsr_stir(olsr *self)
{
    self->calm_since = self->node.now;
    resume(self, &self->hello, self->config.hello_interval_ms);
    resume(self, &self->tc, self->config.tc_interval_ms);
    resume(self, &self->hna, self->config.hna_interval_ms);
}
