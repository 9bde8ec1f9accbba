#include "rfc5444/rfc5444.h"

enum {
    MESSAGE_FIXED_HEADER = 4
};

static bool accept(sgr_reader *reader, bool valid)
{
    if (!valid) {
        sgr_reader_fail(reader);
    }
    return !reader->failed;
}

/* A part that follows its 16-bit size, which also counts `before` octets that are already read. A
 * size below that wraps round to more than any packet holds. */
static void read_sized(sgr_reader *reader, sgr_reader *part, size_t before)
{
    size_t length = sgr_read_u16(reader) - before;
    part->at = sgr_read_bytes(reader, length);
    part->failed = reader->failed;
    part->left = part->failed ? 0 : length;
}

/* Section 5.4.1 */
bool sgr_rfc5444_next_tlv(sgr_reader *tlvs, unsigned addresses, sgr_rfc5444_tlv *tlv)
{
    if (tlvs->left == 0) {
        return false;
    }
    sgr_zero(tlv, sizeof *tlv);
    tlv->type = sgr_read_u8(tlvs);
    unsigned flags = tlv->flags = sgr_read_u8(tlvs);
    if (flags & SGR_RFC5444_HAS_EXTENSION) {
        tlv->extension = sgr_read_u8(tlvs);
    }
    tlv->count = addresses;
    if (flags & SGR_RFC5444_ANY_INDEX) {
        tlv->first = sgr_read_u8(tlvs);
        unsigned last = (flags & SGR_RFC5444_HAS_TWO_INDICES) ? sgr_read_u8(tlvs) : tlv->first;
        tlv->count = last - tlv->first + 1;
        accept(tlvs, tlv->first <= last && last < addresses);
    }
    if (flags & SGR_RFC5444_HAS_VALUE) {
        tlv->length =
            (flags & SGR_RFC5444_HAS_LONG_LENGTH) ? sgr_read_u16(tlvs) : sgr_read_u8(tlvs);
        tlv->value = sgr_read_bytes(tlvs, tlv->length);
    }
    return !tlvs->failed;
}

/* Section 5.3 */
bool sgr_rfc5444_next_block(sgr_reader *blocks, unsigned address_length, sgr_rfc5444_block *block)
{
    if (blocks->left == 0) {
        return false;
    }
    sgr_zero(block, sizeof *block);
    block->address_length = address_length;
    block->count = sgr_read_u8(blocks);
    unsigned flags = block->flags = sgr_read_u8(blocks);
    if (flags & SGR_RFC5444_HAS_HEAD) {
        block->head_length = sgr_read_u8(blocks);
        block->head = sgr_read_bytes(blocks, block->head_length);
    }
    if (flags & SGR_RFC5444_ANY_TAIL) {
        block->tail_length = sgr_read_u8(blocks);
        if (flags & SGR_RFC5444_HAS_FULL_TAIL) {
            block->tail = sgr_read_bytes(blocks, block->tail_length);
        }
    }
    unsigned shared = block->head_length + block->tail_length;
    accept(blocks, block->count > 0 && shared <= address_length);
    block->mid_length = address_length - shared;
    block->mids = sgr_read_bytes(blocks, (size_t)block->count * block->mid_length);
    if (flags & SGR_RFC5444_ANY_PREFIX) {
        block->prefixes =
            sgr_read_bytes(blocks, (flags & SGR_RFC5444_HAS_MANY_PREFIXES) ? block->count : 1);
    }
    read_sized(blocks, &block->tlvs, 0);
    return !blocks->failed;
}

void sgr_rfc5444_address(const sgr_rfc5444_block *block, size_t index, uint8_t *address)
{
    const uint8_t *from = block->head;
    for (size_t i = 0; i < block->address_length; i++) {
        if (i == block->head_length) {
            from = block->mids + (index * block->mid_length);
        }
        if (i == block->head_length + block->mid_length) {
            from = block->tail;
        }
        address[i] = from ? *from++ : 0;
    }
}

unsigned sgr_rfc5444_prefix_length(const sgr_rfc5444_block *block, size_t index)
{
    if (!block->prefixes) {
        return 8 * block->address_length;
    }
    return block->prefixes[(block->flags & SGR_RFC5444_HAS_MANY_PREFIXES) ? index : 0];
}

/* Section 5.2 */
bool sgr_rfc5444_next_message(sgr_reader *messages, sgr_rfc5444_message *message)
{
    if (messages->left == 0) {
        return false;
    }
    sgr_zero(message, sizeof *message);
    message->type = sgr_read_u8(messages);
    unsigned flags = sgr_read_u8(messages);
    message->flags = flags & 0xF0U;
    message->address_length = (uint8_t)((flags & 0x0FU) + 1);

    sgr_reader *body = &message->blocks;
    read_sized(messages, body, MESSAGE_FIXED_HEADER);
    if (flags & SGR_RFC5444_HAS_ORIGINATOR) {
        message->originator = sgr_read_bytes(body, message->address_length);
    }
    if (flags & SGR_RFC5444_HAS_HOP_LIMIT) {
        message->hop_limit = sgr_read_u8(body);
    }
    if (flags & SGR_RFC5444_HAS_HOP_COUNT) {
        message->hop_count = sgr_read_u8(body);
    }
    if (flags & SGR_RFC5444_HAS_SEQUENCE) {
        message->sequence = sgr_read_u16(body);
    }
    read_sized(body, &message->tlvs, 0);
    return accept(messages, !body->failed);
}

/* Section 5.1 */
bool sgr_rfc5444_open_packet(const uint8_t *data, size_t length, sgr_rfc5444_packet *packet)
{
    sgr_reader *reader = &packet->messages;
    reader->at = data;
    reader->left = length;
    reader->failed = false;
    unsigned flags = packet->flags = sgr_read_u8(reader);
    if (flags & SGR_RFC5444_PACKET_HAS_SEQUENCE) {
        packet->sequence = sgr_read_u16(reader);
    }
    if (flags & SGR_RFC5444_PACKET_HAS_TLVS) {
        read_sized(reader, &packet->tlvs, 0);
    }
    return !reader->failed && !(flags & SGR_RFC5444_VERSION);
}
