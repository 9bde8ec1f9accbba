/* Big-endian cursors over byte buffers. A cursor that runs past its end stays failed, reads zeros
 * and writes nothing, so a codec checks once, at the end.
 *
 * The inline functions have their one outlined copy in bytes.c. Were they static, a build for size
 * would link a copy for each file. */
#ifndef SGR_CORE_BYTES_H
#define SGR_CORE_BYTES_H

#include "core/slim.h"

#include <sgroute/base.h>

#include <string.h>

#define SGR_COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

typedef struct sgr_reader {
    const uint8_t *at;
    size_t left;
    bool failed;
} sgr_reader;

typedef struct sgr_writer {
    uint8_t *start;
    size_t capacity;
    size_t length;
    bool failed;
} sgr_writer;

inline sgr_reader sgr_reader_of(const uint8_t *data, size_t length)
{
    return (sgr_reader){.at = data, .left = length};
}

inline void sgr_reader_fail(sgr_reader *reader)
{
    reader->failed = true;
    reader->left = 0;
}

/* The next `length` octets, or null. */
inline const uint8_t *sgr_read_bytes(sgr_reader *reader, size_t length)
{
    if (length > reader->left || !reader->at) {
        sgr_reader_fail(reader);
        return NULL;
    }
    const uint8_t *bytes = reader->at;
    reader->at += length;
    reader->left -= length;
    return bytes;
}

/* A cursor over the next `length` octets. */
inline sgr_reader sgr_read_part(sgr_reader *reader, size_t length)
{
    const uint8_t *bytes = sgr_read_bytes(reader, length);
    return (sgr_reader){.at = bytes, .left = bytes ? length : 0, .failed = reader->failed};
}

inline uint8_t sgr_read_u8(sgr_reader *reader)
{
    const uint8_t *bytes = sgr_read_bytes(reader, 1);
    return bytes ? bytes[0] : 0;
}

inline uint16_t sgr_read_u16(sgr_reader *reader)
{
    const uint8_t *bytes = sgr_read_bytes(reader, 2);
    return bytes ? (uint16_t)((uint16_t)bytes[0] << 8U | bytes[1]) : 0;
}

inline uint32_t sgr_read_u32(sgr_reader *reader)
{
    uint32_t high = sgr_read_u16(reader);
    return high << 16U | sgr_read_u16(reader);
}

inline sgr_writer sgr_writer_of(uint8_t *buffer, size_t capacity)
{
    return (sgr_writer){.start = buffer, .capacity = capacity};
}

void sgr_write_bytes(sgr_writer *writer, const uint8_t *bytes, size_t length);
void sgr_write_u8(sgr_writer *writer, uint8_t value);
void sgr_write_u16(sgr_writer *writer, uint16_t value);
void sgr_write_u32(sgr_writer *writer, uint32_t value);

/* Overwrites two octets that were written earlier, such as a length. */
void sgr_patch_u16(sgr_writer *writer, size_t offset, size_t value);

/* Copies from the first octet up, so `to` may overlap `from` if it comes first. Unlike libc's, it
 * is a few instructions long in a build for size, and takes null with a length of 0. */
inline void sgr_copy(uint8_t *to, const uint8_t *from, size_t length)
{
#ifdef __OPTIMIZE_SIZE__
    for (size_t i = 0; i < length; i++) {
        to[i] = from[i];
    }
#else
    /* GCC would unroll the loop, and then warn of lengths that never occur. */
    if (length > 0) {
        memmove(to, from, length);
    }
#endif
}

/* Zeroes memory. A build for size has its own loop here too, where an initialiser or memset would
 * link libc's, which is ten times as long. */
#ifdef __OPTIMIZE_SIZE__
void sgr_zero(void *memory, size_t length);
#else
static inline void sgr_zero(void *memory, size_t length)
{
    memset(memory, 0, length);
}
#endif

/* For a writer that has made sure of its room. Each returns the end of what it wrote. */
uint8_t *sgr_put_bytes(uint8_t *out, const uint8_t *bytes, size_t length);
uint8_t *sgr_put_u16(uint8_t *out, uint32_t low_half);

/* Like memcmp, but inlined: addresses are short and compared all the time. */
inline int sgr_compare(const uint8_t *left, const uint8_t *right, size_t length)
{
    for (size_t i = 0; i < length; i++) {
        if (left[i] != right[i]) {
            return left[i] - right[i];
        }
    }
    return 0;
}

inline uint32_t sgr_min(uint32_t left, uint32_t right)
{
    return left < right ? left : right;
}

inline uint32_t sgr_max(uint32_t left, uint32_t right)
{
    return left > right ? left : right;
}

inline uint32_t sgr_clamp(uint32_t value, uint32_t low, uint32_t high)
{
    return sgr_min(sgr_max(value, low), high);
}

inline uint32_t sgr_saturating_add(uint32_t left, uint32_t right)
{
    return left > UINT32_MAX - right ? UINT32_MAX : left + right;
}

uint32_t sgr_saturating_mul(uint32_t left, uint32_t right);

/* Whether a 16-bit sequence number is newer than another, across the wrap (LOADng section 8,
 * RFC 3626 section 19). */
inline bool sgr_sequence_newer(uint16_t candidate, uint16_t known)
{
    return candidate > known ? candidate - known <= INT16_MAX : known - candidate > INT16_MAX;
}

#endif
