/* What only a C host can reach: networks, small frames, other clocks, and rubbish. */
#include "olsr/mara.h"
#include "olsr/message.h"
#include "probe.h"

#include <sgroute/olsr.h>

#define ADDRESS(last) ((const uint8_t[]){10, 0, 0, (last)})

static probe *start(sgr_olsr_config *config, uint16_t mtu, sgr_time now)
{
    probe *self = probe_new(sgr_olsr(), config, ADDRESS(1), OLSR_ADDRESS);
    self->setup.mtu = mtu;
    self->now = now;
    probe_start(self);
    return self;
}

static sgr_olsr_config defaults(void)
{
    sgr_olsr_config config;
    assert_int_equal(sgr_config_defaults(sgr_olsr(), NULL, false, &config, sizeof config), SGR_OK);
    return config;
}

/* A HELLO, valid for 6 s, that names the router as an MPR. */
static void greet(probe *self, uint8_t from)
{
    assert_int_equal(probe_receive(self, ADDRESS(from), SGR_FRAME_CONTROL,
                                   BYTES(0, 28, 0, 0, 1, 0x86, 0, 24, 10, 0, 0, from, 1, 0, 0, 0, 0,
                                         0, 5, 3, 10, 0, 0, 8, 10, 0, 0, 1)),
                     SGR_OK);
}

static void announce(probe *self, uint8_t from, uint8_t network, uint8_t netmask)
{
    assert_int_equal(probe_receive(self, ADDRESS(from), SGR_FRAME_CONTROL,
                                   BYTES(0, 24, 0, 1, 4, 0xE7, 0, 20, 10, 0, 0, from, 255, 0, 0, 1,
                                         network, 0, 0, 0, netmask, 0, 0, 0)),
                     SGR_OK);
}

/* The last octet of the next hop to a host in a /8 network, or 0. */
static uint8_t hop_to(const probe *self, uint8_t network, sgr_time later)
{
    const sgr_packet packet = {.size = sizeof packet,
                               .destination = (const uint8_t[]){network, 1, 2, 3}};
    uint8_t hop[OLSR_ADDRESS] = {0};
    sgr_node_next_hop(self->node, self->now + later, &packet, hop);
    return hop[3];
}

TEST(times_have_the_codes_of_section_18_3)
{
    assert_int_equal(sgr_olsr_time_code(2000), 0x05);
    assert_int_equal(sgr_olsr_time_code(6000), 0x86);
    assert_int_equal(sgr_olsr_time_code(15000), 0xE7);
    assert_int_equal(sgr_olsr_time_code(30000), 0xE8);
    assert_int_equal(sgr_olsr_time_code(UINT32_MAX), 0xFF);
    for (uint32_t ms = 63; ms <= OLSR_LONGEST_MS; ms += 1 + (ms / 100)) {
        assert_in_range(sgr_olsr_time_ms(sgr_olsr_time_code(ms)), ms, ms + (ms / 16) + 1);
    }
}

TEST(mara_falls_back_when_the_curve_says_that_a_slower_rate_is_quicker)
{
    /* 19 in 63 at 11 Mbit/s is 0.52 deviations below its midpoint, and so 2.58 above that of
     * 5.5 Mbit/s, where 99.5% arrive: 5.47 Mbit/s against 3.32. */
    uint8_t report = sgr_mara_report((const uint16_t[]){65535, 65535, 65535, 19764});
    mara_choice choice = sgr_mara_choose(report, 10);
    assert_int_equal(sgr_mara_rate_kbps(choice.rate), 5500);
    assert_in_range(choice.goodput, 32500, 32700);
    /* With a deviation of 7.4 dB, only 46% arrive there: 2.53 Mbit/s. */
    assert_int_equal(sgr_mara_rate_kbps(sgr_mara_choose(report, 74).rate), 11000);
}

TEST(the_longest_prefix_wins_and_lapses_on_any_clock)
{
    const sgr_time origins[] = {0, (UINT64_C(1) << 32U) * 1000 - PROBE_SECOND};
    for (size_t i = 0; i < 2; i++) {
        sgr_olsr_config config = defaults();
        probe *self = start(&config, 0, origins[i]);
        greet(self, 2);
        greet(self, 3);
        assert_int_equal(hop_to(self, 44, 0), 0);
        announce(self, 2, 0, 0);
        announce(self, 3, 44, 255);
        assert_int_equal(hop_to(self, 44, 5 * PROBE_SECOND), 3);
        assert_int_equal(hop_to(self, 44, 8 * PROBE_SECOND), 0);
        assert_int_equal(hop_to(self, 45, 0), 2);
        probe_free(self);
    }
}

/* The neighbour that a reading for any gateway is given to, or 0. */
static uint8_t first_hop_of_reading(probe *self)
{
    self->frame_count = 0;
    probe_send(self, NULL, BYTES(1));
    return self->frame_count > 0 ? self->frames[0].neighbour[3] : 0;
}

TEST(other_networks_do_not_keep_a_gateway_out_of_a_full_set)
{
    sgr_olsr_config config = defaults();
    config.networks = 1;
    probe *self = start(&config, 0, 0);
    for (uint8_t from = 2; from <= 4; from++) {
        greet(self, from);
    }
    announce(self, 2, 44, 255);
    announce(self, 3, 0, 0);
    announce(self, 4, 45, 255);
    assert_int_equal(first_hop_of_reading(self), 3);
    assert_int_equal(self->events[SGR_EVENT_TABLE_FULL], 2);
    probe_free(self);
}

