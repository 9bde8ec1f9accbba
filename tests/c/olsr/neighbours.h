/* An OLSR router, 10.0.0.1, on a test bench, and neighbours for it. */
#ifndef SGR_TEST_OLSR_NEIGHBOURS_H
#define SGR_TEST_OLSR_NEIGHBOURS_H

#include "olsr/message.h"
#include "probe.h"

#include <sgroute/olsr.h>

#define ADDRESS(last) ((const uint8_t[]){10, 0, 0, (last)})

static inline probe *start(sgr_olsr_config *config, uint16_t mtu, sgr_time now)
{
    probe *self = probe_new(sgr_olsr(), config, ADDRESS(1), OLSR_ADDRESS);
    self->setup.mtu = mtu;
    self->now = now;
    probe_start(self);
    return self;
}

static inline sgr_olsr_config defaults(void)
{
    sgr_olsr_config config;
    assert_int_equal(sgr_config_defaults(sgr_olsr(), NULL, false, &config, sizeof config), SGR_OK);
    return config;
}

/* A HELLO, valid for 6 s, that names the router as an MPR. */
static inline void greet(probe *self, uint8_t from)
{
    assert_int_equal(probe_receive(self, ADDRESS(from), SGR_FRAME_CONTROL,
                                   BYTES(0, 28, 0, 0, 1, 0x86, 0, 24, 10, 0, 0, from, 1, 0, 0, 0, 0,
                                         0, 5, 3, 10, 0, 0, 8, 10, 0, 0, 1)),
                     SGR_OK);
}

/* The last octet of the next hop that the router would give some time from now, or 0. */
static inline uint8_t next_hop(const probe *self, const uint8_t *destination, sgr_time later)
{
    const sgr_packet packet = {.size = sizeof packet, .destination = destination};
    uint8_t hop[OLSR_ADDRESS] = {0};
    sgr_node_next_hop(self->node, self->now + later, &packet, hop);
    return hop[3];
}

#endif
