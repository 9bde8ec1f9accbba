/* The inside of the controller, which knows nodes by number and nothing of messages or time. */
#ifndef SGR_SDN_CONTROLLER_H
#define SGR_SDN_CONTROLLER_H

#include "core/memory.h"

#include <sgroute/sdn.h>

#define SDN_NOBODY UINT16_MAX

typedef struct sdn_vertex {
    uint16_t congestion;
    uint16_t energy;
    uint16_t link_count;
    bool root;
    bool silent; /* it has stopped answering, so paths avoid it if they can */
} sdn_vertex;

/* One node's place in one class's DODAG. */
typedef struct sdn_place {
    uint32_t rank;
    uint16_t hops;
    uint16_t parent_count;
    uint16_t parents[SGR_SDN_MAX_PARENTS];
    uint16_t ports[SGR_SDN_MAX_PARENTS];
} sdn_place;

/* One node's working state during Algorithm 1. */
typedef struct sdn_search {
    uint32_t first_child; /* an index into `links`; `next_child` continues the list */
    uint32_t best;        /* the lowest rank offered so far */
    uint16_t position;    /* in `heap`, or SDN_NOBODY */
    bool attached;
} sdn_search;

struct sgr_sdn_controller {
    sgr_omc_weights weights;
    uint16_t hysteresis;
    uint16_t capacity;
    uint16_t count; /* nodes below this number are initialised */
    uint16_t links_per_node;
    uint16_t heap_length;
    uint8_t classes_in_use; /* bit n - 1 for class n */
    uint8_t classes_routed;
    bool changed; /* since the latest routing */

    sdn_vertex *vertices;
    sgr_sdn_link *links;
    sdn_place *places;
    sdn_search *searches;
    uint32_t *next_child;
    uint16_t *heap;
};

static inline uint8_t sdn_class_bit(uint8_t traffic_class)
{
    return (uint8_t)(1U << (traffic_class - 1U));
}

static inline sgr_sdn_link *sdn_links_of(const sgr_sdn_controller *self, uint16_t node)
{
    return self->links + ((size_t)node * self->links_per_node);
}

static inline sdn_place *sdn_place_of(const sgr_sdn_controller *self, uint16_t node,
                                      uint8_t traffic_class)
{
    return self->places + ((size_t)node * self->weights.classes) + traffic_class - 1;
}

const char *sgr_sdn_controller_problem(const sgr_sdn_config *config);
/* Lays out and starts a controller that stands at `offset` in the arena. */
void sgr_sdn_controller_carve(sgr_arena *arena, size_t offset, const sgr_sdn_config *config);

/* Makes sure that a node's number is initialised. */
void sgr_sdn_controller_extend(sgr_sdn_controller *self, uint16_t node);
/* Removes a node and every link to it, so that its number can be used again. */
void sgr_sdn_controller_forget(sgr_sdn_controller *self, uint16_t node);
/* Makes the link from `node` to `neighbour` a last resort, until `node` next reports. */
void sgr_sdn_controller_distrust(sgr_sdn_controller *self, uint16_t node, uint16_t neighbour);

/* What a link adds to a rank: equation 3, and a penalty if it is over the admission limit. */
uint32_t sgr_sdn_link_cost(const sgr_omc_weights *weights, uint8_t traffic_class,
                           uint16_t node_congestion, uint16_t energy, const sgr_sdn_link *link);

#endif
