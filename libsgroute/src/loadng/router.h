/* A LOADng router's state, and what its files offer one another.
 *
 * Every role runs the same rules. What the small router of small.c does without is named only by
 * the other roles' tables of functions, so that the linker drops it. */
#ifndef SGR_LOADNG_ROUTER_H
#define SGR_LOADNG_ROUTER_H

#include "core/forward.h"
#include "loadng/message.h"

#include <sgroute/loadng.h>

/* A Routing Tuple (section 7.1).
 *
 * The draft keeps verified and unverified routes in one set, so any RREQ from a root would replace
 * the whole tree with paths that nobody has checked. Here an RREQ writes to `reverse`, which
 * filters duplicates and guides RREPs, and data follows `routes`. */
typedef struct loadng_route {
    sgr_expiry valid_until;
    /* A sequence number is believed only as long as older messages could still be about. So an
     * originator that restarts from zero is soon heard again. */
    sgr_expiry sequence_until;
    uint32_t metric;
    uint16_t sequence;
    uint8_t hop_count;
    uint8_t weak_links;
    uint8_t addresses[]; /* destination, next hop */
} loadng_route;

/* What waits on the agenda. */
typedef enum loadng_task_kind {
    LOADNG_TASK_BROADCAST, /* the body, an RREQ from `address` with `sequence` */
    LOADNG_TASK_UNICAST,   /* the body, to `address`, after `tries` failures */
    LOADNG_TASK_REPLY,     /* an RREP to `address`, on behalf of the address in the body */
    LOADNG_TASK_AWAIT_ACK, /* from `address`, for `sequence`; the body is originator, destination */
    LOADNG_TASK_DISCOVER,  /* the route to `address`, for the source in the body */
} loadng_task_kind;

typedef struct loadng_task {
    sgr_timer due;
    uint16_t sequence;
    uint16_t length;
    uint8_t kind;
    union {
        uint8_t message; /* of a frame: an index for sgr_message_name() */
        uint8_t stage;   /* of a discovery */
    };
    uint8_t tries;
    uint8_t failures;
    bool with_metric;
    bool repair;
    uint8_t address[]; /* and then the body, of `length` octets */
} loadng_task;

typedef struct loadng loadng;

/* What sets one role's rules apart. */
typedef struct loadng_variant {
    void (*act)(loadng *self, loadng_message *message); /* on one that came by RFC 5444 */
    size_t (*write)(const loadng_message *message, uint8_t packet[LOADNG_MAX_PACKET]);
    sgr_loss (*transmit)(sgr_node *node, const sgr_frame *frame);
    uint32_t (*link_cost)(const loadng *self, const sgr_frame *frame);
    /* Null in the small router. G3 has no RREP_ACK either. */
    void (*ask_for_ack)(loadng *self, loadng_message *reply, const uint8_t *via);
    void (*learn_neighbour)(loadng *self, const sgr_frame *frame, uint32_t link_cost);
    void (*search_ended)(loadng *self, const uint8_t *destination, bool found);
} loadng_variant;

/* A root's progress in building its tree. */
typedef struct loadng_root {
    sgr_timer due;
    uint8_t step;
    uint8_t silences; /* floods in a row that no neighbour repeated */
    bool echoed;
} loadng_root;

struct loadng {
    union {
        sgr_node node;
        sgr_forwarder forwarder;
    };
    sgr_time next_rreq; /* the earliest that this router may originate one */
    sgr_time next_rerr;
    sgr_timer hello_due;
    const loadng_variant *variant;
    sgr_table routes;
    sgr_table reverse;
    sgr_table neighbours;
    sgr_table roots; /* bare addresses */
    sgr_queue agenda;
    uint16_t sequence;
    uint16_t saved_block;     /* of sequence numbers, for which the host was last asked to save */
    uint8_t signature_octets; /* that `variant->transmit` adds */
    sgr_loadng_config config;
    loadng_root root;
};

/* The state of a role that has no use for `config.g3` or anything after it. */
#define LOADNG_SHORT_STATE offsetof(loadng, config.g3)

