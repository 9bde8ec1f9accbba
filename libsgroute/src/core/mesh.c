/* RFC 4944 section 5.2. The RFC has 2- and 8-octet addresses; other lengths are marked as long. */
#include "core/forward.h"

enum {
    PATTERN_MASK = 0xF0,
    PATTERN_LONG_ADDRESSES = 0x80,
    PATTERN_SHORT_ADDRESSES = 0xB0,
    DEEP_HOPS_LEFT = 0x0F, /* the count is in the next octet */
};

static uint8_t pattern(uint8_t address_length)
{
    return address_length == 2 ? PATTERN_SHORT_ADDRESSES : PATTERN_LONG_ADDRESSES;
}

void sgr_mesh_write(sgr_writer *writer, const sgr_packet *packet, uint8_t address_length,
                    uint8_t max_hops)
{
    uint8_t hops_left = (uint8_t)(max_hops - packet->hops);
    sgr_write_u8(writer, (uint8_t)(pattern(address_length) | sgr_min(hops_left, DEEP_HOPS_LEFT)));
    if (hops_left >= DEEP_HOPS_LEFT) {
        sgr_write_u8(writer, hops_left);
    }
    sgr_write_bytes(writer, packet->source, address_length);
    sgr_write_bytes(writer, packet->destination, address_length);
}

bool sgr_mesh_read(const sgr_frame *frame, uint8_t address_length, uint8_t max_hops,
                   sgr_packet *packet)
{
    sgr_reader reader = sgr_reader_of(frame->data, frame->length);
    uint8_t first = sgr_read_u8(&reader);
    uint8_t hops_left = first & DEEP_HOPS_LEFT;
    if (hops_left == DEEP_HOPS_LEFT) {
        hops_left = sgr_read_u8(&reader);
    }
    *packet = (sgr_packet){.size = sizeof *packet};
    packet->hops = (uint8_t)(max_hops - sgr_min(hops_left, max_hops));
    packet->source = sgr_read_bytes(&reader, address_length);
    packet->destination = sgr_read_bytes(&reader, address_length);
    packet->payload = reader.at;
    packet->length = reader.left;
    return !reader.failed && (first & PATTERN_MASK) == pattern(address_length) && hops_left > 0;
}
