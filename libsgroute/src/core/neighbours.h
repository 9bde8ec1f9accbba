/* What a node has learnt of the links to its neighbours. */
#ifndef SGR_CORE_NEIGHBOURS_H
#define SGR_CORE_NEIGHBOURS_H

#include "core/protocol.h"

typedef struct sgr_neighbour {
    sgr_expiry heard_until;
    sgr_expiry blacklisted_until;
    uint8_t lqi_in;
    uint8_t lqi_out;  /* as the neighbour reported it, if `symmetric` */
    uint8_t failures; /* unacknowledged unicasts in a row */
    bool symmetric;   /* it has said that it hears this node */
    bool pinned;      /* in use as a parent, so never evicted */
    uint8_t address[];
} sgr_neighbour;

void sgr_neighbours_carve(sgr_arena *arena, size_t table_offset, const sgr_setup *setup,
                          uint16_t capacity);

/* Notes a frame from a neighbour. In a full table it takes the place of a lapsed entry, or else
 * of the weakest one that is weaker than it; with `needed`, of the weakest regardless. Null if it
 * found no place. */
sgr_neighbour *sgr_neighbour_heard(sgr_node *node, sgr_table *neighbours, const sgr_frame *frame,
                                   uint32_t hold_ms, bool needed);

/* Notes how a unicast ended. Returns true when that makes `limit` failures in a row, and the
 * link counts as broken. An acknowledgement also lifts a blacklisting. */
bool sgr_neighbour_outcome(sgr_node *node, sgr_table *neighbours, const uint8_t *address,
                           const sgr_outcome *outcome, uint8_t limit);

void sgr_neighbour_blacklist(sgr_node *node, sgr_table *neighbours, const uint8_t *address,
                             uint32_t hold_ms);
bool sgr_neighbour_blacklisted(const sgr_node *node, const sgr_table *neighbours,
                               const uint8_t *address);

/* Both directions of the link that a frame came over: the frame's LQI, with whatever the host
 * and the table (which may be null) add. */
sgr_link sgr_neighbour_link(const sgr_node *node, const sgr_table *neighbours,
                            const sgr_frame *frame);

#endif
