/* ICV and TIMESTAMP TLVs on RFC 5444 messages and packets (RFC 7182). */
#ifndef SGR_RFC5444_INTEGRITY_RFC7182_H
#define SGR_RFC5444_INTEGRITY_RFC7182_H

#include "rfc5444/rfc5444.h"

#include <sgroute/integrity.h>

/* The most that is signed or checked at once, not counting its own ICV TLVs. */
#define SGR_RFC7182_MAX_OCTETS 448

/* One message's or packet's signing or checking. */
typedef struct sgr_rfc7182 {
    const sgr_integrity *settings;
    void *context;         /* for settings->crypto */
    const uint8_t *sender; /* of the frame */
    uint8_t address_length;
    /* Zeroes what relays may change in a copy of a message TLV's value. */
    void (*zero_mutable)(const sgr_rfc5444_tlv *tlv, uint8_t *value);
    uint64_t timestamp; /* to sign with, or as found; 48 bits */
} sgr_rfc7182;

typedef enum sgr_rfc7182_verdict {
    SGR_RFC7182_UNSIGNED,
    SGR_RFC7182_UNKNOWN_KEY,
    SGR_RFC7182_WRONG,
    SGR_RFC7182_VALID,
} sgr_rfc7182_verdict;

/* One sentence on why these settings cannot sign, or null. */
const char *sgr_rfc7182_problem(const sgr_integrity *settings);

/* The octets that signing adds to a packet of one message. */
size_t sgr_rfc7182_overhead(const sgr_integrity *settings);

/* Writes a copy with a TIMESTAMP and an ICV. The writer fails if the cryptography does. */
void sgr_rfc7182_sign_message(const sgr_rfc7182 *self, const sgr_rfc5444_message *message,
                              sgr_writer *writer);
void sgr_rfc7182_sign_packet(const sgr_rfc7182 *self, sgr_reader messages, sgr_writer *writer);

/* These also set `timestamp`, whose age is the caller's to
 * judge; it is 0 if there is none. */
sgr_rfc7182_verdict sgr_rfc7182_check_message(sgr_rfc7182 *self,
                                              const sgr_rfc5444_message *message);
sgr_rfc7182_verdict sgr_rfc7182_check_packet(sgr_rfc7182 *self, const sgr_rfc5444_packet *packet);

bool sgr_rfc7182_has_icv(sgr_reader tlvs);

#endif
