/* RPL (RFC 6550), with its option (RFC 6553) and source routes (RFC 6554).
 *
 * Every frame is a whole IPv6 packet. A node's address is a link address of 2 or 8 octets, from
 * which its interface identifier follows (RFC 6282 section 3.2.2), or a whole IPv6 address. All
 * nodes of a DODAG share one /64 prefix.
 *
 * Fill the configuration with sgr_config_defaults(), then change what you need. The parameter
 * reference explains each field. */
#ifndef SGROUTE_RPL_H
#define SGROUTE_RPL_H

#include <sgroute/cost.h>

#define SGR_RPL_INFINITE_RANK 0xFFFFU

/* The Mode of Operation, numbered as on the wire. */
typedef enum sgr_rpl_mode {
    SGR_RPL_UPWARD_ONLY = 0,
    SGR_RPL_NON_STORING,
    SGR_RPL_STORING,
} sgr_rpl_mode;

/* Objective Code Points. */
#define SGR_RPL_OF0 0   /* RFC 6552 */
#define SGR_RPL_MRHOF 1 /* RFC 6719, with ETX */

/* A neighbour that could be a parent. */
typedef struct sgr_rpl_candidate {
    uint32_t size;
    const uint8_t *address;
    uint16_t rank;                  /* that it advertises; never infinite */
    uint16_t etx;                   /* of the link to it, in 128ths */
    uint16_t min_hop_rank_increase; /* of its DODAG */
} sgr_rpl_candidate;

/* An objective function. A node prefers the parent that gives it the lowest rank. */
typedef struct sgr_rpl_objective {
    uint32_t size;
    uint16_t code_point;
    /* The node's rank through a candidate; SGR_RPL_INFINITE_RANK or more refuses it. The node
     * raises the result to one MinHopRankIncrease above the candidate's. `context` is the host's.
     */
    uint32_t (*rank_through)(void *context, const sgr_rpl_candidate *candidate);
} sgr_rpl_objective;

typedef struct sgr_rpl_config {
    uint32_t size;

    /* What a root announces. Other nodes take these from its DIOs, and use their own only when a
     * DIO leaves them out. */
    uint8_t prefix[8]; /* unused with 16-octet addresses, which hold their own */
    uint32_t route_lifetime_ms;
    uint16_t objective; /* a code point */
    uint16_t min_hop_rank_increase;
    uint16_t max_rank_increase;
    uint8_t instance;
    uint8_t mode; /* an sgr_rpl_mode */
    uint8_t preference;
    uint8_t dio_interval_min; /* Trickle's Imin is 2 to this power, in milliseconds */
    uint8_t dio_interval_doublings;
    uint8_t dio_redundancy;

    /* Objective functions besides OF0 and MRHOF, which they may also replace. The list ends with a
     * null and must outlive the node. Null for none. */
    const sgr_rpl_objective *const *objectives;

    uint32_t global_repair_interval_ms;
    uint32_t dis_max_interval_ms;
    uint32_t detach_hold_ms;
    uint32_t probe_interval_ms;
    uint32_t dao_window_ms;
    uint32_t dao_timeout_ms;
    uint32_t retry_delay_ms;
    uint32_t packet_hold_ms;

    /* Memory. */
    uint32_t held_bytes;
    uint16_t routes; /* unused by sgr_rpl_router() */
    uint8_t neighbours;

    uint8_t weak_lqi;
    uint16_t max_link_etx; /* in 128ths */
    uint16_t parent_switch_threshold;
    uint8_t dao_slots;
    uint8_t link_failures;
    uint8_t packet_retries;
    bool link_acks;

    /* Packets. */
    uint8_t hop_limit;
    uint16_t port;   /* UDP, at both ends */
    uint8_t dscp[8]; /* of traffic classes 1 to 8 */
    bool anycast;
    /* False: a packet's payload travels in UDP, and its addresses are nodes' addresses.
     *
     * True: the payload of every sgr_packet is a whole IPv6 packet, without RPL's headers, for a
     * host that has an IP stack. Its header alone says where it goes, so set `any_root` in
     * sgr_node_send(). Link-local and multicast packets cross one link. A root delivers whatever
     * is addressed outside the prefix, and takes packets from any source. */
    bool ip_packets;
} sgr_rpl_config;

/* Where a node stands. */
typedef struct sgr_rpl_state {
    uint32_t size;
    uint8_t address[16]; /* its own, under the DODAG's prefix */
    uint8_t dodag_id[16];
    uint16_t rank; /* SGR_RPL_INFINITE_RANK unless it is in a DODAG */
    uint8_t instance;
    uint8_t version;
    uint8_t mode;
    bool leaf; /* it lacks the DODAG's mode or objective function, so it relays for nobody */
} sgr_rpl_state;

/* A router that is never a root and stores no routes. In a storing DODAG it is a leaf. */
SGR_API const sgr_protocol *sgr_rpl_router(void);

/* A router for every mode, but never a root. */
SGR_API const sgr_protocol *sgr_rpl_storing_router(void);

/* A root or a router, in every mode. On a root, sgr_node_become_root() starts a global repair. */
SGR_API const sgr_protocol *sgr_rpl(void);

/* SGR_ERR_UNSUPPORTED if the node runs another protocol. */
SGR_API sgr_error sgr_rpl_describe(const sgr_node *node, sgr_rpl_state *state);

#endif
