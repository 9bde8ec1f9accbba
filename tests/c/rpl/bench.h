/* One RPL node on a bench, with packets laid out from the RFCs' figures. Nodes have short
 * addresses, and are known by the last octet. */
#ifndef SGR_TEST_RPL_BENCH_H
#define SGR_TEST_RPL_BENCH_H

#include "probe.h"

#include "rpl/message.h"

#include <sgroute/rpl.h>

#include <stdlib.h>

enum {
    ROOT = 1,
    PARENT = 2,
    UNCLE = 3,
    SELF = 5,
    CHILD = 9,
    GRANDCHILD = 10,
    HOP = 128, /* the default MinHopRankIncrease */
};

#define OCTETS(...) ((const uint8_t[]){__VA_ARGS__})
#define IDENTIFIER(node) 0, 0, 0, 0xFF, 0xFE, 0, 0, (node)
#define GLOBAL_OCTETS(node) 0xFD, 0, 0, 0, 0, 0, 0, 0, IDENTIFIER(node)
#define GLOBAL(node) OCTETS(GLOBAL_OCTETS(node))
#define LINK_LOCAL(node) OCTETS(0xFE, 0x80, 0, 0, 0, 0, 0, 0, IDENTIFIER(node))
#define OUTSIDE OCTETS(0x20, 0x01, 0x0D, 0xB8, [15] = 1)
#define ALL_RPL_NODES OCTETS(0xFF, 0x02, [15] = 0x1A)
/* A Hop-by-Hop header with RFC 6553's option, and a UDP header for the default port. */
#define RPL_HEADER(next, flags, sender_rank) (next), 0, 0x63, 4, (flags), 0, 0, (sender_rank)
#define UDP_OCTETS 0xF0, 0xB0, 0xF0, 0xB0, 0, 8, 0, 0

typedef struct datagram {
    uint8_t bytes[1400];
    size_t length;
} datagram;

static inline datagram packet_of(const uint8_t *source, const uint8_t *destination, uint8_t next,
                                 const uint8_t *payload, size_t length)
{
    datagram made = {{0x60, 0, 0, 0, (uint8_t)(length >> 8U), (uint8_t)length, next, 64},
                     IPV6_HEADER + length};
    memcpy(made.bytes + 8, source, IPV6_ADDRESS);
    memcpy(made.bytes + 24, destination, IPV6_ADDRESS);
    memcpy(made.bytes + IPV6_HEADER, payload, length);
    return made;
}

/* Sets the checksum of a packet that has no extension header (RFC 1071). */
static inline datagram sealed(datagram packet)
{
    uint8_t next = packet.bytes[6];
    uint32_t sum = next + (uint32_t)packet.length - IPV6_HEADER;
    for (size_t i = 8; i < packet.length; i++) {
        sum += (uint32_t)packet.bytes[i] << (i % 2 ? 0U : 8U);
    }
    uint32_t checksum = 0xFFFF - (sum % 0xFFFF);
    uint8_t *at = packet.bytes + IPV6_HEADER + (next == IPV6_UDP ? 6 : 2);
    at[0] = (uint8_t)(checksum >> 8U);
    at[1] = (uint8_t)checksum;
    return packet;
}

static inline datagram icmp_of(const uint8_t *source, const uint8_t *destination,
                               const uint8_t *message, size_t length)
{
    return sealed(packet_of(source, destination, IPV6_ICMP, message, length));
}

/* A datagram on its way up from CHILD to the root. */
static inline datagram reading(uint8_t flags, uint8_t sender_rank)
{
    return packet_of(GLOBAL(CHILD), GLOBAL(ROOT), IPV6_HOP_BY_HOP,
                     BYTES(RPL_HEADER(IPV6_UDP, flags, sender_rank), UDP_OCTETS));
}

/* Each frame has memory of its own length, so that reading past its end is caught. */
static inline sgr_error hear(probe *node, uint8_t neighbour, datagram packet)
{
    uint8_t *exact = memcpy(malloc(packet.length), packet.bytes, packet.length);
    sgr_error error =
        probe_receive(node, OCTETS(0, neighbour), SGR_FRAME_DATA, exact, packet.length);
    free(exact);
    return error;
}

/* Zeros stand for version 240 of ROOT's grounded, non-storing DODAG. */
typedef struct dio_fields {
    uint16_t rank;
    uint8_t instance;
    uint8_t version;
    uint8_t flags;
    uint8_t root;
} dio_fields;

static inline void hear_dio(probe *node, uint8_t neighbour, dio_fields dio)
{
    const uint8_t message[] = {155,
                               1,
                               0,
                               0,
                               dio.instance,
                               dio.version ? dio.version : 240,
                               (uint8_t)(dio.rank >> 8U),
                               (uint8_t)dio.rank,
                               dio.flags ? dio.flags : 0x88,
                               240,
                               0,
                               0,
                               GLOBAL_OCTETS(dio.root ? dio.root : ROOT)};
    assert_int_equal(hear(node, neighbour,
                          icmp_of(LINK_LOCAL(neighbour), ALL_RPL_NODES, message, sizeof message)),
                     SGR_OK);
}

static inline sgr_rpl_config settings(sgr_rpl_mode mode)
{
    sgr_rpl_config config;
    sgr_config_defaults(sgr_rpl(), NULL, true, &config, sizeof config);
    config.mode = (uint8_t)mode;
    return config;
}

static inline probe *started(const sgr_protocol *role, const sgr_rpl_config *config)
{
    probe *node = probe_new(role, config, BYTES(0, SELF));
    probe_start(node);
    return node;
}

/* SELF, below PARENT and two hops from the root. */
static inline probe *joined(const sgr_protocol *role, const sgr_rpl_config *config)
{
    probe *node = started(role, config);
    hear_dio(node, PARENT,
             (dio_fields){.rank = 2 * HOP, .flags = (uint8_t)(0x80 | config->mode << 3U)});
    assert_int_equal(node->events[SGR_EVENT_JOINED], 1);
    return node;
}

static inline probe *founded(const sgr_rpl_config *config)
{
    probe *node = probe_new(sgr_rpl(), config, BYTES(0, ROOT));
    node->setup.root = true;
    probe_start(node);
    probe_advance(node, 10 * PROBE_SECOND);
    node->frame_count = 0;
    return node;
}

/* 0 if there is none. */
static inline uint8_t next_hop_to(const probe *node, uint8_t destination)
{
    const uint8_t address[] = {0, destination};
    const sgr_packet packet = {.size = sizeof packet, .destination = address};
    uint8_t hop[2] = {0};
    sgr_node_next_hop(node->node, node->now, &packet, hop);
    return hop[1];
}

static inline sgr_rpl_state state_of(const probe *node)
{
    sgr_rpl_state found = {.size = sizeof found};
    assert_int_equal(sgr_rpl_describe(node->node, &found), SGR_OK);
    return found;
}

static inline const sgr_frame *last_frame(const probe *node)
{
    assert_true(node->frame_count > 0);
    return &node->frames[node->frame_count - 1].frame;
}

#endif
