/* The containers that protocols keep their state in, carved from the caller's memory.
 *
 * None touches memory before it is used, so a simulator can give every node generous tables and
 * pay only for the pages that fill. */
#ifndef SGR_CORE_MEMORY_H
#define SGR_CORE_MEMORY_H

#include "core/bytes.h"

/* A protocol lays out its memory twice: first with no `base`, to measure it. `base` is also the
 * start of the protocol's state struct, so containers are named by their offset in that struct. */
typedef struct sgr_arena {
    uint8_t *base;
    uint64_t used;
} sgr_arena;

/* Uninitialised memory for `count` items, or null while measuring. */
void *sgr_arena_take(sgr_arena *arena, uint32_t count, size_t item_size);

/* Rows sorted by key. Adding or removing a row moves the others. */
typedef struct sgr_table {
    uint8_t *rows;
    uint16_t count;
    uint16_t capacity;
    uint16_t stride;
    uint8_t key_offset;
    uint8_t key_length;
} sgr_table;

/* A row is a struct that ends in a flexible array of octets. The key starts that array. */
typedef struct sgr_row_shape {
    uint16_t stride;
    uint8_t key_offset;
    uint8_t key_length;
} sgr_row_shape;

#define SGR_ROUND_UP(value, power_of_two) (((value) + (power_of_two) - 1) & ~((power_of_two) - 1))

/* `extra_length` octets follow the key, such as a next hop. */
#define SGR_ROW_SHAPE(type, key, key_length, extra_length)                                       \
    ((sgr_row_shape){(uint16_t)SGR_ROUND_UP(offsetof(type, key) + (key_length) + (extra_length), \
                                            _Alignof(type)),                                     \
                     offsetof(type, key), (uint8_t)(key_length)})

void sgr_table_carve(sgr_arena *arena, size_t table_offset, sgr_row_shape shape, uint16_t capacity);

static inline void *sgr_table_at(const sgr_table *table, size_t index)
{
    return table->rows + (index * table->stride);
}

/* The row after `row`, or the first if that is null. Null after the last. */
inline void *sgr_table_next(const sgr_table *table, void *row)
{
    uint8_t *next = row ? (uint8_t *)row + table->stride : table->rows;
    return next < table->rows + ((size_t)table->count * table->stride) ? next : NULL;
}

static inline bool sgr_table_full(const sgr_table *table)
{
    return table->count == table->capacity;
}

void *sgr_table_find(const sgr_table *table, const uint8_t *key);

/* The row for a key; a new one is zeroed. Null if the key is new and the table is full.
 * `key` must not point into the table. */
void *sgr_table_put(sgr_table *table, const uint8_t *key);

void sgr_table_remove(sgr_table *table, void *row);

/* Records of any length, in order of arrival. Removing one moves those after it. */
typedef struct sgr_queue {
    uint8_t *bytes;
    uint32_t used;
    uint32_t capacity;
} sgr_queue;

void sgr_queue_carve(sgr_arena *arena, size_t queue_offset, uint32_t capacity);

/* A zeroed record at the end, aligned for any field, or null if there is no room. */
void *sgr_queue_add(sgr_queue *queue, size_t length);

/* The record after `record`, or the first if that is null. Null after the last. */
void *sgr_queue_next(const sgr_queue *queue, const void *record);

/* Removes a record, and returns the one that followed it. */
void *sgr_queue_remove(sgr_queue *queue, void *record);

#endif
