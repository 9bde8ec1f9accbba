/* A shared medium with a link layer at every station: queueing, channel access, interference,
 * acknowledgements and retries. It knows nothing of routing, so ns-3's power-line device wraps it
 * as the native engine does.
 *
 * Like a node, it has one deadline and is told the time. Its callbacks may call
 * sgr_medium_transmit() and the const functions, but nothing else. */
#ifndef SGR_SIM_MEDIUM_H
#define SGR_SIM_MEDIUM_H

#include "channel.h"

#define SGR_STATION_ALL UINT32_MAX
#define SGR_STATION_NONE (UINT32_MAX - 1) /* an address that nobody has */

typedef struct sgr_medium sgr_medium;

/* A frame as the medium's user sees it. */
typedef struct sgr_transfer {
    uint32_t source;
    uint32_t target;
    uint32_t octets;    /* that it counts as on the medium, before link-layer headers */
    uint32_t rate_kbps; /* 0 for the medium's choice */
    /* The rest only travels along. */
    uint32_t note;
    uint8_t kind;
    uint8_t message;
    uint8_t target_address[SGR_MAX_ADDRESS];
    uint16_t length;
    const uint8_t *data;
} sgr_transfer;

typedef struct sgr_medium_user {
    /* A frame goes on the medium for the first time. May be null. */
    void (*aired)(void *context, const sgr_transfer *transfer);
    void (*received)(void *context, uint32_t index, const sgr_transfer *transfer, uint8_t lqi);
    void (*sent)(void *context, const sgr_transfer *transfer, const sgr_outcome *outcome);
    /* A station's battery has run out. May be null. */
    void (*depleted)(void *context, uint32_t index);
    void *context;
    /* A hint: a broadcast is about to end at this station. May be null. */
    void (*arriving)(void *context, uint32_t index);
} sgr_medium_user;

typedef struct sgr_station_totals {
    uint64_t frames;     /* sent, with retries, pieces and acknowledgements */
    uint64_t octets;     /* in those frames */
    uint64_t collisions; /* frames meant for this station that overlap destroyed */
    double energy_j;
    double queue_frame_seconds;
    uint32_t queue_peak;
} sgr_station_totals;

/* Every station starts up, with no links. Null if memory ran out. */
sgr_medium *sgr_medium_new(const sgr_profile *profile, uint32_t stations, uint64_t seed,
                           const sgr_medium_user *user);
void sgr_medium_free(sgr_medium *medium);

/* Adds or changes a link. Adding them in order of target is fastest. False if memory ran out or a
 * station does not exist. */
bool sgr_medium_set_link(sgr_medium *medium, const sgr_link_spec *link);

/* Switching a station off hands back its queue through `sent`, with SGR_LOSS_NODE_DOWN. */
void sgr_medium_set_up(sgr_medium *medium, sgr_time now, uint32_t index, bool up);

/* 0 joules means mains power. */
void sgr_medium_set_battery(sgr_medium *medium, uint32_t index, double joules);

/* Queues a copy of a frame: `transfer->data`, then `tail`. */
sgr_loss sgr_medium_transmit(sgr_medium *medium, sgr_time now, const sgr_transfer *transfer,
                             const uint8_t *tail, size_t tail_length);

sgr_time sgr_medium_deadline(const sgr_medium *medium);
/* Handles the one thing that is due at the deadline. */
void sgr_medium_step(sgr_medium *medium);

void sgr_medium_link(const sgr_medium *medium, uint32_t index, uint32_t neighbour, sgr_link *link);
void sgr_medium_status(const sgr_medium *medium, uint32_t index, sgr_status *status);
sgr_station_totals sgr_medium_totals(const sgr_medium *medium, sgr_time now, uint32_t index);

#endif
