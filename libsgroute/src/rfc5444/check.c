/* Holding a whole packet to every rule of section 5, beyond those that reading it needs. */
#include "rfc5444/rfc5444.h"

static bool has_all(unsigned flags, unsigned set)
{
    return (flags & set) == set;
}

/* Section 5.4.1 */
static bool tlv_valid(const sgr_rfc5444_tlv *tlv)
{
    if ((tlv->flags & SGR_RFC5444_HAS_LONG_LENGTH) && !(tlv->flags & SGR_RFC5444_HAS_VALUE)) {
        return false;
    }
    if ((tlv->flags & SGR_RFC5444_IS_MULTIVALUE) && (tlv->count == 0 || tlv->length % tlv->count)) {
        return false;
    }
    return !has_all(tlv->flags, SGR_RFC5444_ANY_INDEX);
}

static bool tlvs_valid(sgr_reader tlvs, unsigned addresses)
{
    sgr_rfc5444_tlv tlv;
    while (sgr_rfc5444_next_tlv(&tlvs, addresses, &tlv)) {
        if (!tlv_valid(&tlv)) {
            return false;
        }
    }
    return !tlvs.failed;
}

/* Section 5.3 */
static bool block_valid(const sgr_rfc5444_block *block)
{
    for (size_t i = 0; block->prefixes && i < block->count; i++) {
        if (sgr_rfc5444_prefix_length(block, i) > 8 * block->address_length) {
            return false;
        }
    }
    return !has_all(block->flags, SGR_RFC5444_ANY_TAIL) &&
           !has_all(block->flags, SGR_RFC5444_ANY_PREFIX);
}

static sgr_rfc5444_flaw message_flaw(sgr_rfc5444_message *message)
{
    if (!tlvs_valid(message->tlvs, 0)) {
        return SGR_RFC5444_BAD_MESSAGE_TLV;
    }
    sgr_rfc5444_block block;
    while (sgr_rfc5444_next_block(&message->blocks, message->address_length, &block)) {
        if (!block_valid(&block)) {
            return SGR_RFC5444_BAD_ADDRESS_BLOCK;
        }
        if (!tlvs_valid(block.tlvs, block.count)) {
            return SGR_RFC5444_BAD_ADDRESS_TLV;
        }
    }
    return message->blocks.failed ? SGR_RFC5444_BAD_ADDRESS_BLOCK : SGR_RFC5444_SOUND;
}

sgr_rfc5444_flaw sgr_rfc5444_read_packet(const uint8_t *data, size_t length,
                                         sgr_rfc5444_packet *packet)
{
    *packet = (sgr_rfc5444_packet){0};
    if (!sgr_rfc5444_open_packet(data, length, packet) || !tlvs_valid(packet->tlvs, 0)) {
        return (packet->flags & SGR_RFC5444_VERSION) ? SGR_RFC5444_BAD_VERSION
                                                     : SGR_RFC5444_BAD_PACKET_HEADER;
    }
    sgr_reader rest = packet->messages;
    sgr_rfc5444_message message;
    while (sgr_rfc5444_next_message(&rest, &message)) {
        sgr_rfc5444_flaw flaw = message_flaw(&message);
        if (flaw) {
            return flaw;
        }
    }
    return rest.failed ? SGR_RFC5444_BAD_MESSAGE_SIZE : SGR_RFC5444_SOUND;
}
