/* What the tests of both LCSM roles share. */
#ifndef SGR_TEST_LCSM_BENCH_H
#define SGR_TEST_LCSM_BENCH_H

#include "probe.h"

#include "lcsm/message.h"

#include <sgroute/lcsm.h>

static const uint8_t root[] = {0, 1};
static const uint8_t parent[] = {0, 2};
static const uint8_t meter[] = {0, 3};
static const uint8_t child[] = {0, 4};

static inline sgr_lcsm_config defaults_for(uint32_t nodes)
{
    const sgr_network network = {.size = sizeof network, .nodes = nodes};
    sgr_lcsm_config config;
    assert_int_equal(sgr_config_defaults(sgr_lcsm_meter(), &network, false, &config, sizeof config),
                     SGR_OK);
    return config;
}

static inline probe *started(const sgr_protocol *role, const sgr_lcsm_config *config,
                             const uint8_t *address)
{
    probe *self = probe_new(role, config, address, 2);
    self->lqi = 200;
    probe_start(self);
    return self;
}

static inline void hear(probe *self, const uint8_t *sender, const uint8_t *data, size_t length)
{
    assert_int_equal(probe_receive(self, sender, SGR_FRAME_CONTROL, data, length), SGR_OK);
}

static inline void assert_last_frame(const probe *self, const uint8_t *data, size_t length)
{
    assert_true(self->frame_count > 0);
    const probe_frame *last = &self->frames[self->frame_count - 1];
    assert_int_equal(last->frame.length, length);
    assert_memory_equal(last->bytes, data, length);
}

/* Each of `configs` is refused, and so are the addresses that LCSM does not have. */
static inline void assert_refused(const sgr_protocol *role, const sgr_lcsm_config *configs,
                                  size_t count)
{
    const sgr_lcsm_config sound = defaults_for(10);
    probe *self = probe_new(role, &sound, root, 2);
    assert_null(sgr_setup_problem(&self->setup));
    for (size_t i = 0; i < count; i++) {
        self->setup.config = &configs[i];
        assert_non_null(sgr_setup_problem(&self->setup));
    }
    self->setup.config = &sound;
    self->setup.address_length = 1;
    assert_non_null(sgr_setup_problem(&self->setup));
    self->setup.address_length = 2;
    memset(self->address, 0xFF, 2);
    assert_non_null(sgr_setup_problem(&self->setup));
    probe_free(self);
}

/* Milliseconds wrap in 32 bits half a minute after this. */
#define BEFORE_WRAP (((UINT64_C(1) << 32U) * 1000U) - (30 * PROBE_SECOND))

#endif
