#include "rpl/ipv6.h"

enum {
    UNIVERSAL_LOCAL_BIT = 0x02,
    SHORT_ADDRESS = 2,
    EUI64 = 8,
    EXTENSION_UNIT = 8,
};

/* The octets of the extension header that starts the tail, or 0 if it is cut short. */
static size_t extension_size(const sgr_ipv6 *packet)
{
    size_t size = EXTENSION_UNIT * (packet->tail_length > 1 ? packet->tail[1] + (size_t)1 : 1);
    return size <= packet->tail_length ? size : 0;
}

/* Moves the tail's first octets into the head. */
static void take(sgr_ipv6 *packet, size_t size)
{
    packet->protocol = packet->tail[0];
    packet->head_length += size;
    packet->tail += size;
    packet->tail_length -= size;
}

static bool read_hop_by_hop(sgr_ipv6 *packet)
{
    size_t size = extension_size(packet);
    size_t at = 2;
    while (at < size) {
        const uint8_t *option = packet->tail + at;
        size_t next = at + sgr_ipv6_option_size(option, size - at);
        if (next <= size &&
            (option[0] == RPL_OPTION_TYPE || option[0] == RPL_OPTION_TYPE_RFC9008)) {
            if (option[1] < RPL_OPTION_DATA) {
                return false;
            }
            packet->option_at = (uint16_t)(IPV6_HEADER + at + 2);
            packet->option_flags = option[2];
            take(packet, size);
            return true;
        }
        at = next;
    }
    return at == size;
}

static bool read_source_route(sgr_ipv6 *packet)
{
    const uint8_t *routing = packet->tail;
    size_t size = extension_size(packet);
    size_t count = size ? sgr_srh_count(routing) : 0;
    if (count == 0) {
        return false;
    }
    packet->routing_at = (uint16_t)packet->head_length;
    packet->segments_left = routing[SRH_SEGMENTS_LEFT_AT];
    take(packet, size);
    return packet->segments_left <= count;
}

bool sgr_ipv6_read(const uint8_t *data, size_t length, sgr_ipv6 *packet)
{
    if (length < IPV6_HEADER || data[0] >> 4U != 6) {
        return false;
    }
    *packet = (sgr_ipv6){
        .head = data,
        .head_length = IPV6_HEADER,
        .tail = data + IPV6_HEADER,
        .tail_length = sgr_ipv6_get_u16(data + IPV6_LENGTH_AT),
        .protocol = data[IPV6_NEXT_HEADER_AT],
    };
    /* Headers that are not RPL's belong to the host, and stay in the tail. */
    if (packet->tail_length > length - IPV6_HEADER ||
        (packet->protocol == IPV6_HOP_BY_HOP && !read_hop_by_hop(packet))) {
        return false;
    }
    bool routed =
        packet->protocol == IPV6_ROUTING && packet->tail_length > 2 && packet->tail[2] == SRH_TYPE;
    return !routed || read_source_route(packet);
}

bool sgr_ipv6_link_local(const uint8_t *address)
{
    return address[0] == 0xFE && address[1] >> 6U == 2; /* fe80::/10 */
}

bool sgr_ipv6_for_one_link(const uint8_t *address)
{
    return sgr_ipv6_multicast(address) || sgr_ipv6_link_local(address);
}

bool sgr_ipv6_same(const uint8_t *left, const uint8_t *right)
{
    return sgr_compare(left, right, IPV6_ADDRESS) == 0;
}

bool sgr_ipv6_same_half(const uint8_t *left, const uint8_t *right)
{
    return sgr_compare(left, right, IPV6_PREFIX) == 0;
}

void sgr_ipv6_copy(uint8_t to[IPV6_ADDRESS], const uint8_t *from)
{
    memcpy(to, from, IPV6_ADDRESS);
}

void sgr_ipv6_begin_header(uint8_t header[IPV6_HEADER], uint8_t next_header, uint8_t hop_limit)
{
    sgr_ipv6_set_dscp(header, 0);
    sgr_ipv6_put_u16(header + 2, 0); /* the flow label */
    header[IPV6_NEXT_HEADER_AT] = next_header;
    header[IPV6_HOP_LIMIT_AT] = hop_limit;
}

