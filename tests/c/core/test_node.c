/* The node API's contract, asked of every protocol and role. */
#include "probe.h"

#include "core/protocol.h"

#include <sgroute/registry.h>

#include <stdlib.h>

static const uint8_t own[SGR_MAX_ADDRESS] = {10, 1, 0, 1};
static const uint8_t peer[SGR_MAX_ADDRESS] = {10, 2, 0, 2};

typedef void check(probe *node);

static void for_each_role(check *run)
{
    for (size_t i = 0; sgr_family_at(i / 2); i++) {
        const sgr_family *family = sgr_family_at(i / 2);
        bool root = i % 2;
        const sgr_protocol *protocol = sgr_family_protocol(family, root);
        _Alignas(8) uint8_t config[1024];
        size_t size = sgr_family_config_size(family);
        assert_true(size <= sizeof config);
        assert_int_equal(sgr_config_defaults(protocol, NULL, root, config, size), SGR_OK);
        probe *node = probe_new(protocol, config, own, sgr_family_address_length(family));
        node->setup.root = root;
        run(node);
        probe_free(node);
    }
}

static void check_refusals(probe *self)
{
    size_t size = sgr_node_size(&self->setup);
    uint8_t *memory = malloc(size + SGR_NODE_ALIGN);
    sgr_node *node = NULL;
    assert_int_equal(sgr_node_start(memory, size - 1, &self->setup, 0, &node), SGR_ERR_MEMORY);
    assert_int_equal(sgr_node_start(memory + 1, size, &self->setup, 0, &node), SGR_ERR_MEMORY);
    assert_int_equal(sgr_node_start(NULL, size, &self->setup, 0, &node), SGR_ERR_ARGUMENT);

    const sgr_host mute = {.size = sizeof mute};
    const uint32_t tiny_config = sizeof tiny_config;
    const sgr_host unsized = {.transmit = self->host.transmit};
    sgr_setup bad[11];
    for (size_t i = 0; i < SGR_COUNT_OF(bad); i++) {
        bad[i] = self->setup;
    }
    bad[0].size = 4;
    bad[1].host = &mute;
    bad[2].address_length = 0;
    bad[3].address_length = SGR_MAX_ADDRESS + 1;
    bad[4].mtu = 8;
    bad[5].config = &tiny_config;
    bad[6].config = NULL;
    bad[7].protocol = NULL;
    bad[8].host = NULL;
    bad[9].host = &unsized;
    bad[10].address = NULL;
    for (size_t i = 0; i < SGR_COUNT_OF(bad); i++) {
        assert_non_null(sgr_setup_problem(&bad[i]));
        assert_int_equal(sgr_node_size(&bad[i]), 0);
        assert_int_equal(sgr_node_start(memory, size, &bad[i], 0, &node), SGR_ERR_CONFIG);
    }
    assert_null(node);

    const sgr_protocol *protocol = self->setup.protocol;
    const sgr_network old = {.size = 4};
    _Alignas(8) uint8_t config[1024];
    assert_int_equal(sgr_config_defaults(protocol, NULL, false, config, 4), SGR_ERR_ARGUMENT);
    assert_int_equal(sgr_config_defaults(protocol, &old, false, config, sizeof config),
                     SGR_ERR_ARGUMENT);
    assert_int_equal(sgr_config_defaults(NULL, NULL, false, config, sizeof config),
                     SGR_ERR_ARGUMENT);
    free(memory);
}

TEST(a_bad_set_up_is_refused)
{
    for_each_role(check_refusals);
}

static void check_arguments(probe *self)
{
    probe_start(self);
    const sgr_frame unsized = {.neighbour = peer};
    const sgr_frame anonymous = {.size = sizeof anonymous};
    const sgr_packet aimless = {.size = sizeof aimless};
    const sgr_packet ninth_class = {
        .size = sizeof aimless, .destination = peer, .traffic_class = 9};
    assert_int_equal(sgr_node_receive(self->node, 0, NULL), SGR_ERR_ARGUMENT);
    assert_int_equal(sgr_node_receive(self->node, 0, &unsized), SGR_ERR_ARGUMENT);
    assert_int_equal(sgr_node_receive(self->node, 0, &anonymous), SGR_ERR_ARGUMENT);
    assert_int_equal(sgr_node_sent(self->node, 0, &anonymous, NULL), SGR_ERR_ARGUMENT);
    assert_int_equal(sgr_node_send(self->node, 0, &aimless), SGR_ERR_ARGUMENT);
    assert_int_equal(sgr_node_send(self->node, 0, &ninth_class), SGR_ERR_ARGUMENT);
    assert_int_equal(sgr_node_next_hop(self->node, 0, &aimless, NULL), SGR_ERR_ARGUMENT);
    assert_int_equal(sgr_node_next_route(self->node, 0, NULL, NULL), SGR_ERR_ARGUMENT);
    assert_int_equal(sgr_node_counters(self->node, NULL), SGR_ERR_ARGUMENT);
    assert_int_equal(sgr_node_tick(NULL, 0), SGR_ERR_ARGUMENT);
}

