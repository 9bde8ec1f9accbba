/* The state of an RPL node, and what its files offer one another. Sections are RFC 6550's.
 *
 * Storing mode, the root and OMC-RPL's classes are reached only through tables of functions, so
 * the linker drops whichever a firmware does not name. */
#ifndef SGR_RPL_ROUTER_H
#define SGR_RPL_ROUTER_H

#include "rpl/lollipop.h"
#include "rpl/trickle.h"

#include <sgroute/rpl.h>

enum {
    RPL_SAVED_TAG = 'R',
    RPL_HEAD_MAX = 512, /* IPv6 and RPL headers, which are rewritten on the stack */
    RPL_RELAYED = 16,
    RPL_MESSAGE_MAX = 160, /* a control packet that this node composes */
};

#define RPL_UNUSABLE UINT32_MAX

typedef struct rpl rpl;

/* A member of the candidate neighbour set (section 8.2.1). Rows never move. */
typedef struct rpl_neighbour {
    uint16_t rank; /* infinite unless it is in this node's DODAG Version */
    uint16_t etx;  /* in 128ths */
    uint8_t dtsn;
    uint8_t failures; /* unacknowledged unicasts in a row */
    uint8_t samples;  /* behind `etx`, up to a few */
    bool verified;    /* it has shown that it hears this node */
    bool fresh;       /* ... in this probe interval */
    bool wanted;      /* it is to be probed */
    bool refused;     /* a DAO sent through it was refused */
    uint8_t address[];
} rpl_neighbour;

/* What a neighbour would be like as a parent. */
typedef struct rpl_offer {
    uint32_t rank; /* of this node; infinite or more if the neighbour will not do */
    uint16_t parent_rank;
    bool last_resort; /* its link is past the admission limit, or it refuses DAOs */
} rpl_offer;

/* One tree of preferred parents. RPL has one, and OMC-RPL adds one for each class. */
typedef struct rpl_plane {
    /* With `perfect`, as if the link lost nothing. */
    rpl_offer (*appraise)(const rpl *self, const struct rpl_plane *plane,
                          const rpl_neighbour *neighbour, bool perfect);
    struct rpl_plane *next;
    rpl_neighbour *parent;
    uint16_t rank;
    uint16_t advertised; /* in the last multicast DIO */
    uint16_t floor;      /* the lowest rank that a child may still believe */
    uint16_t hysteresis;
    uint8_t traffic_class; /* 0 in RPL's own */
} rpl_plane;

typedef struct rpl_dodag {
    uint8_t id[IPV6_ADDRESS];
    rpl_configuration configuration;
    uint8_t instance;
    uint8_t version;
    uint8_t flags; /* Grounded, Mode of Operation and preference, as in a DIO */
} rpl_dodag;

/* A control message with what carried it. */
typedef struct rpl_received {
    const sgr_frame *frame;
    const uint8_t *source;
    rpl_message message;
    bool multicast;
} rpl_received;

/* What is known of a packet besides its bytes. */
typedef struct rpl_journey {
    const uint8_t *previous; /* the neighbour that it has just come from, or null */
    const uint8_t *last_hop; /* for a source route, in place of the one on record, or null */
    uint8_t failures;        /* at this node */
    bool relayed;            /* it came from a neighbour, and this hop is not yet counted */
    bool rank_error;
    bool offered; /* it wraps a payload of this node's host, and has never been sent */
    bool any_root;
} rpl_journey;

/* A packet whose headers can be rewritten. */
typedef struct rpl_outgoing {
    sgr_ipv6 packet;
    uint8_t head[RPL_HEAD_MAX];
} rpl_outgoing;

