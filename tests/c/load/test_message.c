/* The codec, against the draft's figures and against itself. */
#include "check.h"

#include "load/message.h"

static void assert_encodes(const load_message *message, const uint8_t *expected, size_t length)
{
    uint8_t buffer[LOAD_MAX_FRAME];
    sgr_writer writer = sgr_writer_of(buffer, sizeof buffer);
    sgr_load_write(&writer, message);
    assert_false(writer.failed);
    assert_int_equal(writer.length, length);
    assert_memory_equal(buffer, expected, length);
}

TEST(an_rrep_is_laid_out_as_figure_2)
{
    const load_message rrep = {
        .type = LOAD_RREP,
        .repair = true,
        .cost_type = 15,
        .cost = {.weak_links = 2, .route = 40},
        .id = 200,
        .destination = {2, {0xAB, 0xCD}},
        .originator = {8, {1, 2, 3, 4, 5, 6, 7, 8}},
    };
    assert_encodes(&rrep, BYTES(2, 0xC0, 0xF2, 200, 40, 0xAB, 0xCD, 1, 2, 3, 4, 5, 6, 7, 8));
}

TEST(an_rerr_is_laid_out_as_figure_3)
{
    load_message rerr = {.type = LOAD_RERR, .error_code = 2, .destination = {2, {0, 9}}};
    assert_encodes(&rerr, BYTES(3, 0x80, 2, 0, 9));
    rerr.mesh = (load_mesh){20, {2, {0, 1}}, {2, {0, 2}}};
    assert_encodes(&rerr, BYTES(0xBF, 20, 0, 1, 0, 2, 3, 0x80, 2, 0, 9));
}

TEST(reserved_bits_are_ignored_and_not_passed_on)
{
    load_message message;
    assert_null(sgr_load_read(BYTES(1, 0x7F, 0, 1, 0, 0, 1, 0, 2), &message));
    assert_encodes(&message, BYTES(1, 0x60, 0, 1, 0, 0, 1, 0, 2));
}

static uint8_t draw(uint32_t *seed)
{
    *seed = (*seed * UINT32_C(1664525)) + UINT32_C(1013904223);
    return (uint8_t)(*seed >> 24U);
}

static load_address draw_address(uint32_t *seed, bool is_short)
{
    load_address address = {.length = is_short ? LOAD_SHORT_ADDRESS : LOAD_LONG_ADDRESS};
    for (size_t i = 0; i < address.length; i++) {
        address.octets[i] = draw(seed);
    }
    return address;
}

static load_message draw_message(uint32_t *seed)
{
    load_message message = {.type = draw(seed) % (LOAD_ACCEPT + 1)};
    bool joining = message.type >= LOAD_JOIN;
    if (message.type <= LOAD_RREP) {
        message.repair = draw(seed) % 2;
        message.cost_type = draw(seed) % 16;
        message.cost.weak_links = draw(seed) % 16;
        message.cost.route = draw(seed);
        message.id = draw(seed);
    }
    if (message.type <= LOAD_RREP || joining) {
        message.originator = draw_address(seed, joining || draw(seed) % 2);
    }
    if (message.type <= LOAD_RERR || message.type == LOAD_ACCEPT) {
        message.destination = draw_address(seed, joining || draw(seed) % 2);
    }
    message.error_code = message.type == LOAD_RERR ? draw(seed) : 0;
    message.rc_coord = message.type == LOAD_BEACON ? (uint16_t)(draw(seed) * 257U) : 0;
    if ((message.type == LOAD_RERR || joining) && draw(seed) % 2) {
        bool is_short = draw(seed) % 2;
        message.mesh.hops_left = (uint8_t)((draw(seed) % 255) + 1);
        message.mesh.originator = draw_address(seed, is_short);
        message.mesh.destination = draw_address(seed, is_short);
    }
    return message;
}

TEST(every_message_survives_a_round_trip_and_no_part_of_one_is_valid)
{
    uint32_t seed = 1;
    for (int round = 0; round < 20000; round++) {
        load_message written = draw_message(&seed);
        uint8_t buffer[LOAD_MAX_FRAME];
        sgr_writer writer = sgr_writer_of(buffer, sizeof buffer);
        sgr_load_write(&writer, &written);

        load_message read;
        assert_null(sgr_load_read(buffer, writer.length, &read));
        assert_memory_equal(&read, &written, sizeof read); /* the struct has no padding */
        assert_non_null(sgr_load_read(buffer, draw(&seed) % writer.length, &read));
    }
}

RUN_TESTS(cmocka_unit_test(an_rrep_is_laid_out_as_figure_2),
          cmocka_unit_test(an_rerr_is_laid_out_as_figure_3),
          cmocka_unit_test(reserved_bits_are_ignored_and_not_passed_on),
          cmocka_unit_test(every_message_survives_a_round_trip_and_no_part_of_one_is_valid))
