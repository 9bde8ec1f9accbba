/* Forwarding and the neighbour table, under a protocol that is only a settable next hop. */
#include "probe.h"

#include "core/forward.h"
#include "core/neighbours.h"

static const uint8_t own[] = {0, 1};
static const uint8_t relay[] = {0, 2};
static const uint8_t far[] = {0, 9};
static const uint8_t behind[] = {0, 7};

typedef struct fixed {
    sgr_forwarder forwarder;
    sgr_table neighbours;
    const uint8_t *via;
} fixed;

static const char *problem(const sgr_setup *setup)
{
    return setup->address_length == 2 ? NULL : "needs short addresses";
}

static void layout(sgr_arena *arena, const sgr_setup *setup)
{
    sgr_queue_carve(arena, offsetof(fixed, forwarder.held), 100);
    sgr_neighbours_carve(arena, offsetof(fixed, neighbours), setup, 2);
}

static void start(sgr_node *node, const sgr_setup *setup, const uint8_t *saved)
{
    sgr_forwarder *self = (sgr_forwarder *)node;
    assert_true(setup && !saved);
    self->hold_ms = 10000;
    self->retry_delay_ms = 100;
    self->max_hops = 20;
    self->max_failures = 2;
}

static const uint8_t *next_hop(const sgr_node *node, sgr_time now, const sgr_packet *packet)
{
    assert_true(now > 0 && packet->destination);
    return ((const fixed *)node)->via;
}

static sgr_loss wait_unless_looped(sgr_node *node, const sgr_packet *packet)
{
    return next_hop(node, node->now, packet) ? SGR_LOSS_LOOP : SGR_LOSS_NONE;
}

static bool try_again(sgr_node *node, const sgr_packet *packet, const uint8_t *via,
                      const sgr_outcome *outcome)
{
    return sgr_same(node, via, next_hop(node, node->now, packet)) && outcome->attempts > 0;
}

static probe *new_router(const uint8_t *via)
{
    static const sgr_forwarding rules = {.no_route = wait_unless_looped, .outcome = try_again};
    static const sgr_protocol protocol = {
        .config_size = 4,
        .state_size = sizeof(fixed),
        .problem = problem,
        .layout = layout,
        .start = start,
        .stop = sgr_forward_stop,
        .tick = sgr_forward_tick,
        .receive = sgr_forward_receive,
        .sent = sgr_forward_sent,
        .send = sgr_forward_send,
        .next_hop = next_hop,
        .forwarding = &rules,
    };
    static const uint32_t config = sizeof config;
    probe *self = probe_new(&protocol, &config, own, sizeof own);
    probe_start(self);
    ((fixed *)self->node)->via = via;
    return self;
}

static void assert_frame(const probe *self, size_t index, const uint8_t *bytes, size_t length)
{
    assert_int_equal(self->frames[index].frame.length, length);
    assert_memory_equal(self->frames[index].bytes, bytes, length);
}

/* RFC 4944 section 5.2: 10, V, F, hops left; 15 there means that the count has an octet. */
TEST(the_mesh_header_follows_rfc_4944)
{
    probe *self = new_router(relay);
    probe_send(self, far, BYTES(0xAA));
    assert_frame(self, 0, BYTES(0xBF, 20, 0, 1, 0, 9, 0xAA));
    probe_receive(self, behind, SGR_FRAME_DATA, BYTES(0xBF, 15, 0, 7, 0, 9, 0xAA));
    assert_frame(self, 1, BYTES(0xBE, 0, 7, 0, 9, 0xAA));
    assert_memory_equal(self->frames[1].neighbour, relay, 2);
    probe_free(self);
}

TEST(the_last_hop_delivers_but_does_not_relay)
{
    probe *self = new_router(relay);
    probe_receive(self, behind, SGR_FRAME_DATA, BYTES(0xB1, 0, 7, 0, 1));
    probe_receive(self, behind, SGR_FRAME_DATA, BYTES(0xB1, 0, 7, 0, 9));
    probe_receive(self, relay, SGR_FRAME_DATA, BYTES(0xB5, 0, 7, 0, 9));
    assert_int_equal(self->delivered, 1);
    assert_int_equal(self->dropped[SGR_LOSS_HOP_LIMIT], 1);
    assert_int_equal(self->dropped[SGR_LOSS_LOOP], 1);
    assert_int_equal(self->frame_count, 0);
    assert_int_equal(probe_receive(self, behind, SGR_FRAME_DATA, BYTES(0xB0, 0, 7, 0, 1)),
                     SGR_ERR_MALFORMED);
    probe_free(self);
}

