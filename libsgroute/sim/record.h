/* The raw record of a run. Every engine fills the same structs, and metrics come from them alone.
 */
#ifndef SGR_SIM_RECORD_H
#define SGR_SIM_RECORD_H

#include <sgroute/node.h>

typedef enum sgr_pattern {
    SGR_PATTERN_REPORT,  /* meter to any root */
    SGR_PATTERN_POLL,    /* root to meter, which answers */
    SGR_PATTERN_COMMAND, /* root to meter */
} sgr_pattern;

typedef enum sgr_fate {
    SGR_FATE_WAITING, /* its time has not come */
    SGR_FATE_SKIPPED, /* its meter was down, so it was never offered */
    SGR_FATE_OFFERED, /* and nothing more is known yet */
    SGR_FATE_DROPPED, /* so far: another copy may yet arrive */
    SGR_FATE_IN_FLIGHT,
    SGR_FATE_DELIVERED,
} sgr_fate;

/* A payload starts with its reading's number, so it is at least this long. */
#define SGR_READING_ID_OCTETS 4

/* One reading or command. The fields down to `traffic_class` offer it; the rest is what happened.
 */
typedef struct sgr_reading {
    sgr_time offered_us;
    sgr_time delivered_us;
    uint32_t meter;
    uint32_t root; /* for a report, the meter's nearest; after delivery, the one that it reached */
    uint16_t octets;
    uint16_t request_octets;
    uint16_t duplicates;
    uint8_t pattern;
    uint8_t traffic_class;
    uint8_t fate;
    uint8_t loss; /* the sgr_loss that ended its last copy */
    uint8_t hops;
    bool answered;
} sgr_reading;

#define SGR_MAX_MESSAGE_TYPES 32
#define SGR_MAX_EVENT_TYPES 24

/* Times are SGR_NEVER for what did not happen. */
typedef struct sgr_node_record {
    uint64_t frames;
    uint64_t octets;
    uint64_t collisions;
    sgr_time joined_us;   /* when it first gained a way to a root */
    sgr_time formed_us;   /* when, as a root, it first finished discovery */
    sgr_time depleted_us; /* when its battery ran out */
    double energy_j;
    double queue_frame_seconds;
    uint32_t queue_peak;
    uint32_t events[SGR_MAX_EVENT_TYPES];
} sgr_node_record;

typedef struct sgr_control_record {
    uint64_t packets[SGR_MAX_MESSAGE_TYPES];
    uint64_t octets[SGR_MAX_MESSAGE_TYPES];
} sgr_control_record;

/* A frame in a capture. `length` octets follow it, unaligned. */
typedef struct sgr_captured {
    sgr_time time_us;
    uint32_t source;
    uint32_t target;
    uint32_t length;
    uint8_t kind;
    uint8_t message;
} sgr_captured;

#endif
