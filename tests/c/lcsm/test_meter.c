/* An LCSM meter, alone on a bench. Frames are written out from docs/protocols/lcsm.md. */
#include "bench.h"

/* Layer 2, in discovery 0x0909. */
static void stamp(probe *self)
{
    hear(self, parent, BYTES(0, 1, 0, 3, 0xFF, 0xFF, 1, 3, 0, 4, 0, 7, 9, 9, 1));
    probe_advance(self, 0);
    assert_last_frame(self, BYTES(0, 3, 0, 2, 0, 1, 0xFF, 0xFF, 2, 4, 0, 3, 0, 7, 0, 0));
    self->frame_count = 0;
}

TEST(a_meters_memory_does_not_grow_with_the_network)
{
    sgr_lcsm_config small = defaults_for(10);
    sgr_lcsm_config large = defaults_for(50000);
    probe *one = started(sgr_lcsm_meter(), &small, meter);
    probe *other = started(sgr_lcsm_meter(), &large, meter);
    assert_int_equal(one->memory_size, other->memory_size);
    probe_free(one);
    probe_free(other);
}

TEST(a_meter_relays_only_what_names_it_and_comes_from_the_right_layer)
{
    sgr_lcsm_config config = defaults_for(10);
    config.follow_commands = false;
    probe *self = started(sgr_lcsm_meter(), &config, meter);
    stamp(self);
    /* Responses: for another parent, and from its own layer. */
    hear(self, child, BYTES(0, 4, 0, 9, 0, 1, 0xFF, 0xFF, 3, 4, 0, 3, 0, 8, 0, 0));
    hear(self, child, BYTES(0, 4, 0, 3, 0, 1, 0xFF, 0xFF, 2, 4, 0, 3, 0, 8, 0, 0));
    /* Commands: likewise. */
    hear(self, parent, BYTES(0, 1, 0, 9, 0, 4, 0xFF, 0xFF, 1, 3, 0, 4, 0, 8, 9, 9, 1));
    hear(self, parent, BYTES(0, 1, 0, 3, 0, 4, 0xFF, 0xFF, 2, 3, 0, 4, 0, 8, 9, 9, 1));
    assert_int_equal(self->frame_count, 0);

    hear(self, parent, BYTES(0, 1, 0, 3, 0, 4, 0xFF, 0xFF, 1, 3, 0, 4, 0, 8, 9, 9, 1));
    assert_last_frame(self, BYTES(0, 1, 0, 4, 0xFF, 0xFF, 2, 3, 0, 4, 0, 8, 9, 9, 1));
    hear(self, child, BYTES(0, 4, 0, 3, 0, 1, 0xFF, 0xFF, 3, 4, 0, 3, 0, 8, 0, 0));
    assert_last_frame(self, BYTES(0, 4, 0, 2, 0, 1, 0xFF, 0xFF, 2, 4, 0, 3, 0, 8, 0, 0));

    const sgr_packet upward = {.size = sizeof upward, .destination = root};
    uint8_t next[2];
    assert_int_equal(sgr_node_next_hop(self->node, self->now, &upward, next), SGR_OK);
    assert_memory_equal(next, parent, 2);
    probe_free(self);
}

static void ask(probe *self, uint8_t discovery)
{
    hear(self, parent,
         BYTES(0, 1, 0xFF, 0xFF, 1, 1, 0, 7, discovery, discovery, 0, 0, 0x03, 0xE8, 50, 1));
}

TEST(a_stamped_meter_answers_only_the_next_discovery)
{
    sgr_lcsm_config config = defaults_for(10);
    probe *self = started(sgr_lcsm_meter(), &config, meter);
    stamp(self);
    ask(self, 9);
    probe_advance(self, 2 * PROBE_SECOND);
    assert_int_equal(self->frame_count, 0);
    ask(self, 10);
    probe_advance(self, 2 * PROBE_SECOND);
    assert_last_frame(self, BYTES(0, 3, 0, 2, 0xFF, 0xFF, 0, 2, 0, 1, 200, 0));
    probe_free(self);
}

TEST(more_requests_do_not_postpone_an_answer_and_one_seed_gives_different_delays)
{
    sgr_lcsm_config config = defaults_for(10);
    probe *one = started(sgr_lcsm_meter(), &config, meter);
    probe *other = started(sgr_lcsm_meter(), &config, child);
    ask(one, 9);
    ask(other, 9);
    sgr_time planned = sgr_node_deadline(one->node);
    assert_int_not_equal(planned, sgr_node_deadline(other->node));
    while (one->frame_count == 0 && one->now <= planned) {
        ask(one, 9);
        probe_advance(one, 1000);
    }
    assert_int_equal(one->frames[0].time, planned);
    probe_free(one);
    probe_free(other);
}