TEST(part_of_the_head_ends_network_makes_no_gateway)
{
    sgr_olsr_config config = defaults();
    config.head_end[0] = 44;
    config.head_end_prefix = 7;
    probe *self = start(&config, 0, 0);
    greet(self, 2);
    greet(self, 3);
    announce(self, 2, 44, 0xFF);
    assert_int_equal(first_hop_of_reading(self), 0);
    announce(self, 3, 44, 0xFE);
    assert_int_equal(first_hop_of_reading(self), 3);
    probe_free(self);
}

TEST(small_frames_split_hellos_and_tcs_and_lose_no_link)
{
    sgr_olsr_config config = defaults();
    probe *self = start(&config, 48, 0);
    for (uint8_t from = 2; from < 22; from++) {
        greet(self, from);
    }
    probe_advance(self, 2 * PROBE_SECOND);
    uint32_t named[2] = {0};
    for (const probe_frame *sent = self->frames; sent < self->frames + self->frame_count; sent++) {
        assert_null(sgr_olsr_packet_problem(sent->bytes, sent->frame.length));
        const olsr_message message = sgr_olsr_message_at(sent->bytes + OLSR_PACKET_HEADER);
        olsr_entries entries = sgr_olsr_entries(&message);
        for (olsr_entry entry; sgr_olsr_next_entry(&entries, &entry);) {
            named[sgr_olsr_is_tc(message.type)] |= UINT32_C(1) << (entry.address & 31U);
        }
    }
    assert_int_equal(named[0], 0x3FFFFC);
    assert_int_equal(named[1], 0x3FFFFC);
    probe_free(self);
}

static uint8_t below(uint32_t *seed, uint32_t bound)
{
    *seed = (*seed * 1664525U) + 1013904223U;
    return (uint8_t)((*seed >> 16U) % bound);
}

static void write_arbitrary(sgr_writer *writer, uint32_t *seed)
{
    static const uint8_t types[] = {1, 2, 4, 201, 202, 220, 77};
    const olsr_message header = {
        .type = types[below(seed, sizeof types)],
        .vtime = (uint8_t)(below(seed, 256) & 0xF7),
        .originator = 0x0A000000U + below(seed, 24),
        .ttl = below(seed, 4),
        .sequence = (uint16_t)(below(seed, 256) << below(seed, 9)),
    };
    size_t start_of_message = sgr_olsr_begin_message(writer, &header);
    sgr_olsr_write_hello_header(writer, below(seed, 256), below(seed, 9));
    size_t group = sgr_olsr_begin_group(writer, below(seed, 12));
    for (uint8_t i = below(seed, 6); i > 0; i--) {
        sgr_write_u32(writer, 0x0A000000U + below(seed, i == 1 ? 2 : 24));
        sgr_write_u32(writer, *seed);
    }
    sgr_olsr_end_part(writer, group);
    if (header.type == OLSR_LQ_TC) {
        sgr_write_u32(writer, *seed);
    }
    sgr_olsr_end_part(writer, start_of_message);
}

TEST(arbitrary_messages_and_tiny_tables_leave_routes_sound)
{
    size_t checked = 0;
    for (uint32_t round = 0; round < 30; round++) {
        uint32_t seed = round;
        sgr_olsr_config config = defaults();
        config.metric = (uint8_t)(round % 3);
        config.routers = 1U + below(&seed, 30);
        config.neighbours = 1U + below(&seed, 6);
        config.links = 1U + below(&seed, 120);
        probe *self = start(&config, 0, 0);
        for (int step = 0; step < 1500; step++) {
            uint8_t bytes[128];
            sgr_writer writer = sgr_writer_of(bytes, sizeof bytes);
            sgr_olsr_begin_packet(&writer);
            write_arbitrary(&writer, &seed);
            sgr_olsr_end_packet(&writer, (uint16_t)step);
            probe_receive(self, ADDRESS(below(&seed, 6)), SGR_FRAME_CONTROL, bytes, writer.length);
            probe_advance(self, below(&seed, 200) * UINT64_C(1000));
            sgr_route route;
            sgr_route first;
            if (probe_route(self, ADDRESS(below(&seed, 24)), &route)) {
                assert_true(probe_route(self, route.next_hop, &first));
                assert_int_equal(first.hops, 1);
                assert_true(route.cost >= first.cost + ((route.hops - 1U) * SGR_COST_ONE));
                checked++;
            }
        }
        probe_free(self);
    }
    assert_true(checked > 300);
}

RUN_TESTS(cmocka_unit_test(times_have_the_codes_of_section_18_3),
          cmocka_unit_test(mara_falls_back_when_the_curve_says_that_a_slower_rate_is_quicker),
          cmocka_unit_test(the_longest_prefix_wins_and_lapses_on_any_clock),
          cmocka_unit_test(other_networks_do_not_keep_a_gateway_out_of_a_full_set),
          cmocka_unit_test(part_of_the_head_ends_network_makes_no_gateway),
          cmocka_unit_test(small_frames_split_hellos_and_tcs_and_lose_no_link),
          cmocka_unit_test(arbitrary_messages_and_tiny_tables_leave_routes_sound))
