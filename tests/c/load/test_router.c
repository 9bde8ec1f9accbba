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

TEST(a_packet_for_any_root_is_dropped_where_no_root_is_known)
{
    sgr_load_config config = defaults(sgr_load());
    probe *bench = started(sgr_load(), &config, 0);
    probe_send(bench, NULL, BYTES(1));
    probe_advance(bench, PROBE_SECOND);
    assert_int_equal(bench->dropped[SGR_LOSS_NO_ROUTE], 1);
    assert_int_equal(bench->frame_count, 0);
    probe_free(bench);
}

TEST(an_rrep_that_fails_takes_a_way_back_that_was_found_meanwhile)
{
    sgr_load_config config = defaults(sgr_load_g3());
    config.join = false;
    config.link_failures = 1;
    probe *bench = started(sgr_load_g3(), &config, 0);
    hear(bench, LEFT, BYTES(1, 0x60, 0, 1, 5, 0, 1, 0, 9));
    hear(bench, RIGHT, BYTES(1, 0x60, 0, 1, 2, 0, 1, 0, 9));
    assert_int_equal(bench->frame_count, 1);
    assert_memory_equal(bench->frames[0].neighbour, LEFT, sizeof LEFT);
    probe_report(bench, 0, SGR_LOSS_NO_ACK);
    probe_advance(bench, PROBE_SECOND);
    assert_int_equal(bench->frame_count, 2);
    assert_int_equal(probe_count(bench, LOAD_RREP), 2);
    assert_memory_equal(bench->frames[1].neighbour, RIGHT, sizeof RIGHT);
    probe_free(bench);
}

TEST(an_rrep_whose_request_has_expired_is_not_repaired)
{
    sgr_load_config config = defaults(sgr_load_g3());
    config.join = false;
    config.link_failures = 1;
    probe *bench = started(sgr_load_g3(), &config, 0);
    hear(bench, LEFT, BYTES(1, 0x60, 0, 1, 5, 0, 1, 0, 9));
    probe_advance(bench, (config.request_hold_ms * UINT64_C(1000)) + (2 * PROBE_SECOND));
    probe_report(bench, 0, SGR_LOSS_NO_ACK);
    probe_advance(bench, 10 * PROBE_SECOND);
    assert_int_equal(bench->frame_count, 1);
    probe_free(bench);
}

TEST(an_rrep_with_an_unknown_cost_type_gives_no_route)
{
    sgr_load_config config = defaults(sgr_load());
    probe *bench = started(sgr_load(), &config, 0);
    sgr_route route;
    hear(bench, RIGHT, BYTES(2, 0x60, 0x30, 1, 4, 0, 9, 0, 1));
    assert_false(probe_route(bench, FAR, &route));
    hear(bench, RIGHT, BYTES(2, 0x60, 0, 1, 4, 0, 9, 0, 1));
    assert_true(probe_route(bench, FAR, &route));
    probe_free(bench);
}

TEST(endless_floods_do_not_keep_a_router_from_its_own)
{
    sgr_load_config config = defaults(sgr_load());
    config.rreq_min_interval_ms = 300;
    config.packet_hold_ms = 600000;
    probe *bench = started(sgr_load(), &config, 0);
    hear(bench, LEFT, BYTES(1, 0x60, 0, 0, 0, 0, 8, 0, 7));
    probe_send(bench, FAR, BYTES(1));
    size_t own = 0;
    for (unsigned id = 1; id < 1000 && own == 0; id++) {
        bench->frame_count = 0;
        hear(bench, LEFT, BYTES(1, 0x60, 0, (uint8_t)id, 0, 0, 8, 0, 7));
        for (size_t i = 0; i < bench->frame_count; i++) {
            own += bench->frames[i].bytes[8] == SELF[1];
        }
        assert_true(own == 0 || id > 2);
    }
    assert_int_equal(own, 1);
    probe_free(bench);
}

TEST(more_beacon_requests_do_not_postpone_a_beacon)
{
    sgr_load_config config = defaults(sgr_load_g3());
    probe *bench = probe_new(sgr_load_g3(), &config, SELF, sizeof SELF);
    bench->setup.root = true;
    probe_start(bench);
    for (uint32_t ms = 0; ms < config.beacon_max_jitter_ms; ms++) {
        probe_receive(bench, LEFT, SGR_FRAME_CONTROL, BYTES(0xF0));
        probe_advance(bench, 1000);
    }
    assert_in_range(probe_count(bench, LOAD_BEACON), 1, config.beacon_max_jitter_ms / 8);
    probe_free(bench);
}

TEST(unsafe_configurations_are_refused)
{
    sgr_load_config configs[12];
    for (size_t i = 0; i < SGR_COUNT_OF(configs); i++) {
        configs[i] = defaults(sgr_load_g3());
    }
    configs[0].routes = 0;
    configs[1].requests = 0;
    configs[2].discoveries = 0;
    configs[3].neighbours = 0;
    configs[4].outbox = 0;
    configs[5].max_hops = 0;
    configs[6].net_traversal_time_ms = 0;
    configs[7].link_failures = 0;
    configs[8].link_failures = 101;
    configs[9].rreq_retries = 21;
    configs[10].beacon_max_jitter_ms = 0;
    configs[11].join_timeout_ms = 0;
    const sgr_load_config sound = defaults(sgr_load_g3());
    probe *bench = probe_new(sgr_load_g3(), &sound, SELF, sizeof SELF);
    assert_null(sgr_setup_problem(&bench->setup));
    for (size_t i = 0; i < SGR_COUNT_OF(configs); i++) {
        bench->setup.config = &configs[i];
        assert_non_null(sgr_setup_problem(&bench->setup));
    }
    /* The draft's router cannot join. */
    bench->setup.protocol = sgr_load();
    bench->setup.config = &sound;
    assert_non_null(sgr_setup_problem(&bench->setup));
    probe_free(bench);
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
          cmocka_unit_test(a_packet_for_any_root_is_dropped_where_no_root_is_known),
          cmocka_unit_test(an_rrep_that_fails_takes_a_way_back_that_was_found_meanwhile),
          cmocka_unit_test(an_rrep_whose_request_has_expired_is_not_repaired),
          cmocka_unit_test(an_rrep_with_an_unknown_cost_type_gives_no_route),
          cmocka_unit_test(endless_floods_do_not_keep_a_router_from_its_own),
          cmocka_unit_test(more_beacon_requests_do_not_postpone_a_beacon),
          cmocka_unit_test(unsafe_configurations_are_refused))
