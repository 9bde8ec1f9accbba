/* The mesh header of RFC 4944 section 5.2. The RFC has 2- and 8-octet addresses; other lengths are
 * marked as long. It is inline, so that a build which fixes the length gains by it. */
#ifndef SGR_CORE_MESH_H
#define SGR_CORE_MESH_H

#include "core/bytes.h"

#include <sgroute/host.h>

enum {
    SGR_MESH_HEADER_MAX = 2 + (2 * SGR_MAX_ADDRESS),
    SGR_MESH_PATTERN_MASK = 0xF0,
    SGR_MESH_LONG_ADDRESSES = 0x80,
    SGR_MESH_SHORT_ADDRESSES = 0xB0,
    SGR_MESH_DEEP_HOPS_LEFT = 0x0F, /* the count is in the next octet */
};

static inline uint8_t sgr_mesh_pattern(uint8_t address_length)
{
    return address_length == 2 ? SGR_MESH_SHORT_ADDRESSES : SGR_MESH_LONG_ADDRESSES;
}

/* Returns the length. */
static inline size_t sgr_mesh_header(uint8_t header[SGR_MESH_HEADER_MAX], const sgr_packet *packet,
                                     uint8_t address_length, uint8_t max_hops)
{
    uint8_t hops_left = (uint8_t)(max_hops - packet->hops);
    uint8_t *out = header + 1;
    if (hops_left >= SGR_MESH_DEEP_HOPS_LEFT) {
        *out++ = hops_left;
        hops_left = SGR_MESH_DEEP_HOPS_LEFT;
    }
    header[0] = sgr_mesh_pattern(address_length) | hops_left;
    memcpy(out, packet->source, address_length);
    memcpy(out + address_length, packet->destination, address_length);
    return (size_t)(out - header) + (2 * (size_t)address_length);
}

static inline void sgr_mesh_write(sgr_writer *writer, const sgr_packet *packet,
                                  uint8_t address_length, uint8_t max_hops)
{
    uint8_t header[SGR_MESH_HEADER_MAX];
    sgr_write_bytes(writer, header, sgr_mesh_header(header, packet, address_length, max_hops));
}

/* `packet->hops` becomes the links crossed before this one. False if the frame is malformed. */
static inline bool sgr_mesh_read(const sgr_frame *frame, uint8_t address_length, uint8_t max_hops,
                                 sgr_packet *packet)
{
    sgr_zero(packet, sizeof *packet);
    packet->size = sizeof *packet;
    const uint8_t *at = frame->data;
    size_t length = 1 + (2U * address_length);
    if (frame->length < length ||
        (*at & SGR_MESH_PATTERN_MASK) != sgr_mesh_pattern(address_length)) {
        return false;
    }
    uint8_t hops_left = *at++ & SGR_MESH_DEEP_HOPS_LEFT;
    if (hops_left == SGR_MESH_DEEP_HOPS_LEFT) {
        hops_left = *at++;
        length++;
    }
    if (frame->length < length || hops_left == 0) {
        return false;
    }
    packet->hops = hops_left < max_hops ? (uint8_t)(max_hops - hops_left) : 0;
    packet->source = at;
    packet->destination = at + address_length;
    packet->payload = frame->data + length;
    packet->length = frame->length - length;
    return true;
}

#endif
