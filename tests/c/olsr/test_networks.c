/* Networks and gateways that HNAs announce (section 12). */
#include "neighbours.h"

/* An HNA from a neighbour, for a network of at most eight bits. */
static void announce_numbered(probe *self, uint8_t from, uint8_t sequence, uint8_t network,
                              uint8_t netmask)
{
    assert_int_equal(probe_receive(self, ADDRESS(from), SGR_FRAME_CONTROL,
                                   BYTES(0, 24, 0, sequence, 4, 0xE7, 0, 20, 10, 0, 0, from, 255, 0,
                                         0, sequence, network, 0, 0, 0, netmask, 0, 0, 0)),
                     SGR_OK);
}

static void announce(probe *self, uint8_t from, uint8_t network, uint8_t netmask)
{
    announce_numbered(self, from, 1, network, netmask);
}

/* To a host in a /8 network. */
static uint8_t hop_to(const probe *self, uint8_t network, sgr_time later)
{
    return next_hop(self, (const uint8_t[]){network, 1, 2, 3}, later);
}

TEST(the_longest_prefix_wins_and_lapses_on_any_clock)
{
    const sgr_time origins[] = {0, (UINT64_C(1) << 32U) * 1000 - PROBE_SECOND};
    for (size_t i = 0; i < 2; i++) {
        sgr_olsr_config config = defaults();
        probe *self = start(&config, 0, origins[i]);
        greet(self, 2);
        greet(self, 3);
        assert_int_equal(hop_to(self, 44, 0), 0);
        announce(self, 2, 0, 0);
        announce(self, 3, 44, 255);
        assert_int_equal(hop_to(self, 44, 5 * PROBE_SECOND), 3);
        assert_int_equal(hop_to(self, 44, 8 * PROBE_SECOND), 0);
        assert_int_equal(hop_to(self, 45, 0), 2);
        probe_free(self);
    }
}

/* The neighbour that a reading for any gateway is given to, or 0. */
static uint8_t first_hop_of_reading(probe *self)
{
    self->frame_count = 0;
    probe_send(self, NULL, BYTES(1));
    return self->frame_count > 0 ? self->frames[0].neighbour[3] : 0;
}

TEST(other_networks_do_not_keep_a_gateway_out_of_a_full_set)
{
    sgr_olsr_config config = defaults();
    config.networks = 1;
    probe *self = start(&config, 0, 0);
    for (uint8_t from = 2; from <= 4; from++) {
        greet(self, from);
    }
    announce(self, 2, 44, 255);
    announce(self, 3, 0, 0);
    announce(self, 4, 45, 255);
    assert_int_equal(first_hop_of_reading(self), 3);
    assert_int_equal(self->events[SGR_EVENT_TABLE_FULL], 2);
    probe_free(self);
}

TEST(part_of_the_head_ends_network_makes_no_gateway)
{
    sgr_olsr_config config = defaults();
    config.head_end[0] = 44;
    config.head_end_prefix = 7;
    probe *self = start(&config, 0, 0);
    greet(self, 2);
    greet(self, 3);
    announce(self, 2, 44, 0xFF);
    assert_int_equal(first_hop_of_reading(self), 0);
    announce(self, 3, 44, 0xFE);
    assert_int_equal(first_hop_of_reading(self), 3);
    probe_free(self);
}

TEST(a_gateway_that_announces_the_head_end_twice_is_drawn_no_more_often)
{
    sgr_olsr_config config = defaults();
    config.head_end[0] = 44;
    config.head_end_prefix = 8;
    config.gateway.rule = SGR_GATEWAY_DDSA;
    probe *self = start(&config, 0, 0);
    greet(self, 2);
    greet(self, 3);
    announce_numbered(self, 2, 1, 44, 0xFF);
    announce_numbered(self, 2, 2, 44, 0xFE);
    announce_numbered(self, 2, 3, 0, 0);
    announce(self, 3, 44, 0xFF);
    uint32_t to_first = 0;
    for (int reading = 0; reading < 400; reading++) {
        to_first += first_hop_of_reading(self) == 2;
    }
    /* Half, within four deviations of 10. Counted three times, it would get 300. */
    assert_in_range(to_first, 160, 240);
    probe_free(self);
}

TEST(a_gateway_keeps_packets_for_its_own_network_and_routes_to_others)
{
    sgr_olsr_config config = defaults();
    config.head_end[0] = 44;
    config.head_end_prefix = 8;
    probe *self = start(&config, 0, 0);
    greet(self, 2);
    announce_numbered(self, 2, 1, 44, 0xFF);
    announce_numbered(self, 2, 2, 45, 0xFF);
    assert_int_equal(hop_to(self, 44, 0), 2);
    assert_int_equal(sgr_node_become_root(self->node, self->now), SGR_OK);
    assert_int_equal(hop_to(self, 44, 0), 0);
    assert_int_equal(hop_to(self, 45, 0), 2);
    assert_int_equal(first_hop_of_reading(self), 0);
    assert_int_equal(self->delivered, 1);
    probe_free(self);
}

RUN_TESTS(cmocka_unit_test(the_longest_prefix_wins_and_lapses_on_any_clock),
          cmocka_unit_test(other_networks_do_not_keep_a_gateway_out_of_a_full_set),
          cmocka_unit_test(part_of_the_head_ends_network_makes_no_gateway),
          cmocka_unit_test(a_gateway_that_announces_the_head_end_twice_is_drawn_no_more_often),
          cmocka_unit_test(a_gateway_keeps_packets_for_its_own_network_and_routes_to_others))