void sgr_ipv6_write_header(uint8_t header[IPV6_HEADER], sgr_ipv6_fields fields,
                           const uint8_t *source, const uint8_t *destination)
{
    sgr_ipv6_begin_header(header, fields.next_header, fields.hop_limit);
    sgr_ipv6_set_dscp(header, fields.dscp);
    sgr_ipv6_put_u16(header + IPV6_LENGTH_AT, fields.payload_length);
    sgr_ipv6_copy(header + IPV6_SOURCE_AT, source);
    sgr_ipv6_copy(header + IPV6_DESTINATION_AT, destination);
}

static uint32_t add_words(uint32_t sum, const uint8_t *bytes, size_t length)
{
    for (size_t i = 0; i + 1 < length; i += 2) {
        sum += sgr_ipv6_get_u16(bytes + i);
    }
    return length % 2 ? sum + ((uint32_t)bytes[length - 1] << 8U) : sum;
}

uint16_t sgr_ipv6_checksum(const sgr_ipv6 *packet)
{
    size_t in_head =
        packet->option_at || packet->routing_at ? 0 : packet->head_length - IPV6_HEADER;
    uint32_t sum = (uint32_t)(in_head + packet->tail_length) + packet->protocol;
    sum = add_words(sum, packet->head + IPV6_SOURCE_AT, (2 * IPV6_ADDRESS) + in_head);
    sum = add_words(sum, packet->tail, packet->tail_length);
    while (sum > UINT16_MAX) {
        sum = (sum & UINT16_MAX) + (sum >> 16U);
    }
    return (uint16_t)~sum;
}

void sgr_ipv6_seal_udp(const sgr_ipv6 *packet, uint8_t udp[UDP_HEADER], uint16_t port)
{
    sgr_ipv6_put_u16(udp, port);
    sgr_ipv6_put_u16(udp + 2, port);
    sgr_ipv6_put_u16(udp + 4, UDP_HEADER + packet->tail_length);
    uint16_t checksum = sgr_ipv6_checksum(packet);
    /* In UDP, zero would mean that there is no checksum. */
    sgr_ipv6_put_u16(udp + 6, checksum ? checksum : UINT16_MAX);
}

void sgr_ipv6_write_udp(uint8_t head[IPV6_HEADER + UDP_HEADER], uint16_t port,
                        const uint8_t *payload, size_t length)
{
    const sgr_ipv6 packet = {
        .head = head,
        .head_length = IPV6_HEADER + UDP_HEADER,
        .tail = payload,
        .tail_length = length,
        .protocol = IPV6_UDP,
    };
    sgr_ipv6_seal_udp(&packet, memset(head + IPV6_HEADER, 0, UDP_HEADER), port);
}

/* EF, AF41, AF31, AF21, AF11, AF12, AF13 and CS1 (RFC 4594). */
const uint8_t sgr_ipv6_class_dscp[IPV6_CLASSES] = {46, 34, 26, 18, 10, 12, 14, 8};

uint8_t sgr_ipv6_class_of_dscp(const uint8_t classes[IPV6_CLASSES], uint8_t dscp)
{
    for (size_t i = 0; i < IPV6_CLASSES; i++) {
        if (classes[i] == dscp) {
            return (uint8_t)(i + 1);
        }
    }
    return 0;
}

/* What precedes a short address in an interface identifier. */
static const uint8_t short_marker[] = {0, 0, 0, 0xFF, 0xFE, 0};

void sgr_ipv6_from_node(const uint8_t *prefix, const uint8_t *node, size_t node_length,
                        uint8_t address[IPV6_ADDRESS])
{
    static const uint8_t link_local[IPV6_PREFIX] = {0xFE, 0x80};
    memcpy(address, prefix ? prefix : link_local, IPV6_PREFIX);
    memcpy(address + IPV6_PREFIX, short_marker, sizeof short_marker);
    size_t kept = node_length == IPV6_ADDRESS && !prefix ? EUI64 : node_length;
    sgr_copy(address + IPV6_ADDRESS - kept, node + node_length - kept, kept);
    if (node_length == EUI64) {
        address[IPV6_PREFIX] ^= UNIVERSAL_LOCAL_BIT;
    }
}

bool sgr_ipv6_to_node(const uint8_t *address, size_t node_length, uint8_t *node)
{
    sgr_copy(node, address + IPV6_ADDRESS - node_length, node_length);
    if (node_length == EUI64) {
        node[0] ^= UNIVERSAL_LOCAL_BIT;
    }
    return node_length != SHORT_ADDRESS ||
           sgr_compare(address + IPV6_PREFIX, short_marker, sizeof short_marker) == 0;
}
