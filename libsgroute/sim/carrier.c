#include "carrier.h"

enum {
    IPV6_HEADER = 40,
    IPV6_ADDRESS = 16,
    PREFIX_OCTETS = 8,
    /* RFC 6282: IPHC 2, a link-local multicast address 1, UDP with its ports and checksum 7. */
    COMPRESSED_UDP = 10,
};

/* RFC 6282 section 3.1.1, with the network's prefix as the one context. */
static uint32_t compressed_address(const uint8_t *address)
{
    static const uint8_t from_short_address[] = {0, 0, 0, 0xFF, 0xFE, 0};
    bool multicast = address[0] == 0xFF;
    bool link_local = address[0] == 0xFE && address[1] == 0x80;
    if (multicast || link_local) {
        return multicast ? 1 : 0;
    }
    return memcmp(address + PREFIX_OCTETS, from_short_address, sizeof from_short_address) ? 8 : 2;
}

/* The IPv6 header alone is compressed; extension and transport headers travel as they are. */
static uint32_t compressed_header(const uint8_t *header)
{
    sgr_reader reader = sgr_reader_of(header, IPV6_HEADER);
    uint32_t first_word = sgr_read_u32(&reader);
    sgr_read_bytes(&reader, 3); /* payload length, next header */
    uint8_t hop_limit = sgr_read_u8(&reader);
    uint32_t octets = 3; /* IPHC and the next header */
    octets += (first_word & 0x0FF00000U) ? 1U : 0U;
    octets += (first_word & 0x000FFFFFU) ? 3U : 0U;
    octets += hop_limit == 1 || hop_limit == 64 || hop_limit == 255 ? 0U : 1U;
    return octets + compressed_address(reader.at) + compressed_address(reader.at + IPV6_ADDRESS);
}

uint32_t sgr_carrier_octets(const sgr_profile *profile, const sgr_family *family,
                            const sgr_frame *frame)
{
    uint32_t octets = (uint32_t)(frame->length + frame->tail_length);
    if (frame->kind == SGR_FRAME_DISCOVERY) {
        return octets;
    }
    if (family->carrier == SGR_CARRIER_IPV6) {
        bool squeezed = profile->compresses_ipv6 && frame->length >= IPV6_HEADER;
        return squeezed ? octets - IPV6_HEADER + compressed_header(frame->data) : octets;
    }
    bool in_udp = family->carrier == SGR_CARRIER_UDP && frame->kind == SGR_FRAME_CONTROL;
    if (in_udp && profile->compresses_ipv6) {
        return octets + COMPRESSED_UDP;
    }
    return in_udp || frame->kind == SGR_FRAME_DATA ? octets + profile->ip_octets : octets;
}