/* Storing mode. */
typedef struct rpl_storing_role {
    void (*on_dao)(rpl *self, const rpl_received *dao);
    /* An acknowledgement of a DAO that this node passed on. */
    void (*on_dao_ack)(rpl *self, const rpl_received *ack);
    void (*on_parent_changed)(rpl *self);
    void (*on_registered)(rpl *self);
    /* Addresses are nodes' own. */
    const uint8_t *(*next_hop)(const rpl *self, sgr_time now, const uint8_t *target);
    void (*forget)(rpl *self, const uint8_t *target, const uint8_t *next_hop);
    bool (*next_route)(const rpl *self, sgr_time now, size_t *index, sgr_route *route);
} rpl_storing_role;

typedef struct rpl_root_role {
    void (*tick)(rpl *self);
    void (*on_dio)(rpl *self, const rpl_received *dio);
    /* The rest are for non-storing mode. */
    void (*on_dao)(rpl *self, const rpl_received *dao);
    /* Addresses the packet to its first hop, and adds a source route if that is not the last. */
    sgr_loss (*source_route)(rpl *self, rpl_outgoing *out, const uint8_t *last_hop);
    const uint8_t *(*first_hop)(const rpl *self, sgr_time now, const uint8_t *target);
    bool (*next_route)(const rpl *self, sgr_time now, size_t *index, sgr_route *route);
} rpl_root_role;

/* Planes besides RPL's own. */
typedef struct rpl_classes_role {
    void (*tick)(rpl *self);
    uint8_t (*classify)(const rpl *self, const sgr_ipv6 *packet);
    const rpl_plane *(*plane_of_class)(const rpl *self, uint8_t traffic_class);
    void (*write_dio)(const rpl *self, sgr_writer *writer);
    void (*on_dio)(rpl *self, const rpl_neighbour *sender, sgr_reader options);
    void (*on_new_neighbour)(rpl *self, const rpl_neighbour *neighbour);
    /* A frame has left the link layer's queue, or found it full. `neighbour` may be null.
     * True if a rank may have changed. */
    bool (*on_outcome)(rpl *self, const rpl_neighbour *neighbour, const sgr_outcome *outcome);
} rpl_classes_role;

struct rpl {
    sgr_node node;
    sgr_rpl_config config;
    const rpl_storing_role *storing; /* each is null where the node lacks it */
    const rpl_root_role *root;       /* set only while the node is a root */
    const rpl_classes_role *classes;
    const sgr_rpl_objective *objective;

    rpl_trickle trickle;
    sgr_timer announcement; /* a DIO that cannot wait for Trickle */
    sgr_timer solicitation;
    sgr_timer amnesia; /* the end of the hold after detaching */
    sgr_timer probe;
    sgr_timer probe_round;
    sgr_timer dao;
    sgr_timer retry;  /* the next held packet that pauses after a failure */
    sgr_timer review; /* the next look at those that lack a route */

    sgr_queue held;
    uint8_t *stripped; /* room for a packet without RPL's headers, with `ip_packets` */
    uint8_t *neighbours;
    rpl_plane base;
    rpl_dodag dodag;
    uint8_t address[IPV6_ADDRESS]; /* its first half is the DODAG's prefix */

    /* Packets lately relayed: a digest, and the hop limit in the last octet. */
    uint32_t relayed[RPL_RELAYED];
    sgr_expiry relayed_until;
    sgr_expiry errors_quiet_until;
    uint16_t lowest_rank; /* L of section 8.2.2.4 */
    uint16_t former_lowest_rank;
    uint16_t former_dodag; /* a digest of the DODAG Version before this one */
    uint8_t neighbour_count;
    uint8_t next_probed;
    uint8_t solicitations;
    uint8_t dtsn;
    uint8_t path_sequence;
    uint8_t dao_sequence; /* the last used, also for others' DAOs */
    uint8_t own_dao_sequence;
    uint8_t dao_attempts;
    bool knows_dodag; /* `dodag` is one that it is or was in */
    bool remembers;   /* the limits that the DODAG Version sets still bind it */
    bool leaf;
    bool probing;
    bool dao_outdated; /* an answer to the last DAO no longer counts */
    bool registered;   /* since the whole DODAG was last asked for DAOs */
};

