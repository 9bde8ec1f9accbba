/* Packets as a node handles them: coming in, being made, and going out. */
#ifndef SGR_RPL_PACKET_H
#define SGR_RPL_PACKET_H

#include "rpl/message.h"

#include <sgroute/host.h>

struct rpl;

enum {
    RPL_HEAD_MAX = 512 /* IPv6 and RPL headers, which are rewritten on the stack */
};

/* What has befallen a packet at this node. */
enum {
    RPL_RELAYED = 1, /* it came from a neighbour, and this hop is not yet counted */
    RPL_OFFERED = 2, /* it wraps a payload of this node's host, and has never been sent */
    RPL_FOR_ANY_ROOT = 4,
    RPL_INCONSISTENT = RPL_RANK_ERROR, /* it is to leave with that flag */
};

/* A packet, with what is known of it besides its bytes. */
typedef struct rpl_packet {
    sgr_ipv6 ip;
    uint8_t type;           /* an rpl_type */
    uint8_t traffic_class;  /* set for forwarding */
    uint8_t failures;       /* at this node */
    uint8_t history;        /* RPL_RELAYED and the like */
    const sgr_frame *frame; /* that it has just come in, or null */
} rpl_packet;

/* A packet that this node makes, with its UDP or ICMPv6 header in the head. */
typedef struct rpl_draft {
    rpl_packet packet;
    uint8_t head[IPV6_HEADER + UDP_HEADER];
} rpl_draft;

_Static_assert((int)ICMP_ERROR_HEADER <= (int)UDP_HEADER, "a draft has no room for an error");

/* A packet on its way out, with a copy of its headers that can grow towards the start of `room`. */
typedef struct rpl_outgoing {
    rpl_packet packet;
    uint8_t *head;
    const uint8_t *next_hop; /* null for all neighbours */
    uint32_t sender_rank;
    uint8_t addressee[SGR_MAX_ADDRESS]; /* a next hop that no table holds */
    uint8_t room[RPL_HEAD_MAX];
} rpl_outgoing;

static inline bool sgr_rpl_to_all(const rpl_packet *packet)
{
    return sgr_ipv6_multicast(packet->ip.head + IPV6_DESTINATION_AT);
}

/* Writes a header from this node, but for its Payload Length and destination. */
void sgr_rpl_begin_header(const struct rpl *self, uint8_t *header, uint8_t next_header);
/* The destination and the `header_length` octets of the protocol's own header are left zero. */
void sgr_rpl_draft(const struct rpl *self, rpl_draft *draft, uint8_t protocol, size_t header_length,
                   const void *body, size_t length);
/* False if the packet is malformed. */
bool sgr_rpl_read_packet(const uint8_t *data, size_t length, rpl_packet *packet);
/* The packet itself unless it is a tunnel; else `inner`, or null if that is malformed. */
const rpl_packet *sgr_rpl_carried(const rpl_packet *packet, rpl_packet *inner);

#endif
