/* The state of an OLSR router, and what its parts offer each other. Section numbers are those of
 * RFC 3626.
 *
 * Each address that the router knows has a slot, and flat arrays are indexed by slot. Nothing is
 * deleted on a timer: lifetimes are checked on use. */
#ifndef SGR_OLSR_ROUTER_H
#define SGR_OLSR_ROUTER_H

#include "core/forward.h"
#include "olsr/mara.h"
#include "olsr/message.h"

#include <sgroute/olsr.h>

#define OLSR_NO_SLOT UINT16_MAX
#define OLSR_UNUSABLE UINT16_MAX /* the cost of a link that carries nothing */
#define OLSR_MOST_ROUTERS 32000
#define OLSR_MOST_NEIGHBOURS 4096
#define OLSR_MOST_LINKS (UINT32_C(1) << 24U)

/* What a control frame counts as. */
enum {
    OLSR_FRAME_HELLO,
    OLSR_FRAME_TC,
    OLSR_FRAME_HNA,
    OLSR_FRAME_PROBE,
};

/* A link that another router has reported. */
typedef struct olsr_arc {
    uint16_t to;
    uint16_t cost;
} olsr_arc;

/* One router's arcs: its part of the topology set, or of the 2-hop neighbour set. */
typedef struct olsr_list {
    uint32_t start;  /* in `arcs`; 0 if it has no block there */
    uint32_t digest; /* of the latest message, or 0 */
    sgr_expiry until;
    uint16_t count;
    uint16_t leftovers; /* the last few, which the latest message did not name */
} olsr_list;

/* The arcs of a list that are alive, and the time when the first leftover among them lapses. */
typedef struct olsr_span {
    const olsr_arc *at;
    const olsr_arc *end;
    sgr_expiry until;
} olsr_span;

/* An entry of the directory. It is small, because every address in a message is looked up. */
typedef struct olsr_slot {
    uint32_t address; /* this router's own if the slot is free */
    uint16_t link;    /* an index into `links`, or OLSR_NO_LINK */
    bool flagged;     /* working space; false between uses */
} olsr_slot;

#define OLSR_NO_LINK UINT16_MAX

/* All that a flooded message needs of its originator, in half a cache line: its parts of the
 * duplicate set (section 3.4) and of the topology set. */
typedef struct olsr_peer {
    uint32_t address; /* as in the directory */
    uint32_t seen;    /* bit n: message number `sequence - n` has been here */
    sgr_expiry seen_until;
    uint16_t sequence;
    uint16_t ansn;
    olsr_list topology;
} olsr_peer;

_Static_assert(sizeof(olsr_peer) == 32, "peers are aligned to their size");

/* A delivery ratio: the mean of the first samples, and then a moving average. */
typedef struct olsr_estimate {
    uint16_t ratio;
    uint8_t samples;
} olsr_estimate;

/* A link tuple with its neighbour and MPR selector tuples (sections 4.2.1, 4.3.1 and 4.3.4). */
typedef struct olsr_link {
    sgr_time packet_due; /* silence past this counts as a loss */
    sgr_expiry symmetric_until;
    sgr_expiry heard_until;
    sgr_expiry until;
    sgr_expiry selector_until;
    sgr_expiry new_until; /* it cannot be evicted while it may still be turning symmetric */
    uint32_t hello_interval_ms;
    uint32_t hello_digest;
    olsr_entry mention; /* of this router, in the HELLO with that digest */
    bool mentioned;

    uint8_t address[OLSR_ADDRESS];
    uint16_t slot;
    uint16_t cost;
    uint16_t packet_sequence;
    uint16_t probe_number;
    olsr_estimate packets;
    olsr_estimate probes[MARA_RATES];
    olsr_quality quality; /* as advertised, which lags the estimates */
    uint8_t missed;       /* losses that silence has already counted */
    uint8_t rate;
    uint8_t willingness;
    uint8_t failures;
    bool probed;
    bool was_symmetric; /* at the last look, so that a change is noticed */
    bool is_mpr;
    bool advertised;

    /* Only while MPRs are being selected. */
    bool was_mpr;
    uint16_t reach;
    uint16_t degree;
} olsr_link;

