/* One node on a test bench: a test plays its neighbours, and reads what it does. */
#ifndef SGR_TEST_PROBE_H
#define SGR_TEST_PROBE_H

#include "check.h"

#include <sgroute/node.h>

enum {
    PROBE_FRAMES = 256,
    PROBE_FRAME_OCTETS = 1500,
    PROBE_KINDS = 32, /* of loss, and of event */
};

#define PROBE_SECOND UINT64_C(1000000)

typedef struct probe_frame {
    sgr_time time;
    sgr_frame frame; /* whole, pointing into the fields below */
    uint8_t neighbour[SGR_MAX_ADDRESS];
    uint8_t bytes[PROBE_FRAME_OCTETS];
} probe_frame;

typedef struct probe {
    sgr_node *node;
    sgr_setup setup;
    sgr_host host;
    uint8_t address[SGR_MAX_ADDRESS];
    void *memory;
    size_t memory_size;
    sgr_time now;

    uint8_t lqi;      /* of the frames that the test hands it */
    sgr_loss refusal; /* what `transmit` returns */

    probe_frame frames[PROBE_FRAMES]; /* the first ones since `frame_count` was last zeroed */
    size_t frame_count;
    size_t delivered;
    size_t dropped[PROBE_KINDS];
    size_t events[PROBE_KINDS];
} probe;

/* A probe that is set up but not started, so that a test can still change `setup` and `host`. */
probe *probe_new(const sgr_protocol *protocol, const void *config, const uint8_t *address,
                 size_t address_length);
/* Starts, or starts afresh, in memory filled with rubbish. */
void probe_start(probe *self);
void probe_free(probe *self);

/* Runs the node's timers for a while. */
void probe_advance(probe *self, sgr_time duration);
sgr_error probe_receive(probe *self, const uint8_t *neighbour, sgr_frame_kind kind,
                        const uint8_t *data, size_t length);
sgr_error probe_send(probe *self, const uint8_t *destination, const uint8_t *payload,
                     size_t length);
/* Tells the node how one of `frames` ended. */
void probe_report(probe *self, size_t index, sgr_loss loss);
/* How many of `frames` are control frames of a message type. */
size_t probe_count(const probe *self, uint8_t message);
/* False if it has no usable route there. */
bool probe_route(const probe *self, const uint8_t *destination, sgr_route *route);

#endif