static inline loadng *sgr_loadng_of(sgr_node *node)
{
    return (loadng *)node;
}

static inline const uint8_t *sgr_loadng_via(const loadng *self, const loadng_route *route)
{
    return route->addresses + sgr_address_length(&self->node);
}

static inline uint32_t sgr_loadng_cost(const loadng_route *route)
{
    return route->metric != LOADNG_NO_METRIC ? route->metric
                                             : (uint32_t)route->hop_count * SGR_COST_ONE;
}

static inline uint8_t *sgr_loadng_task_body(const loadng *self, loadng_task *task)
{
    return task->address + sgr_address_length(&self->node);
}

/* For the roles that refuse both signing and DDSA. */
static inline bool sgr_loadng_signs_or_draws(const sgr_loadng_config *config)
{
    return config->integrity.signature != SGR_SIGNATURE_NONE || config->integrity.key.length ||
           config->gateway.rule != SGR_GATEWAY_BEST || config->gateway.copies > 1;
}

/* defaults.c */
void sgr_loadng_defaults(void *config, const sgr_network *network, bool root);
void sgr_loadng_ctp_defaults(void *config, const sgr_network *network, bool root);
/* Each includes the one before: for every router, for those that use RFC 5444, and in a tree. */
const char *sgr_loadng_limits_problem(const sgr_setup *setup);
const char *sgr_loadng_core_problem(const sgr_setup *setup);
const char *sgr_loadng_tree_problem(const sgr_setup *setup);

/* router.c */
void sgr_loadng_layout(sgr_arena *arena, const sgr_setup *setup);
void sgr_loadng_start(loadng *self, const sgr_setup *setup, const loadng_variant *variant);
sgr_time sgr_loadng_traversals(const loadng *self, uint32_t count);
/* A new message from this router, with no metric. */
void sgr_loadng_compose(const loadng *self, loadng_message *message, loadng_type type,
                        const uint8_t *destination);
/* Gives a new RREQ or RREP its metric and the next sequence number. */
void sgr_loadng_number(loadng *self, loadng_message *message);
/* Both, for the RREQ of a discovery or the RREP of a reply. */
void sgr_loadng_originate(loadng *self, loadng_message *message, loadng_type type,
                          loadng_task *task);

/* holding.c: the operations of every role but the small one. */
void sgr_loadng_holding_layout(sgr_arena *arena, const sgr_setup *setup);
void sgr_loadng_holding_start(sgr_node *node, const sgr_setup *setup, const uint8_t *saved,
                              const loadng_variant *variant);
void sgr_loadng_save(const sgr_node *node, uint8_t saved[SGR_SAVED_STATE]);
void sgr_loadng_holding_tick(sgr_node *node);
void sgr_loadng_holding_search_ended(loadng *self, const uint8_t *destination, bool found);
bool sgr_loadng_holding_receive(sgr_node *node, const sgr_frame *frame);
void sgr_loadng_holding_sent(sgr_node *node, const sgr_frame *frame, const sgr_outcome *outcome);

#define LOADNG_HOLDING_OPERATIONS                                         \
    .config_size = sizeof(sgr_loadng_config), .stop = sgr_forward_stop,   \
    .next_hop = sgr_loadng_next_hop, .next_route = sgr_loadng_next_route, \
    SGR_SAVES('N', sgr_loadng_save)

/* packet.c */
loadng_type sgr_loadng_type_of(const loadng *self, const sgr_rfc5444_message *header);
bool sgr_loadng_receive_control(loadng *self, const sgr_frame *frame);
/* False at the end, and at a malformed message. */
bool sgr_loadng_next_message(const loadng *self, const sgr_frame *frame, sgr_reader *messages,
                             loadng_message *message);

/* output.c */
/* To all if `neighbour` is null. A broadcast may have a `delay`, and then takes the place of a
 * worse copy that is still waiting. */
void sgr_loadng_emit(loadng *self, const uint8_t *neighbour, const loadng_message *message,
                     const sgr_time *delay);
