#include "heap.h"

#include <stdlib.h>

bool sgr_heap_init(sgr_heap *heap, uint32_t names)
{
    heap->entries = calloc((size_t)names + 1, sizeof *heap->entries);
    heap->positions = calloc((size_t)names + 1, sizeof *heap->positions);
    heap->count = 0;
    return heap->entries && heap->positions;
}

void sgr_heap_free(sgr_heap *heap)
{
    free(heap->entries);
    free(heap->positions);
}

static bool before(sgr_heap_entry left, sgr_heap_entry right)
{
    return left.time < right.time || (left.time == right.time && left.name < right.name);
}

static void place(sgr_heap *heap, uint32_t position, sgr_heap_entry entry)
{
    heap->entries[position] = entry;
    heap->positions[entry.name] = position;
}

static void settle(sgr_heap *heap, uint32_t position, sgr_heap_entry entry)
{
    while (position > 1 && before(entry, heap->entries[position / 2])) {
        place(heap, position, heap->entries[position / 2]);
        position /= 2;
    }
    for (uint32_t child = 2 * position; child <= heap->count; child = 2 * position) {
        child += child < heap->count && before(heap->entries[child + 1], heap->entries[child]);
        if (!before(heap->entries[child], entry)) {
            break;
        }
        place(heap, position, heap->entries[child]);
        position = child;
    }
    place(heap, position, entry);
}

void sgr_heap_set(sgr_heap *heap, uint32_t name, sgr_time time)
{
    uint32_t position = heap->positions[name];
    if (time != SGR_NEVER) {
        settle(heap, position ? position : ++heap->count, (sgr_heap_entry){time, name});
    } else if (position) {
        sgr_heap_entry last = heap->entries[heap->count--];
        heap->positions[name] = 0;
        if (position <= heap->count) {
            settle(heap, position, last);
        }
    }
}
