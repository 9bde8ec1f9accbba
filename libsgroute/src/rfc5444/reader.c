#include "rfc5444/rfc5444.h"

enum {
    MESSAGE_FIXED_HEADER = 4
};

static bool has_both(uint8_t flags, unsigned one, unsigned other)
{
    return (flags & one) && (flags & other);
}

static bool accept(sgr_reader *reader, bool valid)
{
    if (!valid) {
        sgr_reader_fail(reader);
    }
    return !reader->failed;
}

static sgr_reader read_tlv_block(sgr_reader *reader)
{
    return sgr_read_part(reader, sgr_read_u16(reader));
}

/* Section 5.4.1 */
static bool tlv_valid(const sgr_rfc5444_tlv *tlv, uint8_t addresses)
{
    const unsigned address_only =
        SGR_RFC5444_HAS_ONE_INDEX | SGR_RFC5444_HAS_TWO_INDICES | SGR_RFC5444_IS_MULTIVALUE;
    if ((tlv->flags & SGR_RFC5444_HAS_LONG_LENGTH) && !(tlv->flags & SGR_RFC5444_HAS_VALUE)) {
        return false;
    }
    if (addresses == 0) {
        return !(tlv->flags & address_only);
    }
    if (has_both(tlv->flags, SGR_RFC5444_HAS_ONE_INDEX, SGR_RFC5444_HAS_TWO_INDICES) ||
        tlv->first > tlv->last || tlv->last >= addresses) {
        return false;
    }
    return !(tlv->flags & SGR_RFC5444_IS_MULTIVALUE) ||
           tlv->length % (tlv->last - tlv->first + 1U) == 0;
}

bool sgr_rfc5444_next_tlv(sgr_reader *tlvs, uint8_t addresses, sgr_rfc5444_tlv *tlv)
{
    if (tlvs->left == 0) {
        return false;
    }
    *tlv = (sgr_rfc5444_tlv){.last = addresses ? (uint8_t)(addresses - 1) : 0};
    tlv->type = sgr_read_u8(tlvs);
    tlv->flags = sgr_read_u8(tlvs);
    if (tlv->flags & SGR_RFC5444_HAS_EXTENSION) {
        tlv->extension = sgr_read_u8(tlvs);
    }
    if (tlv->flags & (SGR_RFC5444_HAS_ONE_INDEX | SGR_RFC5444_HAS_TWO_INDICES)) {
        tlv->first = sgr_read_u8(tlvs);
        tlv->last = (tlv->flags & SGR_RFC5444_HAS_TWO_INDICES) ? sgr_read_u8(tlvs) : tlv->first;
    }
    if (tlv->flags & SGR_RFC5444_HAS_VALUE) {
        bool long_length = tlv->flags & SGR_RFC5444_HAS_LONG_LENGTH;
        tlv->length = long_length ? sgr_read_u16(tlvs) : sgr_read_u8(tlvs);
        tlv->value = sgr_read_bytes(tlvs, tlv->length);
    }
    return accept(tlvs, tlv_valid(tlv, addresses));
}

sgr_reader sgr_rfc5444_value(const sgr_rfc5444_tlv *tlv, size_t index)
{
    if (!tlv->value || index < tlv->first || index > tlv->last) {
        return sgr_reader_of(NULL, 0);
    }
    if (!(tlv->flags & SGR_RFC5444_IS_MULTIVALUE)) {
        return sgr_reader_of(tlv->value, tlv->length);
    }
    size_t each = tlv->length / (tlv->last - tlv->first + 1U);
    return sgr_reader_of(tlv->value + ((index - tlv->first) * each), each);
}

static size_t mid_length(const sgr_rfc5444_block *block)
{
    return (size_t)block->address_length - block->head_length - block->tail_length;
}

/* Section 5.3 */
static bool block_shape_valid(const sgr_rfc5444_block *block)
{
    return block->count > 0 && block->head_length + block->tail_length <= block->address_length &&
           !has_both(block->flags, SGR_RFC5444_HAS_FULL_TAIL, SGR_RFC5444_HAS_ZERO_TAIL) &&
           !has_both(block->flags, SGR_RFC5444_HAS_ONE_PREFIX, SGR_RFC5444_HAS_MANY_PREFIXES);
}

static void read_prefixes(sgr_reader *reader, sgr_rfc5444_block *block)
{
    size_t count = (block->flags & SGR_RFC5444_HAS_MANY_PREFIXES) ? block->count : 1;
    block->prefixes = sgr_read_bytes(reader, count);
    for (size_t i = 0; block->prefixes && i < count; i++) {
        accept(reader, block->prefixes[i] <= 8U * block->address_length);
    }
}

