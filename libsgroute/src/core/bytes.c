#include "core/bytes.h"

extern inline sgr_reader sgr_reader_of(const uint8_t *data, size_t length);
extern inline void sgr_reader_fail(sgr_reader *reader);
extern inline const uint8_t *sgr_read_bytes(sgr_reader *reader, size_t length);
extern inline sgr_reader sgr_read_part(sgr_reader *reader, size_t length);
extern inline uint8_t sgr_read_u8(sgr_reader *reader);
extern inline uint16_t sgr_read_u16(sgr_reader *reader);
extern inline uint32_t sgr_read_u32(sgr_reader *reader);
extern inline sgr_writer sgr_writer_of(uint8_t *buffer, size_t capacity);
extern inline void sgr_copy(uint8_t *to, const uint8_t *from, size_t length);
extern inline int sgr_compare(const uint8_t *left, const uint8_t *right, size_t length);
extern inline uint32_t sgr_min(uint32_t left, uint32_t right);
extern inline uint32_t sgr_max(uint32_t left, uint32_t right);
extern inline uint32_t sgr_clamp(uint32_t value, uint32_t low, uint32_t high);
extern inline uint32_t sgr_saturating_add(uint32_t left, uint32_t right);
extern inline bool sgr_sequence_newer(uint16_t candidate, uint16_t known);

#ifdef __OPTIMIZE_SIZE__
void sgr_zero(void *memory, size_t length)
{
    while (length > 0) {
        ((volatile uint8_t *)memory)[--length] = 0;
    }
}
#endif

uint8_t *sgr_put_bytes(uint8_t *out, const uint8_t *bytes, size_t length)
{
    sgr_copy(out, bytes, length);
    return out + length;
}

uint8_t *sgr_put_u16(uint8_t *out, uint32_t low_half)
{
    out[0] = (uint8_t)(low_half >> 8U);
    out[1] = (uint8_t)low_half;
    return out + 2;
}

void sgr_write_bytes(sgr_writer *writer, const uint8_t *bytes, size_t length)
{
    if (writer->failed || length > writer->capacity - writer->length) {
        writer->failed = true;
    } else if (length > 0) {
        memmove(writer->start + writer->length, bytes, length);
        writer->length += length;
    }
}

void sgr_write_u8(sgr_writer *writer, uint8_t value)
{
    sgr_write_bytes(writer, &value, 1);
}

void sgr_write_u16(sgr_writer *writer, uint16_t value)
{
    const uint8_t bytes[] = {(uint8_t)(value >> 8U), (uint8_t)value};
    sgr_write_bytes(writer, bytes, sizeof bytes);
}

void sgr_write_u32(sgr_writer *writer, uint32_t value)
{
    sgr_write_u16(writer, (uint16_t)(value >> 16U));
    sgr_write_u16(writer, (uint16_t)value);
}

void sgr_patch_u16(sgr_writer *writer, size_t offset, size_t value)
{
    if (writer->failed || value > UINT16_MAX || offset + 2 > writer->length) {
        writer->failed = true;
        return;
    }
    writer->start[offset] = (uint8_t)(value >> 8U);
    writer->start[offset + 1] = (uint8_t)value;
}

uint32_t sgr_saturating_mul(uint32_t left, uint32_t right)
{
    uint64_t product = (uint64_t)left * right;
    return product > UINT32_MAX ? UINT32_MAX : (uint32_t)product;
}
