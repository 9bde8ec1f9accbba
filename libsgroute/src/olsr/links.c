/* The link set: who gets a place in it, and what follows when a link comes or goes. */
#include "olsr/prefetch.h"
#include "olsr/router.h"

void sgr_olsr_links_changed(olsr *self)
{
    self->mprs_valid_until = 0;
    self->search->valid_until = 0;
    sgr_olsr_review_held(self);
}

/* Section 8.5 */
void sgr_olsr_notice_link(olsr *self, olsr_link *link)
{
    bool symmetric = sgr_olsr_symmetric(self, link);
    if (symmetric == link->was_symmetric) {
        return;
    }
    link->was_symmetric = symmetric;
    link->failures = 0;
    if (!symmetric) {
        link->selector_until = 0;
        sgr_olsr_clear_list(&self->hello_lists[link->slot]);
    }
    sgr_olsr_links_changed(self);
    sgr_olsr_stir(self);
}

/* The last link takes its place. */
static void remove_link(olsr *self, olsr_link *link)
{
    link->symmetric_until = 0;
    sgr_olsr_notice_link(self, link);
    self->advertised_changed = self->advertised_changed || link->advertised;
    uint16_t slot = link->slot;
    *link = self->links[--self->link_count];
    self->directory[link->slot].link = (uint16_t)(link - self->links);
    self->directory[slot].link = OLSR_NO_LINK;
}

static bool has_symmetric_neighbour(const olsr_message *hello)
{
    olsr_entries entries = sgr_olsr_entries(hello);
    for (olsr_entry entry; sgr_olsr_next_entry(&entries, &entry);) {
        if (sgr_olsr_neighbour_type(entry.link_code) != OLSR_NOT_NEIGH) {
            return true;
        }
    }
    return false;
}

/* In a full set, a link that never became symmetric gives way. A working one does so only for a
 * newcomer that has nobody else, or while this router has no gateway; the dearest goes first, and
 * one that relays only in the second case. */
static olsr_link *weakest_link(const olsr *self, const olsr_message *hello)
{
    bool stranded = !self->joined && !self->node.root;
    bool needed = stranded || !has_symmetric_neighbour(hello);
    olsr_link *weakest = NULL;
    for (olsr_link *link = self->links; link < self->links + self->link_count; link++) {
        if (sgr_olsr_alive(self, link->new_until)) {
            continue;
        }
        if (!sgr_olsr_symmetric(self, link)) {
            return link;
        }
        bool relays = link->is_mpr || sgr_olsr_alive(self, link->selector_until);
        if (needed && (stranded || !relays) && (!weakest || link->cost > weakest->cost)) {
            weakest = link;
        }
    }
    return weakest;
}

olsr_link *sgr_olsr_add_link(olsr *self, uint32_t address, const olsr_message *hello)
{
    if (self->link_count == self->config.neighbours) {
        sgr_count_table_full(&self->node);
        olsr_link *weakest = weakest_link(self, hello);
        if (!weakest) {
            return NULL;
        }
        remove_link(self, weakest);
    }
    uint16_t slot = sgr_olsr_find_or_add(self, address, true);
    if (slot == OLSR_NO_SLOT) {
        sgr_count_table_full(&self->node);
        return NULL;
    }
    self->directory[slot].link = self->link_count;
    olsr_link *link = &self->links[self->link_count++];
    /* Long enough for the link to turn symmetric and for a gateway to be heard through it. */
    uint32_t trial_ms = self->config.neighbour_hold_ms + (2 * self->config.hna_interval_ms);
    *link = (olsr_link){.slot = slot, .new_until = sgr_expiry_after(&self->node, trial_ms)};
    sgr_olsr_address_at(self, slot, link->address);
    return link;
}

void sgr_olsr_review_links(olsr *self)
{
    sgr_olsr_prefetch(self->links, self->link_count * sizeof *self->links);
    for (size_t i = self->link_count; i-- > 0;) {
        olsr_link *link = &self->links[i];
        if (!sgr_olsr_alive(self, link->until)) {
            remove_link(self, link);
            continue;
        }
        sgr_olsr_notice_link(self, link);
        if (self->config.metric != SGR_OLSR_HOPS) {
            sgr_olsr_count_silence(self, link);
            sgr_olsr_publish_quality(self, link);
        }
    }
}

/* Sections 13 and 9.3. The link is advertised as lost until the neighbour is heard again. */
void sgr_olsr_break_link(olsr *self, olsr_link *link)
{
    link->symmetric_until = 0;
    link->heard_until = 0;
    sgr_olsr_notice_link(self, link);
    if (link->is_mpr || link->advertised) {
        sgr_olsr_hurry(self, &self->hello, self->config.hello_interval_ms);
    }
    if (link->advertised) {
        sgr_olsr_hurry(self, &self->tc, self->config.tc_interval_ms);
    }
    sgr_notify(&self->node, SGR_EVENT_LINK_BROKEN, link->address, 0);
}
