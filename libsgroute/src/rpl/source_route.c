/* The RPL Source Route Header (RFC 6554). */
#include "rpl/ipv6.h"

enum {
    COMPRESSION_AT = 4, /* CmprI, then CmprE */
    PAD_AT = 5,
};

static size_t elided_of_others(const uint8_t *routing)
{
    return routing[COMPRESSION_AT] >> 4U;
}

static size_t elided_of_last(const uint8_t *routing)
{
    return routing[COMPRESSION_AT] & 0x0FU;
}

size_t sgr_srh_count(const uint8_t *routing)
{
    size_t room = (size_t)routing[1] * 8;
    size_t each = IPV6_ADDRESS - elided_of_others(routing);
    size_t last_and_pad = IPV6_ADDRESS - elided_of_last(routing) + (size_t)(routing[PAD_AT] >> 4U);
    return room < last_and_pad ? 0 : ((room - last_and_pad) / each) + 1;
}

/* Where the last address starts. */
static size_t last_at(const uint8_t *routing)
{
    return SRH_FIXED + ((sgr_srh_count(routing) - 1) * (IPV6_ADDRESS - elided_of_others(routing)));
}

void sgr_ipv6_final_destination(const sgr_ipv6 *packet, uint8_t address[IPV6_ADDRESS])
{
    sgr_ipv6_copy(address, packet->head + IPV6_DESTINATION_AT);
    if (packet->segments_left > 0) {
        const uint8_t *routing = packet->head + packet->routing_at;
        size_t elided = elided_of_last(routing);
        sgr_copy(address + elided, routing + last_at(routing), IPV6_ADDRESS - elided);
    }
}

size_t sgr_srh_length(size_t count, size_t elided)
{
    return SRH_FIXED + (((count * (IPV6_ADDRESS - elided)) + 7) / 8 * 8);
}

void sgr_srh_write(uint8_t *routing, size_t count, size_t elided)
{
    size_t length = sgr_srh_length(count, elided);
    memset(routing + 1, 0, length - 1);
    routing[1] = (uint8_t)((length / 8) - 1);
    routing[2] = SRH_TYPE;
    routing[SRH_SEGMENTS_LEFT_AT] = (uint8_t)count;
    routing[COMPRESSION_AT] = (uint8_t)(elided << 4U | elided);
    routing[PAD_AT] = (uint8_t)((length - SRH_FIXED - (count * (IPV6_ADDRESS - elided))) << 4U);
}

/* Section 4.2 */
bool sgr_srh_advance(uint8_t *routing, uint8_t destination[IPV6_ADDRESS])
{
    uint8_t *stored = routing + last_at(routing);
    size_t elided = elided_of_last(routing);
    /* Backwards, so that the next address is the one left in hand. */
    for (unsigned left = routing[SRH_SEGMENTS_LEFT_AT];; left--) {
        if ((elided == 0 && sgr_ipv6_multicast(stored)) ||
            sgr_compare(stored, destination + elided, IPV6_ADDRESS - elided) == 0) {
            return false;
        }
        if (left == 1) {
            break;
        }
        elided = elided_of_others(routing);
        stored -= IPV6_ADDRESS - elided;
    }
    for (size_t i = elided; i < IPV6_ADDRESS; i++) {
        uint8_t next = *stored;
        *stored++ = destination[i];
        destination[i] = next;
    }
    routing[SRH_SEGMENTS_LEFT_AT]--;
    return true;
}
