#include "core/bytes.h"

void sgr_write_bytes(sgr_writer *writer, const uint8_t *bytes, size_t length)
{
    if (writer->failed || length > writer->capacity - writer->length) {
        writer->failed = true;
    } else if (length > 0) {
        memcpy(writer->start + writer->length, bytes, length);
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
