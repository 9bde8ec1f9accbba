/* The packets of RFC 3626, olsr.org's link-quality HELLO and TC, and MARA's probe.
 *
 * A packet is checked once, whole. The readers then trust it, and are inline because a router
 * hears each flooded message from most of its neighbours. */
#ifndef SGR_OLSR_MESSAGE_H
#define SGR_OLSR_MESSAGE_H

#include "core/bytes.h"

enum {
    OLSR_ADDRESS = 4,
    OLSR_PACKET_HEADER = 4,
    OLSR_MESSAGE_HEADER = 12,
    OLSR_BODY_HEADER = 4, /* of a HELLO, a TC or a probe */
    OLSR_GROUP_HEADER = 4,
    OLSR_NETWORK = 8,
    OLSR_LQ_FULL = 255,
};

/* The longest time that Vtime and Htime can hold (section 18.3). */
#define OLSR_LONGEST_MS UINT32_C(3968000)

/* Section 18.4. Types from 128 up are for private use (section 22). */
typedef enum olsr_type {
    OLSR_HELLO = 1,
    OLSR_TC = 2,
    OLSR_MID = 3,
    OLSR_HNA = 4,
    OLSR_LQ_HELLO = 201,
    OLSR_LQ_TC = 202,
    OLSR_PROBE = 220,
} olsr_type;

/* Sections 18.5, 18.6 and 18.8 */
enum {
    OLSR_UNSPEC_LINK = 0,
    OLSR_ASYM_LINK = 1,
    OLSR_SYM_LINK = 2,
    OLSR_LOST_LINK = 3,

    OLSR_NOT_NEIGH = 0,
    OLSR_SYM_NEIGH = 1,
    OLSR_MPR_NEIGH = 2,

    OLSR_WILL_NEVER = 0,
    OLSR_WILL_DEFAULT = 3,
    OLSR_WILL_ALWAYS = 7,
};

typedef struct olsr_message {
    const uint8_t *bytes; /* of a message that was read, from its header on */
    uint32_t originator;
    uint16_t size;
    uint16_t sequence;
    uint8_t type;
    uint8_t vtime;
    uint8_t ttl;
    uint8_t hops;
} olsr_message;

/* The four octets after an address in a link-quality message. olsr.org's ETX leaves the last two
 * zero; MARA puts a report (mara.h) in each. */
typedef struct olsr_quality {
    uint8_t lq;  /* in 255ths: the share of the neighbour's packets that the originator hears */
    uint8_t nlq; /* the other way */
    uint8_t probes_in;
    uint8_t probes_out;
} olsr_quality;

_Static_assert(sizeof(olsr_quality) == 4, "it is copied from the wire as it is");

/* One neighbour in a HELLO or a TC. */
typedef struct olsr_entry {
    uint32_t address;
    olsr_quality quality;
    bool has_quality;
    uint8_t link_code; /* in a TC, that of a symmetric neighbour */
} olsr_entry;

typedef struct olsr_entries {
    const uint8_t *at;
    const uint8_t *group_end;
    const uint8_t *end;
    bool has_quality;
    uint8_t link_code;
} olsr_entries;

static inline uint16_t sgr_olsr_u16(const uint8_t *at)
{
    return (uint16_t)((uint16_t)at[0] << 8U | at[1]);
}

static inline uint32_t sgr_olsr_u32(const uint8_t *at)
{
    return (uint32_t)at[0] << 24U | (uint32_t)at[1] << 16U | (uint32_t)at[2] << 8U | at[3];
}

/* Section 6.1.1 */
#define OLSR_LINK_CODE(neighbour_type, link_type) ((uint8_t)((neighbour_type) << 2U | (link_type)))

static inline uint8_t sgr_olsr_link_type(uint8_t link_code)
{
    return link_code & 3U;
}

static inline uint8_t sgr_olsr_neighbour_type(uint8_t link_code)
{
    return link_code >> 2U;
}

static inline bool sgr_olsr_link_code_valid(uint8_t link_code)
{
    return sgr_olsr_neighbour_type(link_code) <= OLSR_MPR_NEIGH &&
           link_code != OLSR_LINK_CODE(OLSR_NOT_NEIGH, OLSR_SYM_LINK);
}

static inline bool sgr_olsr_is_hello(uint8_t type)
{
    return type == OLSR_HELLO || type == OLSR_LQ_HELLO;
}

static inline bool sgr_olsr_is_tc(uint8_t type)
{
    return type == OLSR_TC || type == OLSR_LQ_TC;
}

static inline size_t sgr_olsr_entry_size(uint8_t type)
{
    return type == OLSR_LQ_HELLO || type == OLSR_LQ_TC ? 2 * OLSR_ADDRESS : OLSR_ADDRESS;
}

/* Section 18.3: (1 + a/16) x 2^b sixteenths of a second, with `a` in the high four bits. */
static inline uint32_t sgr_olsr_time_ms(uint8_t code)
{
    return (((UINT32_C(16) + (code >> 4U)) << (code & 15U)) * 125U) >> 5U;
}

