/* An LCSM concentrator, alone on a bench. Frames are written out from docs/protocols/lcsm.md. */
#include "bench.h"

#include "lcsm/concentrator/concentrator.h"

TEST(a_concentrator_acts_the_same_across_the_wrap_of_a_millisecond_clock)
{
    sgr_lcsm_config config = defaults_for(10);
    probe *early = started(sgr_lcsm_concentrator(), &config, root);
    probe *late = probe_new(sgr_lcsm_concentrator(), &config, root, 2);
    late->now = BEFORE_WRAP;
    probe_start(late);
    probe_advance(early, 600 * PROBE_SECOND);
    probe_advance(late, 600 * PROBE_SECOND);
    assert_true(early->events[SGR_EVENT_FORMED] > 2);
    assert_int_equal(early->frame_count, late->frame_count);
    for (size_t i = 0; i < early->frame_count; i++) {
        assert_int_equal(early->frames[i].time, late->frames[i].time - BEFORE_WRAP);
        assert_memory_equal(early->frames[i].bytes, late->frames[i].bytes, 16);
    }
    probe_free(early);
    probe_free(late);
}

static uint16_t discovery_in(const probe_frame *nreq)
{
    return sgr_lcsm_u16(nreq->bytes + 8);
}

TEST(a_restart_with_the_same_seed_repeats_a_discovery_number_at_most_once)
{
    sgr_lcsm_config config = defaults_for(10);
    probe *self = started(sgr_lcsm_concentrator(), &config, root);
    probe_advance(self, PROBE_SECOND);
    uint16_t first = discovery_in(&self->frames[0]);
    uint8_t saved[SGR_SAVED_MAX];
    size_t saved_length = sgr_node_save(self->node, saved);
    assert_int_equal(self->events[SGR_EVENT_SAVE], 1);

    /* Without saved state nobody answers, so it soon tries the next number. */
    self->frame_count = 0;
    probe_start(self);
    probe_advance(self, 2 * (config.repair_delay_ms * UINT64_C(1000) + PROBE_SECOND));
    assert_int_equal(discovery_in(&self->frames[0]), first);
    assert_int_equal(discovery_in(&self->frames[self->frame_count - 1]), first + 1);

    self->frame_count = 0;
    self->setup.saved = saved;
    self->setup.saved_length = saved_length;
    probe_start(self);
    probe_advance(self, PROBE_SECOND);
    assert_int_equal(discovery_in(&self->frames[0]), first + 1);
    probe_free(self);
}

TEST(a_full_link_queue_ends_a_poll_by_name_and_breaks_no_link)
{
    sgr_lcsm_config config = defaults_for(10);
    probe *self = started(sgr_lcsm_concentrator(), &config, root);
    probe_advance(self, config.listen_ms * UINT64_C(1000));
    hear(self, parent, BYTES(0, 2, 0, 1, 0xFF, 0xFF, 0, 2, 0, 1, 200, 0));
    self->refusal = SGR_LOSS_QUEUE_FULL;
    assert_int_equal(probe_send(self, parent, BYTES(1, 2, 3, 4)), SGR_OK);
    probe_advance(self, 10 * PROBE_SECOND);
    assert_int_equal(self->dropped[SGR_LOSS_QUEUE_FULL], 1);
    assert_int_equal(self->events[SGR_EVENT_LINK_BROKEN], 0);
    probe_free(self);
}

/* Discovery 0 is what a meter holds before its first stamp, so no meter would answer it. */
TEST(discovery_numbers_wrap_past_zero)
{
    sgr_lcsm_config config = defaults_for(10);
    probe *self = started(sgr_lcsm_concentrator(), &config, root);
    ((lcsm_concentrator *)self->node)->discovery.number = UINT16_MAX;
    probe_advance(self, PROBE_SECOND);
    assert_int_equal(discovery_in(&self->frames[0]), 1);
    probe_free(self);
}

TEST(becoming_a_root_again_starts_a_discovery_at_once)
{
    sgr_lcsm_config config = defaults_for(10);
    probe *self = started(sgr_lcsm_concentrator(), &config, root);
    probe_advance(self, PROBE_SECOND);
    uint16_t first = discovery_in(&self->frames[0]);
    self->frame_count = 0;
    assert_int_equal(sgr_node_become_root(self->node, self->now), SGR_OK);
    probe_advance(self, 0);
    assert_int_equal(self->frame_count, config.nreq_copies);
    assert_int_equal(discovery_in(&self->frames[0]), first + 1);
    probe_free(self);
}

