/* The rules that only an odd message or a bad setting reaches. */
#include "frames.h"

static probe *router(const sgr_protocol *protocol, bool with_acks)
{
    sgr_loadng_config config = defaults_of(protocol);
    config.max_hops = 10;
    config.rrep_ack_required = with_acks;
    return started(protocol, &config, ADDRESS(1));
}

TEST(settings_that_cannot_work_are_refused)
{
    sgr_loadng_config configs[9];
    for (size_t i = 0; i < SGR_COUNT_OF(configs); i++) {
        configs[i] = defaults_of(sgr_loadng());
    }
    configs[1].routes = 0;
    configs[2].reverse_routes = 0;
    configs[3].neighbours = 0;
    configs[4].max_hops = 0;
    configs[5].net_traversal_time_ms = 0;
    configs[6].metric = SGR_LOADNG_ETX + 1;
    configs[7].rreq_retries = UINT8_MAX;
    configs[8].message_types[2] = LOADNG_HELLO_TYPE;
    for (size_t i = 0; i < SGR_COUNT_OF(configs); i++) {
        assert_int_equal(refused(sgr_loadng(), &configs[i], 0), i > 0);
    }
}

TEST(g3_refuses_what_its_frames_cannot_carry)
{
    sgr_loadng_config configs[6];
    for (size_t i = 0; i < SGR_COUNT_OF(configs); i++) {
        configs[i] = defaults_of(sgr_loadng_g3());
    }
    configs[1].max_hops = 16;
    configs[2].metric = SGR_LOADNG_ETX;
    configs[3].rrep_ack_required = true;
    configs[4].integrity.key.length = 16;
    configs[5].gateway.rule = SGR_GATEWAY_DDSA;
    for (size_t i = 0; i < SGR_COUNT_OF(configs); i++) {
        assert_int_equal(refused(sgr_loadng_g3(), &configs[i], 0), i > 0);
    }
}

/* Section 8, for every distance from each end and from the middle of the range. */
TEST(of_two_sequence_numbers_exactly_one_is_the_newer)
{
    static const uint16_t starts[] = {0, 1, 32767, 32768, 65535};
    for (size_t i = 0; i < SGR_COUNT_OF(starts); i++) {
        assert_false(sgr_sequence_newer(starts[i], starts[i]));
        for (uint32_t ahead = 1; ahead <= 32768; ahead++) {
            uint16_t later = (uint16_t)(starts[i] + ahead);
            assert_int_not_equal(sgr_sequence_newer(later, starts[i]),
                                 sgr_sequence_newer(starts[i], later));
            assert_true(ahead == 32768 || sgr_sequence_newer(later, starts[i]));
        }
    }
}

TEST(a_stream_of_triggers_does_not_put_off_the_hello)
{
    const sgr_loadng_config config = defaults_of(sgr_loadng_ctp());
    probe *self = started(sgr_loadng_ctp(), &config, ADDRESS(1));
    for (uint8_t sequence = 1; self->now <= sgr_ms(config.hello_max_jitter_ms); sequence++) {
        probe_receive(self, ADDRESS(2), SGR_FRAME_CONTROL, BYTES(RREQ(9, 9, sequence, 0x40)));
        probe_advance(self, sgr_ms(config.hello_min_jitter_ms / 2));
    }
    assert_true(probe_count(self, LOADNG_HELLO) >= 1);
    probe_free(self);
}

TEST(a_root_takes_no_route_from_its_own_flood_and_keeps_its_own_readings)
{
    probe *self = router(sgr_loadng_ctp_full(), false);
    sgr_node_become_root(self->node, 0);
    hear(self, 2, BYTES(0, 0, 0x81, 0, 18, 0, 2, 0, 0, 1, 0, 0, 1, 0, 4, 3, 0x10, 1, 2));
    hear(self, 2, BYTES(RREQ(1, 1, 200, 0x20)));
    sgr_route route;
    assert_false(probe_route(self, ADDRESS(1), &route));
    hear(self, 2, BYTES(RREQ(9, 9, 200, 0x20)));
    assert_true(probe_route(self, ADDRESS(9), &route));
    probe_send(self, NULL, BYTES(1));
    assert_int_equal(self->delivered, 1);
    probe_free(self);
}

TEST(a_core_router_knows_no_root)
{
    probe *self = router(sgr_loadng(), false);
    probe_send(self, NULL, BYTES(1));
    assert_int_equal(self->dropped[SGR_LOSS_NO_ROUTE], 1);
    probe_free(self);
}

/* An RREQ whose one TLV, of an unknown type, makes its body this long. */
static void hear_long_request(probe *self, uint8_t sequence, size_t body)
{
    size_t value = body - 4 - 8;
    uint8_t packet[500] = {0, 224, 0xF1, 0, 0, 0, 9, 10, 0, 0, sequence, 0, 0, 200, 0x18};
    sgr_put_u16(packet + 3, (uint32_t)(12 + body));
    sgr_put_u16(packet + 11, (uint32_t)(4 + value));
    sgr_put_u16(packet + 15, (uint32_t)value);
    sgr_put_bytes(packet + 17 + value, BYTES(DESTINATION_BLOCK(7)));
    hear(self, 2, packet, 13 + body);
}

TEST(a_message_too_long_to_relay_is_counted)
{
    probe *self = router(sgr_loadng(), false);
    hear_long_request(self, 1, 384);
    assert_int_equal(self->frame_count, 1);
    assert_int_equal(self->frames[0].frame.length, 13 + 384);
    hear_long_request(self, 2, 385);
    assert_int_equal(self->frame_count, 1);
    assert_int_equal(self->events[SGR_EVENT_TABLE_FULL], 1);
    probe_free(self);
}

