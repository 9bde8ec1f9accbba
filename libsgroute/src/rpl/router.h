/* The state of an RPL node, and what its files offer one another. Sections are RFC 6550's.
 *
 * These files make a non-storing router. Routes down (keeper.h) and OMC-RPL's classes are reached
 * only through tables of functions, so the linker drops whichever a firmware does not name. */
#ifndef SGR_RPL_ROUTER_H
#define SGR_RPL_ROUTER_H

#include "rpl/lollipop.h"
#include "rpl/packet.h"
#include "rpl/trickle.h"

#include <sgroute/rpl.h>

enum {
    RPL_SAVED_TAG = 'R',
    RPL_REMEMBERED_PACKETS = 16,
    RPL_CLASS_OPTIONS_MAX = 28, /* what OMC-RPL may add to a DIO */
};

/* A cost is a rank, plus this for each reason to prefer any other parent. So its low half is the
 * rank, which is infinite in RPL_UNUSABLE. */
#define RPL_HANDICAP UINT32_C(0x10000)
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

/* One tree of preferred parents. RPL has one, and OMC-RPL adds one for each class. */
typedef struct rpl_plane {
    struct rpl_plane *next;
    rpl_neighbour *parent;
    uint32_t rank;
    uint32_t advertised; /* in the last multicast DIO */
    uint32_t floor;      /* the lowest rank that a child may still believe */
    uint32_t unit;       /* the rank of one perfect hop, and of the root */
    uint32_t hysteresis; /* at least 1 */
} rpl_plane;

/* What a node that keeps routes down adds to a router. */
typedef struct rpl_keeper_role {
    /* These two take the place of sgr_rpl_on_message() and sgr_rpl_steer_up(). */
    bool (*on_message)(rpl *self, const rpl_packet *packet, const rpl_message *message);
    sgr_loss (*steer)(rpl *self, rpl_outgoing *out);
    void (*on_relaying)(rpl *self, const rpl_packet *packet);
    void (*on_parent_changed)(rpl *self);
    void (*on_registered)(rpl *self);
} rpl_keeper_role;

/* What a root adds to that. */
typedef struct rpl_root_role {
    /* Whether a packet for an address that is no node's ends here. */
    bool (*takes)(const rpl *self, const sgr_ipv6 *packet);
    void (*on_dio)(rpl *self, const rpl_message *message);
    /* These two are for non-storing mode. */
    void (*on_dao)(rpl *self, const uint8_t *source, const rpl_message *message);
    sgr_loss (*source_route)(rpl *self, rpl_outgoing *out);
} rpl_root_role;

/* Planes besides RPL's own. */
typedef struct rpl_classes_role {
    uint8_t (*classify)(const rpl *self, const sgr_ipv6 *packet);
    /* As sgr_rpl_offer(), for one of those planes. */
    uint32_t (*offer)(const rpl *self, const rpl_plane *plane, const rpl_neighbour *neighbour,
                      bool perfect);
    uint32_t (*rank_of)(const rpl *self, const rpl_plane *plane, const rpl_neighbour *neighbour);
    void (*choose_parents)(rpl *self);
    /* As sgr_rpl_way_up(), with `hops` already set for RPL's own plane. */
    const rpl_neighbour *(*way_up)(const rpl *self, const rpl_packet *packet, uint32_t *hops);
    /* The plane that the SenderRank of a packet on its way up is from. */
    const rpl_plane *(*plane_of_sender)(const rpl *self, const rpl_packet *packet);
    /* Fills `class_options`, and returns how many octets it took. */
    size_t (*write_dio)(rpl *self);
    void (*on_dio)(rpl *self, const rpl_neighbour *sender, const rpl_message *message);
    void (*on_new_neighbour)(rpl *self, const rpl_neighbour *neighbour);
    /* The link layer has taken a packet, or something has stopped it. */
    void (*on_forwarded)(rpl *self, sgr_loss loss);
    /* A frame has left the link layer's queue. `neighbour` may be null. True if a rank may have
     * changed. */
    bool (*on_outcome)(rpl *self, const rpl_neighbour *neighbour, const sgr_outcome *outcome);
} rpl_classes_role;

