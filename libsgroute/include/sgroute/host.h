/* What passes between a node and its host: frames, packets, measurements and the callbacks.
 *
 * Pointers inside these structs are valid only during the call that carries them. */
#ifndef SGROUTE_HOST_H
#define SGROUTE_HOST_H

#include <sgroute/base.h>

/* Why a frame or a packet went no further. */
typedef enum sgr_loss {
    SGR_LOSS_NONE = 0,
    SGR_LOSS_NO_ACK,         /* the next hop acknowledged no attempt */
    SGR_LOSS_CHANNEL_BUSY,   /* the link layer never found the channel free */
    SGR_LOSS_QUEUE_FULL,     /* the link layer's queue had no room */
    SGR_LOSS_TOO_BIG,        /* larger than the link carries */
    SGR_LOSS_NODE_DOWN,      /* the node stopped while it held the packet */
    SGR_LOSS_NO_ROUTE,       /* no route, and none could be found */
    SGR_LOSS_HOLD_FULL,      /* no room to wait for a route */
    SGR_LOSS_TIMEOUT,        /* it waited too long for a route or an answer */
    SGR_LOSS_HOP_LIMIT,      /* it used up its hops */
    SGR_LOSS_LOOP,           /* it was found going round */
    SGR_LOSS_TABLE_FULL,     /* a table that it needed had no room */
    SGR_LOSS_ROUTE_TOO_LONG, /* its source route does not fit a frame */
    SGR_LOSS_NOT_JOINED,     /* the node is not yet a member of the network */
    SGR_LOSS_DUPLICATE,      /* a copy has been here before */
    SGR_LOSS_MALFORMED,      /* it is not the kind of packet that the node takes */
} sgr_loss;

/* The link layer carries a frame's kind to the receiver, as a port or an EtherType would. */
typedef enum sgr_frame_kind {
    SGR_FRAME_CONTROL = 0, /* routing messages */
    SGR_FRAME_DATA,        /* a packet behind its forwarding header */
    SGR_FRAME_DISCOVERY,   /* link discovery that has an EtherType of its own (LLDP) */
    SGR_FRAME_BACKHAUL,    /* to or from a controller, over a channel outside the mesh */
} sgr_frame_kind;

/* Link quality has G3-PLC's scale on every medium: 4 x (SNR in dB + 10), limited to 0..255.
 * A host that cannot measure it reports SGR_LQI_BEST. */
#define SGR_LQI_BEST 255

/* Bytes on one link. */
typedef struct sgr_frame {
    uint32_t size;
    sgr_frame_kind kind;
    const uint8_t *neighbour; /* the sender of a received frame; else its target, null for all */
    const uint8_t *data;
    size_t length;
    const uint8_t *tail; /* transmit only: more bytes, which follow `data` in the same frame */
    size_t tail_length;
    uint32_t note;         /* the node's own; hand it back unchanged to sgr_node_sent() */
    uint32_t rate_kbps;    /* the rate wanted or received at; 0 leaves it to the link layer */
    uint8_t message;       /* transmit only: an index for sgr_message_name(), unless it is data */
    uint8_t traffic_class; /* transmit only: of the packet inside, else 0 */
    uint8_t lqi;           /* received only */
} sgr_frame;

/* An application's bytes, from end to end. */
typedef struct sgr_packet {
    uint32_t size;
    const uint8_t *source; /* null in sgr_node_send() means this node */
    const uint8_t *destination;
    const uint8_t *previous_hop; /* null at the source, or where unknown */
    const uint8_t *payload;      /* in route-over, any bytes that identify the host's packet */
    size_t length;
    /* Any root will do. A protocol that knows roots picks one; otherwise `destination` is used.
     * It may be null if the protocol learns of roots by itself. */
    bool any_root;
    uint8_t traffic_class; /* 1 to 8, or 0 for none */
    uint8_t hops;          /* links crossed so far */
    uint8_t failures;      /* the node's own; hand it back unchanged to sgr_node_forwarded() */
} sgr_packet;

/* How a transmission ended. */
typedef struct sgr_outcome {
    uint32_t size;
    sgr_loss loss;    /* SGR_LOSS_NONE: a unicast was acknowledged, or a broadcast went out */
    uint8_t attempts; /* times it went on the medium; 0 if never or unknown */
} sgr_outcome;

