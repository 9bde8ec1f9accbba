/* The rules that give each reading one fate, however many copies of it travel. Both engines keep
 * their records by them. A packet is known by its id: its reading's number, marked if it is the
 * request of a poll. */
#ifndef SGR_SIM_LEDGER_H
#define SGR_SIM_LEDGER_H

#include "record.h"

#define SGR_LEDGER_REQUEST UINT32_C(0x80000000)

/* Null for an id that was never sent. */
sgr_reading *sgr_ledger_find(sgr_reading *readings, size_t count, uint32_t id);

/* A copy has ended undelivered, or was still on its way when the run `finished`. */
void sgr_ledger_lose(sgr_reading *reading, uint32_t id, sgr_loss loss, bool finished);

typedef struct sgr_arrival {
    sgr_time time;
    uint32_t node;
    bool at_root;
    uint8_t hops;
} sgr_arrival;

/* A copy has been delivered. Returns whether the node now owes an answer to a poll. */
bool sgr_ledger_arrive(sgr_reading *reading, uint32_t id, const sgr_arrival *arrival);

#endif
