/* The links that other routers report (sections 8.2.1 and 9.5), kept in one pool.
 *
 * Each list has a block there, led by an arc that holds the list's slot in `to` and the block's
 * room in `cost`. A list that outgrows its block moves to the end. A new version of a list is put
 * together just past the end, and then compared with the old. */
#include "olsr/prefetch.h"
#include "olsr/router.h"

/* The list whose arcs start at an index, or null if it has left that block. */
static olsr_list *owner_of(const olsr *self, uint32_t start)
{
    uint16_t slot = self->arcs[start - 1].to;
    if (self->peers[slot].topology.start == start) {
        return &self->peers[slot].topology;
    }
    return self->hello_lists[slot].start == start ? &self->hello_lists[slot] : NULL;
}

static void move_arcs(olsr *self, olsr_list *list, uint32_t start)
{
    memmove(&self->arcs[start], &self->arcs[list->start], list->count * sizeof *self->arcs);
    if (list->leftovers > 0) {
        memmove(&self->leftovers_until[start], &self->leftovers_until[list->start],
                list->leftovers * sizeof *self->leftovers_until);
    }
    list->start = start;
}

static void compact(olsr *self)
{
    uint32_t kept = 0;
    for (uint32_t at = 0; at < self->arcs_used;) {
        const olsr_arc header = self->arcs[at];
        olsr_list *list = owner_of(self, at + 1);
        if (list && !sgr_olsr_alive(self, list->until)) {
            *list = (olsr_list){0};
        } else if (list) {
            self->arcs[kept] = (olsr_arc){.to = header.to, .cost = list->count};
            move_arcs(self, list, kept + 1);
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
    *list = (olsr_list){.start = list->start};
    return had_arcs;
}

/* Adds an arc for each router that the message names, unusable if the link is lost, and flags its
 * slot. Returns whether every router found a slot. */
static bool read_arcs(olsr *self, const olsr_message *message, olsr_list *fresh)
{
    bool whole = true;
    olsr_arc *first = &self->arcs[fresh->start];
    olsr_arc *arc = first;
    olsr_entries entries = sgr_olsr_entries(message);
    do {
        bool valid = sgr_olsr_link_code_valid(entries.link_code);
        bool symmetric = sgr_olsr_neighbour_type(entries.link_code) != OLSR_NOT_NEIGH;
        for (olsr_entry entry; sgr_olsr_next_in_group(&entries, &entry);) {
            if (!valid || entry.address == self->address) {
                continue;
            }
            uint16_t slot = symmetric ? sgr_olsr_find_or_add(self, entry.address, false)
                                      : sgr_olsr_find(self, entry.address);
            if (slot == OLSR_NO_SLOT) {
                whole = whole && !symmetric;
            } else if (!self->directory[slot].flagged) {
                self->directory[slot].flagged = true;
                *arc++ =
                    (olsr_arc){slot, symmetric ? sgr_olsr_entry_cost(self, &entry) : OLSR_UNUSABLE};
            }
        }
    } while (sgr_olsr_next_group(&entries));
    fresh->count = (uint16_t)(arc - first);
    return whole;
}

/* A message may name only some of a router's links, so the others live out their own time. */
static void keep_leftovers(olsr *self, const olsr_list *list, olsr_list *fresh)
{
    const olsr_arc *arcs = &self->arcs[list->start];
    size_t named = (size_t)list->count - list->leftovers;
    for (size_t i = 0; i < list->count; i++) {
        if (self->directory[arcs[i].to].flagged) {
            continue;
        }
        sgr_expiry until = list->until;
        if (i >= named) {
            until = sgr_min(until, self->leftovers_until[list->start + i - named]);
        }
        if (sgr_olsr_alive(self, until)) {
            self->arcs[fresh->start + fresh->count++] = arcs[i];
            self->leftovers_until[fresh->start + fresh->leftovers++] = until;
        }
    }
}

/* Clears the flags, too. */
static void drop_unusable(olsr *self, olsr_list *fresh)
{
    olsr_arc *arcs = &self->arcs[fresh->start];
    size_t kept = 0;
    for (size_t i = 0, count = fresh->count; i < count; i++) {
        const olsr_arc arc = arcs[i];
        self->directory[arc.to].flagged = false;
        arcs[kept] = arc;
        kept += arc.cost != OLSR_UNUSABLE;
    }
    fresh->count = (uint16_t)kept;
}

static bool same_arcs(const olsr *self, const olsr_list *one, const olsr_list *other)
{
    return one->count == other->count && one->leftovers == other->leftovers &&
           memcmp(&self->arcs[one->start], &self->arcs[other->start],
                  one->count * sizeof *self->arcs) == 0 &&
           (one->leftovers == 0 ||
            memcmp(&self->leftovers_until[one->start], &self->leftovers_until[other->start],
                   one->leftovers * sizeof *self->leftovers_until) == 0);
}

/* Moves the arcs into the list's block if they fit, and otherwise makes a block of their place. */
static void adopt(olsr *self, uint16_t slot, olsr_list *list, olsr_list *fresh)
{
    uint32_t count = fresh->count;
    if (list->start && count <= self->arcs[list->start - 1].cost) {
        move_arcs(self, fresh, list->start);
    } else {
        uint32_t room = sgr_min(count + (count / 8) + 1, self->config.links - fresh->start);
        self->arcs[self->arcs_used] = (olsr_arc){.to = slot, .cost = (uint16_t)room};
        self->arcs_used += room + 1;
        self->compacted_until = 0;
    }
    list->start = fresh->start;
    list->count = fresh->count;
    list->leftovers = fresh->leftovers;
}

/* Most news is of other costs for the same links in the same order, which can be written in place.
 * Returns false on finding that there is more to it. Either way, `changed` notes a new cost. */
static bool reprice(olsr *self, const olsr_list *list, const olsr_message *message, bool *changed)
{
    olsr_arc *arc = &self->arcs[list->start];
    const olsr_arc *end = arc + list->count;
    olsr_entries entries = sgr_olsr_entries(message);
    do {
        bool symmetric = sgr_olsr_link_code_valid(entries.link_code) &&
                         sgr_olsr_neighbour_type(entries.link_code) != OLSR_NOT_NEIGH;
        for (olsr_entry entry; sgr_olsr_next_in_group(&entries, &entry);) {
            if (entry.address == self->address || (arc == end && !symmetric)) {
                continue;
            }
            uint16_t cost = sgr_olsr_entry_cost(self, &entry);
            if (arc == end || !symmetric || cost == OLSR_UNUSABLE ||
                self->directory[arc->to].address != entry.address) {
                return false;
            }
            *changed |= arc->cost != cost;
            arc->cost = cost;
            arc++;
        }
    } while (sgr_olsr_next_group(&entries));
    return arc == end;
}

/* Returns whether the arcs differ. */
static bool rebuild(olsr *self, uint16_t slot, olsr_list *list, const olsr_message *message,
                    uint32_t digest)
{
    uint32_t most = (uint32_t)(message->size / sgr_olsr_entry_size(message->type));
    if (!make_room(self, 1 + most + list->count)) {
        sgr_count_table_full(&self->node);
        return sgr_olsr_clear_list(list);
    }
    sgr_olsr_prefetch_list(self, list);
    SGR_PREFETCH(&self->search->paths[slot]);
    sgr_olsr_prefetch_named(self, message);
    bool repriced = false;
    if (list->leftovers == 0 && reprice(self, list, message, &repriced)) {
        list->digest = digest;
        return repriced;
    }
    olsr_list fresh = {.start = self->arcs_used + 1};
    bool whole = read_arcs(self, message, &fresh);
    keep_leftovers(self, list, &fresh);
    drop_unusable(self, &fresh);
    if (!whole) {
        sgr_count_table_full(&self->node);
    }
    list->digest = whole ? digest : 0;
    if (same_arcs(self, list, &fresh)) {
        return repriced;
    }
    adopt(self, slot, list, &fresh);
    return true;
}

bool sgr_olsr_update_list(olsr *self, uint16_t slot, const olsr_message *message, uint32_t digest)
{
    olsr_list *list =
        sgr_olsr_is_tc(message->type) ? &self->peers[slot].topology : &self->hello_lists[slot];
    sgr_expiry until = sgr_olsr_validity(self, message);
    /* Whatever was worked out from the list counts on its old lifetime. */
    bool changed = !sgr_olsr_alive(self, list->until) || until < list->until;
    if (digest != list->digest && rebuild(self, slot, list, message, digest)) {
        changed = true;
    }
    list->until = until;
    return changed;
}