/* The words that are used most come first, where a small processor reaches them with short
 * instructions. */
struct rpl {
    sgr_node node;
    rpl_plane base;
    rpl_neighbour *neighbours;
    rpl_neighbour *neighbours_end; /* of the rows in use */
    size_t neighbour_size;
    uint32_t imin_ms;
    const rpl_classes_role *classes; /* each role is null where the node lacks it */
    const rpl_keeper_role *keeper;
    const rpl_root_role *root; /* set only while the node is a root */
    const sgr_rpl_objective *objective;
    sgr_rpl_config config;

    /* What the node knows of its DODAG is what it tells of it: its next DIO. */
    union {
        uint8_t dio[sizeof(rpl_dio) + sizeof(rpl_configuration) + sizeof(rpl_prefix_information) +
                    RPL_CLASS_OPTIONS_MAX];
        struct {
            rpl_dio dodag;
            rpl_configuration configuration;
            rpl_prefix_information own; /* its `prefix` is the node's whole address */
            uint8_t class_options[RPL_CLASS_OPTIONS_MAX];
        };
    };
    uint8_t root_address[IPV6_ADDRESS];  /* where tunnels and `any_root` packets go */
    rpl_configuration own_configuration; /* for a DODAG that gives none */
    rpl_dio former_dodag;                /* the DODAG Version before this one */
    uint32_t lowest_rank;                /* L of section 8.2.2.4 */
    uint32_t former_lowest_rank;

    rpl_trickle trickle;
    sgr_timer announcement; /* a DIO that cannot wait for Trickle */
    sgr_timer solicitation;
    sgr_timer amnesia; /* the end of the hold after detaching */
    sgr_timer probe;
    sgr_timer probe_round;
    sgr_timer dao;
    sgr_timer review; /* the next look at held packets that lack a route */

    sgr_queue held;
    sgr_loss worth_waiting; /* the loss that a route may yet mend */
    uint8_t *stripped;      /* room for a packet without RPL's headers, with `ip_packets` */
    const rpl_neighbour *next_probed;

