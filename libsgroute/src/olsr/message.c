#include "olsr/message.h"

enum {
    SIZE_OFFSET = 2, /* in a message and in a link group alike */
    TTL_OFFSET = 8,
    HOPS_OFFSET = 9,
};

uint8_t sgr_olsr_time_code(uint32_t milliseconds)
{
    /* In 256ths of a second, the code stands for (16 + a) x 2^b. */
    uint32_t units = ((sgr_min(milliseconds, OLSR_LONGEST_MS) * 32U) + 124U) / 125U;
    uint32_t exponent = 0;
    for (; units > 31; exponent++) {
        units = (units + 1) / 2;
    }
    return (uint8_t)((sgr_max(units, 16) - 16) << 4U | exponent);
}

static const char *groups_problem(const uint8_t *at, size_t left, size_t entry_size)
{
    while (left > 0) {
        size_t size = left < OLSR_GROUP_HEADER ? 0 : sgr_olsr_u16(at + SIZE_OFFSET);
        if (size < OLSR_GROUP_HEADER || size > left) {
            return SGR_WHY("a link message's size does not fit its HELLO");
        }
        if (((size - OLSR_GROUP_HEADER) & (entry_size - 1)) != 0) {
            return SGR_WHY("a link message ends inside a neighbour");
        }
        at += size;
        left -= size;
    }
    return NULL;
}

static const char *tc_problem(size_t length, size_t entry_size)
{
    bool whole = length >= OLSR_BODY_HEADER && (length - OLSR_BODY_HEADER) % entry_size == 0;
    return whole ? NULL : SGR_WHY("a TC ends inside a field");
}

static const char *body_problem(uint8_t type, const uint8_t *body, size_t length)
{
    if (type == OLSR_LQ_TC) {
        return tc_problem(length, sgr_olsr_entry_size(OLSR_LQ_TC));
    }
    if (type == OLSR_TC) {
        return tc_problem(length, sgr_olsr_entry_size(OLSR_TC));
    }
    if (sgr_olsr_is_hello(type)) {
        return length < OLSR_BODY_HEADER
                   ? SGR_WHY("a HELLO ends inside its header")
                   : groups_problem(body + OLSR_BODY_HEADER, length - OLSR_BODY_HEADER,
                                    sgr_olsr_entry_size(type));
    }
    if (type == OLSR_HNA && length % OLSR_NETWORK != 0) {
        return SGR_WHY("an HNA ends inside a network");
    }
    if (type == OLSR_MID && length % OLSR_ADDRESS != 0) {
        return SGR_WHY("a MID ends inside an address");
    }
    return type == OLSR_PROBE && length < OLSR_BODY_HEADER
               ? SGR_WHY("a probe ends inside its header")
               : NULL;
}

const char *sgr_olsr_packet_problem(const uint8_t *packet, size_t length)
{
    /* Section 3.4, step 1 */
    if (length < OLSR_PACKET_HEADER + OLSR_MESSAGE_HEADER ||
        sgr_olsr_u16(packet) < OLSR_PACKET_HEADER + OLSR_MESSAGE_HEADER) {
        return SGR_WHY("the packet is too short to hold a message");
    }
    if (sgr_olsr_u16(packet) > length) {
        return SGR_WHY("the packet is shorter than its length field");
    }
    const uint8_t *end = sgr_olsr_packet_end(packet);
    for (const uint8_t *at = packet + OLSR_PACKET_HEADER; at < end;) {
        size_t left = (size_t)(end - at);
        size_t size = left < OLSR_MESSAGE_HEADER ? 0 : sgr_olsr_u16(at + SIZE_OFFSET);
        if (size < OLSR_MESSAGE_HEADER || size > left) {
            return SGR_WHY("a message's size does not fit its packet");
        }
        const char *problem =
            body_problem(at[0], at + OLSR_MESSAGE_HEADER, size - OLSR_MESSAGE_HEADER);
        if (problem) {
            return problem;
        }
        at += size;
    }
    return NULL;
}

static uint64_t absorb(uint64_t sum, uint64_t word)
{
    return ((sum << 29U | sum >> 35U) ^ word) * UINT64_C(0x9E3779B97F4A7C15);
}

/* The high half of a product is the well mixed one. */
uint32_t sgr_olsr_digest(const olsr_message *message)
{
    const uint8_t *at = sgr_olsr_body(message);
    size_t left = message->size - OLSR_MESSAGE_HEADER;
    uint64_t sum = absorb(message->type, message->size);
    for (; left >= 8; left -= 8, at += 8) {
        sum = absorb(sum, (uint64_t)sgr_olsr_u32(at) << 32U | sgr_olsr_u32(at + 4));
    }
    sum = absorb(sum, left >= 4 ? sgr_olsr_u32(at) : 0);
    return sgr_max((uint32_t)(sum >> 32U), 1);
}

void sgr_olsr_begin_packet(sgr_writer *writer)
{
    sgr_write_u32(writer, 0);
}

void sgr_olsr_end_packet(sgr_writer *writer, uint16_t sequence)
{
    sgr_patch_u16(writer, 0, writer->length);
    sgr_patch_u16(writer, 2, sequence);
}

size_t sgr_olsr_begin_message(sgr_writer *writer, const olsr_message *header)
{
    size_t start = writer->length;
    sgr_write_u32(writer, (uint32_t)header->type << 24U | (uint32_t)header->vtime << 16U);
    sgr_write_u32(writer, header->originator);
    sgr_write_u32(writer,
                  (uint32_t)header->ttl << 24U | (uint32_t)header->hops << 16U | header->sequence);
    return start;
}

size_t sgr_olsr_begin_group(sgr_writer *writer, uint8_t link_code)
{
    size_t start = writer->length;
    sgr_write_u32(writer, (uint32_t)link_code << 24U);
    return start;
}

void sgr_olsr_end_part(sgr_writer *writer, size_t start)
{
    sgr_patch_u16(writer, start + SIZE_OFFSET, writer->length - start);
}

void sgr_olsr_write_hello_header(sgr_writer *writer, uint8_t htime, uint8_t willingness)
{
    sgr_write_u32(writer, (uint32_t)htime << 8U | willingness);
}

void sgr_olsr_write_body_number(sgr_writer *writer, uint16_t number)
{
    sgr_write_u32(writer, (uint32_t)number << 16U);
}

void sgr_olsr_write_entry(sgr_writer *writer, const olsr_entry *entry)
{
    uint8_t octets[OLSR_ADDRESS + sizeof entry->quality];
    for (size_t i = 0; i < OLSR_ADDRESS; i++) {
        octets[i] = (uint8_t)(entry->address >> (24U - (8U * i)));
    }
    memcpy(octets + OLSR_ADDRESS, &entry->quality, sizeof entry->quality);
    sgr_write_bytes(writer, octets, entry->has_quality ? sizeof octets : OLSR_ADDRESS);
}

void sgr_olsr_copy_message(sgr_writer *writer, const olsr_message *message)
{
    size_t start = writer->length;
    sgr_write_bytes(writer, message->bytes, message->size);
    if (!writer->failed) {
        writer->start[start + TTL_OFFSET] = message->ttl;
        writer->start[start + HOPS_OFFSET] = message->hops;
    }
}
