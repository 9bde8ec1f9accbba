/* The links that other routers report (sections 8.2.1 and 9.5), kept in one pool.
 *
 * Each list has a block there, led by an arc that holds the block's room in `cost` and the list's
 * index in `until`. A list that outgrows its block moves to the end. */
#include "olsr/router.h"

static void compact(olsr *self)
{
    uint32_t kept = 0;
    for (uint32_t at = 0; at < self->arcs_used;) {
        const olsr_arc header = self->arcs[at];
        olsr_list *list = &self->lists[header.until];
        if (list->start == at + 1 && !sgr_olsr_alive(self, list->until)) {
            *list = (olsr_list){0};
        } else if (list->start == at + 1) {
            memmove(&self->arcs[kept], &self->arcs[at], (list->count + 1U) * sizeof header);
            self->arcs[kept].cost = list->count;
            list->start = kept + 1;
            kept += list->count + 1U;
        }
        at += header.cost + 1U;
    }
    self->arcs_used = kept;
    self->compacted_until = sgr_expiry_after(&self->node, 0);
}

static bool make_room(olsr *self, uint32_t wanted)
{
    if (self->config.links - self->arcs_used < wanted &&
        !sgr_olsr_alive(self, self->compacted_until)) {
        compact(self);
    }
    return self->config.links - self->arcs_used >= wanted;
}

bool sgr_olsr_clear_list(olsr_list *list)
{
    bool had_arcs = list->count > 0;
    list->count = 0;
    list->digest = 0;
    list->until = 0;
    return had_arcs;
}

/* Writes an arc for each router that the message names, unusable if the link is lost, and flags
 * its slot. Returns how many. */
static uint32_t read_arcs(olsr *self, const olsr_message *message, olsr_arc *arcs, bool *whole)
{
    uint32_t count = 0;
    olsr_entries entries = sgr_olsr_entries(message);
    for (olsr_entry entry; sgr_olsr_next_entry(&entries, &entry);) {
        if (!sgr_olsr_link_code_valid(entry.link_code) || entry.address == self->address) {
            continue;
        }
        bool symmetric = sgr_olsr_neighbour_type(entry.link_code) != OLSR_NOT_NEIGH;
        uint16_t slot = symmetric ? sgr_olsr_find_or_add(self, entry.address, false)
                                  : sgr_olsr_find(self, entry.address);
        if (slot == OLSR_NO_SLOT) {
            *whole = *whole && !symmetric;
        } else if (!self->flags[slot]) {
            self->flags[slot] = true;
            uint16_t cost = symmetric ? sgr_olsr_entry_cost(self, &entry) : OLSR_UNUSABLE;
            arcs[count++] = (olsr_arc){.to = slot, .cost = cost, .until = OLSR_WITH_LIST};
        }
    }
    return count;
}

/* A message may name only some of a router's links, so the others live out their own time. */
static uint32_t keep_unnamed(const olsr *self, const olsr_list *list, olsr_arc *arcs,
                             uint32_t count)
{
    for (size_t i = 0; i < list->count; i++) {
        olsr_arc arc = self->arcs[list->start + i];
        arc.until = sgr_min(arc.until, list->until);
        if (!self->flags[arc.to] && sgr_olsr_alive(self, arc.until)) {
            arcs[count++] = arc;
        }
    }
    return count;
}

static uint32_t keep_usable(olsr *self, olsr_arc *arcs, uint32_t count)
{
    uint32_t kept = 0;
    for (uint32_t i = 0; i < count; i++) {
        self->flags[arcs[i].to] = false;
        if (arcs[i].cost != OLSR_UNUSABLE) {
            arcs[kept++] = arcs[i];
        }
    }
    return kept;
}

/* Gives a list the arcs that stand just past the end of the pool. Returns whether they differ. */
static bool adopt(olsr *self, olsr_list *list, uint32_t count)
{
    const olsr_arc *arcs = &self->arcs[self->arcs_used + 1];
    size_t size = (size_t)count * sizeof *arcs;
    if (count == list->count && memcmp(&self->arcs[list->start], arcs, size) == 0) {
        return false;
    }
    if (list->start && count <= self->arcs[list->start - 1].cost) {
        memcpy(&self->arcs[list->start], arcs, size);
    } else {
        uint32_t room = sgr_min(count + (count / 8) + 1, self->config.links - self->arcs_used - 1);
        self->arcs[self->arcs_used] =
            (olsr_arc){.cost = (uint16_t)room, .until = (uint32_t)(list - self->lists)};
        list->start = self->arcs_used + 1;
        self->arcs_used += room + 1;
        self->compacted_until = 0;
    }
    list->count = (uint16_t)count;
    return true;
}

static bool rebuild(olsr *self, olsr_list *list, const olsr_message *message, uint32_t digest)
{
    uint32_t named = (uint32_t)(message->size / sgr_olsr_entry_size(message->type));
    if (!make_room(self, 1 + named + list->count)) {
        sgr_count_table_full(&self->node);
        return sgr_olsr_clear_list(list);
    }
    sgr_olsr_prefetch(&self->arcs[list->start], list->count * sizeof *self->arcs);
    if (named > self->slots / 8U) {
        sgr_olsr_prefetch(self->peers, self->slots * sizeof *self->peers);
    }
    olsr_arc *arcs = &self->arcs[self->arcs_used + 1];
    bool whole = true;
    uint32_t count = read_arcs(self, message, arcs, &whole);
    count = keep_usable(self, arcs, keep_unnamed(self, list, arcs, count));
    if (!whole) {
        sgr_count_table_full(&self->node);
    }
    list->digest = whole ? digest : 0;
    return adopt(self, list, count);
}

bool sgr_olsr_update_list(olsr *self, olsr_list *list, const olsr_message *message, uint32_t digest)
{
    sgr_expiry until = sgr_olsr_validity(self, message);
    /* Whatever was worked out from the list counts on its old lifetime. */
    bool changed = !sgr_olsr_alive(self, list->until) || until < list->until;
    if (digest != list->digest && rebuild(self, list, message, digest)) {
        changed = true;
    }
    list->until = until;
    return changed;
}
