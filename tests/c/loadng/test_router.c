/* What only a C host can see or do: memory, clocks, the lean routers and its own cryptography. */
#include "frames.h"

#include <stdlib.h>

static const uint8_t here[] = {0, 1};
static const uint8_t there[] = {0, 2};

static void pass_frames(probe *from, probe *to, size_t *passed)
{
    for (; *passed < from->frame_count; (*passed)++) {
        const sgr_frame *frame = &from->frames[*passed].frame;
        assert_int_equal(probe_receive(to, from->address, frame->kind, frame->data, frame->length),
                         SGR_OK);
        probe_report(from, *passed, SGR_LOSS_NONE);
    }
}

/* `one` sends a packet to `other` over a perfect link. */
static void converse(probe *one, probe *other)
{
    size_t passed[2] = {0};
    probe_send(one, other->address, BYTES(1, 2, 3));
    for (int step = 0; step < 1000; step++) {
        probe_advance(one, PROBE_SECOND / 100);
        probe_advance(other, PROBE_SECOND / 100);
        pass_frames(one, other, &passed[0]);
        pass_frames(other, one, &passed[1]);
    }
}

/* A cryptography that is no use but for seeing that the host's is what gets called. A test
 * makes it fail by zeroing the probe's `lqi`. */
static bool sum_octets(void *context, const sgr_icv_job *job, uint8_t icv[SGR_MAX_ICV])
{
    memset(icv, job->key[0], SGR_MAX_ICV);
    for (size_t i = 0; i < job->length; i++) {
        icv[i % 16] = (uint8_t)(icv[i % 16] + job->data[i]);
    }
    return ((const probe *)context)->lqi > 0;
}

static const sgr_crypto own_crypto = {.size = sizeof own_crypto, .sign = sum_octets};

static sgr_loadng_config signing_config(const sgr_protocol *protocol)
{
    sgr_loadng_config config = defaults_of(protocol);
    config.integrity.signature = SGR_SIGNATURE_AES_CMAC;
    config.integrity.key.length = 16;
    config.integrity.crypto = &own_crypto;
    return config;
}

/* Returns how many damaged copies of the frame were refused as malformed. */
static size_t damage(probe *self, const sgr_frame *frame, uint8_t *before)
{
    size_t refused = 0;
    for (size_t change = 0; change < 9 * frame->length; change++) {
        size_t length = change % 9 == 8 ? change / 9 : frame->length;
        /* At the end of its buffer, so that reading past it is caught. */
        uint8_t buffer[LOADNG_MAX_PACKET];
        uint8_t *bytes = memcpy(buffer + sizeof buffer - length, frame->data, length);
        if (length == frame->length) {
            bytes[change / 9] ^= (uint8_t)(1U << (change % 9));
        }
        self->node->malformed = 0;
        sgr_node_tick(self->node, self->now); /* brings its clock up to date */
        memcpy(before, self->memory, self->memory_size);
        self->frame_count = 0;
        if (probe_receive(self, there, frame->kind, bytes, length) == SGR_ERR_MALFORMED) {
            assert_int_equal(self->node->malformed, 1);
            self->node->malformed = 0;
            assert_memory_equal(before, self->memory, self->memory_size);
            assert_int_equal(self->frame_count, 0);
            refused++;
        }
        probe_advance(self, PROBE_SECOND / 10);
    }
    return refused;
}

static void check_malformed(const sgr_protocol *protocol, const sgr_protocol *peer_protocol,
                            sgr_loadng_config config)
{
    config.held_bytes = protocol == peer_protocol ? 512 : 0;
    config.agenda_bytes = 1024;
    probe *self = started(protocol, &config, here);
    config.held_bytes = 512;
    probe *peer = started(peer_protocol, &config, there);
    sgr_node_become_root(peer->node, 0);
    converse(peer, self);
    assert_int_equal(self->delivered, 1);
    uint8_t *before = malloc(self->memory_size);
    for (size_t i = 0; i < peer->frame_count; i++) {
        assert_true(damage(self, &peer->frames[i].frame, before) > 0);
    }
    free(before);
    probe_free(peer);
    probe_free(self);
}