static inline rpl *sgr_rpl_of(sgr_node *node)
{
    return (rpl *)node;
}

static inline sgr_rpl_mode sgr_rpl_mode_of(const rpl *self)
{
    /* Mode 3 is storing mode with multicast. */
    unsigned mode = (self->dodag.flags >> RPL_MODE_SHIFT) & RPL_MODE_MASK;
    return mode == 3 ? SGR_RPL_STORING : mode > 3 ? SGR_RPL_UPWARD_ONLY : (sgr_rpl_mode)mode;
}

/* Whether the node keeps a next hop for each target below it. */
static inline bool sgr_rpl_stores(const rpl *self)
{
    return self->storing && !self->leaf && sgr_rpl_mode_of(self) == SGR_RPL_STORING;
}

static inline uint32_t sgr_rpl_imin_ms(const rpl *self)
{
    return sgr_trickle_interval_ms(&self->dodag.configuration, 0);
}

static inline uint16_t sgr_rpl_hop_rank(const rpl *self)
{
    return self->dodag.configuration.min_hop_rank_increase;
}

/* The rank of one perfect hop in a plane, and of its root. */
static inline uint16_t sgr_rpl_rank_unit(const rpl *self, const rpl_plane *plane)
{
    return plane->traffic_class ? SGR_COST_ONE : sgr_rpl_hop_rank(self);
}

/* A broken link that works again at the first attempt was down, rather than lossy. */
static inline bool sgr_rpl_outage_ended(const rpl *self, const rpl_neighbour *neighbour,
                                        const sgr_outcome *success)
{
    return neighbour->failures >= self->config.link_failures && success->attempts <= 1;
}

static inline bool sgr_rpl_same_address(const uint8_t *left, const uint8_t *right)
{
    return sgr_compare(left, right, IPV6_ADDRESS) == 0;
}

/* The octets in a row of the neighbour table. */
static inline size_t sgr_rpl_neighbour_size(size_t address_length)
{
    return (offsetof(rpl_neighbour, address) + address_length + 1) & ~(size_t)1;
}

/* router.c */
void sgr_rpl_layout(sgr_arena *arena, const sgr_setup *setup);
void sgr_rpl_start(sgr_node *node, const sgr_setup *setup, const uint8_t *saved);
void sgr_rpl_tick(sgr_node *node);
void sgr_rpl_save(const sgr_node *node, uint8_t saved[SGR_SAVED_STATE]);
const uint8_t *sgr_rpl_next_hop(const sgr_node *node, sgr_time now, const sgr_packet *packet);
bool sgr_rpl_next_route(const sgr_node *node, sgr_time now, size_t *cursor, sgr_route *route);
/* Reports an event about the node that has an IPv6 address. */
void sgr_rpl_notify(rpl *self, sgr_event_type type, const uint8_t *address);
/* The node behind an address. False unless that is under the prefix and of a node's form. */
bool sgr_rpl_node_of(const rpl *self, const uint8_t *address, uint8_t *node);

/* The octets of saved state. */
enum {
    RPL_SAVED_PATH_SEQUENCE,
    RPL_SAVED_HAS_VERSION,
    RPL_SAVED_VERSION,
};

#define RPL_COMMON_OPERATIONS                                                                     \
    .stop = sgr_rpl_stop, .tick = sgr_rpl_tick, .receive = sgr_rpl_receive, .sent = sgr_rpl_sent, \
    .send = sgr_rpl_send, .next_hop = sgr_rpl_next_hop, .next_route = sgr_rpl_next_route,         \
    SGR_SAVES(RPL_SAVED_TAG, sgr_rpl_save)

/* defaults.c */
void sgr_rpl_defaults(void *config, const sgr_network *network, bool root);
const char *sgr_rpl_problem(const sgr_setup *setup);
const char *sgr_rpl_router_problem(const sgr_setup *setup);
/* The DODAG Configuration that the settings describe. */
rpl_configuration sgr_rpl_configuration(const sgr_rpl_config *config);