/* With a limit of 20, 14 hops left means 7 crossed, and 6 left means 15. */
TEST(a_packet_that_comes_round_is_dropped_but_its_like_is_not)
{
    probe *self = new_router(relay);
    probe_receive(self, behind, SGR_FRAME_DATA, BYTES(0xBE, 0, 7, 0, 9, 0xAA));
    probe_receive(self, behind, SGR_FRAME_DATA, BYTES(0xBE, 0, 7, 0, 9, 0xAA));
    probe_receive(self, behind, SGR_FRAME_DATA, BYTES(0xB7, 0, 7, 0, 9, 0xAA));
    assert_int_equal(self->frame_count, 3);
    probe_receive(self, behind, SGR_FRAME_DATA, BYTES(0xB6, 0, 7, 0, 9, 0xAA));
    assert_int_equal(self->dropped[SGR_LOSS_LOOP], 1);
    assert_int_equal(self->events[SGR_EVENT_LOOP], 1);

    probe_advance(self, 17 * PROBE_SECOND);
    probe_receive(self, behind, SGR_FRAME_DATA, BYTES(0xB6, 0, 7, 0, 9, 0xAA));
    probe_receive(self, behind, SGR_FRAME_DATA, BYTES(0xBE, 0, 7, 0, 9, 0xBB));
    probe_receive(self, behind, SGR_FRAME_DATA, BYTES(0xB6, 0, 7, 0, 9, 0xCC));
    assert_int_equal(self->frame_count, 6);
    probe_free(self);
}

TEST(only_the_first_copy_of_a_packet_is_tried_again)
{
    probe *self = new_router(relay);
    probe_receive(self, behind, SGR_FRAME_DATA, BYTES(0xBE, 0, 7, 0, 9, 0xAA));
    probe_receive(self, behind, SGR_FRAME_DATA, BYTES(0xBE, 0, 7, 0, 9, 0xAA));
    for (size_t i = 0; i < self->frame_count; i++) {
        probe_report(self, i, SGR_LOSS_NO_ACK);
        probe_advance(self, PROBE_SECOND);
    }
    assert_int_equal(self->frame_count, 3 + 1);
    probe_free(self);
}

TEST(held_packets_leave_in_order_even_through_a_full_queue)
{
    probe *self = new_router(NULL);
    for (uint8_t number = 1; number <= 4; number++) {
        probe_send(self, far, &number, 1);
    }
    assert_int_equal(self->dropped[SGR_LOSS_HOLD_FULL], 1);

    ((fixed *)self->node)->via = relay;
    self->refusal = SGR_LOSS_QUEUE_FULL;
    sgr_forward_review(self->node);
    probe_advance(self, PROBE_SECOND);
    self->refusal = SGR_LOSS_NONE;
    probe_advance(self, PROBE_SECOND);
    assert_int_equal(self->frame_count, 3);
    for (size_t i = 0; i < 3; i++) {
        assert_int_equal(self->frames[i].bytes[6], i + 1);
    }
    probe_free(self);
}

TEST(a_held_packet_times_out)
{
    probe *self = new_router(NULL);
    probe_send(self, far, BYTES(1));
    probe_advance(self, 10 * PROBE_SECOND);
    assert_int_equal(self->dropped[SGR_LOSS_TIMEOUT], 0);
    probe_advance(self, 2 * PROBE_SECOND);
    assert_int_equal(self->dropped[SGR_LOSS_TIMEOUT], 1);
    assert_int_equal(sgr_node_deadline(self->node), SGR_NEVER);
    probe_free(self);
}

TEST(a_packet_is_tried_a_bounded_number_of_times)
{
    probe *self = new_router(relay);
    probe_send(self, far, BYTES(1));
    for (size_t i = 0; i < self->frame_count; i++) {
        probe_report(self, i, SGR_LOSS_NO_ACK);
        probe_advance(self, PROBE_SECOND);
    }
    assert_int_equal(self->frame_count, 3);
    assert_int_equal(self->dropped[SGR_LOSS_NO_ACK], 1);

    static const uint8_t too_much[1280] = {0};
    probe_send(self, far, too_much, sizeof too_much);
    assert_int_equal(self->dropped[SGR_LOSS_TOO_BIG], 1);
    probe_free(self);
}