TEST(a_malformed_frame_is_counted_and_changes_no_octet_of_state)
{
    check_malformed(sgr_loadng(), sgr_loadng(), defaults_of(sgr_loadng()));
    check_malformed(sgr_loadng_ctp(), sgr_loadng_ctp_full(), defaults_of(sgr_loadng_ctp()));
    check_malformed(sgr_loadng_g3(), sgr_loadng_g3(), defaults_of(sgr_loadng_g3()));
    check_malformed(sgr_loadng_ctp_full(), sgr_loadng_ctp_full(),
                    signing_config(sgr_loadng_ctp_full()));
}

static probe *unanswered(const sgr_protocol *protocol, const sgr_loadng_config *config,
                         uint32_t start_ms)
{
    probe *self = probe_new(protocol, config, here, 2);
    self->now = sgr_time_from_ms32(0, start_ms);
    probe_start(self);
    sgr_node_become_root(self->node, self->now);
    probe_send(self, there, BYTES(1));
    for (uint32_t elapsed_ms = 100; elapsed_ms < 120000; elapsed_ms += 100) {
        probe_advance(self, sgr_time_from_ms32(self->now, start_ms + elapsed_ms) - self->now);
    }
    return self;
}

TEST(a_millisecond_counter_that_wraps_changes_nothing)
{
    const uint32_t late_ms = UINT32_MAX - 3000;
    const sgr_protocol *protocols[] = {sgr_loadng(), sgr_loadng_ctp(), sgr_loadng_ctp_full(),
                                       sgr_loadng_g3()};
    for (size_t p = 0; p < SGR_COUNT_OF(protocols); p++) {
        const sgr_loadng_config config = defaults_of(protocols[p]);
        probe *early = unanswered(protocols[p], &config, 0);
        probe *late = unanswered(protocols[p], &config, late_ms);
        assert_int_equal(probe_count(early, LOADNG_RREQ), 1 + config.rreq_retries);
        assert_int_equal(early->frame_count, late->frame_count);
        for (size_t i = 0; i < early->frame_count; i++) {
            assert_int_equal(early->frames[i].time + sgr_ms(late_ms), late->frames[i].time);
            assert_memory_equal(early->frames[i].bytes, late->frames[i].bytes, PROBE_FRAME_OCTETS);
        }
        probe_free(early);
        probe_free(late);
    }
}

TEST(an_mtu_that_no_rrep_fits_is_refused)
{
    /* Appendix B: a packet header, 20 octets, two addresses and an 8-octet metric TLV make 33. */
    const sgr_loadng_config config = defaults_of(sgr_loadng());
    assert_true(refused(sgr_loadng(), &config, 32));
    assert_false(refused(sgr_loadng(), &config, 36));
}

TEST(a_router_told_to_sign_never_runs_without_signing)
{
    sgr_loadng_config config = signing_config(sgr_loadng_ctp_full());
    assert_false(refused(sgr_loadng_full(), &config, 0));
    assert_true(refused(sgr_loadng_full(), &config, 64));
    assert_true(refused(sgr_loadng(), &config, 0));
    config.held_bytes = 0;
    assert_true(refused(sgr_loadng_ctp(), &config, 0));
    config.metric = SGR_LOADNG_HOPS;
    config.max_hops = 8;
    assert_true(refused(sgr_loadng_g3(), &config, 0));
    config.integrity.signature = SGR_SIGNATURE_ECDSA_P256;
    config.integrity.key.length = 32;
    assert_true(refused(sgr_loadng_full(), &config, 0));
    config.integrity.signature = SGR_SIGNATURE_AES_CMAC;
    config.integrity.crypto = NULL;
    assert_true(refused(sgr_loadng_full(), &config, 0));
}

TEST(when_the_cryptography_fails_nothing_is_sent)
{
    const sgr_loadng_config config = signing_config(sgr_loadng_full());
    probe *self = started(sgr_loadng_full(), &config, here);
    self->lqi = 0;
    probe_send(self, there, BYTES(1));
    probe_advance(self, 60 * PROBE_SECOND);
    assert_int_equal(self->frame_count, 0);
    assert_int_equal(self->dropped[SGR_LOSS_NO_ROUTE], 1);
    probe_free(self);
}