/* objective.c */
/* Null if the node has none with that code point. */
const sgr_rpl_objective *sgr_rpl_find_objective(const sgr_rpl_config *config, uint16_t code_point);
/* The offer of a neighbour that advertises `rank`, by the DODAG's objective function. */
rpl_offer sgr_rpl_offer_at(const rpl *self, const rpl_neighbour *neighbour, uint16_t rank,
                           bool perfect);

/* neighbours.c */
rpl_neighbour *sgr_rpl_neighbour_at(const rpl *self, size_t index);
rpl_neighbour *sgr_rpl_find_neighbour(const rpl *self, const uint8_t *address);
/* The row for the sender of a DIO, or null if it is not worth one. */
rpl_neighbour *sgr_rpl_admit_neighbour(rpl *self, const sgr_frame *frame, uint16_t rank);
void sgr_rpl_forget_ranks(rpl *self);
void sgr_rpl_note_outcome(rpl *self, rpl_neighbour *neighbour, const sgr_outcome *outcome);
bool sgr_rpl_unreachable(const rpl *self, const rpl_neighbour *neighbour);

/* parents.c */
/* An offer's rank with its handicaps, for comparing; or RPL_UNUSABLE. */
uint32_t sgr_rpl_cost(const rpl *self, const rpl_neighbour *neighbour, rpl_offer offer);
/* The cost of a neighbour in a plane, which is also unusable past the rank ceiling. */
uint32_t sgr_rpl_cost_in(const rpl *self, const rpl_plane *plane, const rpl_neighbour *neighbour);
/* The cheapest neighbour that cannot be a descendant; with `sound`, of those that acknowledged the
 * last frame. Null if there is none. */
rpl_neighbour *sgr_rpl_best_parent(const rpl *self, const rpl_plane *plane, bool sound);
/* Where a packet of a plane goes up, or null. */
const rpl_neighbour *sgr_rpl_way_up(const rpl *self, const rpl_plane *plane);
bool sgr_rpl_within_ceiling(const rpl *self, uint32_t rank, uint16_t lowest_rank);
/* Call after any change to a neighbour. */
void sgr_rpl_choose_parents(rpl *self);

/* probing.c */
void sgr_rpl_want_probe(rpl *self, rpl_neighbour *neighbour);
void sgr_rpl_start_probe_round(rpl *self);
void sgr_rpl_probing_tick(rpl *self);

/* advertising.c */
/* Resets Trickle, and lets nothing suppress the next DIO. */
void sgr_rpl_spread_news(rpl *self);
sgr_loss sgr_rpl_send_dis(rpl *self, const uint8_t *neighbour);
void sgr_rpl_start_soliciting(rpl *self, uint32_t after_ms);
void sgr_rpl_on_dis(rpl *self, const rpl_received *dis);
void sgr_rpl_advertising_tick(rpl *self);

/* membership.c */
void sgr_rpl_on_dio(rpl *self, const rpl_received *dio);
bool sgr_rpl_names_dodag(const rpl *self, const rpl_message *message);
/* The last parent has gone. */
void sgr_rpl_detach(rpl *self);
void sgr_rpl_membership_tick(rpl *self);

/* registration.c */
typedef enum rpl_urgency {
    RPL_IN_TURN,    /* many nodes are about to register */
    RPL_AT_LEISURE, /* the old way down still works */
    RPL_AT_ONCE,
} rpl_urgency;

