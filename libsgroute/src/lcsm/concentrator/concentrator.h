/* The inside of a data concentrator (the paper's algorithm II).
 *
 * It has one exchange under way at a time, which is what keeps the channel free of collisions.
 * Polls, discovery and collection rounds take turns to give it jobs. */
#ifndef SGR_LCSM_CONCENTRATOR_H
#define SGR_LCSM_CONCENTRATOR_H

#include "lcsm/link.h"

enum {
    LCSM_OFFERS = 4,      /* links kept for a meter: its parent's, and three backups */
    LCSM_REMEMBERED = 32, /* readings of one meter whose copies are recognised */
    LCSM_KNOWN = 16,      /* deaf readings that carriers can be told to discard; divides 65,536 */
    LCSM_ROOT = 0,        /* the concentrator's own place in the topology */
};

/* A place in the topology. */
typedef uint16_t lcsm_index;
#define LCSM_NONE UINT16_C(0xFFFF)

/* A neighbour that a meter has answered. */
typedef struct lcsm_offer {
    lcsm_index parent;
    uint8_t lqi; /* of the worse direction */
    bool fresh;  /* reported in the latest discovery */
} lcsm_offer;

typedef struct lcsm_place {
    uint32_t fingerprints[LCSM_REMEMBERED]; /* by reading number */
    lcsm_offer offers[LCSM_OFFERS];
    lcsm_index parent;     /* in a vacant place, the next vacant one */
    uint16_t acknowledged; /* no RRES up to this sequence number is wanted again */
    uint16_t told;         /* `known_count` as of its last answered RREQ */
    uint8_t address[LCSM_ADDRESS];
    uint8_t offer_count;
    bool vacant;
    bool found;      /* by the latest discovery */
    bool stamped;    /* it has acknowledged its parent, and no exchange has failed since */
    bool unanswered; /* its last RREQ */
    bool polled;     /* since a round last came by */
    bool deaf;       /* a neighbour has brought its reading since the last discovery began */
    bool too_deep;
    bool was_answered; /* its last NREQ */
} lcsm_place;

typedef struct lcsm_topology {
    sgr_table by_address;
    lcsm_place *meters;
    lcsm_index count; /* places used so far, with the root's */
    lcsm_index first_vacant;
    bool overflowed; /* since the last discovery began */
} lcsm_topology;

/* A meter, then its ancestors. */
typedef struct lcsm_path {
    lcsm_index meters[LCSM_MAX_LAYERS];
    uint8_t length;
} lcsm_path;

typedef struct lcsm_discovery {
    sgr_timer timer;
    sgr_time ended;
    lcsm_index *order; /* the root, and the meters as they were found */
    lcsm_index found;
    lcsm_index stamped; /* these three are positions in `order` */
    lcsm_index explored;
    lcsm_index layer_end;
    lcsm_index found_before_pass;
    lcsm_index found_last_time;
    uint16_t number;   /* never 0 */
    uint16_t answers;  /* to the latest NREQ */
    uint16_t expected; /* answers that the latest NREQ allows time for */
    uint8_t pass;      /* 0 between discoveries */
    uint8_t fruitless; /* discoveries in a row that found nobody new */
    bool due;
    bool repair_wanted;
} lcsm_discovery;

typedef struct lcsm_collection {
    sgr_timer timer;
    uint32_t readings;
    lcsm_index next; /* LCSM_ROOT between rounds */
    uint16_t known_count;
    uint8_t known[LCSM_KNOWN][LCSM_READING_NAME];
    bool begun;
    bool due;
} lcsm_collection;

/* A poll or a command, waiting for its turn. */
typedef struct lcsm_command {
    sgr_time expires;
    uint16_t length;
    uint16_t awaits;   /* if `stranded`: it waits for the discovery after this one */
    uint16_t sequence; /* of its RREQ, once `begun` */
    uint8_t source[LCSM_ADDRESS];
    uint8_t destination[LCSM_ADDRESS];
    bool stranded;
    bool begun;
    uint8_t payload[];
} lcsm_command;

typedef struct lcsm_job {
    sgr_timer timer;
    lcsm_command *command;
    lcsm_index target;
    lcsm_index addressee; /* the target, or an ancestor that is being stamped first */
    uint16_t sequence;    /* of the GETN or RREQ */
    uint16_t stamp_sequence;
    uint16_t known_count; /* as of the RREQ */
    uint32_t patience_ms; /* for the response */
    sgr_loss link_loss;   /* of the last command, on its first hop */
    uint8_t type;         /* the command that is the job; 0 when there is none */
    uint8_t asked;        /* the command that awaits its response */
    uint8_t tries;
    uint8_t setbacks;
    uint8_t responses;
    bool checked; /* the route has been stamped hop by hop, after a failure */
} lcsm_job;

