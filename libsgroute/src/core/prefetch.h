/* Asks early for memory that is about to be read. It changes no result, and only a simulator holds
 * enough nodes to gain, so a 32-bit build leaves it out. */
#ifndef SGR_CORE_PREFETCH_H
#define SGR_CORE_PREFETCH_H

#include <sgroute/base.h>

#define SGR_CACHE_LINE 64U

#if defined(__GNUC__) && UINTPTR_MAX > UINT32_MAX
#define SGR_PREFETCHES true
#define SGR_PREFETCH(address) __builtin_prefetch(address)
/* GCC drops calls to a function that does nothing but prefetch, unless it is inlined first. */
#define SGR_PREFETCHER __attribute__((always_inline)) static inline
#else
#define SGR_PREFETCHES false
#define SGR_PREFETCH(address) ((void)(address))
#define SGR_PREFETCHER static inline
#endif

#endif