TEST(a_concentrator_never_joins_its_own_network_or_anothers)
{
    sgr_lcsm_config config = defaults_for(10);
    probe *self = started(sgr_lcsm_concentrator(), &config, root);
    probe_advance(self, config.listen_ms * UINT64_C(1000));
    /* Its own NREQ, a stamp, an NRES in its own name, and one for somebody else. */
    hear(self, parent, BYTES(0, 1, 0xFF, 0xFF, 1, 1, 0, 7, 9, 9, 0, 0, 0, 1, 0, 1));
    hear(self, parent, BYTES(0, 8, 0, 1, 0xFF, 0xFF, 1, 3, 0, 4, 0, 7, 9, 9, 1));
    hear(self, parent, BYTES(0, 1, 0, 1, 0xFF, 0xFF, 0, 2, 0, 1, 200, 0));
    hear(self, parent, BYTES(0, 2, 0, 8, 0xFF, 0xFF, 0, 2, 0, 1, 200, 0));
    probe_advance(self, PROBE_SECOND);
    assert_int_equal(self->events[SGR_EVENT_FORMED], 1);
    for (size_t i = 0; i < self->frame_count; i++) {
        assert_null(self->frames[i].frame.neighbour);
    }
    const sgr_packet packet = {.size = sizeof packet, .destination = parent};
    uint8_t next[2];
    assert_int_equal(sgr_node_next_hop(self->node, self->now, &packet, next), SGR_ERR_NO_ROUTE);
    probe_free(self);
}

TEST(a_packet_for_the_concentrator_itself_is_delivered_at_once)
{
    sgr_lcsm_config config = defaults_for(10);
    probe *self = started(sgr_lcsm_concentrator(), &config, root);
    probe_send(self, root, BYTES(1));
    probe_send(self, NULL, BYTES(1));
    assert_int_equal(self->delivered, 2);
    probe_free(self);
}

/* Plays a neighbour that answers every LPSTAMP and GETN, but no RREQ. */
static void answer_all_but_polls(probe *self, sgr_time duration)
{
    for (sgr_time until = self->now + duration; self->now < until;) {
        probe_advance(self, PROBE_SECOND / 100);
        while (self->frame_count > 0) {
            const uint8_t *command = self->frames[--self->frame_count].bytes;
            if (command[3] == parent[1] && command[7] != LCSM_RREQ) {
                hear(self, parent,
                     BYTES(0, 2, 0, 1, 0, 1, 0xFF, 0xFF, 1, (uint8_t)(command[7] + 1), 0, 3,
                           command[10], command[11], 0, 0));
            }
        }
    }
}

TEST(a_poll_that_is_never_answered_over_a_sound_route_times_out)
{
    sgr_lcsm_config config = defaults_for(10);
    config.collection_interval_ms = 0;
    probe *self = started(sgr_lcsm_concentrator(), &config, root);
    probe_advance(self, config.listen_ms * UINT64_C(1000));
    hear(self, parent, BYTES(0, 2, 0, 1, 0xFF, 0xFF, 0, 2, 0, 1, 200, 0));
    probe_send(self, parent, NULL, 0);
    answer_all_but_polls(self, 30 * PROBE_SECOND);
    assert_int_equal(self->dropped[SGR_LOSS_TIMEOUT], 1);
    assert_int_equal(self->events[SGR_EVENT_LINK_BROKEN], 0);
    probe_free(self);
}

TEST(unsafe_setups_are_refused)
{
    sgr_lcsm_config configs[7];
    for (size_t i = 0; i < SGR_COUNT_OF(configs); i++) {
        configs[i] = defaults_for(10);
    }
    configs[0].meters = 0;
    configs[1].meters = UINT16_MAX;
    configs[2].max_layers = 0;
    configs[3].max_layers = 101;
    configs[4].hop_timeout_ms = 0;
    configs[5].repair_delay_ms = 0;
    configs[6].nreq_copies = 0;
    assert_refused(sgr_lcsm_concentrator(), configs, SGR_COUNT_OF(configs));
}

RUN_TESTS(cmocka_unit_test(a_concentrator_acts_the_same_across_the_wrap_of_a_millisecond_clock),
          cmocka_unit_test(a_restart_with_the_same_seed_repeats_a_discovery_number_at_most_once),
          cmocka_unit_test(a_full_link_queue_ends_a_poll_by_name_and_breaks_no_link),
          cmocka_unit_test(discovery_numbers_wrap_past_zero),
          cmocka_unit_test(becoming_a_root_again_starts_a_discovery_at_once),
          cmocka_unit_test(a_concentrator_never_joins_its_own_network_or_anothers),
          cmocka_unit_test(a_packet_for_the_concentrator_itself_is_delivered_at_once),
          cmocka_unit_test(a_poll_that_is_never_answered_over_a_sound_route_times_out),
          cmocka_unit_test(unsafe_setups_are_refused))
