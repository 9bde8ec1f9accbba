/* The RPL Source Route Header (RFC 6554). */
#include "rpl/ipv6.h"

enum {
    COMPRESSION_AT = 4, /* CmprI, then CmprE */
    PAD_AT = 5,
};

size_t sgr_srh_count(const uint8_t *routing)
{
    size_t room = (size_t)routing[1] * 8;
    size_t each = IPV6_ADDRESS - (size_t)(routing[COMPRESSION_AT] >> 4U);
    size_t last_and_pad =
        IPV6_ADDRESS - (size_t)(routing[COMPRESSION_AT] & 0x0FU) + (size_t)(routing[PAD_AT] >> 4U);
    return room < last_and_pad ? 0 : ((room - last_and_pad) / each) + 1;
}

size_t sgr_srh_address(const uint8_t *routing, size_t index, const uint8_t *destination,
                       uint8_t address[IPV6_ADDRESS], size_t *elided)
{
    size_t usually_elided = routing[COMPRESSION_AT] >> 4U;
    size_t offset = SRH_FIXED + (index * (IPV6_ADDRESS - usually_elided));
    bool last = index + 1 == sgr_srh_count(routing);
    *elided = last ? routing[COMPRESSION_AT] & 0x0FU : usually_elided;
    memcpy(address, destination, *elided);
    memcpy(address + *elided, routing + offset, IPV6_ADDRESS - *elided);
    return offset;
}

void sgr_ipv6_final_destination(const sgr_ipv6 *packet, uint8_t address[IPV6_ADDRESS])
{
    const uint8_t *destination = packet->head + IPV6_DESTINATION_AT;
    const uint8_t *routing = packet->head + packet->routing_at;
    size_t elided = 0;
    if (packet->routing_at && routing[SRH_SEGMENTS_LEFT_AT] > 0) {
        sgr_srh_address(routing, sgr_srh_count(routing) - 1, destination, address, &elided);
    } else {
        memcpy(address, destination, IPV6_ADDRESS);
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
    size_t count = sgr_srh_count(routing);
    size_t next = count - routing[SRH_SEGMENTS_LEFT_AT];
    uint8_t address[IPV6_ADDRESS];
    size_t elided = 0;
    size_t offset = 0;
    /* Backwards, so that the next address is the one left in hand. */
    do {
        offset = sgr_srh_address(routing, --count, destination, address, &elided);
        if (sgr_ipv6_multicast(address) || sgr_compare(address, destination, IPV6_ADDRESS) == 0) {
            return false;
        }
    } while (count > next);
    memcpy(routing + offset, destination + elided, IPV6_ADDRESS - elided);
    memcpy(destination, address, IPV6_ADDRESS);
    routing[SRH_SEGMENTS_LEFT_AT]--;
    return true;
}
