/* The readings that wait in a meter, its own and deaf neighbours', oldest first. They lie in wire
 * form behind the fixed fields of an RRES, so the store is also the response's buffer. */
#ifndef SGR_LCSM_STORE_H
#define SGR_LCSM_STORE_H

#include "lcsm/link.h"

typedef struct lcsm_store {
    uint8_t *response; /* LCSM_RESPONSE_SIZE octets, `capacity` for readings, and one for C/R */
    uint16_t capacity;
    uint16_t used;
    uint16_t sent; /* octets at the front that the last RRES carried, kept in case it was lost */
} lcsm_store;

static inline uint8_t *sgr_lcsm_store_first(const lcsm_store *store)
{
    return store->response + LCSM_RESPONSE_SIZE;
}

/* Gives each of some readings to the `drop` callback, unless `loss` is SGR_LOSS_NONE. */
void sgr_lcsm_drop_readings(sgr_node *node, const uint8_t *readings, size_t length, sgr_loss loss);

/* Removes whole readings. */
void sgr_lcsm_store_cut(lcsm_store *store, size_t offset, size_t length);

/* Removes the oldest reading. It is dropped unless an RRES has carried it. */
void sgr_lcsm_store_evict(sgr_node *node, lcsm_store *store, sgr_loss loss);

/* Drops the reading with this origin and number as a duplicate, if it is here. */
void sgr_lcsm_store_forget(sgr_node *node, lcsm_store *store, const uint8_t *name);

#endif
