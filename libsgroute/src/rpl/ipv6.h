/* IPv6 packets (RFC 8200) with RPL's two headers: the option of RFC 6553 and the source route of
 * RFC 6554. Nothing here knows of a node. */
#ifndef SGR_RPL_IPV6_H
#define SGR_RPL_IPV6_H

#include "core/bytes.h"

enum {
    IPV6_ADDRESS = 16,
    IPV6_PREFIX = 8,
    IPV6_HEADER = 40,
    IPV6_LEAST_MTU = 1280,
    UDP_HEADER = 8,
    IPV6_CLASSES = 8,
    IPV6_PAD1 = 0, /* the one option that has no length */

    /* Offsets in the header. */
    IPV6_LENGTH_AT = 4,
    IPV6_NEXT_HEADER_AT = 6,
    IPV6_HOP_LIMIT_AT = 7,
    IPV6_SOURCE_AT = 8,
    IPV6_DESTINATION_AT = 24,

    /* Next Header values. */
    IPV6_HOP_BY_HOP = 0,
    IPV6_TCP = 6,
    IPV6_UDP = 17,
    IPV6_TUNNEL = 41,
    IPV6_ROUTING = 43,
    IPV6_ICMP = 58,
};

#define UDP_COMPRESSIBLE_PORT 0xF0B0U /* RFC 6282 section 4.3.3 */

/* RFC 6553 section 3. The option's data is flags, RPLInstanceID and SenderRank. */
enum {
    RPL_OPTION_TYPE = 0x63,
    RPL_OPTION_TYPE_RFC9008 = 0x23,
    RPL_OPTION_DATA = 4,
    RPL_OPTION_HEADER = 8, /* a Hop-by-Hop header that holds the option alone */
    RPL_DOWN = 0x80,
    RPL_RANK_ERROR = 0x40,
    RPL_FORWARDING_ERROR = 0x20,
};

/* RFC 6554 section 3 */
enum {
    SRH_TYPE = 3,
    SRH_FIXED = 8,
    SRH_SEGMENTS_LEFT_AT = 3,
};

/* A packet in two pieces, which need not be adjacent. In one that was read, `head` is the IPv6
 * header with RPL's headers, and `tail` is whatever they carry. */
typedef struct sgr_ipv6 {
    const uint8_t *head;
    const uint8_t *tail;
    size_t head_length;
    size_t tail_length;
    uint16_t option_at;    /* of the RPL option's data in `head`, or 0 */
    uint16_t routing_at;   /* of the source route in `head`, or 0 */
    uint8_t protocol;      /* of what follows RPL's headers */
    uint8_t option_flags;  /* 0 without the option */
    uint8_t segments_left; /* 0 without a source route */
} sgr_ipv6;

/* False if the packet is malformed. Octets past its stated length are ignored. */
bool sgr_ipv6_read(const uint8_t *data, size_t length, sgr_ipv6 *packet);

/* The octets that an option takes with its type and length, in a Hop-by-Hop header or in an RPL
 * message. More than `room`, which is at least 1, if it is cut short. */
static inline size_t sgr_ipv6_option_size(const uint8_t *option, size_t room)
{
    return option[0] == IPV6_PAD1 ? 1 : 2U + (room > 1 ? option[1] : 0U);
}

/* Writes all of a header but its Payload Length and addresses. */
void sgr_ipv6_begin_header(uint8_t header[IPV6_HEADER], uint8_t next_header, uint8_t hop_limit);

/* `fields` are the values of the header that are not addresses. */
typedef struct sgr_ipv6_fields {
    size_t payload_length;
    uint8_t dscp;
    uint8_t next_header;
    uint8_t hop_limit;
} sgr_ipv6_fields;

void sgr_ipv6_write_header(uint8_t header[IPV6_HEADER], sgr_ipv6_fields fields,
                           const uint8_t *source, const uint8_t *destination);

/* The checksum of RFC 8200 section 8.1 over what a packet carries, which is 0 if that has a right
 * one. Without RPL's headers, an even number of its octets may be in the head. */
uint16_t sgr_ipv6_checksum(const sgr_ipv6 *packet);

