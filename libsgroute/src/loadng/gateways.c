/* The roots that a router has heard of, and its choice among them. */
#include "loadng/router.h"

/* In a full table, a root with no usable route gives way. */
void sgr_loadng_note_root(loadng *self, const uint8_t *address)
{
    sgr_table *roots = &self->roots;
    if (sgr_table_put(roots, address)) {
        return;
    }
    sgr_count_table_full(&self->node);
    for (uint8_t *root = NULL; (root = sgr_table_next(roots, root));) {
        if (!sgr_loadng_way_to(self, root)) {
            sgr_table_remove(roots, root);
            sgr_table_put(roots, address);
            return;
        }
    }
}

/* The cheapest root with a usable route. With none, the packet's own choice, or else any root that
 * has been heard of; but not one that was lately sought in vain. */
const uint8_t *sgr_loadng_choose_root(sgr_node *node, const sgr_packet *packet)
{
    loadng *self = sgr_loadng_of(node);
    const uint8_t *best = packet->destination;
    if (best && sgr_loadng_is_resting(self, best)) {
        best = NULL;
    }
    uint32_t least = UINT32_MAX;
    for (uint8_t *root = NULL; (root = sgr_table_next(&self->roots, root));) {
        const loadng_route *route = sgr_loadng_usable(self, root, &self->routes);
        if (route && sgr_loadng_cost(route) < least) {
            least = sgr_loadng_cost(route);
            best = root;
        } else if (!best && !sgr_loadng_is_resting(self, root)) {
            best = root;
        }
    }
    return best;
}