TEST(an_rrep_with_no_flags_travels_on_and_no_ack_is_awaited)
{
    probe *self = router(sgr_loadng(), true);
    hear(self, 2, BYTES(RREQ(9, 7, 1, 0)));
    hear(self, 3, BYTES(0, 225, 0xF1, 0, 20, 0, 7, 10, 0, 0, 1, 0, 0, DESTINATION_BLOCK(9)));
    assert_last_frame(self,
                      BYTES(0, 225, 0xF1, 0, 20, 0, 7, 9, 1, 0, 1, 0, 0, DESTINATION_BLOCK(9)));
    probe_advance(self, 20 * PROBE_SECOND);
    assert_int_equal(self->events[SGR_EVENT_LINK_BROKEN], 0);
    hear(self, 3, BYTES(RREP(7, 9, 2, 0)));
    probe_advance(self, 20 * PROBE_SECOND);
    assert_int_equal(self->events[SGR_EVENT_LINK_BROKEN], 1);
    probe_free(self);
}

static bool is_malformed(const sgr_protocol *protocol, const uint8_t *bytes, size_t length)
{
    probe *self = router(protocol, false);
    sgr_error error = probe_receive(self, ADDRESS(2), SGR_FRAME_CONTROL, bytes, length);
    probe_free(self);
    return error == SGR_ERR_MALFORMED;
}

TEST(a_field_that_comes_twice_is_malformed)
{
    const sgr_protocol *protocols[] = {sgr_loadng(), sgr_loadng_ctp()};
    for (size_t i = 0; i < SGR_COUNT_OF(protocols); i++) {
        assert_true(
            is_malformed(protocols[i], BYTES(0, 224, 0xF1, 0, 28, 0, 9, 10, 0, 0, 1, 0, 8, 129,
                                             0x10, 1, 0, 129, 0x10, 1, 0, DESTINATION_BLOCK(1))));
        assert_true(is_malformed(protocols[i], BYTES(0, 224, 0xF1, 0, 22, 0, 9, 10, 0, 0, 1, 0, 0,
                                                     2, 0, 0, 1, 0, 7, 0, 2, 128, 0)));
    }
}

/* RFC 5444 section 5.4.1 forbids the long-length flag on a TLV with no value. */
TEST(only_the_small_router_lets_a_meaningless_flag_pass)
{
    static const uint8_t packet[] = {0, 224, 0xF1, 0, 22, 0,   9,    10,
                                     0, 0,   1,    0, 2,  200, 0x08, DESTINATION_BLOCK(1)};
    assert_true(is_malformed(sgr_loadng(), packet, sizeof packet));
    assert_false(is_malformed(sgr_loadng_ctp(), packet, sizeof packet));
}

TEST(an_rerr_with_another_code_expires_nothing)
{
    probe *self = router(sgr_loadng(), false);
    hear(self, 2, BYTES(RREP(7, 1, 1, 0)));
    for (int code = 1; code >= 0; code--) {
        hear(self, 2,
             BYTES(0, 226, 0xC1, 0, 26, 0, 2, 10, 0, 0, 2, 0, 0, 1, 0, 7, 0, 9, 128, 0x40, 0, 128,
                   0xD0, 1, 1, 1, (uint8_t)code));
        sgr_route route;
        assert_int_equal(probe_route(self, ADDRESS(7), &route), code);
    }
    probe_free(self);
}

TEST(the_host_is_asked_to_save_once_in_128_messages_and_at_the_first_after_a_restart)
{
    sgr_loadng_config config = defaults_of(sgr_loadng());
    config.max_hops = 10;
    probe *self = started(sgr_loadng(), &config, ADDRESS(1));
    for (unsigned sent = 1; sent <= 129; sent++) {
        hear(self, 2, BYTES(RREQ(9, 1, (uint8_t)sent, 0)));
        assert_int_equal(self->events[SGR_EVENT_SAVE], sent <= 128 ? 1 : 2);
    }
    uint8_t saved[SGR_SAVED_MAX];
    self->setup.saved = saved;
    self->setup.saved_length = sgr_node_save(self->node, saved);
    probe_start(self);
    hear(self, 2, BYTES(RREQ(9, 1, 1, 0)));
    assert_int_equal(self->events[SGR_EVENT_SAVE], 3);
    /* 128 was saved, so it goes on from 128 + 256. */
    assert_memory_equal(self->frames[self->frame_count - 1].bytes + 9, ((uint8_t[]){1, 129}), 2);
    probe_free(self);
}

RUN_TESTS(cmocka_unit_test(settings_that_cannot_work_are_refused),
          cmocka_unit_test(g3_refuses_what_its_frames_cannot_carry),
          cmocka_unit_test(of_two_sequence_numbers_exactly_one_is_the_newer),
          cmocka_unit_test(a_stream_of_triggers_does_not_put_off_the_hello),
          cmocka_unit_test(a_root_takes_no_route_from_its_own_flood_and_keeps_its_own_readings),
          cmocka_unit_test(a_core_router_knows_no_root),
          cmocka_unit_test(a_message_too_long_to_relay_is_counted),
          cmocka_unit_test(an_rrep_with_no_flags_travels_on_and_no_ack_is_awaited),
          cmocka_unit_test(a_field_that_comes_twice_is_malformed),
          cmocka_unit_test(only_the_small_router_lets_a_meaningless_flag_pass),
          cmocka_unit_test(an_rerr_with_another_code_expires_nothing),
          cmocka_unit_test(
              the_host_is_asked_to_save_once_in_128_messages_and_at_the_first_after_a_restart))
