/* LOADng's messages (section 6) as one plain struct, and their RFC 5444 form (appendix B).
 * Section numbers in this folder are those of draft-clausen-lln-loadng-15; "CT" marks those of
 * draft-yi-loadngct-02. */
#ifndef SGR_LOADNG_MESSAGE_H
#define SGR_LOADNG_MESSAGE_H

#include "core/neighbours.h"
#include "loadng/metric.h"
#include "rfc5444/rfc5444.h"

/* These index sgr_message_name(), and the first four sgr_loadng_config.message_types. Triggers and
 * builds are RREQs with a flag, which only sgr_loadng_kind_of() tells apart. */
typedef enum loadng_type {
    LOADNG_RREQ = 0,
    LOADNG_RREP,
    LOADNG_RERR,
    LOADNG_RREP_ACK,
    LOADNG_HELLO,
    LOADNG_RREQ_TRIGGER,
    LOADNG_RREQ_BUILD,
    LOADNG_FOREIGN, /* another protocol's, or for another address length (section 11.1) */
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
    LOADNG_MAX_BODY = 384, /* the TLVs and address blocks of a message that is written */
    LOADNG_MAX_PACKET = LOADNG_MAX_BODY + 11 + SGR_MAX_ADDRESS, /* with the longest headers */
};

typedef struct loadng_message {
    loadng_type type;
    uint8_t flags;
    uint8_t error_code;
    bool has_icv;
    uint8_t weak_links;  /* G3 only */
    bool repair;         /* G3 only: it is for a relay's discovery, not a source's */
    uint8_t link_status; /* HELLO only: this and the next are what it says of the reader */
    uint8_t reported_lqi;
    uint32_t metric; /* in 128ths */
    /* The originator, the hops and the sequence number. Its `tlvs` and `blocks` are what it was
     * read from, so that a relay keeps what it does not know. A new message has none. */
    sgr_rfc5444_message header;
    const sgr_frame *frame; /* that it came in, or null if it is new */
    union {
        struct {
            uint8_t destination[SGR_MAX_ADDRESS];
            uint8_t unreachable[SGR_MAX_ADDRESS];
        };
        uint8_t addresses[2][SGR_MAX_ADDRESS];
    };
} loadng_message;

/* Room for any unsigned packet that a router makes, since a HELLO can be split. The fixed part is
 * an RREP's with a metric, and an RERR has three addresses. */
static inline size_t sgr_loadng_least_mtu(uint8_t address_length)
{
    return 30 + (3U * address_length);
}

/* Completes a message that has its `type` and `header`, for the router `reader`. False if it cannot
 * be read, lacks a field or has one twice. */
bool sgr_loadng_read(loadng_message *message, const sgr_node *reader);

/* Its type, but with triggers and builds told from other RREQs. */
loadng_type sgr_loadng_kind_of(const loadng_message *message);

/* These make a packet of one message, and return its length, or 0 if it would be too long. The
 * first writes every address whole. The second compresses those of a new message. */
size_t sgr_loadng_write(const loadng_message *message, uint8_t packet[LOADNG_MAX_PACKET]);
size_t sgr_loadng_write_compressed(const loadng_message *message,
                                   uint8_t packet[LOADNG_MAX_PACKET]);

/* False if it came without a FLAGS TLV, since a relay adds none. */
bool sgr_loadng_can_be_flagged(const loadng_message *message);

/* For signing: these zero what relays may change in a copy of a message TLV's value. */
void sgr_loadng_zero_mutable(const sgr_rfc5444_tlv *tlv, uint8_t *value);
void sgr_loadng_zero_mutable_in_rrep(const sgr_rfc5444_tlv *tlv, uint8_t *value);

/* The collection tree's HELLO (CT appendix A.2) is a subset of RFC 6130's. It also carries the LQI
 * that each neighbour was heard with, so that a link's cost can cover both directions. */
enum {
    LOADNG_TLV_VALIDITY_TIME = 1,
    LOADNG_TLV_LINK_STATUS = 3,
    LOADNG_TLV_LQI = 224, /* from RFC 5444's experimental range */
    LOADNG_LINK_LOST = 0,
    LOADNG_LINK_SYMMETRIC = 1,
    LOADNG_LINK_HEARD = 2,
};

#endif
