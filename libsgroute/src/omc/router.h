/* The state that OMC-RPL adds to an RPL node. */
#ifndef SGR_OMC_ROUTER_H
#define SGR_OMC_ROUTER_H

#include "rpl/keeper.h"

#include <sgroute/omc.h>

/* What goes with each row of RPL's neighbour table. */
typedef struct omc_neighbour {
    uint16_t ranks[SGR_OMC_MAX_CLASSES];
    uint16_t transmitted; /* m and s of equation 9, in fractions of a frame */
    uint16_t succeeded;
    uint16_t presumed;  /* the s that it started with */
    uint16_t toll;      /* for its losses, in 128ths of a hop */
    uint16_t delay;     /* D */
    uint8_t unanswered; /* attempts since the last success */
} omc_neighbour;

typedef struct omc {
    rpl_keeper keeper;
    sgr_timer window;
    omc_neighbour *neighbours;
    rpl_plane planes[SGR_OMC_MAX_CLASSES];
    sgr_omc_weights weights;
    uint32_t window_ms;
    uint32_t served;  /* frames that left the link layer's queue in this window */
    uint32_t refused; /* and those that it had no room for */
    uint16_t ports[SGR_OMC_MAX_CLASSES];
    uint16_t queue_length; /* when the window began */
    uint16_t congestion;   /* NC */
    uint16_t energy;       /* RE */
} omc;

static inline omc *sgr_omc_of(rpl *router)
{
    return (omc *)router;
}

static inline omc_neighbour *sgr_omc_neighbour(const rpl *router, const rpl_neighbour *neighbour)
{
    size_t offset = (size_t)((const uint8_t *)neighbour - (const uint8_t *)router->neighbours);
    return ((const omc *)router)->neighbours + (offset / router->neighbour_size);
}

/* planes.c. Most are members of rpl_classes_role. */
uint32_t sgr_omc_offer(const rpl *router, const rpl_plane *plane, const rpl_neighbour *neighbour,
                       bool perfect);
uint32_t sgr_omc_rank_of(const rpl *router, const rpl_plane *plane, const rpl_neighbour *neighbour);
void sgr_omc_choose_parents(rpl *router);
/* Where a packet of a class goes up, or null. */
const rpl_neighbour *sgr_omc_parent_for(const rpl *router, uint8_t traffic_class);
const rpl_neighbour *sgr_omc_way_up(const rpl *router, const rpl_packet *packet, uint32_t *hops);
const rpl_plane *sgr_omc_plane_of_sender(const rpl *router, const rpl_packet *packet);

/* measurement.c */
void sgr_omc_on_new_neighbour(rpl *router, const rpl_neighbour *neighbour);
void sgr_omc_on_forwarded(rpl *router, sgr_loss loss);
bool sgr_omc_on_outcome(rpl *router, const rpl_neighbour *neighbour, const sgr_outcome *outcome);
void sgr_omc_measurement_tick(omc *self);

/* message.c */
size_t sgr_omc_write_ranks(rpl *router);
void sgr_omc_read_ranks(rpl *router, const rpl_neighbour *sender, const rpl_message *message);

#endif