typedef enum sgr_modulation {
    SGR_MODULATION_ROBUST = 0,
    SGR_MODULATION_BPSK,
    SGR_MODULATION_QPSK,
    SGR_MODULATION_8PSK,
    SGR_MODULATION_16QAM,
} sgr_modulation;

/* What the link layer knows of one direction of a link, as from a G3-PLC tone map. */
typedef struct sgr_tone_map {
    bool known;
    uint8_t lqi;
    uint8_t modulation; /* an sgr_modulation */
    uint8_t tones_active;
    uint8_t tones_max; /* 0 where the medium has no tones */
} sgr_tone_map;

typedef struct sgr_link {
    uint32_t size;
    sgr_tone_map inbound;    /* from the neighbour to this node */
    sgr_tone_map outbound;   /* known only once the neighbour has reported it */
    uint32_t propagation_ns; /* 0 if unknown */
} sgr_link;

/* The state of the device around the node. */
typedef struct sgr_status {
    uint32_t size;
    uint16_t queue_length; /* frames waiting in the link layer */
    uint16_t queue_capacity;
    uint16_t energy; /* what is left of the battery, in 65,535ths */
    bool on_battery;
} sgr_status;

typedef enum sgr_event_type {
    SGR_EVENT_JOINED = 0,       /* gained a way to the root `address` */
    SGR_EVENT_LEFT,             /* lost its way to the root `address` */
    SGR_EVENT_PARENT_CHANGED,   /* the way to a root now leads through `address` */
    SGR_EVENT_FORMED,           /* at a root: discovery ended, and found `value` nodes */
    SGR_EVENT_ROUND_ENDED,      /* at a root: a collection round ended with `value` readings */
    SGR_EVENT_LINK_BROKEN,      /* gave up on the neighbour `address` */
    SGR_EVENT_DISCOVERY_FAILED, /* found no route to `address` */
    SGR_EVENT_LOOP,             /* a packet for `address` came round again */
    SGR_EVENT_SAVE,             /* now is the time to call sgr_node_save() and store the result */
    SGR_EVENT_MALFORMED,        /* dropped an unreadable frame */
    SGR_EVENT_TABLE_FULL,       /* refused or evicted an entry for want of room */
    SGR_EVENT_UNSIGNED,         /* refused a message from `address`: it has no signature */
    SGR_EVENT_UNKNOWN_KEY,      /* ... it is signed with a key that this node lacks */
    SGR_EVENT_BAD_SIGNATURE,    /* ... its signature is wrong */
    SGR_EVENT_REPLAYED,         /* ... its timestamp is too old, or was seen before */
} sgr_event_type;

typedef struct sgr_event {
    uint32_t size;
    sgr_event_type type;
    const uint8_t *address; /* may be null */
    uint32_t value;
} sgr_event;

/* A node's callbacks. Only `transmit` is required. Inside one, the functions that take a const
 * node are safe; the others refuse with SGR_ERR_BUSY. Other nodes may be called freely. */
typedef struct sgr_host {
    uint32_t size;
    /* Copy the frame into the link layer's queue, or say why not. */
    sgr_loss (*transmit)(void *context, const sgr_frame *frame);
    /* A packet has reached its destination. */
    void (*deliver)(void *context, const sgr_packet *packet);
    /* A packet ends here undelivered. */
    void (*drop)(void *context, const sgr_packet *packet, sgr_loss loss);
    void (*event)(void *context, const sgr_event *event);
    /* Setting this selects route-over: the host sends its own packet to `next_hop`, and the node
     * makes no data frames. */
    sgr_loss (*forward)(void *context, const sgr_packet *packet, const uint8_t *next_hop);
    /* Whether this node answers for an address besides its own, such as a wired head-end. */
    bool (*answers_for)(void *context, const uint8_t *address);
    /* Fill in what is known. The structs arrive zeroed, with `size` set. */
    void (*link)(void *context, const uint8_t *neighbour, sgr_link *link);
    void (*status)(void *context, sgr_status *status);
} sgr_host;

/* Lower-case names such as "no_route", or null past the last value. */
SGR_API const char *sgr_loss_name(sgr_loss loss);
SGR_API const char *sgr_event_name(sgr_event_type type);

#endif