typedef struct lcsm_concentrator {
    sgr_node node;
    sgr_lcsm_config config;
    lcsm_topology topology;
    lcsm_discovery discovery;
    lcsm_collection collection;
    lcsm_job job;
    sgr_queue commands;
    sgr_timer review_timer;
    uint8_t *scratch; /* for a command's value: `mtu` octets */
    uint16_t sequence;
    uint8_t turn;
    bool review; /* a waiting command may be ready, or hopeless */
} lcsm_concentrator;

static inline lcsm_place *sgr_lcsm_at(const lcsm_concentrator *self, lcsm_index index)
{
    return &self->topology.meters[index];
}

/* topology.c */

void sgr_lcsm_topology_carve(sgr_arena *arena, uint16_t meters);
void sgr_lcsm_topology_start(lcsm_concentrator *self);
/* Each gives LCSM_NONE if there is no such meter, or no room for it. */
lcsm_index sgr_lcsm_find(const lcsm_concentrator *self, const uint8_t *address);
lcsm_index sgr_lcsm_enrol(lcsm_concentrator *self, const uint8_t *address);
/* Marks all links as old news. After an overflow, meters without a parent give up their places. */
void sgr_lcsm_age_topology(lcsm_concentrator *self);
/* False if the parents do not lead to the root, in which case `path` ends where they stop. */
bool sgr_lcsm_trace(const lcsm_concentrator *self, lcsm_index index, lcsm_path *path);
void sgr_lcsm_add_offer(lcsm_concentrator *self, lcsm_index index, lcsm_index parent, uint8_t lqi);
bool sgr_lcsm_offer_good(const lcsm_concentrator *self, const lcsm_offer *offer);
/* The worth of a meter's best usable link, or 0 if it has none; `parent` is where it leads. */
uint32_t sgr_lcsm_best_offer(lcsm_concentrator *self, lcsm_index index, bool among_found,
                             lcsm_index *parent);
/* Traces a route, and moves meters to their backups where it is broken. */
bool sgr_lcsm_plan(lcsm_concentrator *self, lcsm_index index, lcsm_path *path);
void sgr_lcsm_break_link(lcsm_concentrator *self, lcsm_index index);
void sgr_lcsm_shun_weakest(lcsm_concentrator *self, const lcsm_path *path);
const uint8_t *sgr_lcsm_next_hop(const sgr_node *node, sgr_time now, const sgr_packet *packet);
bool sgr_lcsm_next_route(const sgr_node *node, sgr_time now, size_t *cursor, sgr_route *route);

/* job.c */

void sgr_lcsm_job_begin(lcsm_concentrator *self, uint8_t type, lcsm_index target,
                        lcsm_command *command);
void sgr_lcsm_job_response(lcsm_concentrator *self, lcsm_index from, const lcsm_packet *packet);
void sgr_lcsm_job_link_lost(lcsm_concentrator *self, const lcsm_packet *packet, sgr_loss loss);
/* The root has heard an NRES, and listens on for more. */
void sgr_lcsm_job_keep_listening(lcsm_concentrator *self);
void sgr_lcsm_job_timeout(lcsm_concentrator *self);

/* Each source of jobs has a function that begins its next one, or returns false. */

/* discovery.c */

bool sgr_lcsm_discovery_next(lcsm_concentrator *self);
void sgr_lcsm_discovery_stamped(lcsm_concentrator *self, bool succeeded);
/* Writes the value of the NREQ that comes next. */
void sgr_lcsm_write_nreq(const lcsm_concentrator *self, sgr_writer *value);
void sgr_lcsm_hear_link(lcsm_concentrator *self, lcsm_index asker, const uint8_t *address,
                        uint8_t lqi_down, uint8_t lqi_up);
/* Brings the next discovery forward, as far as the back-off allows. */
void sgr_lcsm_want_repair(lcsm_concentrator *self);

/* collection.c */

bool sgr_lcsm_collection_next(lcsm_concentrator *self);
/* `hops` is how far `carrier` is. */
void sgr_lcsm_take_readings(lcsm_concentrator *self, const uint8_t *readings, size_t length,
                            const uint8_t *carrier, const uint8_t *sender, uint8_t hops);
/* Writes the count and the names of deaf readings that a meter has not been told of. */
void sgr_lcsm_write_known(const lcsm_concentrator *self, const lcsm_place *meter, size_t room,
                          sgr_writer *value);

/* commands.c */

bool sgr_lcsm_commands_next(lcsm_concentrator *self);
void sgr_lcsm_command_add(lcsm_concentrator *self, const sgr_packet *packet);
/* Removes a command, drops it unless `loss` is SGR_LOSS_NONE, and returns the one after it. */
lcsm_command *sgr_lcsm_command_end(lcsm_concentrator *self, lcsm_command *command, sgr_loss loss);

#endif
