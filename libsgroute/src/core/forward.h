/* Hop-by-hop forwarding, for mesh-under and route-over alike: the next-hop decision, packets
 * that wait for a route, and a few more tries after a link fails. */
#ifndef SGR_CORE_FORWARD_H
#define SGR_CORE_FORWARD_H

#include "core/protocol.h"

/* What a protocol decides, besides sgr_protocol.next_hop. Any may be null. */
typedef struct sgr_forwarding {
    /* The root for one of this node's `any_root` packets, or null to keep its destination. */
    const uint8_t *(*choose_root)(sgr_node *node, const sgr_packet *packet);
    /* There is no next hop. SGR_LOSS_NONE holds the packet, and this is asked again at each
     * review. Without this function the packet is dropped. */
    sgr_loss (*no_route)(sgr_node *node, const sgr_packet *packet);
    /* The packet came from its own next hop, has come round again, or has used up its hops. */
    void (*looped)(sgr_node *node, const sgr_packet *packet);
    /* A unicast has ended. After a failure, true asks for another try. */
    bool (*outcome)(sgr_node *node, const sgr_packet *packet, const uint8_t *next_hop,
                    const sgr_outcome *outcome);
    /* The rate for data frames to a neighbour; 0 leaves it to the link layer. */
    uint32_t (*rate_kbps)(const sgr_node *node, const uint8_t *next_hop);
} sgr_forwarding;

#define SGR_RELAYED_MARKS 4

/* The first member of the state of a protocol that forwards this way. Its `layout` carves `held`,
 * and its `start` fills in the settings. */
typedef struct sgr_forwarder {
    sgr_node node;
    sgr_timer review;
    sgr_queue held;
    /* Packets lately relayed: a digest, and in the last octet the fewest hops that one had. */
    uint32_t relayed[SGR_RELAYED_MARKS];
    uint32_t hold_ms;        /* the longest that a packet waits */
    uint32_t retry_delay_ms; /* the longest pause before another try */
    uint8_t max_hops;
    uint8_t max_failures; /* of one packet at one node */
} sgr_forwarder;

/* For defaults: the size of `held` that takes this many of the network's largest packets. */
uint32_t sgr_forward_held_bytes(const sgr_network *network, uint32_t packets);

/* These fit the slots of sgr_protocol; `receive` and `sent` are for data frames. */
void sgr_forward_send(sgr_node *node, const sgr_packet *packet);
bool sgr_forward_receive(sgr_node *node, const sgr_frame *frame);
void sgr_forward_sent(sgr_node *node, const sgr_frame *frame, const sgr_outcome *outcome);
void sgr_forward_tick(sgr_node *node);
void sgr_forward_stop(sgr_node *node);

void sgr_forward_outcome(sgr_node *node, const sgr_packet *packet, const uint8_t *next_hop,
                         const sgr_outcome *outcome);

/* A route has appeared or a discovery has ended: look at the held packets again. */
void sgr_forward_review(sgr_node *node);

/* The mesh header of RFC 4944 section 5.2, with addresses of the network's one length. */
#define SGR_MESH_HEADER_MAX (2 + (2 * SGR_MAX_ADDRESS))

void sgr_mesh_write(sgr_writer *writer, const sgr_packet *packet, uint8_t address_length,
                    uint8_t max_hops);
/* `packet->hops` becomes the links crossed before this one. False if the frame is malformed. */
bool sgr_mesh_read(const sgr_frame *frame, uint8_t address_length, uint8_t max_hops,
                   sgr_packet *packet);

#endif