/* Broadcasts a message after a random delay, which it returns. */
sgr_time sgr_loadng_flood(loadng *self, const loadng_message *message, uint32_t least_ms);
void sgr_loadng_transmit_task(loadng *self, loadng_task *task);

static inline void sgr_loadng_transmit(loadng *self, const uint8_t *neighbour,
                                       const loadng_message *message)
{
    sgr_loadng_emit(self, neighbour, message, NULL);
}

/* retrying.c */
/* For `transmit`. The first is given what became of the frame, and returns that. */
sgr_loss sgr_loadng_retry_if_full(sgr_node *node, const sgr_frame *frame, sgr_loss loss);
sgr_loss sgr_loadng_transmit_or_retry(sgr_node *node, const sgr_frame *frame);
void sgr_loadng_unicast_ended(loadng *self, const loadng_message *message,
                              const sgr_outcome *outcome);

/* agenda.c */
/* The first match after `task`, or from the start if that is null. */
loadng_task *sgr_loadng_next_task(const loadng *self, loadng_task_kind kind, const uint8_t *address,
                                  loadng_task *task);
loadng_task *sgr_loadng_find_task(const loadng *self, loadng_task_kind kind,
                                  const uint8_t *address);
/* The caller starts its timer. Null, and counted, if there is no room. */
loadng_task *sgr_loadng_add_task(loadng *self, loadng_task_kind kind, const uint8_t *address,
                                 size_t length);
void sgr_loadng_run_agenda(loadng *self);
/* A cancelled task stays in place, so cancelling is safe while the agenda runs. */
void sgr_loadng_cancel_task(loadng *self, loadng_task *task);

/* routes.c */
typedef enum loadng_news {
    LOADNG_OLDER,
    LOADNG_NO_BETTER,
    LOADNG_BETTER,
    LOADNG_NEWER,
} loadng_news;

/* The entry in `routes` or `reverse`, unless it has lapsed. */
loadng_route *sgr_loadng_usable(const loadng *self, const uint8_t *address, const sgr_table *table);
/* The next hop for data, or null. */
const uint8_t *sgr_loadng_way_to(const loadng *self, const uint8_t *address);
/* The next hop for an RREP or an RERR: the path of the latest RREQ, else the route for data. */
const uint8_t *sgr_loadng_way_back(const loadng *self, const uint8_t *address);
/* Keeps the path that a message took from its originator, if that is at least `least` news. What
 * finds no room counts as older. */
loadng_news sgr_loadng_offer(loadng *self, const loadng_message *message, sgr_table *table,
                             loadng_news least);
/* Takes the message's path for data, if that is newer or better than the one known. */
loadng_news sgr_loadng_offer_route(loadng *self, const loadng_message *message);
void sgr_loadng_learn_neighbour(loadng *self, const sgr_frame *frame, uint32_t link_cost);
/* The frame's neighbour has acknowledged an RREP for `requester`, so the reverse route works both
 * ways. */
void sgr_loadng_confirm_reverse(loadng *self, const uint8_t *requester, const sgr_frame *frame);
void sgr_loadng_refresh_route(loadng *self, const uint8_t *destination, const uint8_t *via);
/* Expires the route to `destination` (null: to anywhere) if it goes through `via` (null: any).
 * Returns whether there was one. */
bool sgr_loadng_expire_routes(loadng *self, const uint8_t *destination, const uint8_t *via);
const uint8_t *sgr_loadng_next_hop(const sgr_node *node, sgr_time now, const sgr_packet *packet);
bool sgr_loadng_next_route(const sgr_node *node, sgr_time now, size_t *cursor, sgr_route *route);

/* costs.c */
/* For `link_cost`, so they weigh against a suspect link. The first goes by frames and HELLOs alone.
 * The next two also ask the host, and give LOADNG_NO_METRIC in a router that counts hops. */
