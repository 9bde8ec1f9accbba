/* One router, running any protocol.
 *
 * A node does no I/O, reads no clock and allocates nothing. The host gives it memory, tells it
 * what happens and when, and calls sgr_node_tick() at sgr_node_deadline(), which any call that
 * takes `now` may move. A `now` earlier than the last is taken as the last. Use a node from one
 * thread at a time, and do not move its memory. */
#ifndef SGROUTE_NODE_H
#define SGROUTE_NODE_H

#include <sgroute/host.h>

typedef struct sgr_node sgr_node;

/* A protocol, or one role of it. Each protocol's header has a function that returns one, and the
 * linker keeps only those that a program names. */
typedef struct sgr_protocol sgr_protocol;

/* What an installer knows of a network. Default timers and table sizes follow from it.
 * A zero takes the value in brackets. */
typedef struct sgr_network {
    uint32_t size;
    uint32_t frame_time_us; /* to win an idle channel and broadcast 50 octets [2,000] */
    uint32_t nodes;         /* [100] */
    uint16_t roots;         /* [1] */
    uint16_t neighbours;    /* the most that one node hears [20] */
    uint16_t depth;         /* hops from a root to its farthest node [10] */
    uint16_t payload;       /* octets in the largest packet [128] */
    uint8_t weak_lqi;       /* links begin to lose frames below this, and half 16 lower [52] */
    bool no_link_acks;      /* the host cannot tell whether a unicast arrived */
    bool upward_only;       /* roots send nothing to other nodes */
} sgr_network;

typedef struct sgr_setup {
    uint32_t size;
    const sgr_protocol *protocol;
    const void *config;   /* the protocol's own struct; copied */
    const sgr_host *host; /* must outlive the node */
    void *context;        /* for the callbacks */
    const uint8_t *address;
    uint8_t address_length; /* 1 to SGR_MAX_ADDRESS, and as the protocol allows */
    bool root;              /* a concentrator or gateway */
    uint16_t mtu;           /* octets in the largest frame that `transmit` takes [1,280] */
    uint32_t seed;          /* mixed with the address, so nodes may share one */
    const uint8_t *saved;   /* from sgr_node_save(), or null */
    size_t saved_length;
} sgr_setup;

/* Path costs are in 128ths of the metric's unit, as ETX is in RFC 6551. */
#define SGR_COST_ONE 128

typedef struct sgr_route {
    uint32_t size;
    uint8_t destination[SGR_MAX_ADDRESS];
    uint8_t next_hop[SGR_MAX_ADDRESS];
    /* The last relay before the destination, where the protocol knows whole paths. */
    uint8_t parent[SGR_MAX_ADDRESS];
    bool has_parent;
    uint8_t hops;          /* 0 if unknown */
    uint8_t traffic_class; /* 0 if it serves all */
    uint32_t cost;         /* 0 if unknown */
} sgr_route;

typedef struct sgr_counters {
    uint32_t size;
    uint32_t malformed;  /* frames dropped as unreadable */
    uint32_t table_full; /* entries refused or evicted for want of room */
    uint32_t dropped;    /* packets given to the `drop` callback */
} sgr_counters;

/* The alignment that a node's memory needs. */
#define SGR_NODE_ALIGN 8

/* The most that sgr_node_save() writes. */
#define SGR_SAVED_MAX 16

/* Fills a protocol's configuration struct with defaults for a root or another node.
 * `network` may be null. A slim build gives SGR_ERR_UNSUPPORTED. */
SGR_API sgr_error sgr_config_defaults(const sgr_protocol *protocol, const sgr_network *network,
                                      bool root, void *config, size_t config_size);

/* One sentence on why a set-up would be refused, or null if it is sound. In a slim build the
 * sentence is empty. */
SGR_API const char *sgr_setup_problem(const sgr_setup *setup);

/* The bytes of memory that a node needs, or 0 if the set-up would be refused. */
SGR_API size_t sgr_node_size(const sgr_setup *setup);

/* Builds a node at the start of `memory`, which need not be zeroed. It calls no callback. Damaged
 * saved state gives SGR_ERR_MALFORMED; start again without it. */
SGR_API sgr_error sgr_node_start(void *memory, size_t bytes, const sgr_setup *setup, sgr_time now,
                                 sgr_node **node);

/* Drops every packet that the node holds, with SGR_LOSS_NODE_DOWN. It sends nothing. */
SGR_API sgr_error sgr_node_stop(sgr_node *node, sgr_time now);

/* When to call sgr_node_tick() next, or SGR_NEVER. Calling earlier or later does no harm. */
SGR_API sgr_time sgr_node_deadline(const sgr_node *node);
SGR_API sgr_error sgr_node_tick(sgr_node *node, sgr_time now);

/* A frame has arrived. An unreadable one is counted and gives SGR_ERR_MALFORMED. */
SGR_API sgr_error sgr_node_receive(sgr_node *node, sgr_time now, const sgr_frame *frame);

/* The link layer has finished with a frame that `transmit` took. Pass it back whole in `data`.
 * A host without acknowledgements need not call this. */
SGR_API sgr_error sgr_node_sent(sgr_node *node, sgr_time now, const sgr_frame *frame,
                                const sgr_outcome *outcome);

/* Routes a packet. After SGR_OK it leaves through `transmit`, `forward`, `deliver` or `drop`,
 * now or later. A route-over host also passes the packets that it relays. */
SGR_API sgr_error sgr_node_send(sgr_node *node, sgr_time now, const sgr_packet *packet);

/* Route-over: the link layer has finished with a packet that `forward` took. After a failure the
 * packet comes back through `forward` or `drop`. */
SGR_API sgr_error sgr_node_forwarded(sgr_node *node, sgr_time now, const sgr_packet *packet,
                                     const uint8_t *next_hop, const sgr_outcome *outcome);

/* Where a packet for `packet->destination` would go now. It starts no discovery. */
SGR_API sgr_error sgr_node_next_hop(const sgr_node *node, sgr_time now, const sgr_packet *packet,
                                    uint8_t *next_hop);

/* Makes a running node a root. On a root it builds the tree afresh. */
SGR_API sgr_error sgr_node_become_root(sgr_node *node, sgr_time now);

/* Lists the usable routes. Start with `*cursor` at 0; SGR_ERR_NOT_FOUND follows the last.
 * A role that cannot gives SGR_ERR_UNSUPPORTED. */
SGR_API sgr_error sgr_node_next_route(const sgr_node *node, sgr_time now, size_t *cursor,
                                      sgr_route *route);

SGR_API sgr_error sgr_node_counters(const sgr_node *node, sgr_counters *counters);

/* Writes the few counters that should outlive a restart, and returns their length. A node that
 * restarts without them recovers too, only later. */
SGR_API size_t sgr_node_save(const sgr_node *node, uint8_t saved[SGR_SAVED_MAX]);

#endif
