/* RPL control messages (RFC 6550 section 6), from the ICMPv6 type octet on. */
#ifndef SGR_RPL_MESSAGE_H
#define SGR_RPL_MESSAGE_H

#include "rpl/ipv6.h"

enum {
    RPL_ICMP_TYPE = 155,
    ICMP_CHECKSUM_AT = 2,
    ICMP_UNREACHABLE = 1,
    ICMP_SOURCE_ROUTE_ERROR = 7, /* a code of ICMP_UNREACHABLE; section 20.18 */
};

/* The first four are ICMPv6 codes. All but the last are indices for sgr_message_name(). */
typedef enum rpl_type {
    RPL_DIS = 0,
    RPL_DIO,
    RPL_DAO,
    RPL_DAO_ACK,
    RPL_ROUTE_ERROR,
    RPL_DATA,
} rpl_type;

typedef enum rpl_option_type {
    RPL_PAD1 = 0,
    RPL_PADN,
    RPL_METRIC_CONTAINER,
    RPL_ROUTE_INFORMATION,
    RPL_DODAG_CONFIGURATION,
    RPL_TARGET,
    RPL_TRANSIT,
    RPL_SOLICITED_INFORMATION,
    RPL_PREFIX_INFORMATION,
    RPL_TARGET_DESCRIPTOR,
} rpl_option_type;

enum {
    /* The flags of a DIO. */
    RPL_GROUNDED = 0x80,
    RPL_MODE_SHIFT = 3,
    RPL_MODE_MASK = 7,
    RPL_PREFERENCE_MASK = 7,
    /* Of a DAO, and of a DAO-ACK. */
    RPL_DAO_WANTS_ACK = 0x80,
    RPL_DAO_HAS_DODAG = 0x40,
    RPL_ACK_HAS_DODAG = 0x80,
    /* Of Solicited Information. */
    RPL_MATCH_VERSION = 0x80,
    RPL_MATCH_INSTANCE = 0x40,
    RPL_MATCH_DODAG = 0x20,
    /* Of Prefix Information. */
    RPL_PREFIX_ON_LINK = 0x80,
    RPL_PREFIX_AUTONOMOUS = 0x40,
    RPL_PREFIX_ROUTER_ADDRESS = 0x20,
    RPL_PREFIX_AT = 14,

    /* The status of a DAO-ACK. Section 6.5.1 makes 128 and above refusals, and names none. */
    RPL_ACCEPTED = 0,
    RPL_REFUSED = 128,
    RPL_REFUSED_AS_STALE = 129,

    RPL_NO_PATH = 0, /* path lifetimes */
    RPL_FOR_EVER = 0xFF,
};

/* The base of any message. Each type uses the fields that it has. */
typedef struct rpl_message {
    sgr_reader options;
    const uint8_t *dodag_id; /* null if absent */
    uint16_t rank;
    uint8_t type; /* an rpl_type */
    uint8_t instance;
    uint8_t version;
    uint8_t flags;
    uint8_t sequence; /* DTSN or DAOSequence */
    uint8_t status;
} rpl_message;

typedef struct rpl_option {
    sgr_reader body;
    uint8_t type;
} rpl_option;

/* Section 6.7.6 */
typedef struct rpl_configuration {
    uint16_t max_rank_increase;
    uint16_t min_hop_rank_increase;
    uint16_t code_point;
    uint16_t lifetime_unit; /* seconds */
    uint8_t flags;
    uint8_t interval_doublings;
    uint8_t interval_min;
    uint8_t redundancy;
    uint8_t default_lifetime;
} rpl_configuration;

/* A Target (section 6.7.7) with the Transit Information (6.7.8) that applies to it. */
typedef struct rpl_path {
    uint8_t target[IPV6_ADDRESS];
    const uint8_t *parent; /* null in storing mode */
    uint8_t prefix_length;
    uint8_t flags;
    uint8_t control;
    uint8_t sequence;
    uint8_t lifetime;
} rpl_path;

/* A routing metric or constraint object (RFC 6551 section 2.1). */
typedef struct rpl_metric {
    sgr_reader body;
    uint16_t flags;
    uint8_t type;
} rpl_metric;

/* Returns null, or a phrase that says what is malformed. It checks the length of every option, so
 * those of a message that was read can be taken apart without further checks. */
const char *sgr_rpl_read(const uint8_t *data, size_t length, rpl_message *message);
/* Writes the base, with a checksum of zero. A DAO's or DAO-ACK's flags say if it has a DODAGID. */
void sgr_rpl_write(sgr_writer *writer, const rpl_message *message);

bool sgr_rpl_next_option(sgr_reader *options, rpl_option *option);
/* Moves past the next option of a type. */
bool sgr_rpl_find_option(sgr_reader *options, rpl_option_type type, sgr_reader *body);
bool sgr_rpl_next_metric(sgr_reader *container, rpl_metric *metric);

void sgr_rpl_read_configuration(sgr_reader body, rpl_configuration *configuration);
void sgr_rpl_write_configuration(sgr_writer *writer, const rpl_configuration *configuration);

/* Expands a prefix of `bits` to a whole address, with zeros after it. */
void sgr_rpl_read_prefix(sgr_reader *body, uint8_t bits, uint8_t prefix[IPV6_ADDRESS]);
void sgr_rpl_read_transit(sgr_reader body, rpl_path *path);
/* The next Target. If no Transit Information follows it, that part of `path` stays as it was. */
bool sgr_rpl_next_path(sgr_reader *options, rpl_path *path);
void sgr_rpl_write_path(sgr_writer *writer, const rpl_path *path);

/* Prefix Information that gives a /64 for ever, inside the sender's own address. */
void sgr_rpl_write_prefix_information(sgr_writer *writer, const uint8_t *address);

#endif
