/* A simulator holds more routers than the processor's cache does. Asking early for what a packet
 * will touch lets the cache misses overlap. None of this changes any result, and a 32-bit build
 * leaves it out. */
#ifndef SGR_OLSR_PREFETCH_H
#define SGR_OLSR_PREFETCH_H

#include "olsr/router.h"

#if defined(__GNUC__) && UINTPTR_MAX > UINT32_MAX
#define OLSR_PREFETCHES true
#define OLSR_PREFETCH_LINE(address) __builtin_prefetch(address)
/* GCC drops calls to a function that does nothing but prefetch, unless it is inlined first. */
#define OLSR_PREFETCHER __attribute__((always_inline)) static inline
#else
#define OLSR_PREFETCHES false
#define OLSR_PREFETCH_LINE(address) ((void)(address))
#define OLSR_PREFETCHER static inline
#endif

OLSR_PREFETCHER void sgr_olsr_prefetch(const void *start, size_t size)
{
    const size_t cache_line = 64;
    for (size_t at = 0; OLSR_PREFETCHES && at < size; at += cache_line) {
        OLSR_PREFETCH_LINE((const uint8_t *)start + at);
    }
    OLSR_PREFETCH_LINE((const uint8_t *)start + size);
}

OLSR_PREFETCHER void sgr_olsr_prefetch_list(const olsr *self, const olsr_list *list)
{
    sgr_olsr_prefetch(&self->arcs[list->start], list->count * sizeof *self->arcs);
}

OLSR_PREFETCHER void sgr_olsr_prefetch_two_hops(const olsr *self)
{
    for (size_t i = 0; OLSR_PREFETCHES && i < self->link_count; i++) {
        sgr_olsr_prefetch_list(self, &self->hello_lists[self->links[i].slot]);
    }
}

/* What is known of the originators of a packet's messages. */
OLSR_PREFETCHER void sgr_olsr_prefetch_originators(const olsr *self, const uint8_t *at,
                                                   const uint8_t *end)
{
    if (sgr_olsr_is_hello(sgr_olsr_message_at(at).type)) {
        uint32_t slot = sgr_olsr_home_slot(self, sgr_olsr_message_at(at).originator);
        OLSR_PREFETCH_LINE(&self->hello_lists[slot]);
    }
    while (OLSR_PREFETCHES && at < end) {
        const olsr_message message = sgr_olsr_message_at(at);
        OLSR_PREFETCH_LINE(&self->peers[sgr_olsr_home_slot(self, message.originator)]);
        at += message.size;
    }
}

/* The slots of the routers that a HELLO or TC names. A long one touches most of the directory. */
OLSR_PREFETCHER void sgr_olsr_prefetch_named(const olsr *self, const olsr_message *message)
{
    if (message->size > self->slots) {
        sgr_olsr_prefetch(self->directory, self->slots * sizeof *self->directory);
        return;
    }
    olsr_entries entries = sgr_olsr_entries(message);
    for (olsr_entry entry; OLSR_PREFETCHES && sgr_olsr_next_entry(&entries, &entry);) {
        OLSR_PREFETCH_LINE(&self->directory[sgr_olsr_home_slot(self, entry.address)]);
    }
}

#endif
