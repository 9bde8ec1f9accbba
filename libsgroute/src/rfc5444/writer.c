#include "rfc5444/rfc5444.h"

void sgr_rfc5444_write_packet(sgr_writer *writer, uint8_t flags, uint16_t sequence)
{
    sgr_write_u8(writer, flags);
    if (flags & SGR_RFC5444_PACKET_HAS_SEQUENCE) {
        sgr_write_u16(writer, sequence);
    }
}

size_t sgr_rfc5444_begin_message(sgr_writer *writer, const sgr_rfc5444_message *header)
{
    size_t mark = writer->length;
    sgr_write_u8(writer, header->type);
    sgr_write_u8(writer, (uint8_t)(header->flags | (header->address_length - 1U)));
    sgr_write_u16(writer, 0);
    if (header->flags & SGR_RFC5444_HAS_ORIGINATOR) {
        sgr_write_bytes(writer, header->originator, header->address_length);
    }
    if (header->flags & SGR_RFC5444_HAS_HOP_LIMIT) {
        sgr_write_u8(writer, header->hop_limit);
    }
    if (header->flags & SGR_RFC5444_HAS_HOP_COUNT) {
        sgr_write_u8(writer, header->hop_count);
    }
    if (header->flags & SGR_RFC5444_HAS_SEQUENCE) {
        sgr_write_u16(writer, header->sequence);
    }
    return mark;
}

void sgr_rfc5444_end_message(sgr_writer *writer, size_t mark)
{
    sgr_patch_u16(writer, mark + 2, writer->length - mark);
}

size_t sgr_rfc5444_begin_tlvs(sgr_writer *writer)
{
    size_t mark = writer->length;
    sgr_write_u16(writer, 0);
    return mark;
}

void sgr_rfc5444_end_tlvs(sgr_writer *writer, size_t mark)
{
    sgr_patch_u16(writer, mark, writer->length - mark - 2);
}

void sgr_rfc5444_write_tlv(sgr_writer *writer, const sgr_rfc5444_tlv *tlv)
{
    unsigned flags = tlv->flags;
    flags |= tlv->extension ? SGR_RFC5444_HAS_EXTENSION : 0U;
    flags |= tlv->value ? SGR_RFC5444_HAS_VALUE : 0U;
    flags |= tlv->length > UINT8_MAX ? SGR_RFC5444_HAS_LONG_LENGTH : 0U;
    sgr_write_u8(writer, (uint8_t)tlv->type);
    sgr_write_u8(writer, (uint8_t)flags);
    if (flags & SGR_RFC5444_HAS_EXTENSION) {
        sgr_write_u8(writer, (uint8_t)tlv->extension);
    }
    if (flags & SGR_RFC5444_ANY_INDEX) {
        sgr_write_u8(writer, (uint8_t)tlv->first);
    }
    if (flags & SGR_RFC5444_HAS_TWO_INDICES) {
        sgr_write_u8(writer, (uint8_t)(tlv->first + tlv->count - 1));
    }
    if (flags & SGR_RFC5444_HAS_LONG_LENGTH) {
        sgr_write_u16(writer, (uint16_t)tlv->length);
    } else if (flags & SGR_RFC5444_HAS_VALUE) {
        sgr_write_u8(writer, (uint8_t)tlv->length);
    }
    if (tlv->value) {
        sgr_write_bytes(writer, tlv->value, tlv->length);
    }
}

static bool octet_shared(const sgr_rfc5444_block *whole, size_t position)
{
    const uint8_t *first = whole->mids + position;
    for (size_t i = 1; i < whole->count; i++) {
        if (first[i * whole->address_length] != *first) {
            return false;
        }
    }
    return true;
}

/* A head or a full tail is written once, after a length octet; a zero tail is only that octet.
 * One octet of each address is always left in the middle, which some readers need. */
static sgr_rfc5444_block compress(const sgr_rfc5444_block *whole)
{
    unsigned count = whole->count;
    unsigned last = whole->address_length - 1U;
    unsigned head = 0;
    while (head < last && octet_shared(whole, head)) {
        head++;
    }
    head = head * (count - 1) > 1 ? head : 0;

    unsigned tail = 0;
    unsigned zeros = 0;
    while (head + tail < last && octet_shared(whole, last - tail)) {
        zeros += zeros == tail && whole->mids[last - tail] == 0;
        tail++;
    }

    sgr_rfc5444_block block = {.head_length = head};
    block.flags = head ? SGR_RFC5444_HAS_HEAD : 0;
    if (zeros * count > 1 && zeros * count >= tail * (count - 1)) {
        block.flags |= SGR_RFC5444_HAS_ZERO_TAIL;
        block.tail_length = zeros;
    } else if (tail * (count - 1) > 1) {
        block.flags |= SGR_RFC5444_HAS_FULL_TAIL;
        block.tail_length = tail;
    }
    return block;
}

void sgr_rfc5444_write_addresses(sgr_writer *writer, const uint8_t *addresses, unsigned count,
                                 unsigned length)
{
    const sgr_rfc5444_block whole = {.count = count, .address_length = length, .mids = addresses};
    sgr_rfc5444_block block = compress(&whole);
    size_t tail_start = (size_t)length - block.tail_length;

    sgr_write_u8(writer, (uint8_t)count);
    sgr_write_u8(writer, (uint8_t)block.flags);
    if (block.head_length > 0) {
        sgr_write_u8(writer, (uint8_t)block.head_length);
        sgr_write_bytes(writer, addresses, block.head_length);
    }
    if (block.tail_length > 0) {
        sgr_write_u8(writer, (uint8_t)block.tail_length);
    }
    if (block.flags & SGR_RFC5444_HAS_FULL_TAIL) {
        sgr_write_bytes(writer, addresses + tail_start, block.tail_length);
    }
    for (size_t i = 0; i < count; i++) {
        const uint8_t *address = addresses + (i * length);
        sgr_write_bytes(writer, address + block.head_length, tail_start - block.head_length);
    }
}

uint8_t sgr_rfc5497_code(uint32_t milliseconds)
{
    /* A code 8b + a stands for 8 + a units, and a unit is 125 ms where b is 10. */
    uint32_t units = ((sgr_max(milliseconds, 1000) - 1) / 125) + 1;
    uint32_t b = 10;
    for (; units > 15; b++) {
        units -= units / 2;
    }
    return (uint8_t)sgr_min((8 * b) + units - 8, UINT8_MAX);
}