static sgr_loss forward_nothing(void *context, const sgr_packet *packet, const uint8_t *next_hop)
{
    return context && packet && next_hop ? SGR_LOSS_NO_ACK : SGR_LOSS_NONE;
}

static void check_route_over(probe *self)
{
    probe_start(self);
    const sgr_packet packet = {.size = sizeof packet, .destination = peer};
    const sgr_outcome outcome = {.size = sizeof outcome};
    sgr_error without_next_hop = sgr_node_forwarded(self->node, 0, &packet, NULL, &outcome);
    self->host.forward = forward_nothing;
    bool refused = sgr_setup_problem(&self->setup) != NULL;
    assert_int_equal(without_next_hop, refused ? SGR_ERR_UNSUPPORTED : SGR_ERR_ARGUMENT);
}

TEST(route_over_is_offered_or_refused_as_a_whole)
{
    for_each_role(check_route_over);
}

TEST(a_parameter_keeps_its_value_when_given_one_out_of_range)
{
    const sgr_family *family = sgr_family_find("loadng");
    const sgr_param *hops = sgr_param_find(family, "max_hops");
    const sgr_param *key = sgr_param_find(family, "key");
    _Alignas(8) uint8_t config[1024] = {0};
    assert_int_equal(sgr_param_set(hops, config, 0, 9), SGR_OK);
    assert_int_equal(sgr_param_set(hops, config, 0, 0), SGR_ERR_ARGUMENT);
    assert_int_equal(sgr_param_set(hops, config, 0, 256), SGR_ERR_ARGUMENT);
    assert_int_equal(sgr_param_set(hops, config, 1, 1), SGR_ERR_ARGUMENT);
    assert_int_equal(sgr_param_set_secret(hops, config, own, 1), SGR_ERR_ARGUMENT);
    assert_int_equal(sgr_param_get(hops, config, 0), 9);

    assert_int_equal(sgr_param_set_secret(key, config, own, sizeof own), SGR_OK);
    assert_int_equal(sgr_param_set(key, config, 0, 0), SGR_ERR_ARGUMENT);
    assert_int_equal(sgr_param_get(key, config, 0), 0);
}

TEST(bad_arguments_are_refused)
{
    for_each_role(check_arguments);
}

static size_t total(const size_t counts[PROBE_KINDS])
{
    size_t sum = 0;
    for (size_t i = 0; i < PROBE_KINDS; i++) {
        sum += counts[i];
    }
    return sum;
}

static void check_stop(probe *self)
{
    probe_start(self);
    for (int i = 0; i < 3; i++) {
        assert_int_equal(probe_send(self, peer, BYTES(1, 2, 3, 4)), SGR_OK);
    }
    assert_int_equal(sgr_node_stop(self->node, 0), SGR_OK);
    assert_int_equal(total(self->dropped), 3);
    assert_int_equal(sgr_node_deadline(self->node), SGR_NEVER);
    assert_int_equal(sgr_node_tick(self->node, 0), SGR_ERR_STOPPED);
    sgr_counters counters = {.size = sizeof counters};
    assert_int_equal(sgr_node_counters(self->node, &counters), SGR_OK);
    assert_int_equal(counters.dropped, 3);
}

TEST(a_stopped_node_has_given_back_every_packet)
{
    for_each_role(check_stop);
}

static void call_back_in(void *context, const sgr_event *event)
{
    probe *self = context;
    sgr_counters counters = {.size = sizeof counters};
    assert_int_equal(sgr_node_tick(self->node, self->now), SGR_ERR_BUSY);
    assert_int_equal(probe_send(self, peer, BYTES(1)), SGR_ERR_BUSY);
    assert_int_equal(sgr_node_counters(self->node, &counters), SGR_OK);
    self->events[event->type]++;
}

static void check_malformed(probe *self)
{
    self->host.event = call_back_in;
    probe_start(self);
    uint8_t *before = memcpy(malloc(self->memory_size), self->memory, self->memory_size);
    assert_int_equal(probe_receive(self, peer, SGR_FRAME_CONTROL, BYTES(0xFF)), SGR_ERR_MALFORMED);
    assert_int_equal(probe_receive(self, peer, SGR_FRAME_DATA, NULL, 0), SGR_ERR_MALFORMED);
    assert_int_equal(self->events[SGR_EVENT_MALFORMED], 2);
    assert_int_equal(self->node->malformed, 2);
    assert_int_equal(self->frame_count, 0);
    self->node->malformed = 0;
    assert_memory_equal(before, self->memory, self->memory_size);
    free(before);
}

TEST(a_malformed_frame_changes_only_its_counter_and_callbacks_cannot_reenter)
{
    for_each_role(check_malformed);
}

