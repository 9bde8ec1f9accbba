/* What only the C API offers: roles, objective functions, whole IPv6 packets, the host's clock.
 * Three probes stand in a line: root 1, relay 2 and meter 3. */
#include "bench.h"

enum {
    NODES = 3,
    PING_LENGTH = IPV6_HEADER + 16,
    HEAD_END = 99,
};

typedef struct chain {
    probe *nodes[NODES];
    sgr_rpl_config config;
    uint32_t trace; /* a digest of every frame and its time */
    sgr_time origin;
    uint8_t last_next_header; /* of the last data frame */
} chain;

static uint8_t delivered[PROBE_FRAME_OCTETS];
static sgr_packet delivered_packet;

static void keep(void *context, const sgr_packet *packet)
{
    ((probe *)context)->delivered++;
    memcpy(delivered, packet->payload, packet->length);
    delivered_packet = *packet;
}

static bool answers_for_head_end(void *context, const uint8_t *address)
{
    (void)context;
    return address[1] == HEAD_END;
}

static void configure(chain *self, sgr_rpl_mode mode)
{
    *self = (chain){0};
    sgr_config_defaults(sgr_rpl(), NULL, true, &self->config, sizeof self->config);
    self->config.mode = (uint8_t)mode;
}

static void pass_frames(chain *self, size_t from)
{
    probe *sender = self->nodes[from];
    for (size_t i = 0; i < sender->frame_count; i++) {
        const sgr_frame *frame = &sender->frames[i].frame;
        self->trace = (self->trace * 31) + (uint32_t)(sender->frames[i].time - self->origin);
        for (size_t at = 0; at < frame->length; at++) {
            self->trace = (self->trace * 31) + frame->data[at];
        }
        if (frame->kind == SGR_FRAME_DATA) {
            self->last_next_header = frame->data[IPV6_NEXT_HEADER_AT];
        }
        for (size_t to = 0; to < NODES; to++) {
            bool adjacent = to + 1 == from || from + 1 == to;
            if (adjacent && (!frame->neighbour || frame->neighbour[1] == to + 1)) {
                assert_int_equal(probe_receive(self->nodes[to], sender->address, frame->kind,
                                               frame->data, frame->length),
                                 SGR_OK);
            }
        }
        probe_report(sender, i, SGR_LOSS_NONE);
    }
    sender->frame_count = 0;
}

static void run(chain *self, unsigned seconds)
{
    for (unsigned step = 0; step < seconds * 20; step++) {
        for (size_t i = 0; i < NODES; i++) {
            probe_advance(self->nodes[i], PROBE_SECOND / 20);
            pass_frames(self, i);
        }
    }
}

static void form(chain *self, const sgr_protocol *routers)
{
    for (size_t i = 0; i < NODES; i++) {
        probe *node = probe_new(i ? routers : sgr_rpl(), &self->config, BYTES(0, (uint8_t)(i + 1)));
        node->setup.root = i == 0;
        node->host.deliver = keep;
        node->host.answers_for = i == 0 ? answers_for_head_end : NULL;
        node->now = self->origin;
        probe_start(node);
        self->nodes[i] = node;
    }
    run(self, 30);
}

static void finish(chain *self)
{
    for (size_t i = 0; i < NODES; i++) {
        probe_free(self->nodes[i]);
    }
}

/* An echo request comes out as it went in, less one hop at the relay. */
static void ping(chain *self, size_t from, size_t to, const uint8_t *source, const uint8_t *target)
{
    uint8_t packet[PING_LENGTH] = {[IPV6_HEADER] = 128, [PING_LENGTH - 1] = 7};
    const sgr_ipv6_fields fields = {PING_LENGTH - IPV6_HEADER, 46, IPV6_ICMP, 64};
    sgr_ipv6_write_header(packet, fields, source, target);
    size_t before = self->nodes[to]->delivered;
    probe_send(self->nodes[from], NULL, packet, sizeof packet);
    run(self, 1);
    assert_int_equal(self->nodes[to]->delivered, before + 1);
    assert_int_equal(delivered_packet.length, sizeof packet);
    assert_int_equal(delivered_packet.hops, 2);
    assert_int_equal(delivered_packet.traffic_class, 1);
    assert_in_range(delivered[IPV6_HOP_LIMIT_AT], 63, 64); /* a tunnel is one hop */
    delivered[IPV6_HOP_LIMIT_AT] = 64;
    assert_memory_equal(delivered, packet, sizeof packet);
}