static sgr_loss forward(void *context, const sgr_packet *packet, const uint8_t *via)
{
    probe *self = context;
    assert_memory_equal(via, relay, 2);
    assert_int_equal(packet->payload[0], 42);
    self->frames[self->frame_count++].frame.note = packet->failures;
    return SGR_LOSS_NONE;
}

TEST(route_over_takes_the_same_decisions_without_making_frames)
{
    probe *self = new_router(NULL);
    self->host.forward = forward;
    const uint8_t handle = 42;
    const sgr_packet packet = {
        .size = sizeof packet, .destination = far, .payload = &handle, .length = 1};
    uint8_t via[2];
    assert_int_equal(sgr_node_next_hop(self->node, 0, &packet, via), SGR_ERR_NO_ROUTE);
    sgr_node_send(self->node, 0, &packet);
    ((fixed *)self->node)->via = relay;
    sgr_forward_review(self->node);
    probe_advance(self, PROBE_SECOND);
    assert_int_equal(sgr_node_next_hop(self->node, self->now, &packet, via), SGR_OK);

    const sgr_outcome failure = {sizeof failure, SGR_LOSS_NO_ACK, 4};
    assert_int_equal(sgr_node_forwarded(self->node, self->now, &packet, via, &failure), SGR_OK);
    probe_advance(self, PROBE_SECOND);
    assert_int_equal(self->frame_count, 2);
    assert_int_equal(self->frames[1].frame.note, 1);
    probe_free(self);
}

static sgr_neighbour *hear(probe *self, const uint8_t *address, uint8_t lqi, bool needed)
{
    const sgr_frame frame = {.neighbour = address, .lqi = lqi};
    return sgr_neighbour_heard(self->node, &((fixed *)self->node)->neighbours, &frame, 5000,
                               needed);
}

TEST(a_full_neighbour_table_keeps_the_strong_the_needed_and_the_shunned)
{
    probe *self = new_router(NULL);
    sgr_table *table = &((fixed *)self->node)->neighbours;
    hear(self, relay, 100, false);
    hear(self, behind, 50, false);
    assert_null(hear(self, far, 50, false));
    assert_non_null(hear(self, far, 51, false));
    assert_null(sgr_table_find(table, behind));
    assert_int_equal(self->events[SGR_EVENT_TABLE_FULL], 2);

    sgr_neighbour_blacklist(self->node, table, far, 60000);
    assert_non_null(hear(self, behind, 1, true));
    assert_true(sgr_neighbour_blacklisted(self->node, table, far));

    probe_advance(self, 7 * PROBE_SECOND);
    sgr_node_tick(self->node, self->now);
    assert_non_null(hear(self, relay, 0, false));
    assert_int_equal(self->events[SGR_EVENT_TABLE_FULL], 3);
    probe_free(self);
}

TEST(only_failures_in_a_row_break_a_link)
{
    probe *self = new_router(NULL);
    sgr_table *table = &((fixed *)self->node)->neighbours;
    const sgr_loss story[] = {SGR_LOSS_NO_ACK, SGR_LOSS_NONE, SGR_LOSS_NO_ACK,
                              SGR_LOSS_CHANNEL_BUSY, SGR_LOSS_NO_ACK};
    for (size_t i = 0; i < SGR_COUNT_OF(story); i++) {
        const sgr_outcome outcome = {sizeof outcome, story[i], 1};
        assert_int_equal(sgr_neighbour_outcome(self->node, table, relay, &outcome, 2), i == 4);
    }
    probe_free(self);
}

RUN_TESTS(cmocka_unit_test(the_mesh_header_follows_rfc_4944),
          cmocka_unit_test(the_last_hop_delivers_but_does_not_relay),
          cmocka_unit_test(a_packet_that_comes_round_is_dropped_but_its_like_is_not),
          cmocka_unit_test(only_the_first_copy_of_a_packet_is_tried_again),
          cmocka_unit_test(held_packets_leave_in_order_even_through_a_full_queue),
          cmocka_unit_test(a_held_packet_times_out),
          cmocka_unit_test(a_packet_is_tried_a_bounded_number_of_times),
          cmocka_unit_test(route_over_takes_the_same_decisions_without_making_frames),
          cmocka_unit_test(a_full_neighbour_table_keeps_the_strong_the_needed_and_the_shunned),
          cmocka_unit_test(only_failures_in_a_row_break_a_link))
