/* One router, in the corners that a whole network seldom reaches. */
#include "probe.h"

#include "load/message.h"

#include <sgroute/load.h>

static const uint8_t SELF[] = {0, 1};
static const uint8_t LEFT[] = {0, 2};
static const uint8_t RIGHT[] = {0, 3};
static const uint8_t FAR[] = {0, 9};

static sgr_load_config defaults(const sgr_protocol *protocol)
{
    sgr_load_config config;
    assert_int_equal(sgr_config_defaults(protocol, NULL, false, &config, sizeof config), SGR_OK);
    return config;
}

static probe *started(const sgr_protocol *protocol, const sgr_load_config *config, sgr_time now)
{
    probe *bench = probe_new(protocol, config, SELF, sizeof SELF);
    bench->now = now;
    probe_start(bench);
    return bench;
}

static void hear(probe *bench, const uint8_t *sender, const uint8_t *data, size_t length)
{
    assert_int_equal(probe_receive(bench, sender, SGR_FRAME_CONTROL, data, length), SGR_OK);
    probe_advance(bench, PROBE_SECOND / 4);
}

TEST(behaviour_is_the_same_across_the_wrap_of_a_millisecond_clock)
{
    const sgr_time origins[] = {0, (UINT64_C(1) << 32U) * 1000U - PROBE_SECOND};
    sgr_load_config config = defaults(sgr_load());
    probe *benches[2];
    for (size_t i = 0; i < 2; i++) {
        benches[i] = started(sgr_load(), &config, origins[i]);
        probe_send(benches[i], FAR, BYTES(1));
        probe_advance(benches[i], 60 * PROBE_SECOND);
        assert_int_equal(probe_count(benches[i], LOAD_RREQ), 4);
        assert_int_equal(benches[i]->dropped[SGR_LOSS_NO_ROUTE], 1);
    }
    for (size_t i = 0; i < 4; i++) {
        assert_int_equal(benches[0]->frames[i].time, benches[1]->frames[i].time - origins[1]);
    }
    probe_free(benches[0]);
    probe_free(benches[1]);
}

TEST(a_full_request_table_ignores_floods_until_an_entry_expires)
{
    sgr_load_config config = defaults(sgr_load());
    config.requests = 1;
    probe *bench = started(sgr_load(), &config, 0);
    hear(bench, LEFT, BYTES(1, 0x60, 0, 1, 0, 0, 9, 0, 2));
    hear(bench, LEFT, BYTES(1, 0x60, 0, 2, 0, 0, 9, 0, 2));
    hear(bench, RIGHT, BYTES(1, 0x60, 0, 1, 1, 0, 9, 0, 2));
    assert_int_equal(probe_count(bench, LOAD_RREQ), 1);
    assert_int_equal(bench->events[SGR_EVENT_TABLE_FULL], 1);

    probe_advance(bench, (config.request_hold_ms * UINT64_C(1000)) + (2 * PROBE_SECOND));
    hear(bench, LEFT, BYTES(1, 0x60, 0, 2, 0, 0, 9, 0, 2));
    assert_int_equal(probe_count(bench, LOAD_RREQ), 2);
    probe_free(bench);
}

TEST(a_flood_never_evicts_a_route_in_use)
{
    sgr_load_config config = defaults(sgr_load());
    config.routes = 1;
    probe *bench = started(sgr_load(), &config, 0);
    sgr_route route;
    hear(bench, LEFT, BYTES(1, 0x60, 0, 1, 0, 0, 9, 0, 2));
    hear(bench, RIGHT, BYTES(2, 0x60, 0, 1, 4, 0, 9, 0, 2));
    hear(bench, LEFT, BYTES(1, 0x60, 0, 1, 0, 0, 8, 0, 7));
    assert_true(probe_route(bench, FAR, &route));
    assert_int_equal(route.hops, 5);
    probe_free(bench);
}

TEST(an_rrep_that_the_link_layer_had_no_room_for_goes_later)
{
    sgr_load_config config = defaults(sgr_load());
    probe *bench = started(sgr_load(), &config, 0);
    bench->refusal = SGR_LOSS_QUEUE_FULL;
    probe_receive(bench, LEFT, SGR_FRAME_CONTROL, BYTES(1, 0x60, 0, 1, 0, 0, 1, 0, 2));
    probe_advance(bench, 0);
    bench->refusal = SGR_LOSS_NONE;
    bench->frame_count = 0;
    probe_advance(bench, PROBE_SECOND);
    assert_int_equal(probe_count(bench, LOAD_RREP), 1);
    probe_free(bench);
}

TEST(a_busy_channel_breaks_no_link)
{
    sgr_load_config config = defaults(sgr_load());
    probe *bench = started(sgr_load(), &config, 0);
    hear(bench, LEFT, BYTES(1, 0x60, 0, 1, 0, 0, 1, 0, 2));
    for (size_t i = 0; i < bench->frame_count; i++) {
        probe_report(bench, i, SGR_LOSS_CHANNEL_BUSY);
        probe_advance(bench, PROBE_SECOND);
    }
    assert_int_equal(probe_count(bench, LOAD_RREP), config.link_failures);
    assert_int_equal(bench->events[SGR_EVENT_LINK_BROKEN], 0);
    probe_free(bench);
}

