/* LCSM's codec. */
#include "check.h"

#include "lcsm/message.h"

#include <stdlib.h>

static uint32_t draw(uint32_t *seed, uint32_t bound)
{
    *seed = (*seed * 1664525U) + 1013904223U;
    return (*seed >> 8U) % bound;
}

/* An RREQ with a random route and payload. */
static size_t random_rreq(uint32_t *seed, uint8_t *addresses, lcsm_packet *packet, uint8_t *bytes)
{
    *packet = (lcsm_packet){.source = addresses, .route = addresses + 2, .type = LCSM_RREQ};
    packet->route_octets = LCSM_ADDRESS * (1 + (size_t)draw(seed, LCSM_MAX_LAYERS));
    packet->length = LCSM_RREQ_SIZE + (size_t)draw(seed, 300);
    packet->sender_layer = (uint8_t)draw(seed, LCSM_MAX_LAYERS);
    /* A low octet of FF beside a high one must not pass for the end of the route. */
    for (size_t at = 0; at < packet->route_octets + 2; at += 2) {
        sgr_lcsm_put_u16(addresses + at, draw(seed, 2) ? 0xFF00U >> (8 * draw(seed, 2)) : at);
    }
    size_t header = sgr_lcsm_write_header(packet, bytes);
    memset(bytes + header, 0, packet->length);
    bytes[header + packet->length] = 1;
    return header + packet->length + 1;
}

TEST(a_header_has_the_order_of_figure_2)
{
    const lcsm_packet packet = {.source = (const uint8_t[]){0, 1},
                                .route = (const uint8_t[]){0, 2, 0, 3},
                                .route_octets = 4,
                                .length = 0x104,
                                .sender_layer = 5,
                                .type = LCSM_RREQ};
    const uint8_t expected[] = {0, 1, 0, 2, 0, 3, 0xFF, 0xFF, 5, 7, 1, 4};
    uint8_t header[LCSM_HEADER_MAX];
    assert_int_equal(sgr_lcsm_write_header(&packet, header), sizeof expected);
    assert_memory_equal(header, expected, sizeof expected);
}

TEST(packets_survive_a_round_trip_and_no_prefix_of_one_is_sound)
{
    uint32_t seed = 1;
    for (int i = 0; i < 300; i++) {
        uint8_t addresses[LCSM_HEADER_MAX];
        uint8_t bytes[LCSM_HEADER_MAX + 320];
        lcsm_packet written;
        lcsm_packet read;
        size_t length = random_rreq(&seed, addresses, &written, bytes);
        assert_null(sgr_lcsm_read(bytes, length, &read));
        assert_int_equal(read.route_octets, written.route_octets);
        assert_memory_equal(read.source, addresses, 2 + read.route_octets);
        assert_int_equal(read.sender_layer, written.sender_layer);
        assert_int_equal(read.length, written.length);
        assert_ptr_equal(read.value, bytes + length - 1 - written.length);

        for (size_t cut = 1; cut < length; cut++) {
            /* On the heap, so that a sanitiser sees any octet read past the end. */
            uint8_t *prefix = malloc(cut);
            if (!prefix) {
                abort();
            }
            assert_non_null(sgr_lcsm_read(memcpy(prefix, bytes, cut), cut, &read));
            free(prefix);
        }
    }
}

RUN_TESTS(cmocka_unit_test(a_header_has_the_order_of_figure_2),
          cmocka_unit_test(packets_survive_a_round_trip_and_no_prefix_of_one_is_sound))
