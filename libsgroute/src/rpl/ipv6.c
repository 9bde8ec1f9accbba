#include "rpl/ipv6.h"

enum {
    PAD1 = 0,
    UNIVERSAL_LOCAL_BIT = 0x02,
    SHORT_ADDRESS = 2,
    EUI64 = 8,
};

/* Takes one extension header off the packet, or fails the reader. */
static sgr_reader take_extension(sgr_reader *rest)
{
    return sgr_read_part(rest, rest->left < 2 ? 2 : (rest->at[1] + (size_t)1) * 8);
}

/* The data of the RPL option in a Hop-by-Hop header, or null. */
static const uint8_t *find_rpl_option(sgr_reader *options)
{
    sgr_read_bytes(options, 2);
    while (options->left > 0) {
        uint8_t type = sgr_read_u8(options);
        if (type == PAD1) {
            continue;
        }
        sgr_reader data = sgr_read_part(options, sgr_read_u8(options));
        if (type == RPL_OPTION_TYPE || type == RPL_OPTION_TYPE_RFC9008) {
            if (data.left < RPL_OPTION_DATA) {
                sgr_reader_fail(options);
                return NULL;
            }
            return data.at;
        }
    }
    return NULL;
}

bool sgr_ipv6_read(const uint8_t *data, size_t length, sgr_ipv6 *packet)
{
    if (length < IPV6_HEADER || data[0] >> 4U != 6 ||
        sgr_ipv6_get_u16(data + IPV6_LENGTH_AT) > length - IPV6_HEADER) {
        return false;
    }
    sgr_reader rest = sgr_reader_of(data + IPV6_HEADER, sgr_ipv6_get_u16(data + IPV6_LENGTH_AT));
    *packet = (sgr_ipv6){.head = data, .protocol = data[IPV6_NEXT_HEADER_AT]};

    /* Headers that are not RPL's belong to the host, and stay in the tail. */
    if (packet->protocol == IPV6_HOP_BY_HOP) {
        sgr_reader after = rest;
        sgr_reader options = take_extension(&after);
        const uint8_t *option = find_rpl_option(&options);
        if (options.failed) {
            return false;
        }
        if (option) {
            packet->option_at = (size_t)(option - data);
            packet->protocol = rest.at[0];
            rest = after;
        }
    }
    if (packet->protocol == IPV6_ROUTING && rest.left > 2 && rest.at[2] == SRH_TYPE) {
        const uint8_t *routing = take_extension(&rest).at;
        size_t count = routing ? sgr_srh_count(routing) : 0;
        if (count == 0 || routing[SRH_SEGMENTS_LEFT_AT] > count) {
            return false;
        }
        packet->routing_at = (size_t)(routing - data);
        packet->protocol = routing[0];
    }
    packet->head_length = (size_t)(rest.at - data);
    packet->tail = rest.at;
    packet->tail_length = rest.left;
    return true;
}

void sgr_ipv6_write_header(uint8_t header[IPV6_HEADER], sgr_ipv6_fields fields,
                           const uint8_t *source, const uint8_t *destination)
{
    sgr_ipv6_put_u16(header, 0x6000U | (fields.dscp & 0x3FU) << 6U);
    sgr_ipv6_put_u16(header + 2, 0);
    sgr_ipv6_put_u16(header + IPV6_LENGTH_AT, fields.payload_length);
    header[IPV6_NEXT_HEADER_AT] = fields.next_header;
    header[IPV6_HOP_LIMIT_AT] = fields.hop_limit;
    memcpy(header + IPV6_SOURCE_AT, source, IPV6_ADDRESS);
    memcpy(header + IPV6_DESTINATION_AT, destination, IPV6_ADDRESS);
}

static uint32_t add_words(uint32_t sum, const uint8_t *bytes, size_t length)
{
    for (size_t i = 0; i + 1 < length; i += 2) {
        sum += sgr_ipv6_get_u16(bytes + i);
    }
    return length % 2 ? sum + ((uint32_t)bytes[length - 1] << 8U) : sum;
}

uint16_t sgr_ipv6_checksum(const uint8_t *header, uint8_t protocol, const uint8_t *first,
                           size_t first_length, const uint8_t *second, size_t second_length)
{
    uint32_t sum = (uint32_t)(first_length + second_length) + protocol;
    sum = add_words(sum, header + IPV6_SOURCE_AT, 2 * IPV6_ADDRESS);
    sum = add_words(add_words(sum, first, first_length), second, second_length);
    while (sum > UINT16_MAX) {
        sum = (sum & UINT16_MAX) + (sum >> 16U);
    }
    return (uint16_t)~sum;
}

void sgr_ipv6_write_udp(uint8_t head[IPV6_HEADER + UDP_HEADER], uint16_t port,
                        const uint8_t *payload, size_t length)
{
    uint8_t *udp = head + IPV6_HEADER;
    sgr_ipv6_put_u16(udp, port);
    sgr_ipv6_put_u16(udp + 2, port);
    sgr_ipv6_put_u16(udp + 4, UDP_HEADER + length);
    sgr_ipv6_put_u16(udp + 6, 0);
    uint16_t checksum = sgr_ipv6_checksum(head, IPV6_UDP, udp, UDP_HEADER, payload, length);
    /* In UDP, zero would mean that there is no checksum. */
    sgr_ipv6_put_u16(udp + 6, checksum ? checksum : UINT16_MAX);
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
    memcpy(address + IPV6_ADDRESS - kept, node + node_length - kept, kept);
    if (node_length == EUI64) {
        address[IPV6_PREFIX] ^= UNIVERSAL_LOCAL_BIT;
    }
}

bool sgr_ipv6_to_node(const uint8_t *address, size_t node_length, uint8_t *node)
{
    memcpy(node, address + IPV6_ADDRESS - node_length, node_length);
    if (node_length == EUI64) {
        node[0] ^= UNIVERSAL_LOCAL_BIT;
    }
    return node_length != SHORT_ADDRESS ||
           sgr_compare(address + IPV6_PREFIX, short_marker, sizeof short_marker) == 0;
}
