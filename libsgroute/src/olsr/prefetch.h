/* A simulator holds more routers than the processor's cache does. Asking early for what a packet
 * will touch lets the cache misses overlap. */
#ifndef SGR_OLSR_PREFETCH_H
#define SGR_OLSR_PREFETCH_H

#include "core/prefetch.h"
#include "olsr/router.h"

SGR_PREFETCHER void sgr_olsr_prefetch(const void *start, size_t size)
{
    for (size_t at = 0; SGR_PREFETCHES && at < size; at += SGR_CACHE_LINE) {
        SGR_PREFETCH((const uint8_t *)start + at);
    }
    SGR_PREFETCH((const uint8_t *)start + size);
}

SGR_PREFETCHER void sgr_olsr_prefetch_list(const olsr *self, const olsr_list *list)
{
    sgr_olsr_prefetch(&self->arcs[list->start], list->count * sizeof *self->arcs);
}

SGR_PREFETCHER void sgr_olsr_prefetch_two_hops(const olsr *self)
{
    for (size_t i = 0; SGR_PREFETCHES && i < self->link_count; i++) {
        sgr_olsr_prefetch_list(self, &self->hello_lists[self->links[i].slot]);
    }
}

/* What is known of the originators of a packet's messages. */
SGR_PREFETCHER void sgr_olsr_prefetch_originators(const olsr *self, const uint8_t *at,
                                                  const uint8_t *end)
{
    if (sgr_olsr_is_hello(sgr_olsr_message_at(at).type)) {
        uint32_t slot = sgr_olsr_home_slot(self, sgr_olsr_message_at(at).originator);
        SGR_PREFETCH(&self->hello_lists[slot]);
    }
    while (SGR_PREFETCHES && at < end) {
        const olsr_message message = sgr_olsr_message_at(at);
        SGR_PREFETCH(&self->peers[sgr_olsr_home_slot(self, message.originator)]);
        at += message.size;
    }
}

/* The slots of the routers that a HELLO or TC names. A long one touches most of the directory. */
SGR_PREFETCHER void sgr_olsr_prefetch_named(const olsr *self, const olsr_message *message)
{
    if (message->size > self->slots) {
        sgr_olsr_prefetch(self->directory, self->slots * sizeof *self->directory);
        return;
    }
    olsr_entries entries = sgr_olsr_entries(message);
    for (olsr_entry entry; SGR_PREFETCHES && sgr_olsr_next_entry(&entries, &entry);) {
        SGR_PREFETCH(&self->directory[sgr_olsr_home_slot(self, entry.address)]);
    }
}

#endif
