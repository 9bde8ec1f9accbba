#include "core/neighbours.h"

void sgr_neighbours_carve(sgr_arena *arena, size_t table_offset, const sgr_setup *setup,
                          uint16_t capacity)
{
    sgr_table_carve(
        arena, table_offset,
        SGR_ROW_SHAPE(sgr_neighbour, address, SGR_ADDRESS_OCTETS(setup->address_length), 0),
        capacity);
}

/* How much an entry deserves its place: 0 if it has lapsed. A blacklisting outranks any LQI,
 * because forgetting it lets a one-way link back in. */
static uint32_t worth(const sgr_node *node, const sgr_neighbour *neighbour)
{
    if (neighbour->pinned) {
        return UINT32_MAX;
    }
    if (sgr_current(node, neighbour->blacklisted_until) || neighbour->failures > 0) {
        return SGR_LQI_BEST + 2U;
    }
    return sgr_current(node, neighbour->heard_until) ? neighbour->lqi_in + 1U : 0;
}

static sgr_neighbour *admit(sgr_node *node, sgr_table *neighbours, const uint8_t *address,
                            uint32_t newcomer_worth)
{
    sgr_neighbour *neighbour = sgr_table_put(neighbours, address);
    if (neighbour) {
        return neighbour;
    }
    sgr_neighbour *victim = NULL;
    uint32_t least = newcomer_worth;
    for (sgr_neighbour *other = NULL; (other = sgr_table_next(neighbours, other));) {
        if (worth(node, other) < least) {
            victim = other;
            least = worth(node, other);
        }
    }
    if (least > 0) {
        sgr_count_table_full(node);
    }
    if (victim) {
        sgr_table_remove(neighbours, victim);
    }
    return sgr_table_put(neighbours, address);
}

sgr_neighbour *sgr_neighbour_heard(sgr_node *node, sgr_table *neighbours, const sgr_frame *frame,
                                   uint32_t hold_ms, bool needed)
{
    sgr_neighbour *neighbour =
        admit(node, neighbours, frame->neighbour, needed ? UINT32_MAX : frame->lqi + 1U);
    if (neighbour) {
        if (!sgr_current(node, neighbour->heard_until)) {
            neighbour->symmetric = false;
        }
        neighbour->heard_until = sgr_expiry_after(node, hold_ms);
        neighbour->lqi_in = frame->lqi;
    }
    return neighbour;
}

bool sgr_neighbour_outcome(sgr_node *node, sgr_table *neighbours, const uint8_t *address,
                           const sgr_outcome *outcome, uint8_t limit)
{
    if (outcome->loss == SGR_LOSS_NONE) {
        sgr_neighbour *neighbour = sgr_table_find(neighbours, address);
        if (neighbour) {
            neighbour->failures = 0;
            neighbour->blacklisted_until = 0;
        }
        return false;
    }
    /* A busy channel or a full queue says nothing about the link. */
    if (outcome->loss != SGR_LOSS_NO_ACK) {
        return false;
    }
    sgr_neighbour *neighbour = admit(node, neighbours, address, UINT32_MAX);
    if (neighbour && ++neighbour->failures < limit) {
        return false;
    }
    if (neighbour) {
        neighbour->failures = 0;
    }
    return true;
}

void sgr_neighbour_blacklist(sgr_node *node, sgr_table *neighbours, const uint8_t *address,
                             uint32_t hold_ms)
{
    sgr_neighbour *neighbour = admit(node, neighbours, address, UINT32_MAX);
    if (neighbour) {
        neighbour->blacklisted_until = sgr_expiry_after(node, hold_ms);
        neighbour->symmetric = false;
        neighbour->pinned = false;
    }
}

bool sgr_neighbour_blacklisted(const sgr_node *node, const sgr_table *neighbours,
                               const uint8_t *address)
{
    const sgr_neighbour *neighbour = sgr_table_find(neighbours, address);
    return neighbour && sgr_current(node, neighbour->blacklisted_until);
}

sgr_link sgr_neighbour_link(const sgr_node *node, const sgr_table *neighbours,
                            const sgr_frame *frame)
{
    sgr_link link = sgr_ask_link(node, frame->neighbour);
    link.inbound.known = true;
    link.inbound.lqi = frame->lqi;
    const sgr_neighbour *neighbour =
        neighbours ? sgr_table_find(neighbours, frame->neighbour) : NULL;
    if (!link.outbound.known && neighbour && neighbour->symmetric) {
        link.outbound = link.inbound;
        link.outbound.lqi = neighbour->lqi_out;
    }
    return link;
}
