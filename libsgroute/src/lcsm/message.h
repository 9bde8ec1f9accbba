/* LCSM's packets (the paper's figure 2). docs/protocols/lcsm.md gives the widths and codes. */
#ifndef SGR_LCSM_MESSAGE_H
#define SGR_LCSM_MESSAGE_H

#include "core/bytes.h"

/* Each command is odd, and followed by its response. */
typedef enum lcsm_type {
    LCSM_NREQ = 1,
    LCSM_NRES,
    LCSM_LPSTAMP,
    LCSM_LPACK,
    LCSM_GETN,
    LCSM_NLREP,
    LCSM_RREQ,
    LCSM_RRES,
    LCSM_DFREAD,
} lcsm_type;

enum {
    LCSM_ADDRESS = 2,
    LCSM_MAX_LAYERS = 100,

    /* Offsets from the EOR. */
    LCSM_FIELD_LAYER = 2,
    LCSM_FIELD_TYPE = 3,
    LCSM_FIELD_LENGTH = 4,
    LCSM_AFTER_ROUTE = 6,

    LCSM_HEADER_MAX = (LCSM_ADDRESS * (1 + LCSM_MAX_LAYERS)) + LCSM_AFTER_ROUTE,
};

/* No node's address: it ends a route, and as a reading's destination it means any concentrator. */
#define LCSM_NOBODY UINT16_C(0xFFFF)

/* Offsets and sizes within values. A routed packet's value starts with a sequence number. */
enum {
    LCSM_SEQUENCE = 2,

    LCSM_NREQ_SPREAD = 2,
    LCSM_NREQ_THRESHOLD = 6,
    LCSM_NREQ_SIZE = 7,

    LCSM_LPSTAMP_SIZE = 4,

    LCSM_RREQ_FLAGS = 2,
    LCSM_RREQ_ACKNOWLEDGED = 3,
    LCSM_RREQ_KNOWN_COUNT = 5,
    LCSM_RREQ_SIZE = 6, /* before the names of known readings, and the payload */

    LCSM_RESPONSE_FLAGS = 2,
    LCSM_RESPONSE_SIZE = 3, /* before neighbours or readings */

    LCSM_NEIGHBOUR_LQI_DOWN = 2,
    LCSM_NEIGHBOUR_LQI_UP = 3,
    LCSM_NEIGHBOUR_SIZE = 4,

    LCSM_READING_NUMBER = 2,
    LCSM_READING_NAME = 3, /* origin and number */
    LCSM_READING_DESTINATION = 3,
    LCSM_READING_LENGTH = 5,
    LCSM_READING_SIZE = 7, /* before the payload */

    /* A response without neighbours or readings. */
    LCSM_RESPONSE_OVERHEAD = (3 * LCSM_ADDRESS) + LCSM_AFTER_ROUTE + LCSM_RESPONSE_SIZE + 1,
};

/* C/R */
enum {
    LCSM_RESPONSE = 0,
    LCSM_COMMAND = 1,
};

/* Flags */
enum {
    LCSM_MORE = 1,       /* response: the meter has more to tell */
    LCSM_AGAIN = 1,      /* RREQ: the last one to this meter went unanswered */
    LCSM_HAS_PAYLOAD = 2 /* RREQ */
};

typedef struct lcsm_packet {
    const uint8_t *source;
    const uint8_t *route; /* from the next hop to the destination; empty in a broadcast */
    const uint8_t *value; /* the C/R octet follows it */
    size_t route_octets;
    size_t length;
    unsigned sender_layer;
    unsigned type; /* an lcsm_type */
} lcsm_packet;

/* Two octets as they lie in memory. Good for copying and for equality, on any byte order. */
typedef uint16_t lcsm_pair;

static inline lcsm_pair sgr_lcsm_pair(const uint8_t *bytes)
{
    lcsm_pair pair = 0;
    memcpy(&pair, bytes, sizeof pair);
    return pair;
}

static inline void sgr_lcsm_put_pair(uint8_t *bytes, lcsm_pair pair)
{
    memcpy(bytes, &pair, sizeof pair);
}

static inline void sgr_lcsm_copy_pair(uint8_t *to, const uint8_t *from)
{
    sgr_lcsm_put_pair(to, sgr_lcsm_pair(from));
}

static inline uint16_t sgr_lcsm_u16(const uint8_t *bytes)
{
    return (uint16_t)((uint16_t)bytes[0] << 8U | bytes[1]);
}

static inline void sgr_lcsm_put_u16(uint8_t *bytes, size_t value)
{
    bytes[0] = (uint8_t)(value >> 8U);
    bytes[1] = (uint8_t)value;
}

static inline uint32_t sgr_lcsm_spread_ms(const uint8_t *nreq)
{
    const uint8_t *field = nreq + LCSM_NREQ_SPREAD;
    return (uint32_t)field[0] << 24U | (uint32_t)field[1] << 16U | (uint32_t)field[2] << 8U |
           field[3];
}

static inline bool sgr_lcsm_is_command(unsigned type)
{
    const unsigned commands =
        1U << LCSM_NREQ | 1U << LCSM_LPSTAMP | 1U << LCSM_GETN | 1U << LCSM_RREQ;
    return (commands >> type) & 1U;
}

/* With its fixed fields. That could wrap a 16-bit size_t. */
uint32_t sgr_lcsm_reading_size(const uint8_t *reading);

/* Where an RREQ's payload starts in its value. */
static inline size_t sgr_lcsm_payload_offset(const uint8_t *rreq)
{
    return LCSM_RREQ_SIZE + ((size_t)rreq[LCSM_RREQ_KNOWN_COUNT] * LCSM_READING_NAME);
}

/* Null, or a phrase that says what is malformed. A sound packet points into `data`, and can be
 * walked without further checks. */
const char *sgr_lcsm_read(const uint8_t *data, size_t length, lcsm_packet *packet);

/* Writes all that precedes the value, and returns its length. */
static inline size_t sgr_lcsm_write_header(const lcsm_packet *packet,
                                           uint8_t header[LCSM_HEADER_MAX])
{
    sgr_lcsm_copy_pair(header, packet->source);
    sgr_copy(header + LCSM_ADDRESS, packet->route, packet->route_octets);
    uint8_t *fields = header + LCSM_ADDRESS + packet->route_octets;
    sgr_lcsm_put_pair(fields, LCSM_NOBODY);
    fields[LCSM_FIELD_LAYER] = (uint8_t)packet->sender_layer;
    fields[LCSM_FIELD_TYPE] = (uint8_t)packet->type;
    sgr_lcsm_put_u16(fields + LCSM_FIELD_LENGTH, packet->length);
    return LCSM_ADDRESS + packet->route_octets + LCSM_AFTER_ROUTE;
}

#endif