TEST(whole_packets_cross_both_ways_in_both_modes_also_from_outside)
{
    const uint8_t outside[IPV6_ADDRESS] = {0x20, 0x01, 0x0D, 0xB8, [15] = 1};
    const uint8_t wired[IPV6_ADDRESS] = {0xFD, [11] = 0xFF, 0xFE, 0, 0, HEAD_END};
    for (int mode = SGR_RPL_NON_STORING; mode <= SGR_RPL_STORING; mode++) {
        chain self;
        configure(&self, (sgr_rpl_mode)mode);
        self.config.ip_packets = true;
        form(&self, mode == SGR_RPL_STORING ? sgr_rpl_storing_router() : sgr_rpl_router());
        const sgr_rpl_state root = state_of(self.nodes[0]);
        const sgr_rpl_state meter = state_of(self.nodes[2]);
        const uint8_t *far_ends[] = {root.address, outside, wired};
        for (size_t i = 0; i < SGR_COUNT_OF(far_ends); i++) {
            ping(&self, 0, 2, far_ends[i], meter.address);
            assert_int_equal(self.last_next_header, mode == SGR_RPL_STORING ? 0 : 43);
            ping(&self, 2, 0, meter.address, far_ends[i]);
        }
        probe_send(self.nodes[2], NULL, BYTES(1, 2, 3));
        assert_int_equal(self.nodes[2]->dropped[SGR_LOSS_MALFORMED], 1);
        finish(&self);
    }
}

TEST(payloads_pass_between_a_meter_and_a_head_end_behind_the_root)
{
    chain self;
    configure(&self, SGR_RPL_NON_STORING);
    form(&self, sgr_rpl_router());
    const uint8_t head_end[] = {0, HEAD_END};
    probe_send(self.nodes[2], head_end, BYTES(1, 2, 3));
    const sgr_packet command = {
        .size = sizeof command,
        .source = head_end,
        .destination = self.nodes[2]->address,
        .payload = (const uint8_t *)"abcde",
        .length = 5,
    };
    run(&self, 1);
    assert_int_equal(self.nodes[0]->delivered, 1);
    assert_int_equal(sgr_node_send(self.nodes[0]->node, self.nodes[0]->now, &command), SGR_OK);
    run(&self, 1);
    assert_int_equal(self.nodes[2]->delivered, 1);
    assert_memory_equal(delivered, "abcde", 5);
    finish(&self);
}

TEST(a_whole_packet_past_the_mtu_is_counted_and_does_not_vanish)
{
    chain self;
    configure(&self, SGR_RPL_NON_STORING);
    self.config.ip_packets = true;
    form(&self, sgr_rpl_router());
    const sgr_rpl_state root = state_of(self.nodes[0]);
    const sgr_rpl_state relay = state_of(self.nodes[1]);
    uint8_t packet[IPV6_LEAST_MTU + RPL_OPTION_HEADER + 1] = {
        [IPV6_HEADER] = IPV6_UDP, 0, RPL_OPTION_TYPE, RPL_OPTION_DATA};
    for (size_t excess = 0; excess < 2; excess++) {
        size_t length = IPV6_LEAST_MTU + RPL_OPTION_HEADER + excess;
        const sgr_ipv6_fields fields = {length - IPV6_HEADER, 0, IPV6_HOP_BY_HOP, 64};
        sgr_ipv6_write_header(packet, fields, relay.address, root.address);
        assert_int_equal(
            probe_receive(self.nodes[0], self.nodes[1]->address, SGR_FRAME_DATA, packet, length),
            excess ? SGR_ERR_MALFORMED : SGR_OK);
        assert_int_equal(self.nodes[0]->delivered, 1);
    }
    finish(&self);
}

