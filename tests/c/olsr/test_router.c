/* What only a C host can reach: small frames, other clocks, unsound settings, and rubbish. */
#include "neighbours.h"
#include "olsr/mara.h"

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

TEST(a_message_too_long_for_the_mtu_is_not_relayed)
{
    sgr_olsr_config config = defaults();
    probe *self = start(&config, 48, 0);
    greet(self, 2);
    /* Of an unknown type, from 10.0.0.9. The first fills a frame to the last octet. */
    for (uint8_t length = 48; length <= 49; length++) {
        const uint8_t packet[49] = {0,  length, 0, 0, 99, 0x86, 0, (uint8_t)(length - 4),
                                    10, 0,      0, 9, 5,  0,    0, length};
        self->frame_count = 0;
        assert_int_equal(probe_receive(self, ADDRESS(2), SGR_FRAME_CONTROL, packet, length),
                         SGR_OK);
        probe_advance(self, 2 * PROBE_SECOND);
        size_t relayed = 0;
        for (size_t i = 0; i < self->frame_count; i++) {
            relayed += self->frames[i].bytes[OLSR_PACKET_HEADER] == 99;
        }
        assert_int_equal(relayed, length == 48);
    }
    probe_free(self);
}

TEST(the_trace_is_the_same_across_the_wrap_of_a_millisecond_clock)
{
    const sgr_time origins[] = {0, (UINT64_C(1) << 32U) * 1000U - (3 * PROBE_SECOND)};
    sgr_olsr_config config = defaults();
    probe *benches[2];
    for (size_t i = 0; i < 2; i++) {
        benches[i] = start(&config, 0, origins[i]);
        greet(benches[i], 2);
        probe_advance(benches[i], 60 * PROBE_SECOND);
    }
    assert_true(benches[0]->frame_count > 4);
    assert_int_equal(benches[0]->frame_count, benches[1]->frame_count);
    for (size_t i = 0; i < benches[0]->frame_count; i++) {
        const probe_frame *early = &benches[0]->frames[i];
        const probe_frame *late = &benches[1]->frames[i];
        assert_int_equal(early->time, late->time - origins[1]);
        assert_memory_equal(early->bytes, late->bytes, early->frame.length);
    }
    probe_free(benches[0]);
    probe_free(benches[1]);
}

TEST(asking_about_a_later_time_does_not_hide_a_renewal)
{
    sgr_olsr_config config = defaults();
    config.metric = SGR_OLSR_HOPS;
    probe *self = start(&config, 0, 0);
    greet(self, 2);
    probe_advance(self, 4 * PROBE_SECOND);
    assert_int_equal(next_hop(self, ADDRESS(2), 4 * PROBE_SECOND), 0);
    greet(self, 2);
    assert_int_equal(next_hop(self, ADDRESS(2), 4 * PROBE_SECOND), 2);
    assert_int_equal(next_hop(self, ADDRESS(1), 0), 0);
    probe_free(self);
}

TEST(only_a_neighbour_under_mara_has_a_rate)
{
    sgr_olsr_config config = defaults();
    config.metric = SGR_OLSR_MARA;
    probe *self = start(&config, 0, 0);
    greet(self, 2);
    /* The slowest, until probes show better. */
    assert_int_equal(sgr_olsr_rate_kbps(self->node, ADDRESS(2)), 1000);
    assert_int_equal(sgr_olsr_rate_kbps(self->node, ADDRESS(3)), 0);
    assert_int_equal(sgr_olsr_rate_kbps(self->node, NULL), 0);
    assert_int_equal(sgr_olsr_rate_kbps(NULL, ADDRESS(2)), 0);
    probe_free(self);
}

static void expect_refusal(const sgr_olsr_config *config, const char *cause)
{
    probe *self = probe_new(sgr_olsr(), config, ADDRESS(1), OLSR_ADDRESS);
    const char *problem = sgr_setup_problem(&self->setup);
    assert_true(problem && strstr(problem, cause));
    probe_free(self);
}

#define REFUSED(field, value, cause) \
    config = defaults();             \
    config.field = (value);          \
    expect_refusal(&config, (cause))

TEST(unsound_settings_are_refused_with_their_cause)
{
    sgr_olsr_config config;
    REFUSED(routers, 0, "table size");
    REFUSED(neighbours, 0, "table size");
    REFUSED(links, 0, "table size");
    REFUSED(max_hops, 0, "max_hops");
    REFUSED(slowdown, 0, "slowdown");
    REFUSED(quality_window, 0, "quality_window");
    REFUSED(snr_deviation, 0, "snr_deviation");
    REFUSED(routers, 32001, "too large");
    REFUSED(neighbours, 4097, "too large");
    REFUSED(links, UINT32_MAX, "too large");
    REFUSED(metric, SGR_OLSR_MARA + 1, "metric");
    REFUSED(willingness, 8, "willingness");
    REFUSED(tc_redundancy, 3, "tc_redundancy");
    REFUSED(head_end_prefix, 33, "head_end_prefix");
    REFUSED(gateway.rule, SGR_GATEWAY_DDSA + 1, "gateway");
    REFUSED(gateway.alpha, SGR_DDSA_ALPHA_ONE + 1, "alpha");
    REFUSED(hello_interval_ms, 63, "hello_interval");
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
          cmocka_unit_test(small_frames_split_hellos_and_tcs_and_lose_no_link),
          cmocka_unit_test(a_message_too_long_for_the_mtu_is_not_relayed),
          cmocka_unit_test(the_trace_is_the_same_across_the_wrap_of_a_millisecond_clock),
          cmocka_unit_test(asking_about_a_later_time_does_not_hide_a_renewal),
          cmocka_unit_test(only_a_neighbour_under_mara_has_a_rate),
          cmocka_unit_test(unsound_settings_are_refused_with_their_cause),
          cmocka_unit_test(arbitrary_messages_and_tiny_tables_leave_routes_sound))
