/* A small network whose link layer loses, repeats and reorders frames. It uses integers alone, so a
 * seed gives the same trace on every machine. Node 0 is the root. */
#ifndef SGR_FUZZ_WORLD_H
#define SGR_FUZZ_WORLD_H

#include "configs.h"
#include "script.h"
#include "sim/chance.h"

#include <stdio.h>

#define SECOND UINT64_C(1000000)

enum {
    WORLD_MTU = 1280,
    WORLD_QUEUE = 64,
    WORLD_READINGS = 8192,
    WORLD_DELAYED = 256,
};

typedef struct parcel {
    sgr_time due;
    uint32_t note;
    uint8_t source;
    uint8_t target; /* SCRIPT_NODES for an address that nobody has */
    bool broadcast;
    sgr_frame_kind kind;
    uint8_t address[SGR_MAX_ADDRESS];
    size_t length;
    uint8_t bytes[WORLD_MTU];
} parcel;

typedef struct member {
    struct world *world;
    sgr_node *node; /* null while it is off */
    void *memory;
    uint8_t index;
    uint8_t address[SGR_MAX_ADDRESS];
    config config;
    uint8_t saved[SGR_SAVED_MAX];
    size_t saved_length;
    bool stopping;
    unsigned queued;
    unsigned finished;
    sgr_time next_sending;
    parcel queue[WORLD_QUEUE];
} member;

typedef struct reading {
    sgr_time offered;
    uint8_t meter;
    bool downward;
    bool delivered;
    bool dropped;
    uint32_t transmissions;
} reading;

typedef struct world {
    const sgr_family *family;
    /* Optional: stands in for a protocol, to show that a broken one is caught. */
    const sgr_protocol *(*tamper)(const sgr_protocol *protocol);
    sgr_chance chance;
    sgr_time now;
    uint8_t count;
    bool hears[SCRIPT_NODES][SCRIPT_NODES]; /* [sender][receiver] */
    uint32_t far_side;                      /* a bit for each node beyond a partition */
    uint8_t loss_percent;
    uint8_t repeat_percent;
    uint8_t delay_percent;

    uint64_t digest; /* of every frame, with its time since `origin` */
    sgr_time origin;
    uint32_t control_frames;
    uint32_t reading_count;
    const char *fault; /* what a node did wrong in a callback */
    FILE *trace;       /* optional: a line for each frame */
    FILE *script;      /* optional: what happens to `scripted` */
    uint8_t scripted;
    sgr_time scripted_until;

    unsigned delayed_count;
    /* Large, and used only as far as the counts above say. */
    parcel delayed[WORLD_DELAYED];
    reading readings[WORLD_READINGS];
    member members[SCRIPT_NODES];
} world;

static inline uint32_t world_below(world *self, uint32_t bound)
{
    return sgr_chance_below(&self->chance, bound);
}

void world_switch_on(world *self, uint8_t index, bool remember);
void world_switch_off(world *self, uint8_t index);
/* A report from a meter, or a command to it. */
void world_offer(world *self, uint8_t meter, bool downward);
void world_run(world *self, sgr_time duration);

#endif
