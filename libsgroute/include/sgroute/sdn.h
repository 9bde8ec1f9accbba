/* OMC-RPL under a central controller (Alishahi, Yaghmaee and Pourreza): the protocol, and the
 * controller on its own.
 *
 * Fill the configuration with sgr_config_defaults(), then change what you need. The parameter
 * reference explains each field. Addresses, packets and `ip_packets` are as in rpl.h. */
#ifndef SGROUTE_SDN_H
#define SGROUTE_SDN_H

#include <sgroute/omc_cost.h>

/* The preferred parent of a class, and two reserved ones. */
#define SGR_SDN_MAX_PARENTS 3

typedef enum sgr_sdn_channel {
    SGR_SDN_OUT_OF_BAND = 0, /* OpenFlow travels in SGR_FRAME_BACKHAUL frames */
    SGR_SDN_IN_BAND,         /* it crosses the mesh, in UDP */
} sgr_sdn_channel;

typedef struct sgr_sdn_config {
    uint32_t size;

    /* A controller on its own reads only these four. */
    sgr_omc_weights weights;
    uint16_t hysteresis; /* in 128ths of a hop, and less than one hop */
    uint16_t nodes;      /* that the controller has room for, roots included */
    uint16_t links;      /* that one node reports */

    uint16_t neighbours;
    uint32_t held_bytes;

    uint32_t lldp_jitter_ms;
    uint32_t lldp_interval_ms;
    uint32_t window_ms;

    uint32_t status_gap_ms;
    uint32_t status_interval_ms;
    uint32_t routing_delay_ms;
    uint32_t update_gap_ms;
    uint32_t reply_timeout_ms;
    uint32_t retry_delay_ms;
    uint32_t packet_hold_ms;

    uint8_t channel; /* an sgr_sdn_channel */
    uint8_t weak_lqi;
    uint8_t link_failures;
    uint8_t packet_retries;

    /* Packets. */
    uint8_t prefix[8]; /* unused with 16-octet addresses, which hold their own */
    uint8_t hop_limit;
    bool ip_packets;
    uint16_t port;                       /* UDP, at both ends */
    uint8_t dscp[SGR_OMC_MAX_CLASSES];   /* of each class */
    uint16_t ports[SGR_OMC_MAX_CLASSES]; /* UDP or TCP, of each class; 0 for none */
} sgr_sdn_config;

/* A meter or a relay. */
SGR_API const sgr_protocol *sgr_sdn_router(void);

/* A root, with the controller in its memory. */
SGR_API const sgr_protocol *sgr_sdn_root(void);

/* The controller: links and loads in, ranks and flow entries out. Nodes are numbered from 0. */
typedef struct sgr_sdn_controller sgr_sdn_controller;

/* A link to a possible parent. Links come in arrays, so this has no `size` and never grows. */
typedef struct sgr_sdn_link {
    uint16_t neighbour;
    uint16_t port;       /* the reporting node's own number for this neighbour: 1 to 65,279 */
    uint16_t congestion; /* LC; a link with SGR_RATIO_ONE is never used */
    uint16_t delay;      /* D */
} sgr_sdn_link;

typedef struct sgr_sdn_status {
    uint32_t size;
    uint16_t node;
    uint16_t congestion; /* NC */
    uint16_t energy;     /* RE; SGR_RATIO_ONE on mains power */
    bool root;
} sgr_sdn_status;

/* What one node does with one class. A root has rank 0 and no parents. */
typedef struct sgr_sdn_entry {
    uint32_t size;
    uint32_t rank;
    uint16_t hops;
    uint8_t traffic_class;
    uint8_t parent_count;
    uint16_t parents[SGR_SDN_MAX_PARENTS]; /* the preferred one first */
    uint16_t ports[SGR_SDN_MAX_PARENTS];
} sgr_sdn_entry;

/* The most that sgr_sdn_entry_encode() writes. */
#define SGR_SDN_ENTRY_MAX 192

/* The bytes of memory that a controller needs, or 0 if the configuration would be refused. */
SGR_API size_t sgr_sdn_controller_size(const sgr_sdn_config *config);

/* Builds a controller in `memory`, which is aligned as for a node and must not move. */
SGR_API sgr_error sgr_sdn_controller_start(void *memory, size_t bytes, const sgr_sdn_config *config,
                                           sgr_sdn_controller **controller);

/* The topology manager: replaces all that is known of one node. A number out of range, or more
 * than `config->links` links, gives SGR_ERR_ARGUMENT and changes nothing. */
SGR_API sgr_error sgr_sdn_controller_report(sgr_sdn_controller *controller,
                                            const sgr_sdn_status *status, const sgr_sdn_link *links,
                                            size_t count);

/* The traffic learner: notes that a class is in use. The last class always is, since it carries
 * whatever has no class. */
SGR_API sgr_error sgr_sdn_controller_learn(sgr_sdn_controller *controller, uint8_t traffic_class);

/* Virtual routing: runs Algorithm 1 for each class in use. */
SGR_API sgr_error sgr_sdn_controller_route(sgr_sdn_controller *controller);

/* A result of the latest routing. SGR_ERR_NO_ROUTE if the node had no path to a root, and
 * SGR_ERR_NOT_FOUND if the class was not in use. */
SGR_API sgr_error sgr_sdn_controller_entry(const sgr_sdn_controller *controller, uint16_t node,
                                           uint8_t traffic_class, sgr_sdn_entry *entry);

/* Writes the OpenFlow 1.3 GROUP_MOD and FLOW_MOD that install an entry in a node that has none for
 * its class. Returns their length, or 0 if they do not fit. */
SGR_API size_t sgr_sdn_entry_encode(const sgr_sdn_entry *entry, uint32_t xid, uint8_t *buffer,
                                    size_t capacity);

#endif