TEST(a_list_of_neighbours_is_split_to_fit_the_smallest_frame)
{
    sgr_lcsm_config config = defaults_for(10);
    probe *self = probe_new(sgr_lcsm_meter(), &config, meter, 2);
    self->setup.mtu = 32;
    probe_start(self);
    hear(self, parent, BYTES(0, 1, 0, 3, 0xFF, 0xFF, 1, 5, 0, 9, 0, 7, 9, 9, 0, 0, 0, 9, 0, 1));
    self->frame_count = 0;
    for (uint8_t i = 10; i < 16; i++) {
        hear(self, child, BYTES(0, i, 0, 3, 0xFF, 0xFF, 0, 2, 0, 1, 200, 0));
    }
    probe_advance(self, PROBE_SECOND);
    /* An NLREP takes 16 octets, and 4 for each neighbour. */
    assert_int_equal(self->frame_count, 2);
    assert_int_equal(self->frames[0].frame.length, 16 + (4 * 4));
    assert_int_equal(self->frames[1].frame.length, 16 + (2 * 4));
    probe_free(self);
}

TEST(equal_discovery_numbers_of_two_concentrators_are_two_discoveries)
{
    sgr_lcsm_config config = defaults_for(10);
    probe *self = started(sgr_lcsm_meter(), &config, meter);
    stamp(self);
    hear(self, child, BYTES(0, 8, 0xFF, 0xFF, 1, 1, 0, 7, 9, 9, 0, 0, 0, 1, 50, 1));
    probe_advance(self, PROBE_SECOND);
    assert_last_frame(self, BYTES(0, 3, 0, 4, 0xFF, 0xFF, 0, 2, 0, 1, 200, 0));
    probe_free(self);
}

/* An RREQ from concentrator `from`, with one octet of payload if its flags say so. Returns how many
 * octets of readings the RRES carries. */
static size_t request(probe *self, uint8_t from, uint8_t sequence, uint8_t flags,
                      uint8_t acknowledged)
{
    self->frame_count = 0;
    hear(self, parent,
         BYTES(0, from, 0, 3, 0xFF, 0xFF, 1, 7, 0, 7, 0, sequence, flags, 0, acknowledged, 0, 42,
               1));
    probe_advance(self, PROBE_SECOND);
    assert_int_equal(self->frame_count, 1);
    const uint8_t header[] = {0, 3, 0, 2, 0, from, 0xFF, 0xFF, 2, 8};
    assert_memory_equal(self->frames[0].bytes, header, sizeof header);
    assert_int_equal(self->frames[0].bytes[13], sequence);
    return self->frames[0].frame.length - 16;
}

TEST(readings_are_sent_until_a_response_arrives_and_a_payload_is_delivered_once)
{
    sgr_lcsm_config config = defaults_for(10);
    probe *self = started(sgr_lcsm_meter(), &config, meter);
    probe_send(self, NULL, BYTES(1, 2, 3));
    assert_int_equal(request(self, 1, 10, LCSM_HAS_PAYLOAD, 9), 7 + 3);
    assert_int_equal(request(self, 1, 10, LCSM_HAS_PAYLOAD | LCSM_AGAIN, 9), 7 + 3);
    assert_int_equal(self->delivered, 1);
    assert_int_equal(request(self, 1, 15, LCSM_HAS_PAYLOAD | LCSM_AGAIN, 9), 7 + 3);
    assert_int_equal(self->delivered, 2);
    /* That response arrived, and the first copy of the next RREQ was lost. */
    assert_int_equal(request(self, 1, 20, LCSM_AGAIN, 19), 0);
    probe_free(self);
}

TEST(another_concentrator_waits_a_round_for_the_first_to_ask_again)
{
    sgr_lcsm_config config = defaults_for(10);
    config.concentrators = 2;
    probe *self = started(sgr_lcsm_meter(), &config, meter);
    probe_send(self, NULL, BYTES(1));
    assert_int_equal(request(self, 1, 10, 0, 9), 7 + 1);
    assert_int_equal(request(self, 8, 10, LCSM_AGAIN, 9), 0);
    assert_int_equal(request(self, 1, 10, LCSM_AGAIN, 9), 7 + 1);

    probe_send(self, NULL, NULL, 0);
    assert_int_equal(request(self, 8, 11, 0, 10), 0);
    assert_int_equal(request(self, 8, 12, 0, 11), 7);
    probe_free(self);
}

