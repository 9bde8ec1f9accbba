/* What routers and roots have in common: forwarding, LLDP and the control channel. */
#ifndef SGR_SDN_NODE_H
#define SGR_SDN_NODE_H

#include "core/protocol.h"
#include "rpl/ipv6.h"
#include "sdn/lldp.h"
#include "sdn/openflow.h"

enum {
    SDN_SAVED_TAG = 'S',
    SDN_HEADROOM = IPV6_HEADER + UDP_HEADER, /* before OpenFlow messages in a buffer */
};

/* What frames are counted as. */
typedef enum sdn_message {
    SDN_LLDP = 0,
    SDN_LLDP_PROBE,
    SDN_HELLO,
    SDN_FEATURES_REQUEST,
    SDN_FEATURES_REPLY,
    SDN_STATUS, /* a PACKET_IN that carries the node's LLDP frame */
    SDN_PACKET_IN,
    SDN_GROUP_MOD,
    SDN_FLOW_MOD,
    SDN_BARRIER_REQUEST,
    SDN_BARRIER_REPLY,
    SDN_ECHO_REPLY,
    SDN_ERROR,
} sdn_message;

/* An IPv6 packet on its way through this node, in memory that the node may change. */
typedef struct sdn_packet {
    uint8_t *bytes;
    size_t length;
    const uint8_t *previous_hop; /* or null */
    uint8_t failures;

    bool any_root; /* its own, and to be addressed to whichever root it has */
} sdn_packet;

/* Where a packet goes next. With no `next_hop`, a `loss` drops it, and none holds it. */
typedef struct sdn_way {
    const uint8_t *next_hop;
    sgr_loss loss;
    /* At a root: the IPv6 addresses after the next hop, up to the destination. */
    const uint8_t *onward;
    size_t onward_count;
} sdn_way;

typedef struct sdn_node sdn_node;

/* What differs between a router and a root. Addresses are nodes' addresses. */
typedef struct sdn_role {
    /* For a packet that has no source route. */
    sdn_way (*route)(sdn_node *self, const sdn_packet *packet);
    void (*heard)(sdn_node *self, const sgr_frame *frame, const lldp_unit *unit);
    /* `stream` is well formed. */
    void (*openflow)(sdn_node *self, const uint8_t *sender, sgr_reader stream);
    /* Of any unicast over the mesh, and of a backhaul frame. */
    void (*outcome)(sdn_node *self, const sgr_frame *frame, const sgr_outcome *outcome);
    /* The next hop of a source route acknowledged no try. */
    void (*unreachable)(sdn_node *self, const uint8_t *neighbour);
} sdn_role;

/* The first member of either role's state. */
struct sdn_node {
    sgr_node node;
    const sdn_role *role;
    sgr_sdn_config config;
    uint8_t ip[IPV6_ADDRESS];

    /* What LLDP advertises. */
    uint8_t controller[IPV6_ADDRESS];
    bool has_controller;
    uint16_t epoch;
    uint32_t rank;
    sgr_timer announce;
    sgr_timer answer;
    uint32_t announce_ms;
    uint8_t answers_wanted;
    uint8_t solicitations; /* left to send while it has a rank */

    /* Frames given to the link layer and finished by it, since the last sample. */
    uint32_t arrived;
    uint32_t served;

    sgr_timer review;
    sgr_queue held;
    /* Each of the MTU's size. */
    uint8_t *scratch;
    uint8_t *route_head; /* a root's */
};

static inline sdn_node *sdn_of(sgr_node *node)
{
    return (sdn_node *)node;
}

static inline bool sdn_in_band(const sdn_node *self)
{
    return self->config.channel == SGR_SDN_IN_BAND;
}

/* One step of the FNV-1a hash. */
static inline uint32_t sdn_mix(uint32_t hash, uint32_t value)
{
    return (hash ^ value) * UINT32_C(16777619);
}

/* A status's xid has a field for each class, with a digest of the node's entry or 0 for none. So
 * the controller finds a table that differs from what it sent, however that came about. */
static inline uint32_t sdn_digest_field(const sdn_node *self, uint8_t traffic_class, uint32_t value)
{
    uint32_t width = sgr_min(32U / self->config.weights.classes, 16);
    return (value & ((UINT32_C(1) << width) - 1)) << (width * (traffic_class - 1U));
}

/* The part of an sgr_protocol that is the same for both roles. */
#define SDN_COMMON_OPERATIONS                                                          \
    .config_size = sizeof(sgr_sdn_config), .defaults = SGR_DEFAULTS(sgr_sdn_defaults), \
    .stop = sgr_sdn_stop, .receive = sgr_sdn_receive, .sent = sgr_sdn_sent, .send = sgr_sdn_send