/* Section 12.2 */
typedef struct olsr_association {
    uint32_t network;
    uint32_t netmask;
    sgr_expiry until;
    uint16_t gateway;
} olsr_association;

/* Working space for one slot, while MPRs are being selected. */
typedef struct olsr_mark {
    uint32_t limit;
    uint16_t providers; /* how many links cover it */
    uint16_t provider;  /* the sum of their indices: that of the link, if there is only one */
} olsr_mark;

typedef struct olsr_path {
    uint32_t cost;
    uint16_t first; /* the slot of the next hop */
    uint16_t parent;
    uint16_t position; /* in the heap, counted from 1; 0 if not there */
    uint8_t hops;
    bool settled;
} olsr_path;

/* A shortest-path search that goes only as far as each question needs, and resumes for the next.
 * It is a cache, so it changes even under a const router. */
typedef struct olsr_search {
    olsr_path *paths;
    uint64_t *heap;
    sgr_time latest;        /* the latest time at which it has judged lifetimes */
    sgr_expiry valid_until; /* 0 once something that it has read changes */
    sgr_expiry arcs_until;  /* the part of `valid_until` that no message can renew */
    uint16_t waiting;
} olsr_search;

/* A periodic message. */
typedef struct olsr_beat {
    sgr_timer timer;
    uint8_t count; /* stops at the end of the quick start */
} olsr_beat;

typedef struct olsr {
    union {
        sgr_node node;
        sgr_forwarder forwarder;
    };
    olsr_slot *directory;
    olsr_peer *peers;
    uint16_t slots;
    uint16_t longest_probe;
    uint16_t peer_count;
    uint16_t own_slot;
    uint32_t address;
    bool crowded; /* a slot was refused since the last sweep */

    olsr_list *hello_lists;
    olsr_arc *arcs;
    sgr_expiry *leftovers_until; /* each list's from its `start`, the latest first */
    uint32_t arcs_used;
    sgr_expiry compacted_until; /* compacting again before this would free nothing */
    olsr_mark *marks;
    olsr_search *search;

    olsr_link *links;
    mara_choice *mara_choices; /* by report */
    olsr_association *associations;
    uint16_t link_count;
    uint16_t association_count;
    sgr_expiry mprs_valid_until;

    sgr_writer bundle; /* flooded messages that wait out their jitter */
    uint8_t *draft;    /* room for one packet */
    sgr_timer flush;
    sgr_timer probe;
    olsr_beat hello;
    olsr_beat tc;
    olsr_beat hna;
    sgr_time calm_since;
    sgr_expiry withdrawing_until; /* TCs go out until then, even if empty */
    uint16_t packet_sequence;
    uint16_t message_sequence;
    uint16_t ansn;
    uint16_t probe_number;
    bool advertised_changed;
    bool bundle_has_tc;
    bool joined;
    uint8_t gateway[OLSR_ADDRESS]; /* the one last chosen */

    sgr_olsr_config config;
} olsr;

static inline olsr *sgr_olsr_of(sgr_node *node)
{
    return (olsr *)node;
}

static inline bool sgr_olsr_alive(const olsr *self, sgr_expiry expiry)
{
    return sgr_alive(self->node.now, expiry);
}

static inline bool sgr_olsr_symmetric(const olsr *self, const olsr_link *link)
{
    return sgr_olsr_alive(self, link->symmetric_until);
}

static inline sgr_expiry sgr_olsr_validity(const olsr *self, const olsr_message *message)
{
    return sgr_expiry_after(&self->node, sgr_olsr_time_ms(message->vtime));
}

static inline olsr_link *sgr_olsr_link_at(const olsr *self, uint16_t slot)
{
    bool linked = slot != OLSR_NO_SLOT && self->directory[slot].link != OLSR_NO_LINK;
    return linked ? &self->links[self->directory[slot].link] : NULL;
}

/* peers.c */

/* Fibonacci hashing, which gives consecutive addresses almost no collisions. */
static inline uint32_t sgr_olsr_home_slot(const olsr *self, uint32_t address)
{
    return (uint32_t)(((uint64_t)(uint32_t)(address * UINT32_C(0x9E3779B9)) * self->slots) >> 32U);
}

