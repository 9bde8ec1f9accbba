/* LOADng's messages (section 6) as plain structs, and their RFC 5444 form (appendix B).
 * Section numbers in this folder are those of draft-clausen-lln-loadng-15; "CT" marks those of
 * draft-yi-loadngct-02. */
#ifndef SGR_LOADNG_MESSAGE_H
#define SGR_LOADNG_MESSAGE_H

#include "core/neighbours.h"
#include "rfc5444/rfc5444.h"

/* These index sgr_message_name(), and the first four sgr_loadng_config.message_types. Triggers and
 * builds are RREQs with a flag, and have their own values only to be counted apart. */
typedef enum loadng_type {
    LOADNG_RREQ = 0,
    LOADNG_RREP,
    LOADNG_RERR,
    LOADNG_RREP_ACK,
    LOADNG_HELLO,
    LOADNG_RREQ_TRIGGER,
    LOADNG_RREQ_BUILD,
} loadng_type;

/* The FLAGS TLV. */
enum {
    LOADNG_RREP_ACK_REQUIRED = 0x80,
    LOADNG_RREQ_SMART = 0x80,
    LOADNG_RREQ_IS_TRIGGER = 0x40,
    LOADNG_RREQ_IS_BUILD = 0x20,
    LOADNG_RREQ_WANTS_RREP = 0x10,
};

enum {
    LOADNG_ERROR_NO_ROUTE = 0,
    LOADNG_HELLO_TYPE = 0, /* RFC 6130 */
    LOADNG_MOST_WEAK_LINKS = 15,
    LOADNG_MAX_PACKET = 384,
};

typedef struct loadng_message {
    loadng_type type;
    uint8_t flags;
    uint8_t hop_limit;
    uint8_t hop_count;
    uint8_t error_code;
    uint8_t weak_links; /* G3 only */
    bool repair;        /* G3 only: it is for a relay's discovery, not a source's */
    bool has_icv;
    uint16_t sequence;
    bool has_metric; /* else the metric type is HOP_COUNT, or one that we do not know */
    uint32_t metric; /* in 128ths */
    uint8_t originator[SGR_MAX_ADDRESS];
    uint8_t destination[SGR_MAX_ADDRESS];
    uint8_t unreachable[SGR_MAX_ADDRESS];
    /* What it was read from, so that a relay keeps TLVs that it does not know. Null if it is ours.
     */
    const sgr_rfc5444_message *original;
} loadng_message;

/* Room for any unsigned packet that a router makes, since a HELLO can be split. The fixed part is
 * an RREP's with a metric, and an RERR has three addresses. */
static inline size_t sgr_loadng_least_mtu(uint8_t address_length)
{
    return 30 + (3U * address_length);
}

/* False if the message lacks a field or has one twice. A HELLO is left in `original`. */
bool sgr_loadng_read(const sgr_rfc5444_message *wire, loadng_type type, loadng_message *message);

void sgr_loadng_write(sgr_writer *writer, const loadng_message *message, uint8_t wire_type,
                      uint8_t address_length);

/* For signing: these zero what relays may change in a copy of a message TLV's value. */
void sgr_loadng_zero_mutable(const sgr_rfc5444_tlv *tlv, uint8_t *value);
void sgr_loadng_zero_mutable_in_rrep(const sgr_rfc5444_tlv *tlv, uint8_t *value);

/* What a HELLO says of the link from one address to its sender. */
typedef struct loadng_listing {
    bool heard;
    bool has_lqi;
    uint8_t lqi;
} loadng_listing;

loadng_listing sgr_loadng_read_hello(const sgr_rfc5444_message *wire, const uint8_t *address);

/* Lists `count` neighbours from row `first` on. */
void sgr_loadng_write_hello(sgr_writer *writer, const sgr_node *node, uint32_t validity_ms,
                            const sgr_table *neighbours, size_t first, uint8_t count);

/* How many neighbours fit in a HELLO of this many octets. */
uint8_t sgr_loadng_hello_capacity(size_t octets, uint8_t address_length);

#endif
