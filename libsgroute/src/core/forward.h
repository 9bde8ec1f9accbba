/* Hop-by-hop forwarding, for mesh-under and route-over alike: the next-hop decision, packets
 * that wait for a route, and a few more tries after a link fails. */
#ifndef SGR_CORE_FORWARD_H
#define SGR_CORE_FORWARD_H

#include "core/mesh.h"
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

/* In their place, for a role that holds no packets and so links none of the above. A packet that
 * would wait is dropped. One that goes round is caught only if it turns back, or by its hop limit.
 * `outcome` is required. */
void sgr_forward_send_once(sgr_node *node, const sgr_packet *packet);
bool sgr_forward_receive_once(sgr_node *node, const sgr_frame *frame);
void sgr_forward_sent_once(sgr_node *node, const sgr_frame *frame, const sgr_outcome *outcome);

/* The steps that both kinds share. */

/* A packet that should wait, which to a node with no room is a loss. */
#define SGR_FORWARD_WAIT SGR_LOSS_HOLD_FULL

/* Delivers a packet or sends it on, or else says why not. It drops nothing. */
sgr_loss sgr_forward_attempt(sgr_node *node, const sgr_packet *packet);
void sgr_forward_report_loop(sgr_node *node, const sgr_packet *packet);
/* The packet in a data frame, as its header has it. False if the frame is malformed. */
bool sgr_forward_read(const sgr_node *node, const sgr_frame *frame, sgr_packet *packet);

/* The same for a frame that has arrived, and for one that this node sent. */
static inline bool sgr_forward_read_received(const sgr_node *node, const sgr_frame *frame,
                                             sgr_packet *packet)
{
    if (!sgr_forward_read(node, frame, packet)) {
        return false;
    }
    packet->hops++;
    packet->previous_hop = frame->neighbour;
    return true;
}

static inline bool sgr_forward_read_sent(const sgr_node *node, const sgr_frame *frame,
                                         sgr_packet *packet)
{
    if (!frame->neighbour || !sgr_forward_read(node, frame, packet)) {
        return false;
    }
    packet->failures = (uint8_t)frame->note;
    packet->traffic_class = (uint8_t)(frame->note >> 8U);
    packet->any_root = (frame->note >> 16U) & 1U;
    return true;
}

#endif