uint32_t sgr_loadng_heard_etx(const loadng *self, const sgr_frame *frame);
uint32_t sgr_loadng_wary_etx(const loadng *self, const sgr_frame *frame);
uint32_t sgr_loadng_wary_g3_cost(const loadng *self, const sgr_frame *frame);
/* The bare cost, for path discovery. */
uint32_t sgr_loadng_g3_cost(const loadng *self, const sgr_frame *frame);
bool sgr_loadng_is_suspect(const loadng *self, const uint8_t *address);
void sgr_loadng_acquit(loadng *self, const uint8_t *address);
/* Adds the link that a message came over to its hops and its metric. Returns the link's cost. */
uint32_t sgr_loadng_cross_link(const loadng *self, loadng_message *message);

/* exchange.c */
/* Adds the last link to an RREQ of any kind, and keeps its path as the way back. False if the RREQ
 * is invalid, is less news than `least`, or finds no room. */
bool sgr_loadng_take_request(loadng *self, loadng_message *message, loadng_news least);
void sgr_loadng_relay_flood(loadng *self, const loadng_message *message);
void sgr_loadng_schedule_reply(loadng *self, const loadng_message *request, sgr_time delay);
void sgr_loadng_reply(loadng *self, loadng_task *task);
/* Hands an RREQ, RREP or RERR to its rules. */
void sgr_loadng_act(loadng *self, loadng_message *message);

/* acknowledging.c */
void sgr_loadng_ask_for_ack(loadng *self, loadng_message *reply, const uint8_t *via);
void sgr_loadng_on_rrep_ack(loadng *self, const loadng_message *message);
/* sgr_loadng_act(), and RREP_ACKs too. */
void sgr_loadng_act_with_acks(loadng *self, loadng_message *message);

/* discovery.c */
/* SGR_LOSS_NONE if a discovery is now under way. `source` is null for a relay's repair. */
sgr_loss sgr_loadng_discover(loadng *self, const uint8_t *destination, const uint8_t *source);
/* Whether `destination` was lately sought in vain. */
bool sgr_loadng_is_resting(const loadng *self, const uint8_t *destination);
void sgr_loadng_step_discovery(loadng *self, loadng_task *task);
void sgr_loadng_end_discovery(loadng *self, const uint8_t *destination);
void sgr_loadng_defer_discoveries(loadng *self, sgr_time delay);

/* maintenance.c */
sgr_loss sgr_loadng_no_route(sgr_node *node, const sgr_packet *packet);
void sgr_loadng_looped(sgr_node *node, const sgr_packet *packet);
/* For `outcome`. The first returns whether the link still stands. The second returns whether to try
 * again, and without local repair reports a broken link at once. */
bool sgr_loadng_data_outcome(sgr_node *node, const sgr_packet *packet, const uint8_t *next_hop,
                             const sgr_outcome *outcome);
bool sgr_loadng_held_outcome(sgr_node *node, const sgr_packet *packet, const uint8_t *next_hop,
                             const sgr_outcome *outcome);
/* For the roles that know of no roots. */
extern const sgr_forwarding sgr_loadng_forwarding;
void sgr_loadng_break_link(loadng *self, const uint8_t *neighbour);
/* Returns whether the link now counts as broken. */
bool sgr_loadng_link_outcome(loadng *self, const uint8_t *neighbour, const sgr_outcome *outcome);
/* A discovery has failed. If it was for a root, the routers below should turn to another. */
void sgr_loadng_abandon_root(loadng *self, const uint8_t *address);
void sgr_loadng_on_rerr(loadng *self, loadng_message *message);

/* tree.c */
void sgr_loadng_start_tree(loadng *self);
/* sgr_loadng_act(), and triggers, HELLOs and builds too. */
void sgr_loadng_act_in_tree(loadng *self, loadng_message *message);

/* hello.c */
void sgr_loadng_schedule_hello(loadng *self);
void sgr_loadng_hello_tick(loadng *self);

/* gateways.c */
void sgr_loadng_note_root(loadng *self, const uint8_t *address);
const uint8_t *sgr_loadng_choose_root(sgr_node *node, const sgr_packet *packet);

/* root.c */
void sgr_loadng_become_root(sgr_node *node);
void sgr_loadng_root_tick(loadng *self);
void sgr_loadng_listen_for_echo(loadng *self, const loadng_message *message);

#endif