TEST(only_the_latest_command_is_answered)
{
    sgr_lcsm_config config = defaults_for(10);
    config.concentrators = 2;
    probe *self = started(sgr_lcsm_meter(), &config, meter);
    hear(self, child, BYTES(0, 8, 0, 3, 0xFF, 0xFF, 1, 5, 0, 9, 0, 5, 9, 9, 0, 0, 0, 9, 0, 1));
    hear(self, child, BYTES(0, 9, 0, 3, 0xFF, 0xFF, 0, 2, 0, 1, 200, 0));
    stamp(self);
    hear(self, child, BYTES(0, 9, 0, 3, 0xFF, 0xFF, 0, 2, 0, 1, 200, 0));
    probe_advance(self, 10 * PROBE_SECOND);
    assert_int_equal(self->frame_count, 0);
    probe_free(self);
}

TEST(a_concentrator_too_many_starts_the_table_afresh)
{
    sgr_lcsm_config config = defaults_for(10);
    config.concentrators = 2;
    probe *self = started(sgr_lcsm_meter(), &config, meter);
    const sgr_packet to_root = {.size = sizeof to_root, .destination = root};
    const sgr_packet to_any = {.size = sizeof to_any, .destination = root, .any_root = true};
    uint8_t next[2];
    sgr_route route;
    assert_int_equal(sgr_node_next_hop(self->node, self->now, &to_any, next), SGR_ERR_NO_ROUTE);
    request(self, 1, 10, 0, 9);
    request(self, 8, 10, 0, 9);
    assert_true(probe_route(self, root, &route));

    request(self, 9, 10, 0, 9);
    assert_int_equal(sgr_node_next_hop(self->node, self->now, &to_root, next), SGR_ERR_NO_ROUTE);
    assert_int_equal(sgr_node_next_hop(self->node, self->now, &to_any, next), SGR_OK);
    assert_memory_equal(next, parent, 2);
    request(self, 1, 11, 0, 10);
    assert_true(probe_route(self, root, &route));
    assert_true(probe_route(self, (const uint8_t[]){0, 9}, &route));
    assert_int_equal(self->events[SGR_EVENT_JOINED], 4);
    probe_free(self);
}

TEST(each_copy_of_a_reading_that_goes_no_further_is_dropped_by_name)
{
    sgr_lcsm_config config = defaults_for(10);
    probe *self = started(sgr_lcsm_meter(), &config, meter);
    uint8_t rres[] = {0, 4, 0, 3, 0, 1, 0xFF, 0xFF, 3, 8, 0, 10,
                      0, 1, 0, 0, 4, 5, 0xFF, 0xFF, 0, 0, 0};
    hear(self, child, rres, sizeof rres);
    assert_int_equal(self->dropped[SGR_LOSS_NOT_JOINED], 1);

    stamp(self);
    hear(self, child, rres, sizeof rres);
    probe_report(self, 0, SGR_LOSS_NO_ACK);
    self->frames[0].frame.length--; /* a host that hands back half a frame */
    probe_report(self, 0, SGR_LOSS_NO_ACK);
    assert_int_equal(self->dropped[SGR_LOSS_NO_ACK], 1);

    rres[8] = 2;
    hear(self, child, rres, sizeof rres);
    assert_int_equal(self->dropped[SGR_LOSS_LOOP], 1);

    probe_send(self, NULL, BYTES(1));
    self->refusal = SGR_LOSS_QUEUE_FULL;
    hear(self, parent, BYTES(0, 1, 0, 3, 0xFF, 0xFF, 1, 7, 0, 6, 0, 10, 0, 0, 9, 0, 1));
    probe_advance(self, 0);
    assert_int_equal(self->dropped[SGR_LOSS_QUEUE_FULL], 1);
    probe_free(self);
}