TEST(a_routed_message_ends_with_its_hops_and_never_goes_back)
{
    sgr_load_config config = defaults(sgr_load());
    probe *bench = started(sgr_load(), &config, 0);
    hear(bench, LEFT, BYTES(1, 0x60, 0, 1, 0, 0, 9, 0, 7));
    hear(bench, RIGHT, BYTES(0xB2, 0, 3, 0, 7, 3, 0x80, 0, 0, 9));
    assert_int_equal(probe_count(bench, LOAD_RERR), 1);
    hear(bench, RIGHT, BYTES(0xB1, 0, 3, 0, 7, 3, 0x80, 0, 0, 9));
    hear(bench, LEFT, BYTES(1, 0x60, 0, 2, 0, 0, 9, 0, 7));
    hear(bench, LEFT, BYTES(0xB5, 0, 3, 0, 7, 3, 0x80, 0, 0, 9));
    assert_int_equal(probe_count(bench, LOAD_RERR), 1);
    probe_free(bench);
}

TEST(messages_with_other_address_lengths_are_passed_over)
{
    sgr_load_config config = defaults(sgr_load());
    probe *bench = started(sgr_load(), &config, 0);
    hear(bench, LEFT, BYTES(1, 0x40, 0, 1, 0, 0, 1, 1, 2, 3, 4, 5, 6, 7, 8));
    assert_int_equal(bench->frame_count, 0);
    probe_free(bench);
}

TEST(a_device_takes_no_part_until_it_is_accepted)
{
    sgr_load_config config = defaults(sgr_load_g3());
    probe *bench = started(sgr_load_g3(), &config, 0);
    probe_send(bench, NULL, BYTES(1));
    hear(bench, LEFT, BYTES(1, 0x60, 0, 1, 0, 0, 9, 0, 2));
    hear(bench, LEFT, BYTES(0xF0));
    hear(bench, LEFT, BYTES(0xF3, 0, 7, 0, 9)); /* for another device */
    assert_int_equal(bench->frame_count, probe_count(bench, LOAD_BEACON_REQUEST));

    /* Its packet for any root now goes to the coordinator. */
    bench->frame_count = 0;
    hear(bench, LEFT, BYTES(0xF3, 0, 1, 0, 9));
    assert_int_equal(bench->events[SGR_EVENT_JOINED], 1);
    assert_int_equal(probe_count(bench, LOAD_RREQ), 1);
    assert_memory_equal(bench->frames[0].bytes + 5, FAR, sizeof FAR);

    sgr_node_stop(bench->node, bench->now);
    assert_int_equal(bench->dropped[SGR_LOSS_NODE_DOWN], 1);
    probe_free(bench);
}

TEST(a_coordinator_counts_a_member_that_it_has_no_room_for_and_accepts_it)
{
    sgr_load_config config = defaults(sgr_load_g3());
    config.routes = 1;
    probe *bench = probe_new(sgr_load_g3(), &config, SELF, sizeof SELF);
    bench->setup.root = true;
    probe_start(bench);
    hear(bench, LEFT, BYTES(0xF2, 0, 2));
    hear(bench, RIGHT, BYTES(0xF2, 0, 3));
    assert_int_equal(probe_count(bench, LOAD_ACCEPT), 2);
    assert_int_equal(bench->events[SGR_EVENT_TABLE_FULL], 1);
    probe_free(bench);
}

TEST(unsafe_configurations_are_refused)
{
    sgr_load_config configs[5];
    for (size_t i = 0; i < SGR_COUNT_OF(configs); i++) {
        configs[i] = defaults(sgr_load_g3());
    }
    configs[0].routes = 0;
    configs[1].link_failures = 0;
    configs[2].rreq_retries = UINT8_MAX;
    configs[3].beacon_max_jitter_ms = 0;
    for (size_t i = 0; i < SGR_COUNT_OF(configs); i++) {
        probe *bench = probe_new(i < 4 ? sgr_load_g3() : sgr_load(), &configs[i], SELF, 2);
        assert_non_null(sgr_setup_problem(&bench->setup));
        probe_free(bench);
    }
}

RUN_TESTS(cmocka_unit_test(behaviour_is_the_same_across_the_wrap_of_a_millisecond_clock),
          cmocka_unit_test(a_full_request_table_ignores_floods_until_an_entry_expires),
          cmocka_unit_test(a_flood_never_evicts_a_route_in_use),
          cmocka_unit_test(an_rrep_that_the_link_layer_had_no_room_for_goes_later),
          cmocka_unit_test(a_busy_channel_breaks_no_link),
          cmocka_unit_test(a_routed_message_ends_with_its_hops_and_never_goes_back),
          cmocka_unit_test(messages_with_other_address_lengths_are_passed_over),
          cmocka_unit_test(a_device_takes_no_part_until_it_is_accepted),
          cmocka_unit_test(a_coordinator_counts_a_member_that_it_has_no_room_for_and_accepts_it),
          cmocka_unit_test(unsafe_configurations_are_refused))