TEST(a_lean_router_refuses_what_it_does_not_link)
{
    sgr_loadng_config config = defaults_of(sgr_loadng_full());
    assert_false(refused(sgr_loadng(), &config, 0));
    config.gateway.rule = SGR_GATEWAY_DDSA;
    assert_true(refused(sgr_loadng(), &config, 0));
    config = defaults_of(sgr_loadng());
    config.metric = SGR_LOADNG_G3;
    assert_true(refused(sgr_loadng(), &config, 0));
}

TEST(signing_settings_out_of_range_are_refused)
{
    sgr_loadng_config configs[6];
    for (size_t i = 0; i < SGR_COUNT_OF(configs); i++) {
        configs[i] = signing_config(sgr_loadng_full());
    }
    configs[1].integrity.signature = SGR_SIGNATURE_ECDSA_P256 + 1;
    configs[2].integrity.parts = SGR_SIGNED_PACKETS + 1;
    configs[3].integrity.icv_octets = 7;
    configs[4].integrity.max_age_ms = 0;
    configs[5].integrity.second_key.length = 15;
    for (size_t i = 0; i < SGR_COUNT_OF(configs); i++) {
        assert_int_equal(refused(sgr_loadng_full(), &configs[i], 0), i > 0);
    }
}

/* Three senders, and room for two. */
TEST(a_full_table_of_senders_forgets_the_quietest_but_admits_no_replay)
{
    sgr_loadng_config config = signing_config(sgr_loadng_full());
    config.neighbours = 2;
    probe *self = started(sgr_loadng_full(), &config, here);
    probe *peers[3];
    static const uint8_t order[] = {4, 3, 2};
    for (size_t i = 0; i < SGR_COUNT_OF(peers); i++) {
        peers[i] = started(sgr_loadng_full(), &config, ADDRESS(order[i]));
        probe_advance(peers[i], self->now);
        probe_send(peers[i], here, BYTES(1));
        probe_advance(peers[i], PROBE_SECOND / 2);
        hear(self, order[i], peers[i]->frames[0].bytes, peers[i]->frames[0].frame.length);
    }
    assert_int_equal(probe_count(self, LOADNG_RREP), 3);
    assert_int_equal(self->events[SGR_EVENT_TABLE_FULL], 1);
    for (size_t i = 0; i < SGR_COUNT_OF(peers); i++) {
        hear(self, order[i], peers[i]->frames[0].bytes, peers[i]->frames[0].frame.length);
        assert_int_equal(self->events[SGR_EVENT_REPLAYED], i + 1);
        probe_free(peers[i]);
    }
    probe_free(self);
}

TEST(an_rrep_waits_for_room_in_the_link_layer)
{
    const sgr_loadng_config config = defaults_of(sgr_loadng());
    probe *self = started(sgr_loadng(), &config, here);
    probe *peer = started(sgr_loadng(), &config, there);
    size_t passed = 0;
    probe_send(peer, here, BYTES(1));
    probe_advance(peer, PROBE_SECOND);
    pass_frames(peer, self, &passed);
    self->refusal = SGR_LOSS_QUEUE_FULL;
    probe_advance(self, sgr_ms(config.rrep_wait_ms));
    self->refusal = SGR_LOSS_NONE;
    probe_advance(self, sgr_ms(config.retry_delay_ms));
    assert_int_equal(probe_count(self, LOADNG_RREP), 1);
    probe_free(peer);
    probe_free(self);
}

RUN_TESTS(cmocka_unit_test(a_malformed_frame_is_counted_and_changes_no_octet_of_state),
          cmocka_unit_test(a_millisecond_counter_that_wraps_changes_nothing),
          cmocka_unit_test(an_mtu_that_no_rrep_fits_is_refused),
          cmocka_unit_test(a_router_told_to_sign_never_runs_without_signing),
          cmocka_unit_test(when_the_cryptography_fails_nothing_is_sent),
          cmocka_unit_test(a_lean_router_refuses_what_it_does_not_link),
          cmocka_unit_test(signing_settings_out_of_range_are_refused),
          cmocka_unit_test(a_full_table_of_senders_forgets_the_quietest_but_admits_no_replay),
          cmocka_unit_test(an_rrep_waits_for_room_in_the_link_layer))