bool sgr_rfc5444_next_block(sgr_reader *blocks, uint8_t address_length, sgr_rfc5444_block *block)
{
    if (blocks->left == 0) {
        return false;
    }
    *block = (sgr_rfc5444_block){.address_length = address_length};
    block->count = sgr_read_u8(blocks);
    block->flags = sgr_read_u8(blocks);
    if (block->flags & SGR_RFC5444_HAS_HEAD) {
        block->head_length = sgr_read_u8(blocks);
        block->head = sgr_read_bytes(blocks, block->head_length);
    }
    if (block->flags & (SGR_RFC5444_HAS_FULL_TAIL | SGR_RFC5444_HAS_ZERO_TAIL)) {
        block->tail_length = sgr_read_u8(blocks);
    }
    if (block->flags & SGR_RFC5444_HAS_FULL_TAIL) {
        block->tail = sgr_read_bytes(blocks, block->tail_length);
    }
    if (!accept(blocks, block_shape_valid(block))) {
        return false;
    }
    block->mids = sgr_read_bytes(blocks, block->count * mid_length(block));
    if (block->flags & (SGR_RFC5444_HAS_ONE_PREFIX | SGR_RFC5444_HAS_MANY_PREFIXES)) {
        read_prefixes(blocks, block);
    }
    block->tlvs = read_tlv_block(blocks);
    return !blocks->failed;
}

void sgr_rfc5444_address(const sgr_rfc5444_block *block, size_t index, uint8_t *address)
{
    size_t mid = mid_length(block);
    for (size_t i = 0; i < block->head_length; i++) {
        *address++ = block->head[i];
    }
    for (size_t i = 0; i < mid; i++) {
        *address++ = block->mids[(index * mid) + i];
    }
    for (size_t i = 0; i < block->tail_length; i++) {
        *address++ = block->tail ? block->tail[i] : 0;
    }
}

uint8_t sgr_rfc5444_prefix_length(const sgr_rfc5444_block *block, size_t index)
{
    if (!block->prefixes) {
        return (uint8_t)(8U * block->address_length);
    }
    return block->prefixes[(block->flags & SGR_RFC5444_HAS_MANY_PREFIXES) ? index : 0];
}

/* Section 5.2 */
bool sgr_rfc5444_next_message(sgr_reader *messages, sgr_rfc5444_message *message)
{
    if (messages->left == 0) {
        return false;
    }
    *message = (sgr_rfc5444_message){.type = sgr_read_u8(messages)};
    uint8_t flags_and_length = sgr_read_u8(messages);
    uint16_t size = sgr_read_u16(messages);
    if (!accept(messages, size >= MESSAGE_FIXED_HEADER)) {
        return false;
    }
    sgr_reader body = sgr_read_part(messages, (size_t)size - MESSAGE_FIXED_HEADER);
    message->flags = flags_and_length & 0xF0U;
    message->address_length = (uint8_t)((flags_and_length & 0x0FU) + 1);
    if (message->flags & SGR_RFC5444_HAS_ORIGINATOR) {
        message->originator = sgr_read_bytes(&body, message->address_length);
    }
    if (message->flags & SGR_RFC5444_HAS_HOP_LIMIT) {
        message->hop_limit = sgr_read_u8(&body);
    }
    if (message->flags & SGR_RFC5444_HAS_HOP_COUNT) {
        message->hop_count = sgr_read_u8(&body);
    }
    if (message->flags & SGR_RFC5444_HAS_SEQUENCE) {
        message->sequence = sgr_read_u16(&body);
    }
    message->tlvs = read_tlv_block(&body);
    message->blocks = body;
    return accept(messages, !body.failed);
}

static bool tlvs_valid(sgr_reader tlvs, uint8_t addresses)
{
    sgr_rfc5444_tlv tlv;
    while (sgr_rfc5444_next_tlv(&tlvs, addresses, &tlv)) {
    }
    return !tlvs.failed;
}

static sgr_rfc5444_flaw message_flaw(sgr_rfc5444_message *message)
{
    if (!tlvs_valid(message->tlvs, 0)) {
        return SGR_RFC5444_BAD_MESSAGE_TLV;
    }
    sgr_rfc5444_block block;
    while (sgr_rfc5444_next_block(&message->blocks, message->address_length, &block)) {
        if (!tlvs_valid(block.tlvs, block.count)) {
            return SGR_RFC5444_BAD_ADDRESS_TLV;
        }
    }
    return message->blocks.failed ? SGR_RFC5444_BAD_ADDRESS_BLOCK : SGR_RFC5444_SOUND;
}

/* Section 5.1 */
sgr_rfc5444_flaw sgr_rfc5444_read_packet(const uint8_t *data, size_t length,
                                         sgr_rfc5444_packet *packet)
{
    sgr_reader reader = sgr_reader_of(data, length);
    *packet = (sgr_rfc5444_packet){.flags = sgr_read_u8(&reader)};
    if (packet->flags >> 4U != 0) {
        return SGR_RFC5444_BAD_VERSION;
    }
    if (packet->flags & SGR_RFC5444_PACKET_HAS_SEQUENCE) {
        packet->sequence = sgr_read_u16(&reader);
    }
    if (packet->flags & SGR_RFC5444_PACKET_HAS_TLVS) {
        packet->tlvs = read_tlv_block(&reader);
    }
    if (reader.failed || !tlvs_valid(packet->tlvs, 0)) {
        return SGR_RFC5444_BAD_PACKET_HEADER;
    }
    packet->messages = reader;
    sgr_rfc5444_message message;
    while (sgr_rfc5444_next_message(&reader, &message)) {
        sgr_rfc5444_flaw flaw = message_flaw(&message);
        if (flaw) {
            return flaw;
        }
    }
    return reader.failed ? SGR_RFC5444_BAD_MESSAGE_SIZE : SGR_RFC5444_SOUND;
}
