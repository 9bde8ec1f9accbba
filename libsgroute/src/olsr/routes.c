/* Shortest paths (section 10) by Dijkstra's algorithm, run only on demand. */
#include "olsr/prefetch.h"
#include "olsr/router.h"

/* A heap entry is a cost above a slot, so that equal costs always settle in the same order. */
static void place(olsr_search *search, uint32_t position, uint64_t entry)
{
    search->heap[position] = entry;
    search->paths[(uint16_t)entry].position = (uint16_t)position;
}

static void sift_up(olsr_search *search, uint32_t position, uint64_t entry)
{
    for (; position > 1 && search->heap[position / 2] > entry; position /= 2) {
        place(search, position, search->heap[position / 2]);
    }
    place(search, position, entry);
}

static uint16_t take_nearest(olsr_search *search)
{
    uint16_t nearest = (uint16_t)search->heap[1];
    uint64_t last = search->heap[search->waiting--];
    uint32_t position = 1;
    for (uint32_t child = 2; child <= search->waiting; child = 2 * position) {
        child += search->heap[child + 1] < search->heap[child];
        if (last <= search->heap[child]) {
            break;
        }
        place(search, position, search->heap[child]);
        position = child;
    }
    place(search, position, last);
    return nearest;
}

/* A cost of 0 marks a slot not yet reached; less one, it is the largest. */
static inline void offer(const olsr *self, uint16_t slot, olsr_path way)
{
    olsr_search *search = self->search;
    olsr_path *path = &search->paths[slot];
    if (way.cost - 1 < path->cost - 1) {
        uint32_t position = path->position ? path->position : ++search->waiting;
        *path = way;
        SGR_PREFETCH(&self->peers[slot]);
        sift_up(search, position, (uint64_t)way.cost << 16U | slot);
    }
}

/* Whether something is alive; if so, the search lasts no longer than it does. */
static bool rely_on(olsr_search *search, sgr_expiry until)
{
    if (!sgr_alive(search->latest, until)) {
        return false;
    }
    search->valid_until = sgr_min(search->valid_until, until);
    return true;
}

static void restart(const olsr *self, sgr_time now)
{
    olsr_search *search = self->search;
    sgr_olsr_prefetch_two_hops(self);
    memset(search->paths, 0, sizeof *search->paths * self->slots);
    search->waiting = 0;
    search->valid_until = UINT32_MAX;
    search->arcs_until = UINT32_MAX;
    search->latest = now;
    for (const olsr_link *link = self->links; link < self->links + self->link_count; link++) {
        if (link->cost != OLSR_UNUSABLE && rely_on(search, link->symmetric_until)) {
            offer(self, link->slot,
                  (olsr_path){
                      .cost = link->cost, .first = link->slot, .parent = OLSR_NO_SLOT, .hops = 1});
        }
    }
}

/* A symmetric neighbour's HELLOs are fresher than its TCs, and name every link that those do. */
static const olsr_list *arcs_from(const olsr *self, uint16_t slot)
{
    const olsr_link *link = sgr_olsr_link_at(self, slot);
    if (!link || !rely_on(self->search, link->symmetric_until)) {
        return &self->peers[slot].topology;
    }
    return link->willingness == OLSR_WILL_NEVER ? NULL : &self->hello_lists[slot];
}

static void settle_nearest(const olsr *self)
{
    olsr_search *search = self->search;
    uint16_t slot = take_nearest(search);
    /* The top of the heap holds the next few to be settled. */
    for (uint32_t next = 1; next <= sgr_min(search->waiting, 3); next++) {
        sgr_olsr_prefetch_list(self, &self->peers[(uint16_t)search->heap[next]].topology);
    }
    search->paths[slot].settled = true;
    const olsr_path path = search->paths[slot];
    const olsr_list *list = arcs_from(self, slot);
    if (!list || path.hops == UINT8_MAX || !rely_on(search, list->until)) {
        return;
    }
    olsr_span arcs = sgr_olsr_span(self, list, search->latest);
    search->arcs_until = sgr_min(search->arcs_until, arcs.until);
    search->valid_until = sgr_min(search->valid_until, arcs.until);
    for (const olsr_arc *arc = arcs.at; arc < arcs.end; arc++) {
        offer(self, arc->to,
              (olsr_path){.cost = path.cost + arc->cost,
                          .first = path.first,
                          .parent = slot,
                          .hops = (uint8_t)(path.hops + 1)});
    }
}

/* Most often, whatever limited a search's life has been renewed since. This gathers the lifetimes
 * again, of what was alive when the search last ran. */
static void extend(const olsr *self)
{
    olsr_search *search = self->search;
    search->valid_until = search->arcs_until;
    for (const olsr_link *link = self->links; link < self->links + self->link_count; link++) {
        rely_on(search, link->symmetric_until);
    }
    for (uint16_t slot = 0; slot < self->slots; slot++) {
        const olsr_list *list = search->paths[slot].settled ? arcs_from(self, slot) : NULL;
        if (list) {
            rely_on(search, list->until);
        }
    }
}

/* No link costs less than one, so a path can be final well before its slot is settled. */
static bool is_final(const olsr_search *search, const olsr_path *path)
{
    return search->waiting == 0 ||
           (path->cost > 0 && path->cost <= (search->heap[1] >> 16U) + SGR_COST_ONE);
}

const olsr_path *sgr_olsr_path_to(const olsr *self, sgr_time now, uint16_t slot)
{
    olsr_search *search = self->search;
    if (slot == OLSR_NO_SLOT) {
        return NULL;
    }
    if (search->valid_until && !sgr_alive(now, search->valid_until)) {
        extend(self);
    }
    if (!sgr_alive(now, search->valid_until) || now < search->latest) {
        restart(self, now);
    }
    search->latest = now;
    const olsr_path *path = &search->paths[slot];
    while (!is_final(search, path)) {
        settle_nearest(self);
    }
    return path->cost > 0 ? path : NULL;
}

void sgr_olsr_arcs_changed(olsr *self, uint16_t slot)
{
    /* The search has read the arcs of the slots that it has settled, and no others. */
    if (self->search->valid_until && self->search->paths[slot].settled) {
        self->search->valid_until = 0;
    }
    sgr_olsr_review_held(self);
}

/* After a pause, so that one search serves all the news that arrives together. */
void sgr_olsr_review_held(olsr *self)
{
    if (self->forwarder.held.used > 0) {
        sgr_timer_hasten(&self->node, &self->forwarder.review, sgr_ms(self->config.max_jitter_ms));
    }
}
