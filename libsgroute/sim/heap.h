/* Timers named by small integers, soonest first. Ties go to the lower name. */
#ifndef SGR_SIM_HEAP_H
#define SGR_SIM_HEAP_H

#include <sgroute/base.h>

typedef struct sgr_heap_entry {
    sgr_time time;
    uint32_t name;
} sgr_heap_entry;

typedef struct sgr_heap {
    sgr_heap_entry *entries; /* from index 1 */
    uint32_t *positions;     /* by name; 0 for a timer that is off */
    uint32_t count;
} sgr_heap;

bool sgr_heap_init(sgr_heap *heap, uint32_t names);
void sgr_heap_free(sgr_heap *heap);

/* Starts or moves a timer. SGR_NEVER turns it off. */
void sgr_heap_set(sgr_heap *heap, uint32_t name, sgr_time time);

static inline sgr_time sgr_heap_time_of(const sgr_heap *heap, uint32_t name)
{
    uint32_t position = heap->positions[name];
    return position ? heap->entries[position].time : SGR_NEVER;
}

static inline sgr_time sgr_heap_soonest(const sgr_heap *heap)
{
    return heap->count ? heap->entries[1].time : SGR_NEVER;
}

/* Turns the soonest timer off and returns its name. */
static inline uint32_t sgr_heap_pop(sgr_heap *heap)
{
    uint32_t name = heap->entries[1].name;
    sgr_heap_set(heap, name, SGR_NEVER);
    return name;
}

#endif
