/* The inside of a meter (the paper's algorithm I). It answers and relays, and decides nothing about
 * routes. Its code and memory have tight budgets (docs/size.md), so it calls nothing in libc. */
#ifndef SGR_LCSM_METER_H
#define SGR_LCSM_METER_H

#include "lcsm/link.h"

enum {
    LCSM_SPARE = 1, /* each value that a meter sends is followed by room for C/R */
    LCSM_LIST_OCTETS = 8 * LCSM_NEIGHBOUR_SIZE, /* of the neighbours in one NLREP */
};

/* All that a meter knows of the way to one concentrator. */
typedef struct lcsm_uplink {
    uint8_t parent[LCSM_ADDRESS]; /* these two are the route of a response */
    uint8_t concentrator[LCSM_ADDRESS];
    uint8_t discovery[2]; /* the one that stamped this meter last */
    uint8_t layer;
} lcsm_uplink;

/* It follows the sgr_node, and is followed by the store of readings and then the uplinks. The small
 * fields come early, where a microcontroller's short instructions reach them. */
typedef struct lcsm_meter {
    sgr_timer deaf_timer; /* runs out in silence, and then paces the DFREADs */
    uint8_t nreq_copies;
    uint8_t dfread_copies;
    uint8_t most_uplinks;
    bool follow_commands;

    bool deaf;
    uint8_t uplink_count;
    uint8_t answer;  /* the type of the response that the latest command awaits, or 0 */
    uint8_t put_off; /* RREQs in a row that got no readings, for the sake of `reader` */
    uint8_t reading_number;
    uint8_t dfreads_sent;
    uint8_t weak_answers;
    uint8_t listed;              /* octets of neighbours in `list` */
    uint8_t asker[LCSM_ADDRESS]; /* whom the NRES goes to */
    uint8_t nres[1 + LCSM_SPARE];
    /* The value of any response without readings. It starts with the latest command's number. */
    uint8_t list[LCSM_RESPONSE_SIZE + LCSM_LIST_OCTETS + LCSM_SPARE];
    uint16_t largest_reading; /* that fits both the store and an RRES */
    lcsm_pair reader;         /* the concentrator that the last readings went to */
    sgr_timer nres_timer;
    sgr_timer answer_timer;

    sgr_node *node;
    uint32_t silence_ms;
    uint32_t listen_ms;
    uint32_t answer_wait_ms;
    lcsm_uplink *uplinks;
    const lcsm_uplink *asking; /* where the latest command came from */

    /* The store. Readings that an RRES has carried are kept in case it was lost. */
    uint8_t *oldest;
    uint8_t *unsent;
    uint8_t *end;

    lcsm_pair acknowledged; /* that field of the RREQ from `reader` */
    uint8_t rres[];         /* the value of an RRES: its fixed fields, then the store */
} lcsm_meter;

/* Addresses a response to the parent. */
static inline void sgr_lcsm_route_up(lcsm_packet *response, const lcsm_uplink *way)
{
    response->route = (const uint8_t *)way;
    response->route_octets = 2 * LCSM_ADDRESS;
    response->sender_layer = way->layer;
}

/* meter.c */

/* `self` is zeroed, up to the store. */
void sgr_lcsm_meter_start(lcsm_meter *restrict self, sgr_node *node, const sgr_lcsm_config *config);
/* Keeps a reading of the host's. */
void sgr_lcsm_meter_send(lcsm_meter *self, const sgr_packet *packet);
void sgr_lcsm_wait(lcsm_meter *self, sgr_timer *timer, uint32_t milliseconds);
void sgr_lcsm_wait_at_random(lcsm_meter *self, sgr_timer *timer, uint32_t spread_ms);

/* hear.c */

bool sgr_lcsm_meter_receive(lcsm_meter *self, const sgr_frame *frame);

/* speak.c */

void sgr_lcsm_meter_tick(lcsm_meter *self);
/* Answers the latest command with `list`, and empties that. */
void sgr_lcsm_send_list(lcsm_meter *self, uint8_t flags);

/* store.c */

/* The last octet before the uplinks is the spare one. */
static inline bool sgr_lcsm_store_fits(const lcsm_meter *self, size_t length)
{
    return length < (size_t)((const uint8_t *)self->uplinks - self->end);
}

void sgr_lcsm_store_append(lcsm_meter *self, const uint8_t *octets, size_t length);
/* Removes a reading. It is dropped unless an RRES has carried it. */
void sgr_lcsm_store_remove(lcsm_meter *self, uint8_t *reading, sgr_loss loss);
/* Removes the readings that the last RRES carried. */
void sgr_lcsm_store_release(lcsm_meter *self);
/* Removes the reading with this origin and number as a duplicate, if it is here. */
void sgr_lcsm_store_forget(lcsm_meter *self, const uint8_t *name);

/* These give readings to the `drop` callback, unless `loss` is SGR_LOSS_NONE. */
void sgr_lcsm_drop_readings(lcsm_meter *self, const uint8_t *readings, size_t length,
                            sgr_loss loss);
void sgr_lcsm_drop_response(lcsm_meter *self, const lcsm_packet *packet, sgr_loss loss);

#endif
