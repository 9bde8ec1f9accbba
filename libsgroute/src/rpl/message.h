/* RPL control messages (RFC 6550 section 6). The structs hold nothing but octets, in the order of
 * the wire, so a message is read where it lies and sent as it is kept. */
#ifndef SGR_RPL_MESSAGE_H
#define SGR_RPL_MESSAGE_H

#include "rpl/ipv6.h"

enum {
    RPL_ICMP_TYPE = 155,
    ICMP_CHECKSUM_AT = 2,
    ICMP_HEADER = 4,
    ICMP_ERROR_HEADER = 8,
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
    RPL_STANDING = RPL_GROUNDED | RPL_PREFERENCE_MASK, /* those that order DODAGs */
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

    /* The status of a DAO-ACK. Section 6.5.1 makes 128 and above refusals, and names none. */
    RPL_ACCEPTED = 0,
    RPL_REFUSED = 128,
    RPL_REFUSED_AS_STALE = 129,

    RPL_NO_PATH = 0, /* path lifetimes */
    RPL_FOR_EVER = 0xFF,
};

/* Section 6.2.1 */
typedef struct rpl_dis {
    uint8_t unused[2];
} rpl_dis;

/* Section 6.3.1 */
typedef struct rpl_dio {
    uint8_t instance;
    uint8_t version;
    uint8_t rank[2];
    uint8_t flags; /* Grounded, Mode of Operation and preference */
    uint8_t dtsn;
    uint8_t unused[2];
    uint8_t dodag_id[IPV6_ADDRESS];
} rpl_dio;

/* Section 6.4.1 */
typedef struct rpl_dao {
    uint8_t instance;
    uint8_t flags;
    uint8_t reserved;
    uint8_t sequence;
} rpl_dao;

/* Section 6.5.1 */
typedef struct rpl_dao_ack {
    uint8_t instance;
    uint8_t flags;
    uint8_t sequence;
    uint8_t status;
} rpl_dao_ack;

/* How every option but Pad1 starts (section 6.7.1). */
typedef struct rpl_option {
    uint8_t type;
    uint8_t length; /* of what follows */
} rpl_option;

/* The start of an option that fills a struct. */
#define RPL_OPTION(type, layout) {(type), sizeof(layout) - sizeof(rpl_option)}

/* Section 6.7.6 */
typedef struct rpl_configuration {
    rpl_option option;
    uint8_t flags;
    uint8_t interval_doublings;
    uint8_t interval_min;
    uint8_t redundancy;
    uint8_t max_rank_increase[2];
    uint8_t min_hop_rank_increase[2];
    uint8_t code_point[2];
    uint8_t reserved;
    uint8_t default_lifetime;
    uint8_t lifetime_unit[2]; /* seconds */
} rpl_configuration;

/* Section 6.7.7. The option may end as soon as it has all the prefix's bits. */
typedef struct rpl_target {
    rpl_option option;
    uint8_t flags;
    uint8_t prefix_length;
    uint8_t prefix[IPV6_ADDRESS];
} rpl_target;

/* Section 6.7.8. In non-storing mode a parent's address follows, inside the option. */
typedef struct rpl_transit {
    rpl_option option;
    uint8_t flags;
    uint8_t control;
    uint8_t sequence;
    uint8_t lifetime;
} rpl_transit;

/* Section 6.7.9 */
typedef struct rpl_solicited_information {
    rpl_option option;
    uint8_t instance;
    uint8_t flags;
    uint8_t dodag_id[IPV6_ADDRESS];
    uint8_t version;
} rpl_solicited_information;

/* Section 6.7.10 */
typedef struct rpl_prefix_information {
    rpl_option option;
    uint8_t prefix_length;
    uint8_t flags;
    uint8_t valid_lifetime[4];
    uint8_t preferred_lifetime[4];
    uint8_t reserved[4];
    uint8_t prefix[IPV6_ADDRESS];
} rpl_prefix_information;

_Static_assert(sizeof(rpl_dis) == 2 && sizeof(rpl_solicited_information) == 21,
               "structs of octets must have no padding");

/* Where the parts of a message lie. */
typedef struct rpl_message {
    const void *base;        /* an rpl_dis, rpl_dio, rpl_dao or rpl_dao_ack */
    const uint8_t *dodag_id; /* null if absent */
    const uint8_t *options;
    const uint8_t *end;
} rpl_message;

/* A routing metric or constraint object (RFC 6551 section 2.1). */
typedef struct rpl_metric {
    sgr_reader body;
    uint16_t flags;
    uint8_t type;
} rpl_metric;

/* Reads from the ICMPv6 type octet on. Returns null, or a phrase that says what is malformed. Each
 * option of a message that was read has its fixed fields. */
const char *sgr_rpl_read(const uint8_t *data, size_t length, rpl_message *message);
/* The same for the prefixes and addresses that follow those fields, in a message that was read.
 * Only who takes them apart needs this. */
const char *sgr_rpl_check_prefixes(const rpl_message *message);

/* The option after one, or the message's end. */
static inline const uint8_t *sgr_rpl_after_option(const void *option)
{
    return (const uint8_t *)option + sgr_ipv6_option_size(option, sizeof(rpl_option));
}

/* The first option of a type that comes after `previous`, or in all if that is null. */
const void *sgr_rpl_find_option(const rpl_message *message, rpl_option_type type,
                                const void *previous);
/* What follows an option's type and length. */
sgr_reader sgr_rpl_option_body(const rpl_option *option);
bool sgr_rpl_next_metric(sgr_reader *container, rpl_metric *metric);

static inline unsigned sgr_rpl_mode_in(const rpl_dio *dio)
{
    return (dio->flags >> RPL_MODE_SHIFT) & RPL_MODE_MASK;
}

/* Null in storing mode. */
static inline const uint8_t *sgr_rpl_transit_parent(const rpl_transit *transit)
{
    bool named = transit->option.length > sizeof *transit - sizeof transit->option;
    return named ? (const uint8_t *)(transit + 1) : NULL;
}

#endif