static void check_clock_origin(probe *self)
{
    /* Just before 32 bits of milliseconds wrap. */
    const sgr_time origin = (UINT64_C(1000) << 32U) - 1234567;
    probe *late =
        probe_new(self->setup.protocol, self->setup.config, own, self->setup.address_length);
    late->setup.root = self->setup.root;
    late->now = origin;
    probe *both[] = {self, late};
    for (size_t i = 0; i < 2; i++) {
        probe_start(both[i]);
        probe_send(both[i], peer, BYTES(1, 2, 3, 4));
        probe_advance(both[i], 600 * PROBE_SECOND);
    }
    assert_int_equal(late->frame_count, self->frame_count);
    assert_int_equal(total(late->dropped), total(self->dropped));
    for (size_t i = 0; i < self->frame_count; i++) {
        assert_int_equal(late->frames[i].time - origin, self->frames[i].time);
        assert_memory_equal(late->frames[i].bytes, self->frames[i].bytes,
                            self->frames[i].frame.length);
    }
    probe_free(late);
}

TEST(where_the_clock_began_makes_no_difference)
{
    for_each_role(check_clock_origin);
}

static void check_saved_state(probe *self)
{
    probe_start(self);
    uint8_t saved[SGR_SAVED_MAX];
    self->setup.saved = saved;
    self->setup.saved_length = sgr_node_save(self->node, saved);
    probe_start(self);
    for (size_t bit = 0; bit < 8 * self->setup.saved_length; bit++) {
        saved[bit / 8] ^= (uint8_t)(1U << (bit % 8));
        sgr_node *node = NULL;
        assert_int_equal(sgr_node_start(self->memory, self->memory_size, &self->setup, 0, &node),
                         SGR_ERR_MALFORMED);
        saved[bit / 8] ^= (uint8_t)(1U << (bit % 8));
    }
}

TEST(saved_state_is_taken_whole_or_not_at_all)
{
    for_each_role(check_saved_state);
}

TEST(defaults_lie_within_the_ranges_that_parameters_state)
{
    const sgr_network networks[] = {
        {.size = sizeof(sgr_network), .frame_time_us = 1, .nodes = 2, .neighbours = 1, .depth = 1},
        {.size = sizeof(sgr_network),
         .frame_time_us = 300000,
         .nodes = 65000,
         .roots = 500,
         .neighbours = 2000,
         .depth = 300,
         .payload = 2000},
    };
    for (size_t i = 0; sgr_family_at(i / 4); i++) {
        const sgr_family *family = sgr_family_at(i / 4);
        bool root = i % 2;
        _Alignas(8) uint8_t config[1024];
        sgr_config_defaults(sgr_family_protocol(family, root), &networks[(i / 2) % 2], root, config,
                            sgr_family_config_size(family));
        for (size_t p = 0; sgr_param_at(family, p); p++) {
            const sgr_param *param = sgr_param_at(family, p);
            uint32_t value = sgr_param_get(param, config, 0);
            assert_ptr_equal(sgr_param_find(family, param->name), param);
            if (param->type != SGR_PARAM_SECRET &&
                sgr_param_set(param, config, 0, value) != SGR_OK) {
                fail_msg("%s: %s is %u", sgr_family_name(family), param->name, (unsigned)value);
            }
        }
    }
}

TEST(a_wrapping_millisecond_counter_is_widened)
{
    sgr_time before = sgr_time_from_ms32(0, UINT32_MAX - 4);
    assert_int_equal(sgr_time_from_ms32(before, 5) - before, 10000);
    for (sgr_time time = 1; time < UINT64_MAX / 7; time = (7 * time) + 3) {
        assert_int_equal(sgr_time_from_ms32(time, (uint32_t)(time / 1000) + 9) - time, 9000);
    }
}

TEST(errors_losses_and_events_have_names)
{
    for (int error = SGR_ERR_NOT_FOUND; error <= SGR_OK; error++) {
        assert_string_not_equal(sgr_strerror((sgr_error)error),
                                sgr_strerror((sgr_error)(error - 1)));
    }
    for (int loss = 0; loss <= SGR_LOSS_MALFORMED; loss++) {
        assert_non_null(sgr_loss_name((sgr_loss)loss));
    }
    for (int event = 0; event <= SGR_EVENT_REPLAYED; event++) {
        assert_non_null(sgr_event_name((sgr_event_type)event));
    }
    assert_null(sgr_family_find("aodv"));
}

RUN_TESTS(cmocka_unit_test(a_bad_set_up_is_refused), cmocka_unit_test(bad_arguments_are_refused),
          cmocka_unit_test(route_over_is_offered_or_refused_as_a_whole),
          cmocka_unit_test(a_parameter_keeps_its_value_when_given_one_out_of_range),
          cmocka_unit_test(a_stopped_node_has_given_back_every_packet),
          cmocka_unit_test(a_malformed_frame_changes_only_its_counter_and_callbacks_cannot_reenter),
          cmocka_unit_test(where_the_clock_began_makes_no_difference),
          cmocka_unit_test(saved_state_is_taken_whole_or_not_at_all),
          cmocka_unit_test(defaults_lie_within_the_ranges_that_parameters_state),
          cmocka_unit_test(a_wrapping_millisecond_counter_is_widened),
          cmocka_unit_test(errors_losses_and_events_have_names))