/* node.c */
uint32_t sgr_sdn_entry_digest(const sdn_node *self, uint8_t traffic_class, uint32_t rank,
                              const uint16_t ports[SGR_SDN_MAX_PARENTS]);
void sgr_sdn_layout(sgr_arena *arena, const sgr_setup *setup);
void sgr_sdn_start(sdn_node *self, const sgr_setup *setup, const sdn_role *role);
bool sgr_sdn_receive(sgr_node *node, const sgr_frame *frame);
void sgr_sdn_sent(sgr_node *node, const sgr_frame *frame, const sgr_outcome *outcome);
sgr_loss sgr_sdn_transmit(sdn_node *self, sgr_frame frame);
void sgr_sdn_to_ip(const sdn_node *self, const uint8_t *address, uint8_t ip[IPV6_ADDRESS]);
/* False if no node of this network has that IPv6 address. */
bool sgr_sdn_from_ip(const sdn_node *self, const uint8_t *ip, uint8_t *address);

/* defaults.c */
void sgr_sdn_defaults(void *config, const sgr_network *network, bool root);
const char *sgr_sdn_problem(const sgr_setup *setup);

/* discovery.c */
lldp_unit sgr_sdn_own_unit(const sdn_node *self);
/* To all if `neighbour` is null. */
void sgr_sdn_send_lldp(sdn_node *self, const uint8_t *neighbour);
/* Something has changed: advertise soon, and then less and less often. */
void sgr_sdn_announce(sdn_node *self);
/* A neighbour needs to hear from some node that has a rank. */
void sgr_sdn_answer(sdn_node *self);
bool sgr_sdn_discovery_receive(sdn_node *self, const sgr_frame *frame);
void sgr_sdn_discovery_tick(sdn_node *self);
uint32_t sgr_sdn_link_hold_ms(const sgr_sdn_config *config);

/* channel.c */
/* A writer for OpenFlow messages that leaves SDN_HEADROOM at the start of `buffer`. */
sgr_writer sgr_sdn_channel_writer(uint8_t *buffer, size_t size);
void sgr_sdn_channel_send(sdn_node *self, const uint8_t *peer, const sgr_writer *messages);
bool sgr_sdn_channel_receive(sdn_node *self, const uint8_t *sender, sgr_reader stream);
sdn_message sgr_sdn_message_in(sgr_reader stream);

/* packet.c */
/* The OpenFlow messages in a packet, or a failed reader if it is not the control channel's. */
sgr_reader sgr_sdn_openflow_in(const sgr_ipv6 *packet);
bool sgr_sdn_is_openflow(const sdn_packet *packet);
/* The class of a packet that is well formed, or 0 if it has none. */
uint8_t sgr_sdn_class_of(const sdn_node *self, const sdn_packet *packet);
/* Makes an IPv6 packet of the host's in `scratch`, or says why not. */
sgr_loss sgr_sdn_wrap(sdn_node *self, const sgr_packet *given, sdn_packet *packet);
/* Addresses an `any_root` packet to this node's root. */
void sgr_sdn_address_to_root(const sdn_node *self, const sdn_packet *packet);
/* A root's: writes the headers that put a packet on a source route into `route_head`, and sets
 * the frame's bytes. False if they do not fit. */
bool sgr_sdn_source_route(const sdn_node *self, const sdn_packet *packet, const sdn_way *way,
                          sgr_frame *frame);
/* Takes off a source route and its tunnel, in place. False if the tunnel holds no packet. */
bool sgr_sdn_strip(sdn_packet *packet);
/* Gives a packet to the host: delivered, or dropped for a `loss`. It destroys the packet. */
void sgr_sdn_hand_up(sdn_node *self, sdn_packet *packet, sgr_loss loss);

/* forwarding.c */
void sgr_sdn_send(sgr_node *node, const sgr_packet *packet);
/* Transmits, holds, delivers or drops a packet that is well formed. */
void sgr_sdn_forward(sdn_node *self, sdn_packet *packet);
bool sgr_sdn_forward_receive(sdn_node *self, const sgr_frame *frame);
void sgr_sdn_forward_failed(sdn_node *self, const sgr_frame *frame, sgr_loss loss);
/* A route may have appeared: look at the held packets again. */
void sgr_sdn_review(sdn_node *self);
void sgr_sdn_forward_tick(sdn_node *self);
void sgr_sdn_stop(sgr_node *node);

#endif