uint16_t sgr_olsr_find_displaced(const olsr *self, uint32_t address);

/* OLSR_NO_SLOT if the address is unknown. */
static inline uint16_t sgr_olsr_find(const olsr *self, uint32_t address)
{
    uint32_t slot = sgr_olsr_home_slot(self, address);
    return self->directory[slot].address == address ? (uint16_t)slot
                                                    : sgr_olsr_find_displaced(self, address);
}

/* For an unknown address. Some room is kept for neighbours. OLSR_NO_SLOT if there is none. */
uint16_t sgr_olsr_add_peer(olsr *self, uint32_t address, bool neighbour);

static inline uint16_t sgr_olsr_find_or_add(olsr *self, uint32_t address, bool neighbour)
{
    uint16_t slot = sgr_olsr_find(self, address);
    return slot != OLSR_NO_SLOT ? slot : sgr_olsr_add_peer(self, address, neighbour);
}

/* Like sgr_olsr_find_or_add(), but as a rule without touching the directory. */
static inline uint16_t sgr_olsr_originator_slot(olsr *self, uint32_t address)
{
    uint32_t slot = sgr_olsr_home_slot(self, address);
    return self->peers[slot].address == address ? (uint16_t)slot
                                                : sgr_olsr_find_or_add(self, address, false);
}

uint16_t sgr_olsr_slots(const sgr_olsr_config *config);
void sgr_olsr_start_peers(olsr *self);
/* Frees the slots that nothing alive refers to, if room is short. */
void sgr_olsr_sweep_peers(olsr *self);
void sgr_olsr_address_at(const olsr *self, uint16_t slot, uint8_t address[OLSR_ADDRESS]);

/* arcs.c */

/* Whether the list itself is alive is for the caller to ask. */
static inline olsr_span sgr_olsr_span(const olsr *self, const olsr_list *list, sgr_time now)
{
    const olsr_arc *first = &self->arcs[list->start];
    olsr_span span = {first, first + list->count, UINT32_MAX};
    for (size_t i = list->leftovers; i-- > 0; span.end--) {
        if (sgr_alive(now, self->leftovers_until[list->start + i])) {
            span.until = self->leftovers_until[list->start + i];
            break;
        }
    }
    return span;
}

/* Returns whether it had any arcs. */
bool sgr_olsr_clear_list(olsr_list *list);
/* Adds or renews the links of a HELLO or TC from a slot, and removes those that a HELLO reports
 * lost. Returns whether the list may now give other paths. */
bool sgr_olsr_update_list(olsr *self, uint16_t slot, const olsr_message *message, uint32_t digest);

/* quality.c */

uint16_t sgr_olsr_measured_cost(const olsr *self, olsr_quality quality);

/* The cost of the link from a message's originator to one of its entries. */
static inline uint16_t sgr_olsr_entry_cost(const olsr *self, const olsr_entry *entry)
{
    bool measured = entry->has_quality && self->config.metric != SGR_OLSR_HOPS;
    /* Most links are perfect, and need no division. */
    bool perfect = (entry->quality.lq & entry->quality.nlq) == OLSR_LQ_FULL &&
                   self->config.metric == SGR_OLSR_ETX;
    return measured && !perfect ? sgr_olsr_measured_cost(self, entry->quality) : SGR_COST_ONE;
}

/* A link of this router's as an entry for its own messages, without a link code. */
olsr_entry sgr_olsr_entry_of(const olsr *self, const olsr_link *link);
void sgr_olsr_start_quality(const olsr *self, olsr_link *link, uint8_t lqi, uint16_t sequence);
void sgr_olsr_count_packet(const olsr *self, olsr_link *link, uint16_t sequence);
void sgr_olsr_count_silence(const olsr *self, olsr_link *link);
void sgr_olsr_count_probe(const olsr *self, olsr_link *link, uint16_t number);
/* Brings the advertised quality up to the estimates, where they have moved far enough. */
void sgr_olsr_publish_quality(olsr *self, olsr_link *link);
/* Takes in what the neighbour's HELLO says of the outward direction. */
void sgr_olsr_learn_quality(olsr *self, olsr_link *link, const olsr_entry *mention);
void sgr_olsr_start_mara(olsr *self);
void sgr_olsr_send_probe(olsr *self);

