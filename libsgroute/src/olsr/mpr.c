/* MPR selection: the heuristic of section 8.3.1, extended to link costs.
 *
 * A neighbour covers a router only if the way through it costs at most a quarter more than the
 * cheapest way of one or two hops. Otherwise the longest, weakest links would be the ones that
 * carry floods and appear in TCs. When every link costs the same, this is the RFC's rule. */
#include "olsr/router.h"

#define SEVERAL UINT16_MAX

/* The arcs from a neighbour that may be an MPR; none for any other link. */
typedef struct span {
    const olsr_arc *at;
    const olsr_arc *end;
} span;

static bool usable(const olsr *self, const olsr_link *link)
{
    return sgr_olsr_symmetric(self, link) && link->cost != OLSR_UNUSABLE;
}

static span arcs_from(const olsr *self, const olsr_link *link)
{
    const olsr_list *list = sgr_olsr_hello_list(self, link->slot);
    bool relays = usable(self, link) && link->willingness != OLSR_WILL_NEVER &&
                  sgr_olsr_alive(self, list->until);
    const olsr_arc *first = &self->arcs[list->start];
    return (span){first, relays ? first + list->count : first};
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
    return (uint32_t)link->cost + arc->cost <= (link->was_mpr ? with_slack(limit) : limit) &&
           (arc->until == OLSR_WITH_LIST || sgr_olsr_alive(self, arc->until));
}

static void set_limits(olsr *self)
{
    memset(self->marks, 0, sizeof *self->marks * self->slots);
    sgr_expiry valid_until = UINT32_MAX;
    olsr_link *end = self->links + self->link_count;
    for (const olsr_link *link = self->links; link < end; link++) {
        span arcs = arcs_from(self, link);
        if (arcs.at < arcs.end) {
            valid_until = sgr_min(valid_until, sgr_olsr_hello_list(self, link->slot)->until);
        }
        for (const olsr_arc *arc = arcs.at; arc < arcs.end; arc++) {
            if (sgr_olsr_alive(self, arc->until)) {
                uint32_t *limit = &self->marks[arc->to].limit;
                /* Less one, so that the zero of a router not yet seen is the largest. */
                *limit = sgr_min(*limit - 1, with_slack((uint32_t)link->cost + arc->cost) - 1) + 1;
                valid_until = sgr_min(valid_until, arc->until);
            }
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
        span arcs = arcs_from(self, link);
        uint16_t number = (uint16_t)(link - self->links + 1);
        uint16_t degree = 0;
        link->was_mpr = link->is_mpr;
        for (const olsr_arc *arc = arcs.at; arc < arcs.end; arc++) {
            if (covers(self, link, arc)) {
                uint16_t *provider = &self->marks[arc->to].provider;
                *provider = *provider ? SEVERAL : number;
                degree++;
            }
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
    span arcs = arcs_from(self, link);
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
    span arcs = arcs_from(self, link);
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

void sgr_olsr_select_mprs(olsr *self)
{
    if (sgr_olsr_alive(self, self->mprs_valid_until)) {
        return;
    }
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
        if (mark->limit && mark->provider && mark->provider != SEVERAL) {
            select_link(self, &self->links[mark->provider - 1]);
        }
    }
    /* Reach only falls, so a leader whose reach is still as recorded is the true leader. */
    for (olsr_link *link = most_promising(self); link; link = most_promising(self)) {
        uint16_t reach = reach_of(self, link);
        if (reach == link->reach) {
            select_link(self, link);
        } else {
            link->reach = reach;
        }
    }
}
