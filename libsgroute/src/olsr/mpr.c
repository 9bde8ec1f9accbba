/* MPR selection: the heuristic of section 8.3.1, extended to link costs.
 *
 * A neighbour covers a router only if the way through it costs at most a quarter more than the
 * cheapest way of one or two hops. Otherwise the longest, weakest links would be the ones that
 * carry floods and appear in TCs. When every link costs the same, this is the RFC's rule. */
#include "olsr/prefetch.h"
#include "olsr/router.h"

static bool usable(const olsr *self, const olsr_link *link)
{
    return sgr_olsr_symmetric(self, link) && link->cost != OLSR_UNUSABLE;
}

/* Whether a neighbour may be an MPR, and has reported any link. */
static bool relays(const olsr *self, const olsr_link *link)
{
    const olsr_list *list = &self->hello_lists[link->slot];
    return usable(self, link) && link->willingness != OLSR_WILL_NEVER && list->count > 0 &&
           sgr_olsr_alive(self, list->until);
}

static olsr_span arcs_from(const olsr *self, const olsr_link *link)
{
    return relays(self, link) ? sgr_olsr_span(self, &self->hello_lists[link->slot], self->node.now)
                              : (olsr_span){self->arcs, self->arcs, UINT32_MAX};
}

static uint32_t with_slack(uint32_t cost)
{
    return cost + (cost / 4);
}

/* A mark's `limit` is the dearest way that would cover its router, or 0 if none is needed. */
static inline bool covers(const olsr *self, const olsr_link *link, const olsr_arc *arc)
{
    uint32_t limit = self->marks[arc->to].limit;
    /* An MPR gets the slack twice, so that noise in the costs does not unseat it. */
    return (uint32_t)link->cost + arc->cost <= (link->was_mpr ? with_slack(limit) : limit);
}

static void set_limits(olsr *self)
{
    memset(self->marks, 0, sizeof *self->marks * self->slots);
    sgr_expiry valid_until = UINT32_MAX;
    olsr_link *end = self->links + self->link_count;
    for (const olsr_link *link = self->links; link < end; link++) {
        if (!relays(self, link)) {
            continue;
        }
        olsr_span arcs = arcs_from(self, link);
        valid_until =
            sgr_min(valid_until, sgr_min(arcs.until, self->hello_lists[link->slot].until));
        for (const olsr_arc *arc = arcs.at; arc < arcs.end; arc++) {
            uint32_t *limit = &self->marks[arc->to].limit;
            /* Less one, so that the zero of a router not yet seen is the largest. */
            *limit = sgr_min(*limit - 1, with_slack((uint32_t)link->cost + arc->cost) - 1) + 1;
        }
    }
    for (const olsr_link *link = self->links; link < end; link++) {
        if (usable(self, link) && link->cost <= self->marks[link->slot].limit) {
            self->marks[link->slot].limit = 0;
        }
    }
    self->mprs_valid_until = valid_until;
}

/* Step 2, and for each router whether one neighbour alone covers it. */
static void count_providers(olsr *self)
{
    for (olsr_link *link = self->links; link < self->links + self->link_count; link++) {
        olsr_span arcs = arcs_from(self, link);
        uint16_t index = (uint16_t)(link - self->links);
        uint16_t degree = 0;
        link->was_mpr = link->is_mpr;
        for (const olsr_arc *arc = arcs.at; arc < arcs.end; arc++) {
            /* Sums, because a branch here could not be predicted. */
            uint16_t covered = covers(self, link, arc);
            olsr_mark *mark = &self->marks[arc->to];
            mark->providers = (uint16_t)(mark->providers + covered);
            mark->provider = (uint16_t)(mark->provider + (covered * index));
            degree = (uint16_t)(degree + covered);
        }
        link->degree = degree;
        link->reach = degree;
        link->is_mpr = false;
    }
}

static void select_link(olsr *self, olsr_link *link)
{
    link->is_mpr = true;
    link->reach = 0;
    olsr_span arcs = arcs_from(self, link);
    for (const olsr_arc *arc = arcs.at; arc < arcs.end; arc++) {
        if (covers(self, link, arc)) {
            self->marks[arc->to].limit = 0;
        }
    }
}

/* Step 4.1 */
static uint16_t reach_of(const olsr *self, const olsr_link *link)
{
    uint32_t reach = 0;
    olsr_span arcs = arcs_from(self, link);
    for (const olsr_arc *arc = arcs.at; arc < arcs.end; arc++) {
        reach += covers(self, link, arc);
    }
    return (uint16_t)reach;
}

/* Step 4.2, except that a present MPR wins a tie in reach. */
static olsr_link *most_promising(const olsr *self)
{
    olsr_link *best = NULL;
    uint64_t best_rank = 0;
    for (olsr_link *link = self->links; link < self->links + self->link_count; link++) {
        uint64_t rank = (uint64_t)link->willingness << 48U | (uint64_t)link->reach << 32U |
                        (uint32_t)link->was_mpr << 16U | link->degree;
        if (link->reach > 0 && rank > best_rank) {
            best = link;
            best_rank = rank;
        }
    }
    return best;
}

/* Step 4. Reach only falls, so a leader whose reach is still as recorded is the true leader. */
static void cover_the_rest(olsr *self)
{
    uint32_t uncovered = 0;
    for (const olsr_mark *mark = self->marks; mark < self->marks + self->slots; mark++) {
        uncovered += mark->limit > 0;
    }
    for (olsr_link *link = most_promising(self); link && uncovered > 0;
         link = most_promising(self)) {
        uint16_t reach = reach_of(self, link);
        if (reach == link->reach) {
            select_link(self, link);
            uncovered -= reach;
        } else {
            link->reach = reach;
        }
    }
}

void sgr_olsr_select_mprs(olsr *self)
{
    if (sgr_olsr_alive(self, self->mprs_valid_until)) {
        return;
    }
    sgr_olsr_prefetch_two_hops(self);
    set_limits(self);
    count_providers(self);
    /* Step 1 */
    for (olsr_link *link = self->links; link < self->links + self->link_count; link++) {
        if (usable(self, link) && link->willingness == OLSR_WILL_ALWAYS) {
            select_link(self, link);
        }
    }
    /* Step 3 */
    for (const olsr_mark *mark = self->marks; mark < self->marks + self->slots; mark++) {
        if (mark->limit && mark->providers == 1) {
            select_link(self, &self->links[mark->provider]);
        }
    }
    cover_the_rest(self);
}