/* links.c */

/* A link to the sender of a HELLO, or null if it found no place. */
olsr_link *sgr_olsr_add_link(olsr *self, uint32_t address, const olsr_message *hello);
/* Acts on a link that has become, or ceased to be, symmetric. */
void sgr_olsr_notice_link(olsr *self, olsr_link *link);
/* Ages every link, and removes those that have lapsed. */
void sgr_olsr_review_links(olsr *self);
void sgr_olsr_break_link(olsr *self, olsr_link *link);
/* The MPRs and the routes must be worked out again. */
void sgr_olsr_links_changed(olsr *self);

/* hello.c */

void sgr_olsr_receive_hello(olsr *self, olsr_link *link, const olsr_message *hello);
void sgr_olsr_send_hello(olsr *self);

/* mpr.c */

void sgr_olsr_select_mprs(olsr *self);

/* topology.c */

/* `newest`: no later message of the originator's has been seen. */
void sgr_olsr_receive_tc(olsr *self, uint16_t slot, const olsr_message *tc, bool newest);
void sgr_olsr_send_tc(olsr *self);

/* gateways.c */

void sgr_olsr_receive_hna(olsr *self, uint16_t slot, const olsr_message *hna);
void sgr_olsr_send_hna(olsr *self);
/* The path to the nearest gateway of the longest prefix that holds an address, or null. */
const olsr_path *sgr_olsr_path_to_network(const olsr *self, sgr_time now, uint32_t address);
const uint8_t *sgr_olsr_choose_root(sgr_node *node, const sgr_packet *packet);
/* Tells the host if the router has gained or lost its way to the head-end. */
void sgr_olsr_review_gateways(olsr *self);

/* routes.c */

/* Null if there is none. The path is valid until the router or the time changes. */
const olsr_path *sgr_olsr_path_to(const olsr *self, sgr_time now, uint16_t slot);
/* The arcs that leave a slot have changed. */
void sgr_olsr_arcs_changed(olsr *self, uint16_t slot);
/* A route may have appeared for a held packet. */
void sgr_olsr_review_held(olsr *self);

/* data.c */

extern const sgr_forwarding sgr_olsr_forwarding;
const uint8_t *sgr_olsr_next_hop(const sgr_node *node, sgr_time now, const sgr_packet *packet);
bool sgr_olsr_next_route(const sgr_node *node, sgr_time now, size_t *cursor, sgr_route *route);

/* packet.c */

bool sgr_olsr_receive(sgr_node *node, const sgr_frame *frame);
/* Starts a packet in `draft`, with the header of a new message of this router's. */
sgr_writer sgr_olsr_draft(olsr *self, olsr_type type, uint32_t hold_ms);
/* Ends the drafted message. A HELLO goes out at once, and a flooded message after some jitter. */
void sgr_olsr_send_draft(olsr *self, sgr_writer *draft);
void sgr_olsr_flush(olsr *self);

/* schedule.c */

/* An interval, and the hold time that goes with it, as they are at present. */
typedef struct olsr_pace {
    uint32_t interval_ms;
    uint32_t hold_ms;
} olsr_pace;

olsr_pace sgr_olsr_pace(const olsr *self, uint32_t interval_ms, uint32_t hold_ms);
/* Sets the time of the next message. */
void sgr_olsr_repeat(olsr *self, olsr_beat *beat, uint32_t interval_ms);
/* Brings the next message forward to a fraction of its interval. */
void sgr_olsr_hurry(olsr *self, olsr_beat *beat, uint32_t interval_ms);
/* The neighbourhood has changed, so the intervals return to their settings. */
void sgr_olsr_stir(olsr *self);

/* router.c */

uint16_t sgr_olsr_next_sequence(olsr *self);

/* defaults.c */

void sgr_olsr_defaults(void *config, const sgr_network *network, bool root);
const char *sgr_olsr_problem(const sgr_setup *setup);
/* Replaces each hold time of 0 with the one that it stands for. */
void sgr_olsr_resolve_holds(sgr_olsr_config *config);

#endif
