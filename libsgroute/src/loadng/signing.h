/* LOADng's use of RFC 7182 (Yi and Clausen, section III-B): a layer between the router and its
 * host, which signs each control frame on the way out and checks each on the way in. */
#ifndef SGR_LOADNG_SIGNING_H
#define SGR_LOADNG_SIGNING_H

#include "loadng/router.h"

typedef struct loadng_signing {
    loadng router;
    sgr_table senders;  /* the latest timestamp in each neighbour's packets */
    uint64_t forgotten; /* the same, for any neighbour that is not in `senders` */
    uint64_t stamped;   /* the latest of this router's own */
    bool in_tree;
} loadng_signing;

const char *sgr_loadng_signing_problem(const sgr_setup *setup);
void sgr_loadng_signing_layout(sgr_arena *arena, const sgr_setup *setup);
void sgr_loadng_signing_start(sgr_node *node, bool in_tree);
sgr_loss sgr_loadng_signing_transmit(sgr_node *node, const sgr_frame *frame);
bool sgr_loadng_signing_receive(sgr_node *node, const sgr_frame *frame);

#endif
