/* An LCSM meter and a concentrator, each alone on a bench. */
#include "probe.h"

#include "lcsm/message.h"

#include <sgroute/lcsm.h>

static const uint8_t root[] = {0, 1};
static const uint8_t parent[] = {0, 2};
static const uint8_t meter[] = {0, 3};
static const uint8_t child[] = {0, 4};

static sgr_lcsm_config defaults_for(uint32_t nodes)
{
    const sgr_network network = {.size = sizeof network, .nodes = nodes};
    sgr_lcsm_config config;
    assert_int_equal(sgr_config_defaults(sgr_lcsm_meter(), &network, false, &config, sizeof config),
                     SGR_OK);
    return config;
}

static probe *started(const sgr_protocol *role, const sgr_lcsm_config *config,
                      const uint8_t *address)
{
    probe *self = probe_new(role, config, address, 2);
    self->lqi = 200;
    probe_start(self);
    return self;
}

static void hear(probe *self, const uint8_t *sender, const uint8_t *data, size_t length)
{
    assert_int_equal(probe_receive(self, sender, SGR_FRAME_CONTROL, data, length), SGR_OK);
}

static void assert_last_frame(const probe *self, const uint8_t *data, size_t length)
{
    assert_true(self->frame_count > 0);
    const probe_frame *last = &self->frames[self->frame_count - 1];
    assert_int_equal(last->frame.length, length);
    assert_memory_equal(last->bytes, data, length);
}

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

TEST(a_concentrator_acts_the_same_across_the_wrap_of_a_millisecond_clock)
{
    sgr_lcsm_config config = defaults_for(10);
    const sgr_time origin = (UINT64_C(1) << 32U) * 1000 - (30 * PROBE_SECOND);
    probe *early = started(sgr_lcsm_concentrator(), &config, root);
    probe *late = probe_new(sgr_lcsm_concentrator(), &config, root, 2);
    late->now = origin;
    probe_start(late);
    probe_advance(early, 600 * PROBE_SECOND);
    probe_advance(late, 600 * PROBE_SECOND);
    assert_true(early->events[SGR_EVENT_FORMED] > 2);
    assert_int_equal(early->frame_count, late->frame_count);
    for (size_t i = 0; i < early->frame_count; i++) {
        assert_int_equal(early->frames[i].time, late->frames[i].time - origin);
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

TEST(unsafe_setups_are_refused)
{
    const sgr_protocol *roles[] = {sgr_lcsm_meter(), sgr_lcsm_concentrator()};
    for (size_t i = 0; i < SGR_COUNT_OF(roles); i++) {
        sgr_lcsm_config config = defaults_for(10);
        probe *self = probe_new(roles[i], &config, root, 2);
        assert_null(sgr_setup_problem(&self->setup));
        self->setup.address_length = 1;
        assert_non_null(sgr_setup_problem(&self->setup));
        self->setup.address_length = 2;
        config.concentrators = 0;
        config.max_layers = LCSM_MAX_LAYERS + 1;
        assert_non_null(sgr_setup_problem(&self->setup));
        config = defaults_for(10);
        memset(self->address, 0xFF, 2);
        assert_non_null(sgr_setup_problem(&self->setup));
        probe_free(self);
    }
}

RUN_TESTS(
    cmocka_unit_test(a_meters_memory_does_not_grow_with_the_network),
    cmocka_unit_test(a_meter_relays_only_what_names_it_and_comes_from_the_right_layer),
    cmocka_unit_test(a_stamped_meter_answers_only_the_next_discovery),
    cmocka_unit_test(more_requests_do_not_postpone_an_answer_and_one_seed_gives_different_delays),
    cmocka_unit_test(a_list_of_neighbours_is_split_to_fit_the_smallest_frame),
    cmocka_unit_test(a_concentrator_acts_the_same_across_the_wrap_of_a_millisecond_clock),
    cmocka_unit_test(a_restart_with_the_same_seed_repeats_a_discovery_number_at_most_once),
    cmocka_unit_test(a_full_link_queue_ends_a_poll_by_name_and_breaks_no_link),
    cmocka_unit_test(unsafe_setups_are_refused))
