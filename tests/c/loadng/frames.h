/* LOADng packets for 2-octet addresses 0.n, written out from appendix B of the draft. */
#ifndef SGR_TEST_LOADNG_FRAMES_H
#define SGR_TEST_LOADNG_FRAMES_H

#include "loadng/message.h"
#include "probe.h"

#include <sgroute/loadng.h>

#define ADDRESS(n) ((const uint8_t[]){0, (n)})

#define DESTINATION_BLOCK(n) 1, 0, 0, (n), 0, 2, 128, 0

/* An RREQ or RREP with a hop limit of 10, no hops so far and the FLAGS TLV. It has no metric. */
#define ROUTE_MESSAGE(type, from, to, sequence, flags)                                 \
    (type), 0xF1, 0, 24, 0, (from), 10, 0, 0, (sequence), 0, 4, 129, 0x10, 1, (flags), \
        DESTINATION_BLOCK(to)
#define RREQ(...) 0, ROUTE_MESSAGE(224, __VA_ARGS__)
#define RREP(...) 0, ROUTE_MESSAGE(225, __VA_ARGS__)

static inline sgr_loadng_config defaults_of(const sgr_protocol *protocol)
{
    sgr_loadng_config config;
    assert_int_equal(sgr_config_defaults(protocol, NULL, false, &config, sizeof config), SGR_OK);
    return config;
}

static inline probe *started(const sgr_protocol *protocol, const sgr_loadng_config *config,
                             const uint8_t *address)
{
    probe *self = probe_new(protocol, config, address, 2);
    probe_start(self);
    return self;
}

static inline bool refused(const sgr_protocol *protocol, const sgr_loadng_config *config,
                           uint16_t mtu)
{
    probe *self = probe_new(protocol, config, ADDRESS(1), 2);
    self->setup.mtu = mtu;
    bool has_problem = sgr_setup_problem(&self->setup) != NULL;
    probe_free(self);
    return has_problem;
}

/* Hands a control packet over from neighbour 0.n, and lets a second pass. */
static inline void hear(probe *self, uint8_t n, const uint8_t *bytes, size_t length)
{
    assert_int_equal(probe_receive(self, ADDRESS(n), SGR_FRAME_CONTROL, bytes, length), SGR_OK);
    probe_advance(self, PROBE_SECOND);
}

static inline void assert_last_frame(const probe *self, const uint8_t *bytes, size_t length)
{
    assert_true(self->frame_count > 0);
    assert_int_equal(self->frames[self->frame_count - 1].frame.length, length);
    assert_memory_equal(self->frames[self->frame_count - 1].bytes, bytes, length);
}

#endif