/* Plans a DAO. The node must have a parent. */
void sgr_rpl_register(rpl *self, rpl_urgency urgency);
/* Withdraws this node's Target through its parent, which it must have. */
void sgr_rpl_deregister(rpl *self);
/* Has the nodes below this one register again (section 9.6). */
void sgr_rpl_raise_dtsn(rpl *self);
/* Sends this node's Target: to `parent` in storing mode, else to the root. */
void sgr_rpl_send_own_dao(rpl *self, const uint8_t *parent, uint8_t lifetime);
void sgr_rpl_on_dao_ack(rpl *self, const rpl_received *ack);
uint32_t sgr_rpl_lifetime_ms(const rpl *self, uint8_t lifetime);
void sgr_rpl_registration_tick(rpl *self);

/* control.c */
/* Starts a control message in a buffer, leaving room for the IPv6 header. */
sgr_writer sgr_rpl_compose(uint8_t *buffer, size_t capacity, const rpl_message *message);
/* Sends it to a neighbour, or to all if that is null. */
sgr_loss sgr_rpl_send_on_link(rpl *self, const sgr_writer *writer, const uint8_t *neighbour);
void sgr_rpl_send_routed(rpl *self, const sgr_writer *writer, const uint8_t *destination,
                         const uint8_t *last_hop);
/* Tells the root that a source route has failed here. */
void sgr_rpl_report_route_error(rpl *self, const sgr_ipv6 *packet);
rpl_type sgr_rpl_type_of(const sgr_ipv6 *packet);
/* False if the message is malformed. */
bool sgr_rpl_on_control(rpl *self, const sgr_ipv6 *packet, const sgr_frame *frame);

/* application.c */
void sgr_rpl_send(sgr_node *node, const sgr_packet *packet);
/* Sends a held packet that is `offered`, under the prefix and root that hold now. */
sgr_loss sgr_rpl_send_offered(rpl *self, const sgr_ipv6 *packet, const rpl_journey *journey);
/* Whether packets for an address end at this node. */
bool sgr_rpl_ends_here(const rpl *self, const uint8_t *destination);
/* Where tunnels and `any_root` packets go. */
void sgr_rpl_root_address(const rpl *self, uint8_t address[IPV6_ADDRESS]);
uint8_t sgr_rpl_class_of(const rpl *self, const sgr_ipv6 *packet);
/* Gives the host what a packet carries. False if that is damaged. */
bool sgr_rpl_deliver(rpl *self, const sgr_ipv6 *packet, const uint8_t *previous);
void sgr_rpl_drop(rpl *self, const sgr_ipv6 *packet, sgr_loss loss);

/* reception.c */
bool sgr_rpl_receive(sgr_node *node, const sgr_frame *frame);
void sgr_rpl_sent(sgr_node *node, const sgr_frame *frame, const sgr_outcome *outcome);

/* forwarding.c */
const rpl_plane *sgr_rpl_plane_of(const rpl *self, const sgr_ipv6 *packet);
/* Gives a packet its RPL headers or updates them, and transmits it. It neither holds nor drops. */
sgr_loss sgr_rpl_forward(rpl *self, const sgr_ipv6 *packet, const rpl_journey *journey);
/* Whether RPL's headers may go into a packet itself, rather than into a tunnel's. */
bool sgr_rpl_may_extend(const rpl *self, const rpl_outgoing *out);
/* Makes room for an extension header, inside a new tunnel unless `tunnel_end` is null. Returns the
 * header with its Next Header set, or null if there is no room. */
uint8_t *sgr_rpl_extend(const rpl *self, rpl_outgoing *out, uint8_t type, size_t length,
                        const uint8_t *tunnel_end);

/* held.c */
/* Forwards a packet, or else holds or drops it. */
void sgr_rpl_dispatch(rpl *self, const sgr_ipv6 *packet, const rpl_journey *journey);
/* Holds a packet that `loss` has stopped, if waiting can help. Returns why not. */
sgr_loss sgr_rpl_hold(rpl *self, const sgr_ipv6 *packet, const rpl_journey *journey, sgr_loss loss);
void sgr_rpl_held_tick(rpl *self);
void sgr_rpl_stop(sgr_node *node);

#endif
