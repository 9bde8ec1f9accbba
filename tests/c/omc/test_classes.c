/* The classifier, and how the host's measurements reach a class's rank. */
#include "../rpl/bench.h"

#include "omc/classifier.h"

#include <sgroute/omc.h>

static uint8_t class_of(uint8_t dscp, uint8_t protocol, uint16_t source_port, uint16_t port)
{
    static const uint16_t ports[IPV6_CLASSES] = {0, 4712, 4059, 20000};
    uint8_t bytes[IPV6_HEADER + UDP_HEADER] = {0};
    const uint8_t address[IPV6_ADDRESS] = {0xFD};
    sgr_ipv6_write_header(bytes, (sgr_ipv6_fields){UDP_HEADER, dscp, protocol, 64}, address,
                          address);
    sgr_ipv6_put_u16(bytes + IPV6_HEADER, source_port);
    sgr_ipv6_put_u16(bytes + IPV6_HEADER + 2, port);
    sgr_ipv6 packet;
    assert_true(sgr_ipv6_read(bytes, sizeof bytes, &packet));
    return sgr_omc_classify(sgr_ipv6_class_dscp, ports, &packet);
}

TEST(the_dscp_decides_and_then_either_port)
{
    assert_int_equal(class_of(46, IPV6_UDP, 1, 4059), 1);
    assert_int_equal(class_of(0, IPV6_UDP, 4712, 4059), 3);
    assert_int_equal(class_of(0, IPV6_TCP, 20000, 1), 4);
    assert_int_equal(class_of(0, IPV6_UDP, 0, 0), 0);
    assert_int_equal(class_of(0, IPV6_ICMP, 4712, 4712), 0);
}

TEST(a_packet_too_short_for_ports_has_no_class)
{
    static const uint16_t ports[IPV6_CLASSES] = {257};
    const uint8_t cut_short[] = {0x60, [5] = 3, IPV6_UDP, [IPV6_HEADER] = 1, 1, 1};
    const uint8_t empty_tunnel[] = {0x60, [5] = 8, [IPV6_HEADER] = IPV6_TUNNEL, 0, 0x63,
                                    4,    [47] = 0};
    sgr_ipv6 packet;
    assert_true(sgr_ipv6_read(cut_short, sizeof cut_short, &packet));
    assert_int_equal(sgr_omc_classify(sgr_ipv6_class_dscp, ports, &packet), 0);
    assert_true(sgr_ipv6_read(empty_tunnel, sizeof empty_tunnel, &packet));
    assert_int_equal(sgr_omc_classify(sgr_ipv6_class_dscp, ports, &packet), 0);
}

/* A DIO whose container has an ETX object, then a foreign TLV, then the ranks of two classes. */
static void hear_ranks(probe *node, uint8_t neighbour, uint8_t first_hops, uint8_t second_hops)
{
    hear(node, neighbour,
         icmp_of(LINK_LOCAL(neighbour), ALL_RPL_NODES,
                 BYTES(155, 1, 0, 0, 0, 240, 0, HOP, 0x88, 240, 0, 0, GLOBAL_OCTETS(ROOT), 2, 21, 7,
                       0, 0, 2, 0, 128, 1, 0, 0, 11, 0, 0, 9, 1, 0, 0xF0, 4, first_hops, 0,
                       second_hops, 0)));
}

TEST(each_class_has_its_own_next_hop_and_other_traffic_takes_the_last)
{
    sgr_omc_config config;
    sgr_config_defaults(sgr_omc_rpl(), NULL, false, &config, sizeof config);
    sgr_cost_omc_defaults(&config.weights, 2);
    probe *node = started(sgr_omc_rpl(), &config.rpl);
    assert_int_equal(next_hop_to(node, ROOT), 0);
    hear_ranks(node, PARENT, 1, 3);
    hear_ranks(node, UNCLE, 3, 1);
    const uint8_t expected[] = {UNCLE, PARENT, UNCLE, UNCLE};
    for (size_t i = 0; i < sizeof expected; i++) {
        const sgr_packet packet = {
            .size = sizeof packet, .destination = OCTETS(0, ROOT), .traffic_class = (uint8_t)i};
        uint8_t hop[2];
        assert_int_equal(sgr_node_next_hop(node->node, node->now, &packet, hop), SGR_OK);
        assert_int_equal(hop[1], expected[i]);
    }
    config.window_ms = 0;
    assert_string_equal(sgr_setup_problem(&node->setup), "window is 0");
    probe_free(node);
}

static sgr_status status;

static void report_status(void *context, sgr_status *out)
{
    (void)context;
    *out = status;
}

/* The cost of class 1 at a root's neighbour, once it has measured `status` for a long time. */
static uint32_t cost_with(uint8_t theta)
{
    sgr_omc_config config;
    sgr_config_defaults(sgr_omc_rpl(), NULL, false, &config, sizeof config);
    config.weights.theta = theta;
    probe *root = probe_new(sgr_omc_rpl(), &config, BYTES(0, 1));
    probe *meter = probe_new(sgr_omc_rpl(), &config, BYTES(0, 2));
    root->setup.root = true;
    meter->host.status = report_status;
    probe_start(root);
    probe_start(meter);
    probe_advance(root, PROBE_SECOND);
    const sgr_frame *dio = &root->frames[root->frame_count - 1].frame;
    assert_int_equal(dio->message, RPL_DIO);
    probe_receive(meter, root->address, dio->kind, dio->data, dio->length);
    probe_advance(meter, 200 * PROBE_SECOND);

    size_t cursor = 0;
    sgr_route route = {.size = sizeof route};
    while (route.traffic_class != 1) {
        assert_int_equal(sgr_node_next_route(meter->node, meter->now, &cursor, &route), SGR_OK);
    }
    probe_free(root);
    probe_free(meter);
    return route.cost;
}

/* Equation 3 with alpha = 0.78 and NC = 1/2, in 128ths. */
TEST(queue_and_battery_set_the_rank_and_an_empty_battery_counts_as_one_percent)
{
    status = (sgr_status){sizeof status, 8, 16, SGR_RATIO_ONE / 4, true};
    assert_in_range(cost_with(0), 177, 179); /* 1 + 0.39 */
    assert_in_range(cost_with(1), 326, 329); /* 1 + 0.39 / 0.25 */
    status.energy = 0;
    assert_in_range(cost_with(1), 5100, 5140); /* 1 + 0.39 / 0.01 */
}

RUN_TESTS(
    cmocka_unit_test(the_dscp_decides_and_then_either_port),
    cmocka_unit_test(a_packet_too_short_for_ports_has_no_class),
    cmocka_unit_test(each_class_has_its_own_next_hop_and_other_traffic_takes_the_last),
    cmocka_unit_test(queue_and_battery_set_the_rank_and_an_empty_battery_counts_as_one_percent))
