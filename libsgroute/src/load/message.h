/* LOAD's messages (section 5.3), and the four that joining adds. */
#ifndef SGR_LOAD_MESSAGE_H
#define SGR_LOAD_MESSAGE_H

#include "core/bytes.h"

enum {
    LOAD_SHORT_ADDRESS = 2,
    LOAD_LONG_ADDRESS = 8,
    LOAD_MAX_FRAME = 40,
    LOAD_MAX_WEAK_LINKS = 15,
};

typedef enum load_type {
    LOAD_RREQ,
    LOAD_RREP,
    LOAD_RERR,
    LOAD_BEACON_REQUEST,
    LOAD_BEACON,
    LOAD_JOIN,
    LOAD_ACCEPT,
} load_type;

enum {
    LOAD_COST_HOPS = 0,
    LOAD_COST_G3 = 15, /* the number that G3-PLC gives its composite cost */
};

enum {
    LOAD_ERROR_NO_ROUTE = 0,
    LOAD_ERROR_COST_TYPE = 2,
};

typedef struct load_cost {
    uint8_t weak_links;
    uint8_t route;
} load_cost;

/* `length` is 0 where a message has no such address. */
typedef struct load_address {
    uint8_t length;
    uint8_t octets[LOAD_LONG_ADDRESS];
} load_address;

/* An RERR has no field for the node that it is bound for, so it travels behind the mesh header of
 * RFC 4944 section 5.2. So do JOIN and ACCEPT, between agent and coordinator. */
typedef struct load_mesh {
    uint8_t hops_left; /* 0 if there is no mesh header */
    load_address originator;
    load_address destination;
} load_mesh;

typedef struct load_message {
    uint16_t rc_coord;
    uint8_t type; /* a load_type */
    bool repair;
    uint8_t cost_type;
    uint8_t id;
    uint8_t error_code;
    load_cost cost;
    load_address destination; /* RERR: the unreachable node. ACCEPT: the coordinator. */
    load_address originator;  /* of the RREQ, also in its RREP. JOIN and ACCEPT: the device. */
    load_mesh mesh;
} load_message;

/* The octet that stands for a type on the wire. */
uint8_t sgr_load_type_code(load_type type);

/* Null, or a phrase that says what is malformed. */
const char *sgr_load_read(const uint8_t *data, size_t length, load_message *message);
void sgr_load_write(sgr_writer *writer, const load_message *message);

/* Section 6.3: weak links count first. */
static inline bool sgr_load_cheaper(load_cost one, load_cost other)
{
    return one.weak_links != other.weak_links ? one.weak_links < other.weak_links
                                              : one.route < other.route;
}

#endif