/* Fills in the zeroed UDP header that ends the head of a packet. */
void sgr_ipv6_seal_udp(const sgr_ipv6 *packet, uint8_t udp[UDP_HEADER], uint16_t port);
/* The same, after an IPv6 header. */
void sgr_ipv6_write_udp(uint8_t head[IPV6_HEADER + UDP_HEADER], uint16_t port,
                        const uint8_t *payload, size_t length);

static inline uint16_t sgr_ipv6_get_u16(const uint8_t *at)
{
    return (uint16_t)((uint16_t)at[0] << 8U | at[1]);
}

static inline uint32_t sgr_ipv6_get_u32(const uint8_t *at)
{
    return (uint32_t)sgr_ipv6_get_u16(at) << 16U | sgr_ipv6_get_u16(at + 2);
}

static inline void sgr_ipv6_put_u16(uint8_t *at, size_t value)
{
    at[0] = (uint8_t)(value >> 8U);
    at[1] = (uint8_t)value;
}

static inline uint8_t sgr_ipv6_dscp(const uint8_t *header)
{
    return (uint8_t)((sgr_ipv6_get_u16(header) >> 6U) & 0x3FU);
}

/* For a header with no ECN or flow label. */
static inline void sgr_ipv6_set_dscp(uint8_t *header, uint8_t dscp)
{
    sgr_ipv6_put_u16(header, 0x6000U | (dscp & 0x3FU) << 6U);
}

/* The usual DSCP of each traffic class, from the most urgent. */
extern const uint8_t sgr_ipv6_class_dscp[IPV6_CLASSES];

/* The first class, from 1, that has a DSCP. 0 if none has. */
uint8_t sgr_ipv6_class_of_dscp(const uint8_t classes[IPV6_CLASSES], uint8_t dscp);

/* Whether RPL's headers are those of a tunnel (RFC 2473), with a whole packet in the tail. */
static inline bool sgr_ipv6_is_tunnel(const sgr_ipv6 *packet)
{
    return packet->protocol == IPV6_TUNNEL && (packet->option_at || packet->routing_at);
}

/* Whether what a packet carries has the right checksum. */
static inline bool sgr_ipv6_intact(const sgr_ipv6 *packet)
{
    return sgr_ipv6_checksum(packet) == 0;
}

static inline bool sgr_ipv6_multicast(const uint8_t *address)
{
    return address[0] == 0xFF;
}

bool sgr_ipv6_link_local(const uint8_t *address);
/* Whether an address is multicast or link-local, and so means nothing to a router. */
bool sgr_ipv6_for_one_link(const uint8_t *address);

bool sgr_ipv6_same(const uint8_t *left, const uint8_t *right);
/* Whether the eight octets of two prefixes, or of two interface identifiers, are the same. */
bool sgr_ipv6_same_half(const uint8_t *left, const uint8_t *right);
void sgr_ipv6_copy(uint8_t to[IPV6_ADDRESS], const uint8_t *from);

/* The IPv6 address under a /64 prefix, or the link-local one if that is null, of a node whose own
 * address has 2, 8 or 16 octets (RFC 6282 section 3.2.2). */
void sgr_ipv6_from_node(const uint8_t *prefix, const uint8_t *node, size_t node_length,
                        uint8_t address[IPV6_ADDRESS]);

/* The reverse. It always fills `node`, and returns false if no node has that identifier. */
bool sgr_ipv6_to_node(const uint8_t *address, size_t node_length, uint8_t *node);

/* The number of addresses in a source route, or 0 if it is malformed (RFC 6554 section 4.2). */
size_t sgr_srh_count(const uint8_t *routing);

/* The end of a packet's source route, or else its destination. */
void sgr_ipv6_final_destination(const sgr_ipv6 *packet, uint8_t address[IPV6_ADDRESS]);

/* The length of a source route whose addresses all lack their first `elided` octets. */
size_t sgr_srh_length(size_t count, size_t elided);

/* Writes such a header with all its segments left, but not its Next Header or its addresses. */
void sgr_srh_write(uint8_t *routing, size_t count, size_t elided);

/* Swaps the next address with the destination. False if the route leads to a multicast address or
 * back to this hop. There must be a segment left. */
bool sgr_srh_advance(uint8_t *routing, uint8_t destination[IPV6_ADDRESS]);

#endif
