/* The generalised MANET packet format, RFC 5444.
 *
 * Reading copies nothing: the structs point into the packet. It is safe on any bytes, but refuses
 * only what cannot be read. sgr_rfc5444_read_packet() also refuses what a sender must not write. */
#ifndef SGR_RFC5444_H
#define SGR_RFC5444_H

#include "core/bytes.h"

/* Section 5.1 */
enum {
    SGR_RFC5444_VERSION = 0xF0, /* always 0 */
    SGR_RFC5444_PACKET_HAS_SEQUENCE = 0x08,
    SGR_RFC5444_PACKET_HAS_TLVS = 0x04,
};

/* Section 5.2 */
enum {
    SGR_RFC5444_HAS_ORIGINATOR = 0x80,
    SGR_RFC5444_HAS_HOP_LIMIT = 0x40,
    SGR_RFC5444_HAS_HOP_COUNT = 0x20,
    SGR_RFC5444_HAS_SEQUENCE = 0x10,
};

/* Section 5.3 */
enum {
    SGR_RFC5444_HAS_HEAD = 0x80,
    SGR_RFC5444_HAS_FULL_TAIL = 0x40,
    SGR_RFC5444_HAS_ZERO_TAIL = 0x20,
    SGR_RFC5444_HAS_ONE_PREFIX = 0x10,
    SGR_RFC5444_HAS_MANY_PREFIXES = 0x08,
    SGR_RFC5444_ANY_TAIL = SGR_RFC5444_HAS_FULL_TAIL | SGR_RFC5444_HAS_ZERO_TAIL,
    SGR_RFC5444_ANY_PREFIX = SGR_RFC5444_HAS_ONE_PREFIX | SGR_RFC5444_HAS_MANY_PREFIXES,
};

/* Section 5.4.1 */
enum {
    SGR_RFC5444_HAS_EXTENSION = 0x80,
    SGR_RFC5444_HAS_ONE_INDEX = 0x40,
    SGR_RFC5444_HAS_TWO_INDICES = 0x20,
    SGR_RFC5444_HAS_VALUE = 0x10,
    SGR_RFC5444_HAS_LONG_LENGTH = 0x08,
    SGR_RFC5444_IS_MULTIVALUE = 0x04,
    SGR_RFC5444_ANY_INDEX = SGR_RFC5444_HAS_ONE_INDEX | SGR_RFC5444_HAS_TWO_INDICES,
};

/* Packet and message TLV types, RFC 7182 section 13 */
enum {
    SGR_RFC7182_TLV_ICV = 5,
    SGR_RFC7182_TLV_TIMESTAMP = 6,
};

typedef struct sgr_rfc5444_packet {
    uint8_t flags;
    uint16_t sequence;
    sgr_reader tlvs;
    sgr_reader messages;
} sgr_rfc5444_packet;

typedef struct sgr_rfc5444_message {
    uint8_t type;
    uint8_t flags; /* which of the next four fields are present */
    const uint8_t *originator;
    uint8_t hop_limit;
    uint8_t hop_count;
    uint16_t sequence;
    uint8_t address_length;
    /* Read only. */
    sgr_reader tlvs;
    sgr_reader blocks;
} sgr_rfc5444_message;

/* The next two live only on the stack, where whole words take the least code. */
typedef struct sgr_rfc5444_block {
    unsigned count;
    unsigned flags;
    unsigned address_length;
    unsigned head_length;
    unsigned mid_length;
    unsigned tail_length;
    const uint8_t *head;
    const uint8_t *tail; /* null for a tail of zeros */
    const uint8_t *mids;
    const uint8_t *prefixes;
    sgr_reader tlvs;
} sgr_rfc5444_block;

typedef struct sgr_rfc5444_tlv {
    unsigned type;
    unsigned flags; /* the writer adds those that the extension and the value call for */
    unsigned extension;
    unsigned first; /* the addresses that it applies to */
    unsigned count;
    unsigned length;
    const uint8_t *value; /* null if it has none */
} sgr_rfc5444_tlv;

typedef enum sgr_rfc5444_flaw {
    SGR_RFC5444_SOUND = 0,
    SGR_RFC5444_BAD_VERSION,
    SGR_RFC5444_BAD_PACKET_HEADER,
    SGR_RFC5444_BAD_MESSAGE_SIZE,
    SGR_RFC5444_BAD_MESSAGE_TLV,
    SGR_RFC5444_BAD_ADDRESS_BLOCK,
    SGR_RFC5444_BAD_ADDRESS_TLV,
} sgr_rfc5444_flaw;

/* Reads the packet header alone, and sets only the fields that it has. False if it is cut short or
 * of another version. */
bool sgr_rfc5444_open_packet(const uint8_t *data, size_t length, sgr_rfc5444_packet *packet);
/* Also checks all of the packet, so that walking it cannot fail. */
sgr_rfc5444_flaw sgr_rfc5444_read_packet(const uint8_t *data, size_t length,
                                         sgr_rfc5444_packet *packet);

/* Each takes the next element from a cursor. False at the end; the cursor fails at bad bytes. */
bool sgr_rfc5444_next_message(sgr_reader *messages, sgr_rfc5444_message *message);
bool sgr_rfc5444_next_block(sgr_reader *blocks, unsigned address_length, sgr_rfc5444_block *block);
/* `addresses` is the count in the TLV's address block, or 0 for a packet or message TLV. */
bool sgr_rfc5444_next_tlv(sgr_reader *tlvs, unsigned addresses, sgr_rfc5444_tlv *tlv);

void sgr_rfc5444_address(const sgr_rfc5444_block *block, size_t index, uint8_t *address);
unsigned sgr_rfc5444_prefix_length(const sgr_rfc5444_block *block, size_t index);

/* The length of an address TLV's value for one address. */
static inline size_t sgr_rfc5444_single_length(const sgr_rfc5444_tlv *tlv)
{
    return (tlv->flags & SGR_RFC5444_IS_MULTIVALUE) ? tlv->length / tlv->count : tlv->length;
}

/* That value, which must not be empty, for the `nth` address that the TLV applies to. */
static inline const uint8_t *sgr_rfc5444_value(const sgr_rfc5444_tlv *tlv, size_t nth)
{
    return tlv->value +
           ((tlv->flags & SGR_RFC5444_IS_MULTIVALUE) ? nth * sgr_rfc5444_single_length(tlv) : 0);
}

/* With SGR_RFC5444_PACKET_HAS_TLVS, a TLV block must follow. */
void sgr_rfc5444_write_packet(sgr_writer *writer, uint8_t flags, uint16_t sequence);
/* Each `begin` returns a mark for its `end`, which fills in the length. */
size_t sgr_rfc5444_begin_message(sgr_writer *writer, const sgr_rfc5444_message *header);
void sgr_rfc5444_end_message(sgr_writer *writer, size_t mark);
size_t sgr_rfc5444_begin_tlvs(sgr_writer *writer);
void sgr_rfc5444_end_tlvs(sgr_writer *writer, size_t mark);
/* With SGR_RFC5444_HAS_VALUE and no `value`, the caller writes `length` octets next. */
void sgr_rfc5444_write_tlv(sgr_writer *writer, const sgr_rfc5444_tlv *tlv);
/* A block of `count` addresses that lie end to end, with a head and a tail where they save octets.
 * A TLV block must follow. */
void sgr_rfc5444_write_addresses(sgr_writer *writer, const uint8_t *addresses, unsigned count,
                                 unsigned length);

/* The shortest time code of RFC 5497 section 5 that is at least this long, and a second. */
uint8_t sgr_rfc5497_code(uint32_t milliseconds);

#endif