static uint32_t thousand_a_hop(void *context, const sgr_rpl_candidate *candidate)
{
    assert_non_null(context);
    return candidate->rank + 1000U;
}

TEST(an_objective_function_can_be_added)
{
    static const sgr_rpl_objective own = {sizeof own, 77, thousand_a_hop};
    static const sgr_rpl_objective *const table[] = {&own, NULL};
    chain self;
    configure(&self, SGR_RPL_NON_STORING);
    self.config.objectives = table;
    self.config.objective = 77;
    form(&self, sgr_rpl_router());
    assert_int_equal(state_of(self.nodes[2]).rank, 128 + 2000);

    /* A relay that lacks it is a leaf, so the meter loses its way. */
    sgr_rpl_config plain = self.config;
    plain.objectives = NULL;
    self.nodes[1]->setup.config = &plain;
    assert_non_null(sgr_setup_problem(&self.nodes[1]->setup));
    plain.objective = SGR_RPL_MRHOF;
    probe_start(self.nodes[1]);
    run(&self, 10);
    assert_true(state_of(self.nodes[1]).leaf);
    assert_int_equal(state_of(self.nodes[2]).rank, SGR_RPL_INFINITE_RANK);
    finish(&self);
}

TEST(a_router_that_stores_nothing_is_a_leaf_in_a_storing_dodag_and_never_a_root)
{
    chain self;
    configure(&self, SGR_RPL_STORING);
    form(&self, sgr_rpl_router());
    sgr_route route;
    assert_true(state_of(self.nodes[1]).leaf);
    assert_true(probe_route(self.nodes[0], self.nodes[1]->address, &route));
    assert_int_equal(self.nodes[2]->events[SGR_EVENT_JOINED], 0);
    self.nodes[1]->setup.root = true;
    assert_string_equal(sgr_setup_problem(&self.nodes[1]->setup), "a root needs sgr_rpl()");
    finish(&self);
}

TEST(the_trace_is_the_same_across_the_wrap_of_a_millisecond_clock)
{
    uint32_t traces[2];
    for (size_t i = 0; i < 2; i++) {
        chain self;
        configure(&self, SGR_RPL_NON_STORING);
        self.origin = i ? (UINT32_MAX - UINT64_C(2000)) * 1000 : 0;
        form(&self, sgr_rpl_router());
        traces[i] = self.trace;
        finish(&self);
    }
    assert_int_not_equal(traces[0], 0);
    assert_int_equal(traces[0], traces[1]);
}

TEST(nodes_that_share_a_seed_solicit_at_different_times_and_drop_what_they_hold_on_stopping)
{
    sgr_rpl_config config;
    sgr_config_defaults(sgr_rpl_router(), NULL, false, &config, sizeof config);
    sgr_time first[2];
    for (uint8_t i = 0; i < 2; i++) {
        probe *node = probe_new(sgr_rpl_router(), &config, BYTES(0, i));
        probe_start(node);
        first[i] = sgr_node_deadline(node->node);
        probe_send(node, NULL, BYTES(1, 2, 3));
        sgr_node_stop(node->node, node->now);
        assert_int_equal(node->dropped[SGR_LOSS_NODE_DOWN], 1);
        probe_free(node);
    }
    assert_int_not_equal(first[0], first[1]);
}

RUN_TESTS(
    cmocka_unit_test(whole_packets_cross_both_ways_in_both_modes_also_from_outside),
    cmocka_unit_test(payloads_pass_between_a_meter_and_a_head_end_behind_the_root),
    cmocka_unit_test(a_whole_packet_past_the_mtu_is_counted_and_does_not_vanish),
    cmocka_unit_test(an_objective_function_can_be_added),
    cmocka_unit_test(a_router_that_stores_nothing_is_a_leaf_in_a_storing_dodag_and_never_a_root),
    cmocka_unit_test(the_trace_is_the_same_across_the_wrap_of_a_millisecond_clock),
    cmocka_unit_test(
        nodes_that_share_a_seed_solicit_at_different_times_and_drop_what_they_hold_on_stopping))