/* Rounds up, to at most OLSR_LONGEST_MS. */
uint8_t sgr_olsr_time_code(uint32_t milliseconds);

/* Null, or a phrase that says what is malformed. */
const char *sgr_olsr_packet_problem(const uint8_t *packet, size_t length);

static inline const uint8_t *sgr_olsr_packet_end(const uint8_t *packet)
{
    return packet + sgr_olsr_u16(packet);
}

static inline uint16_t sgr_olsr_packet_sequence(const uint8_t *packet)
{
    return sgr_olsr_u16(packet + 2);
}

/* Section 3.3.2 */
static inline olsr_message sgr_olsr_message_at(const uint8_t *at)
{
    return (olsr_message){
        .bytes = at,
        .type = at[0],
        .vtime = at[1],
        .size = sgr_olsr_u16(at + 2),
        .originator = sgr_olsr_u32(at + 4),
        .ttl = at[8],
        .hops = at[9],
        .sequence = sgr_olsr_u16(at + 10),
    };
}

static inline const uint8_t *sgr_olsr_body(const olsr_message *message)
{
    return message->bytes + OLSR_MESSAGE_HEADER;
}

static inline uint8_t sgr_olsr_htime(const olsr_message *hello)
{
    return sgr_olsr_body(hello)[2];
}

static inline uint8_t sgr_olsr_willingness(const olsr_message *hello)
{
    return sgr_olsr_body(hello)[3];
}

/* A TC's ANSN, or a probe's number. */
static inline uint16_t sgr_olsr_body_number(const olsr_message *message)
{
    return sgr_olsr_u16(sgr_olsr_body(message));
}

/* Sections 6.1 and 9.1. A TC reads as one group with no header. */
static inline olsr_entries sgr_olsr_entries(const olsr_message *message)
{
    const uint8_t *first = sgr_olsr_body(message) + OLSR_BODY_HEADER;
    const uint8_t *end = message->bytes + message->size;
    return (olsr_entries){
        .at = first,
        .group_end = sgr_olsr_is_hello(message->type) ? first : end,
        .end = end,
        .has_quality = sgr_olsr_entry_size(message->type) > OLSR_ADDRESS,
        .link_code = OLSR_LINK_CODE(OLSR_SYM_NEIGH, OLSR_SYM_LINK),
    };
}

/* Moves to the next group of a HELLO, once the entries of this one have been read. */
static inline bool sgr_olsr_next_group(olsr_entries *entries)
{
    if (entries->at == entries->end) {
        return false;
    }
    entries->link_code = entries->at[0];
    entries->group_end = entries->at + sgr_olsr_u16(entries->at + 2);
    entries->at += OLSR_GROUP_HEADER;
    return true;
}

static inline bool sgr_olsr_next_in_group(olsr_entries *entries, olsr_entry *entry)
{
    const uint8_t *at = entries->at;
    if (at == entries->group_end) {
        return false;
    }
    *entry = (olsr_entry){
        .address = sgr_olsr_u32(at),
        .has_quality = entries->has_quality,
        .link_code = entries->link_code,
    };
    entries->at += OLSR_ADDRESS;
    if (entries->has_quality) {
        memcpy(&entry->quality, at + OLSR_ADDRESS, sizeof entry->quality);
        entries->at += OLSR_ADDRESS;
    }
    return true;
}

static inline bool sgr_olsr_next_entry(olsr_entries *entries, olsr_entry *entry)
{
    while (!sgr_olsr_next_in_group(entries, entry)) {
        if (!sgr_olsr_next_group(entries)) {
            return false;
        }
    }
    return true;
}

/* A summary of a message's type and body, which tells a repeat from news. Never 0. */
uint32_t sgr_olsr_digest(const olsr_message *message);

/* Each `begin` returns where its part starts. sgr_olsr_end_part() fills in the size of a message
 * or a group, and sgr_olsr_end_packet() the header that the packet left room for. */
void sgr_olsr_begin_packet(sgr_writer *writer);
void sgr_olsr_end_packet(sgr_writer *writer, uint16_t sequence);
size_t sgr_olsr_begin_message(sgr_writer *writer, const olsr_message *header);
size_t sgr_olsr_begin_group(sgr_writer *writer, uint8_t link_code);
void sgr_olsr_end_part(sgr_writer *writer, size_t start);

void sgr_olsr_write_hello_header(sgr_writer *writer, uint8_t htime, uint8_t willingness);
void sgr_olsr_write_body_number(sgr_writer *writer, uint16_t number);
void sgr_olsr_write_entry(sgr_writer *writer, const olsr_entry *entry);

/* Copies a message that was read, with the TTL and hop count that `message` now has. */
void sgr_olsr_copy_message(sgr_writer *writer, const olsr_message *message);

#endif
