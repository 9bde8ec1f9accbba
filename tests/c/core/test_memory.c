#include "check.h"

#include "core/memory.h"

typedef struct row {
    uint32_t value;
    uint8_t key[];
} row;

typedef struct containers {
    _Alignas(8) sgr_table table;
    sgr_queue queue;
    uint8_t room[1024];
} containers;

static void carve(containers *self, uint16_t rows, uint32_t queue_bytes)
{
    sgr_arena arena = {.base = (uint8_t *)self, .used = offsetof(containers, room)};
    sgr_table_carve(&arena, offsetof(containers, table), SGR_ROW_SHAPE(row, key, 1, 0), rows);
    sgr_queue_carve(&arena, offsetof(containers, queue), queue_bytes);
    assert_true(arena.used <= sizeof *self);
}

TEST(a_table_agrees_with_a_plain_array)
{
    containers self;
    carve(&self, 20, 0);
    uint32_t model[32] = {0};
    size_t count = 0;
    uint32_t random = 1;
    for (uint32_t step = 1; step < 5000; step++) {
        random = (random * 1103515245U) + 12345U;
        uint8_t key = (uint8_t)((random >> 16U) % 32);
        row *found = sgr_table_find(&self.table, &key);
        assert_int_equal(found ? found->value : 0, model[key]);
        if (found && (random >> 28U) % 2) {
            sgr_table_remove(&self.table, found);
            model[key] = 0;
            count--;
            continue;
        }
        row *put = sgr_table_put(&self.table, &key);
        assert_int_equal(put != NULL, found || count < 20);
        if (put) {
            assert_int_equal(put->value, model[key]);
            count += !found;
            put->value = model[key] = step;
        }
        assert_int_equal(self.table.count, count);
    }
}

TEST(a_queue_keeps_order_and_reuses_room)
{
    containers self;
    carve(&self, 0, 64);
    const char *const words[] = {"one", "a longer one", "two"};
    for (size_t i = 0; i < 3; i++) {
        memcpy(sgr_queue_add(&self.queue, strlen(words[i]) + 1), words[i], strlen(words[i]) + 1);
    }
    assert_null(sgr_queue_add(&self.queue, 1));
    assert_null(sgr_queue_add(&self.queue, SIZE_MAX));

    char *first = sgr_queue_next(&self.queue, NULL);
    char *after = sgr_queue_remove(&self.queue, sgr_queue_next(&self.queue, first));
    assert_string_equal(first, "one");
    assert_string_equal(after, "two");
    assert_null(sgr_queue_next(&self.queue, after));
    assert_non_null(sgr_queue_add(&self.queue, 24));
}

TEST(cursors_stay_failed)
{
    sgr_reader reader = sgr_reader_of(BYTES(0x12, 0x34, 0x56));
    assert_int_equal(sgr_read_u16(&reader), 0x1234);
    assert_int_equal(sgr_read_u16(&reader), 0);
    assert_int_equal(sgr_read_u8(&reader), 0);
    assert_true(reader.failed);

    uint8_t buffer[5] = {0};
    sgr_writer writer = sgr_writer_of(buffer, sizeof buffer);
    sgr_write_u32(&writer, 0x01020304);
    sgr_write_u16(&writer, 0xFFFF);
    sgr_write_u8(&writer, 0xFF);
    assert_true(writer.failed);
    assert_memory_equal(buffer, ((uint8_t[]){1, 2, 3, 4, 0}), 5);
}

/* LOADng section 8: at a gap of exactly half the range, the smaller number is the newer. */
TEST(sequence_numbers_compare_across_the_wrap)
{
    assert_true(sgr_sequence_newer(0, 65535));
    assert_true(sgr_sequence_newer(32767, 0));
    assert_true(sgr_sequence_newer(0, 32768));
    assert_false(sgr_sequence_newer(7, 7));
    for (uint32_t other = 1; other <= UINT16_MAX; other++) {
        uint16_t number = (uint16_t)(40000 + other);
        assert_true(sgr_sequence_newer(40000, number) != sgr_sequence_newer(number, 40000));
    }
}

RUN_TESTS(cmocka_unit_test(a_table_agrees_with_a_plain_array),
          cmocka_unit_test(a_queue_keeps_order_and_reuses_room),
          cmocka_unit_test(cursors_stay_failed),
          cmocka_unit_test(sequence_numbers_compare_across_the_wrap))
