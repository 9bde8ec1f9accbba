/* One plane of parents for each class, beside RPL's own.
 *
 * RPL's plane still holds the DODAG together. It carries control messages and the routes down, and
 * any class that has no parent for the moment. */
#include "omc/router.h"

enum {
    UPDATE_DOUBLINGS = 4, /* of Imin: the longest wait before a small change is told */
};

static uint8_t class_of_plane(const rpl *router, const rpl_plane *plane)
{
    return (uint8_t)(plane - ((const omc *)router)->planes + 1);
}

/* Traffic of no class, or of one past the last, is the least urgent. */
static const rpl_plane *plane_of_class(const rpl *router, uint8_t traffic_class)
{
    const omc *self = (const omc *)router;
    uint8_t last = self->weights.classes;
    return &self->planes[(traffic_class == 0 || traffic_class > last ? last : traffic_class) - 1];
}

uint32_t sgr_omc_rank_of(const rpl *router, const rpl_plane *plane, const rpl_neighbour *neighbour)
{
    return neighbour->rank == SGR_RPL_INFINITE_RANK
               ? SGR_RPL_INFINITE_RANK
               : sgr_omc_neighbour(router, neighbour)->ranks[class_of_plane(router, plane) - 1];
}

/* Equation 3 */
uint32_t sgr_omc_offer(const rpl *router, const rpl_plane *plane, const rpl_neighbour *neighbour,
                       bool perfect)
{
    const omc *self = (const omc *)router;
    const omc_neighbour *link = sgr_omc_neighbour(router, neighbour);
    uint16_t loss = perfect ? 0 : sgr_cost_omc_link_congestion(link->succeeded, link->transmitted);
    /* The toll is part of the rank, so the nodes below avoid a lossy link too, and a loop cannot
     * look better than it for ever. */
    uint32_t toll = perfect ? 0 : link->toll;
    uint32_t rank = sgr_omc_rank_of(router, plane, neighbour) + toll +
                    sgr_cost_omc(&self->weights, class_of_plane(router, plane), self->congestion,
                                 link->delay, loss, self->energy);
    return rank < SGR_RPL_INFINITE_RANK ? rank : RPL_UNUSABLE;
}

/* Class ranks move all the time. One DIO tells of that, where resetting Trickle would cost many. */
static void tell_of_rank(rpl *router, const rpl_plane *plane)
{
    uint32_t change = sgr_rpl_rank_change(router, plane);
    if (change < plane->hysteresis || change >= sgr_rpl_notable_change(plane)) {
        sgr_rpl_tell_of_rank(router, plane);
    } else if (router->announcement == 0) {
        uint32_t longest_ms = sgr_trickle_interval_ms(&router->configuration, UPDATE_DOUBLINGS);
        sgr_rpl_wait(router, &router->announcement, longest_ms / 2, longest_ms);
    }
}

void sgr_omc_choose_parents(rpl *router)
{
    for (rpl_plane *plane = router->base.next; plane; plane = plane->next) {
        if (router->base.parent) {
            sgr_rpl_choose_parent(router, plane);
        } else {
            plane->parent = NULL;
            plane->rank = SGR_RPL_INFINITE_RANK;
        }
        if (plane->parent && plane->parent->failures > 0) {
            sgr_rpl_want_probe(router, plane->parent);
        }
        tell_of_rank(router, plane);
    }
}

const rpl_neighbour *sgr_omc_parent_for(const rpl *router, uint8_t traffic_class)
{
    const rpl_plane *plane = plane_of_class(router, traffic_class);
    if (!plane->parent) {
        return router->base.parent;
    }
    /* A class turns to a reserved parent at the first failure, while its own is being probed. */
    const rpl_neighbour *reserved =
        plane->parent->failures > 0 ? sgr_rpl_sound_parent(router, plane) : NULL;
    return reserved ? reserved : plane->parent;
}

const rpl_neighbour *sgr_omc_way_up(const rpl *router, const rpl_packet *packet, uint32_t *hops)
{
    if (packet->type != RPL_DATA) {
        return router->base.parent;
    }
    uint8_t traffic_class = sgr_rpl_class_of(router, &packet->ip);
    const rpl_plane *plane = plane_of_class(router, traffic_class);
    *hops = plane->parent ? plane->rank / plane->unit : 0;
    return sgr_omc_parent_for(router, traffic_class);
}

const rpl_plane *sgr_omc_plane_of_sender(const rpl *router, const rpl_packet *packet)
{
    if (packet->type != RPL_DATA) {
        return &router->base;
    }
    const rpl_plane *plane = plane_of_class(router, sgr_rpl_class_of(router, &packet->ip));
    /* A neighbour that runs plain RPL knows no other plane. */
    const rpl_neighbour *sender = sgr_rpl_find_neighbour(router, packet->frame->neighbour);
    bool plain = sender && sender->rank != SGR_RPL_INFINITE_RANK &&
                 sgr_omc_rank_of(router, plane, sender) == SGR_RPL_INFINITE_RANK;
    return plain ? &router->base : plane;
}
