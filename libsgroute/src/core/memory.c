#include "core/memory.h"

#include <sgroute/node.h>

void *sgr_arena_take(sgr_arena *arena, uint32_t count, size_t item_size)
{
    uint64_t offset = SGR_ROUND_UP(arena->used, (uint64_t)SGR_NODE_ALIGN);
    arena->used = offset + ((uint64_t)count * item_size);
    return arena->base ? arena->base + (size_t)offset : NULL;
}

extern inline void *sgr_table_next(const sgr_table *table, void *row);

void sgr_table_carve(sgr_arena *arena, size_t table_offset, sgr_row_shape shape, uint16_t capacity)
{
    uint8_t *rows = sgr_arena_take(arena, capacity, shape.stride);
    if (rows) {
        *(sgr_table *)(void *)(arena->base + table_offset) = (sgr_table){
            .rows = rows,
            .capacity = capacity,
            .stride = shape.stride,
            .key_offset = shape.key_offset,
            .key_length = shape.key_length,
        };
    }
}

/* The row that has the key. Without one, null, and `index` is where the key belongs. */
static uint8_t *search(const sgr_table *table, const uint8_t *key, size_t *index)
{
    size_t low = 0;
    size_t high = table->count;
    while (low < high) {
        size_t middle = low + ((high - low) / 2);
        uint8_t *row = sgr_table_at(table, middle);
        int order = sgr_compare(row + table->key_offset, key, table->key_length);
        if (order == 0) {
            return row;
        }
        if (order < 0) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    *index = low;
    return NULL;
}

void *sgr_table_find(const sgr_table *table, const uint8_t *key)
{
    size_t index;
    return search(table, key, &index);
}

static void move_up(uint8_t *bytes, size_t distance, size_t length)
{
#ifdef __OPTIMIZE_SIZE__
    while (length-- > 0) {
        bytes[length + distance] = bytes[length];
    }
#else
    memmove(bytes + distance, bytes, length);
#endif
}

void *sgr_table_put(sgr_table *table, const uint8_t *key)
{
    size_t index = 0;
    uint8_t *row = search(table, key, &index);
    if (row || sgr_table_full(table)) {
        return row;
    }
    row = sgr_table_at(table, index);
    move_up(row, table->stride, (table->count++ - index) * table->stride);
    sgr_zero(row, table->stride);
    sgr_copy(row + table->key_offset, key, table->key_length);
    return row;
}

void sgr_table_remove(sgr_table *table, void *row)
{
    table->count--;
    const uint8_t *last = sgr_table_at(table, table->count);
    sgr_copy(row, (uint8_t *)row + table->stride, (size_t)(last - (uint8_t *)row));
}

/* Each record follows a prefix that holds the distance to the next prefix. */
enum {
    PREFIX = SGR_NODE_ALIGN
};

static uint32_t span_of(const void *record)
{
    uint32_t span = 0;
    memcpy(&span, (const uint8_t *)record - PREFIX, sizeof span);
    return span;
}

static size_t offset_of(const sgr_queue *queue, const void *record)
{
    return (size_t)((const uint8_t *)record - queue->bytes) - PREFIX;
}

static void *record_at(const sgr_queue *queue, size_t offset)
{
    return offset < queue->used ? queue->bytes + offset + PREFIX : NULL;
}

void sgr_queue_carve(sgr_arena *arena, size_t queue_offset, uint32_t capacity)
{
    uint8_t *bytes = sgr_arena_take(arena, capacity, 1);
    if (bytes) {
        *(sgr_queue *)(void *)(arena->base + queue_offset) =
            (sgr_queue){.bytes = bytes, .capacity = capacity};
    }
}

void *sgr_queue_add(sgr_queue *queue, size_t length)
{
    size_t room = queue->capacity - queue->used;
    if (length > room || PREFIX + SGR_ROUND_UP(length, (size_t)PREFIX) > room) {
        return NULL;
    }
    uint32_t span = (uint32_t)(PREFIX + SGR_ROUND_UP(length, (size_t)PREFIX));
    uint8_t *prefix = queue->bytes + queue->used;
    sgr_zero(prefix, span);
    memcpy(prefix, &span, sizeof span);
    queue->used += span;
    return prefix + PREFIX;
}

void *sgr_queue_next(const sgr_queue *queue, const void *record)
{
    return record_at(queue, record ? offset_of(queue, record) + span_of(record) : 0);
}

void *sgr_queue_remove(sgr_queue *queue, void *record)
{
    size_t offset = offset_of(queue, record);
    uint32_t span = span_of(record);
    queue->used -= span;
    uint8_t *gap = queue->bytes + offset;
    sgr_copy(gap, gap + span, queue->used - offset);
    return record_at(queue, offset);
}