    /* Packets lately relayed: a digest, and the hop limit in the last octet. */
    uint32_t relayed[RPL_REMEMBERED_PACKETS];
    sgr_expiry relayed_until;
    sgr_expiry errors_quiet_until;
    uint8_t mode; /* an sgr_rpl_mode */
    uint8_t solicitations;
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

/* Its first half is the DODAG's prefix. */
static inline const uint8_t *sgr_rpl_address(const rpl *self)
{
    return self->own.prefix;
}

/* Section 8.5: a leaf offers itself to nobody. */
static inline uint32_t sgr_rpl_public_rank(const rpl *self, const rpl_plane *plane)
{
    return self->leaf ? SGR_RPL_INFINITE_RANK : plane->rank;
}

/* The lowest DAGRank (section 3.5.1) that a neighbour may believe this node to have. */
static inline uint32_t sgr_rpl_least_hops(const rpl_plane *plane)
{
    return sgr_min(plane->rank, plane->floor) / plane->unit;
}

/* How far a plane's rank is from what neighbours were last told. */
static inline uint32_t sgr_rpl_rank_change(const rpl *self, const rpl_plane *plane)
{
    uint32_t rank = sgr_rpl_public_rank(self, plane);
    return rank > plane->advertised ? rank - plane->advertised : plane->advertised - rank;
}

/* A smaller change waits for Trickle's next turn. Otherwise noise on a link near the root would set
 * off every timer in the DODAG. */
static inline uint32_t sgr_rpl_notable_change(const rpl_plane *plane)
{
    return sgr_max(plane->unit, plane->advertised / 8);
}

/* The next row of the neighbour table. */
static inline rpl_neighbour *sgr_rpl_after(const rpl *self, rpl_neighbour *neighbour)
{
    return (rpl_neighbour *)(void *)((uint8_t *)neighbour + self->neighbour_size);
}

/* A broken link that works again at the first attempt was down, rather than lossy. */
static inline bool sgr_rpl_outage_ended(const rpl *self, const rpl_neighbour *neighbour,
                                        unsigned attempts)
{
    return neighbour->failures >= self->config.link_failures && attempts <= 1;
}

/* Whether another try may fare better. */
static inline bool sgr_rpl_transient(sgr_loss loss)
{
    return loss == SGR_LOSS_NO_ACK || loss == SGR_LOSS_CHANNEL_BUSY;
}

/* Whether a DAO-ACK answers this node's own last DAO. */
static inline bool sgr_rpl_awaits(const rpl *self, const rpl_dao_ack *ack)
{
    return self->dao_attempts > 0 && ack->sequence == self->own_dao_sequence;
}

/* router.c */
void sgr_rpl_layout(sgr_arena *arena, const sgr_setup *setup);
void sgr_rpl_start(sgr_node *node, const sgr_setup *setup, const uint8_t *saved);
void sgr_rpl_tick(sgr_node *node);
void sgr_rpl_save(const sgr_node *node, uint8_t saved[SGR_SAVED_STATE]);
const uint8_t *sgr_rpl_next_hop(const sgr_node *node, sgr_time now, const sgr_packet *packet);
bool sgr_rpl_next_route(const sgr_node *node, sgr_time now, size_t *cursor, sgr_route *route);
/* The way to the root in a plane that has a parent. */
void sgr_rpl_route_up(const rpl *self, const rpl_plane *plane, sgr_route *route);
/* Starts a timer for a random time between two bounds. */
void sgr_rpl_wait(rpl *self, sgr_timer *timer, uint32_t least_ms, uint32_t most_ms);
/* Reports an event about the node that has an IPv6 address. */
void sgr_rpl_notify(rpl *self, sgr_event_type type, const uint8_t *address);
/* The node behind an address. False unless that is under the prefix and of a node's form. */
bool sgr_rpl_node_of(const rpl *self, const uint8_t *address, uint8_t *node);
/* The reverse. */
void sgr_rpl_address_of(const rpl *self, const uint8_t *node, uint8_t address[IPV6_ADDRESS]);

/* The octets of saved state. */
enum {
    RPL_SAVED_PATH_SEQUENCE,
    RPL_SAVED_HAS_VERSION,
    RPL_SAVED_VERSION,
};

#define RPL_COMMON_OPERATIONS \
    .stop = sgr_rpl_stop, .receive = sgr_rpl_receive, .sent = sgr_rpl_sent, .send = sgr_rpl_send

/* defaults.c */
void sgr_rpl_defaults(void *config, const sgr_network *network, bool root);
const char *sgr_rpl_problem(const sgr_setup *setup);
const char *sgr_rpl_router_problem(const sgr_setup *setup);
/* Fills in the values of a DODAG Configuration. */
void sgr_rpl_describe_settings(const sgr_rpl_config *config, rpl_configuration *configuration);

/* objective.c */
/* Null if the node has none with that code point. */
const sgr_rpl_objective *sgr_rpl_find_objective(const sgr_rpl_config *config, uint16_t code_point);
/* What a neighbour that advertises `rank` would cost as a parent, by the DODAG's objective function
 * alone. With `perfect`, as if its link lost nothing. */
uint32_t sgr_rpl_offer_at(const rpl *self, const rpl_neighbour *neighbour, uint32_t rank,
                          bool perfect);

/* neighbours.c */
rpl_neighbour *sgr_rpl_find_neighbour(const rpl *self, const uint8_t *address);
/* Notes what a DIO shows of the link that it came over. Returns the sender's row, or null if it is
 * not worth one. */
rpl_neighbour *sgr_rpl_hear_neighbour(rpl *self, const rpl_packet *packet, uint32_t rank);
void sgr_rpl_forget_ranks(rpl *self);
/* Counts a unicast that was not acknowledged. False if it can count no more. */
bool sgr_rpl_note_failure(rpl *self, rpl_neighbour *neighbour);
/* The link layer has finished with a frame for a neighbour, or for all if `address` is null. */
void sgr_rpl_judge_link(rpl *self, const uint8_t *address, const sgr_outcome *outcome);
bool sgr_rpl_unreachable(const rpl *self, const rpl_neighbour *neighbour);

/* parents.c */
/* As sgr_rpl_offer_at(), by the rank that the neighbour has in a plane. */
uint32_t sgr_rpl_offer(const rpl *self, const rpl_plane *plane, const rpl_neighbour *neighbour,
                       bool perfect);
/* An offer with what the neighbour's failures add. */
uint32_t sgr_rpl_cost(const rpl *self, const rpl_neighbour *neighbour, uint32_t offer);
/* The cost of a neighbour in a plane. It is also unusable if null, or past the rank ceiling. */
uint32_t sgr_rpl_cost_in(const rpl *self, const rpl_plane *plane, const rpl_neighbour *neighbour);
/* The cheapest neighbour that acknowledged the last frame, is no last resort and cannot be a
 * descendant. Null if there is none. */
rpl_neighbour *sgr_rpl_sound_parent(const rpl *self, const rpl_plane *plane);
bool sgr_rpl_within_ceiling(const rpl *self, uint32_t cost, uint32_t lowest_rank);
/* Sets a plane's parent, and the rank that follows. */
void sgr_rpl_choose_parent(rpl *self, rpl_plane *plane);
/* Call after any change to a neighbour. */
void sgr_rpl_choose_parents(rpl *self);

/* probing.c */
void sgr_rpl_want_probe(rpl *self, rpl_neighbour *neighbour);
void sgr_rpl_start_probe_round(rpl *self);
void sgr_rpl_probing_tick(rpl *self);

/* advertising.c */
/* Resets Trickle, and lets nothing suppress the next DIO. */
void sgr_rpl_spread_news(rpl *self);
/* Spreads the news of a rank that has moved far, or sees to it that the next DIO is sent. */
void sgr_rpl_tell_of_rank(rpl *self, const rpl_plane *plane);
/* Tells Trickle of a multicast DIO in this node's DODAG Version. `sender` may be null. */
void sgr_rpl_count_dio(rpl *self, const rpl_neighbour *sender, uint32_t rank);
sgr_loss sgr_rpl_send_dis(rpl *self, const uint8_t *neighbour);
void sgr_rpl_start_soliciting(rpl *self, uint32_t after_ms);
void sgr_rpl_on_dis(rpl *self, const rpl_packet *packet, const rpl_message *message);
void sgr_rpl_advertising_tick(rpl *self);

/* membership.c */
/* Takes a DODAG Configuration, and all that follows from it, `dodag` and the prefix. */
void sgr_rpl_configure(rpl *self, const rpl_configuration *configuration);
void sgr_rpl_on_dio(rpl *self, const rpl_packet *packet, const rpl_message *message);
/* For any message but a DIS. */
bool sgr_rpl_names_dodag(const rpl *self, const rpl_message *message);

/* movement.c */
/* For a DIO from another DODAG Version. True if the node has left its own, to enter that. */
bool sgr_rpl_consider_leaving(rpl *self, rpl_neighbour *sender, const rpl_dio *dio,
                              bool same_dodag);
/* The last parent has gone. */
void sgr_rpl_detach(rpl *self);
/* Frees a node that has no parent to join any DODAG Version at any rank, and looks for one. */
void sgr_rpl_start_afresh(rpl *self);

/* registration.c */
typedef enum rpl_urgency {
    RPL_IN_TURN,    /* many nodes are about to register */
    RPL_AT_LEISURE, /* the old way down still works */
    RPL_AT_ONCE,
} rpl_urgency;

/* Plans a DAO. The node must have a parent. */
void sgr_rpl_register(rpl *self, rpl_urgency urgency);
/* Tells of this node's Target through its parent, which it must have, as news. */
void sgr_rpl_announce_path(rpl *self, uint8_t lifetime);
/* Has the nodes below this one register again (section 9.6). */
void sgr_rpl_raise_dtsn(rpl *self);
/* Sends this node's Target: to `parent` in storing mode, else to the root. */
void sgr_rpl_send_own_dao(rpl *self, const uint8_t *parent, uint8_t lifetime);
void sgr_rpl_on_dao_ack(rpl *self, const rpl_message *message);
uint32_t sgr_rpl_lifetime_ms(const rpl *self, uint8_t lifetime);
void sgr_rpl_registration_tick(rpl *self);

/* control.c */
/* These two send a message that is given from its base on. A null neighbour means all. */
sgr_loss sgr_rpl_send_on_link(rpl *self, rpl_type type, const uint8_t *neighbour, const void *body,
                              size_t length);
void sgr_rpl_send_routed(rpl *self, rpl_type type, const uint8_t *destination, const void *body,
                         size_t length);
/* Tells the root that a source route has failed here. */
void sgr_rpl_report_route_error(rpl *self, const sgr_ipv6 *packet);
/* These two are false if the message is malformed. */
bool sgr_rpl_on_control(rpl *self, const rpl_packet *packet);
bool sgr_rpl_on_message(rpl *self, const rpl_packet *packet, const rpl_message *message);

/* application.c */
void sgr_rpl_send(sgr_node *node, const sgr_packet *packet);
/* Sends a held packet that is RPL_OFFERED, under the prefix and root that hold now. */
sgr_loss sgr_rpl_send_offered(rpl *self, const rpl_packet *packet);
bool sgr_rpl_ends_here(const rpl *self, const sgr_ipv6 *packet);
uint8_t sgr_rpl_class_of(const rpl *self, const sgr_ipv6 *packet);
/* Gives the host what a packet carries. False if that is damaged. */
bool sgr_rpl_deliver(rpl *self, const rpl_packet *packet);
/* Does nothing for SGR_LOSS_NONE. */
void sgr_rpl_drop(rpl *self, const rpl_packet *packet, sgr_loss loss);

/* loops.c */
/* Checks a packet with the RPL option that is on its way to another node. False if it loops. */
bool sgr_rpl_may_relay(rpl *self, rpl_packet *packet);

/* reception.c */
bool sgr_rpl_receive(sgr_node *node, const sgr_frame *frame);
void sgr_rpl_sent(sgr_node *node, const sgr_frame *frame, const sgr_outcome *outcome);

/* forwarding.c */
sgr_loss sgr_rpl_transmit(rpl *self, const rpl_packet *packet, const uint8_t *neighbour);
/* Gives a packet its RPL headers or updates them, and transmits it. It neither holds nor drops. */
sgr_loss sgr_rpl_forward(rpl *self, const rpl_packet *packet);
/* The parent that a packet goes up to, or null. `hops` is set to its SenderRank. */
const rpl_neighbour *sgr_rpl_way_up(const rpl *self, const rpl_packet *packet, uint32_t *hops);
sgr_loss sgr_rpl_steer_up(rpl *self, rpl_outgoing *out);
/* Sets the flags and SenderRank of the RPL option, which it adds if the packet has none. */
sgr_loss sgr_rpl_set_option(const rpl *self, rpl_outgoing *out, unsigned flags);
/* Whether RPL's headers may go into a packet itself, rather than into a tunnel's. */
bool sgr_rpl_may_extend(const rpl *self, const rpl_outgoing *out);
/* Makes room for an extension header, inside a new tunnel unless `tunnel_end` is null. Returns the
 * header with its Next Header set, or null if there is no room. */
uint8_t *sgr_rpl_extend(const rpl *self, rpl_outgoing *out, uint8_t type, size_t length,
                        const uint8_t *tunnel_end);

/* held.c */
/* Forwards a packet, or else holds or drops it. */
void sgr_rpl_dispatch(rpl *self, const rpl_packet *packet);
/* Holds a packet that `loss` has stopped, if waiting can help. Returns the loss that remains. */
sgr_loss sgr_rpl_hold(rpl *self, const rpl_packet *packet, sgr_loss loss);
void sgr_rpl_held_tick(rpl *self);
void sgr_rpl_stop(sgr_node *node);

#endif
