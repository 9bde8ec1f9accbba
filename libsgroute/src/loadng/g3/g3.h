/* What G3-PLC adds to a LOADng router. */
#ifndef SGR_LOADNG_G3_G3_H
#define SGR_LOADNG_G3_G3_H

#include "loadng/g3/frame.h"
#include "loadng/router.h"

/* Indices for sgr_message_name(), besides LOADNG_RREQ, LOADNG_RREP and LOADNG_RERR. */
enum {
    G3_COUNTED_PREQ = LOADNG_RERR + 1,
    G3_COUNTED_PREP,
    G3_COUNTED_RLCREP,
};

typedef struct loadng_g3 {
    loadng router;
    sgr_timer path_due; /* running while a path discovery is under way */
    sgr_loadng_path_callback on_path;
    uint8_t path_destination[G3_ADDRESS];
} loadng_g3;

static inline loadng_g3 *sgr_g3_of(sgr_node *node)
{
    return (loadng_g3 *)node;
}

/* probing.c */
void sgr_g3_on_preq(loadng_g3 *self, const sgr_frame *frame, const g3_frame *request);
void sgr_g3_on_prep(loadng_g3 *self, const sgr_frame *frame, const g3_frame *reply);
void sgr_g3_on_rlcreq(loadng_g3 *self, const sgr_frame *frame, const g3_frame *request);
void sgr_g3_probing_tick(loadng_g3 *self);

#endif