TEST(a_deaf_reading_is_carried_only_if_an_rres_can_hold_it)
{
    sgr_lcsm_config config = defaults_for(10);
    probe *self = probe_new(sgr_lcsm_meter(), &config, meter, 2);
    self->setup.mtu = 32;
    probe_start(self);
    hear(self, child, BYTES(0, 4, 0xFF, 0xFF, 0, 9, 0, 0, 0));
    /* An RRES takes 16 octets, and a reading 7 more than its payload. */
    for (uint8_t payload = 9; payload <= 10; payload++) {
        const uint8_t dfread[32] = {0, 4, 0xFF,    0xFF, 0,    9, 0,      (uint8_t)(7 + payload),
                                    0, 4, payload, 0xFF, 0xFF, 0, payload};
        hear(self, child, dfread, 8U + 7U + payload + 1U);
    }
    assert_int_equal(self->dropped[SGR_LOSS_HOLD_FULL], 1);
    assert_int_equal(request(self, 1, 10, 0, 9), 7 + 9);
    probe_free(self);
}

TEST(a_carried_reading_is_kept_once_and_only_until_the_concentrator_knows_it)
{
    sgr_lcsm_config config = defaults_for(10);
    probe *self = started(sgr_lcsm_meter(), &config, meter);
    const uint8_t names[][2] = {{4, 1}, {4, 2}, {5, 1}, {4, 1}};
    for (size_t i = 0; i < SGR_COUNT_OF(names); i++) {
        hear(self, child,
             BYTES(0, 4, 0xFF, 0xFF, 0, 9, 0, 7, 0, names[i][0], names[i][1], 0xFF, 0xFF, 0, 0, 0));
    }
    assert_int_equal(self->dropped[SGR_LOSS_DUPLICATE], 1);
    hear(self, parent,
         BYTES(0, 1, 0, 3, 0xFF, 0xFF, 1, 7, 0, 12, 0, 10, 0, 0, 9, 2, 0, 4, 1, 0, 5, 1, 1));
    probe_advance(self, 0);
    assert_int_equal(self->dropped[SGR_LOSS_DUPLICATE], 3);
    assert_last_frame(self, BYTES(0, 3, 0, 2, 0, 1, 0xFF, 0xFF, 2, 8, 0, 10, 0, 10, 0, 0, 4, 2,
                                  0xFF, 0xFF, 0, 0, 0));
    probe_free(self);
}

TEST(a_meter_goes_deaf_only_in_silence_whatever_the_clock_reads)
{
    sgr_lcsm_config config = defaults_for(10);
    config.collection_interval_ms = 10000;
    config.deaf_margin_ms = 5000;
    probe *self = probe_new(sgr_lcsm_meter(), &config, meter, 2);
    self->now = BEFORE_WRAP;
    probe_start(self);
    for (int round = 0; round < 10; round++) {
        stamp(self);
        probe_advance(self, (25 * PROBE_SECOND) - 1);
    }
    assert_int_equal(self->events[SGR_EVENT_LEFT], 0);
    probe_advance(self, 1);
    assert_int_equal(self->events[SGR_EVENT_LEFT], 1);
    probe_free(self);
}

TEST(unsafe_setups_are_refused)
{
    sgr_lcsm_config configs[] = {defaults_for(10), defaults_for(10)};
    configs[0].concentrators = 0;
    configs[1].reading_bytes = 6;
    assert_refused(sgr_lcsm_meter(), configs, SGR_COUNT_OF(configs));
}

RUN_TESTS(
    cmocka_unit_test(a_meters_memory_does_not_grow_with_the_network),
    cmocka_unit_test(a_meter_relays_only_what_names_it_and_comes_from_the_right_layer),
    cmocka_unit_test(a_stamped_meter_answers_only_the_next_discovery),
    cmocka_unit_test(more_requests_do_not_postpone_an_answer_and_one_seed_gives_different_delays),
    cmocka_unit_test(a_list_of_neighbours_is_split_to_fit_the_smallest_frame),
    cmocka_unit_test(equal_discovery_numbers_of_two_concentrators_are_two_discoveries),
    cmocka_unit_test(readings_are_sent_until_a_response_arrives_and_a_payload_is_delivered_once),
    cmocka_unit_test(another_concentrator_waits_a_round_for_the_first_to_ask_again),
    cmocka_unit_test(only_the_latest_command_is_answered),
    cmocka_unit_test(a_concentrator_too_many_starts_the_table_afresh),
    cmocka_unit_test(each_copy_of_a_reading_that_goes_no_further_is_dropped_by_name),
    cmocka_unit_test(a_deaf_reading_is_carried_only_if_an_rres_can_hold_it),
    cmocka_unit_test(a_carried_reading_is_kept_once_and_only_until_the_concentrator_knows_it),
    cmocka_unit_test(a_meter_goes_deaf_only_in_silence_whatever_the_clock_reads),
    cmocka_unit_test(unsafe_setups_are_refused))
