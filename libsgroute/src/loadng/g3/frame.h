/* G3-PLC's routing frames as plain structs. They have 16-bit addresses and no RFC 5444. */
#ifndef SGR_LOADNG_G3_FRAME_H
#define SGR_LOADNG_G3_FRAME_H

#include "registry/family.h"

#include <sgroute/loadng.h>

typedef enum g3_type {
    G3_RREQ = 0,
    G3_RREP = 1,
    G3_RERR = 2,
    G3_PREQ = 252,
    G3_PREP = 253,
    G3_RLCREQ = 254,
    G3_RLCREP = 255,
} g3_type;

enum {
    G3_ADDRESS = 2,
    G3_MOST_HOPS = 15, /* hop limit, hop count and weak links have four bits each */
    G3_METRIC_HOPS = 0,
    G3_METRIC_COMPOSITE = 0xF,
    G3_HOP_RECORD = 4,
};

/* Fields that a type does not have are zero. */
typedef struct g3_frame {
    g3_type type;
    uint8_t destination[G3_ADDRESS];
    uint8_t originator[G3_ADDRESS];
    uint8_t unreachable[G3_ADDRESS];
    uint8_t expected_originator[G3_ADDRESS];
    uint16_t sequence;
    uint16_t route_cost;
    uint8_t metric_type;
    uint8_t hop_limit;
    uint8_t hop_count;
    uint8_t weak_links;
    uint8_t error_code;
    uint8_t link_cost;
    bool route_repair;
    bool unicast;
    sgr_reader hops; /* the hop records of a PREQ or PREP */
} g3_frame;

/* Returns null, or a phrase that says what is malformed. */
const char *sgr_g3_read(const uint8_t *data, size_t length, g3_frame *frame);
void sgr_g3_write(sgr_writer *writer, const g3_frame *frame);

sgr_loadng_hop sgr_g3_read_hop(sgr_reader *hops);
void sgr_g3_write_hop(sgr_writer *writer, const sgr_loadng_hop *hop);

extern const sgr_format sgr_loadng_g3_format;

#endif
