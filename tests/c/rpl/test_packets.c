/* What a node does with packets that are odd, damaged or too large. */
#include "bench.h"

static datagram tunnel_to_self(datagram inner)
{
    uint8_t payload[200] = {RPL_HEADER(IPV6_TUNNEL, RPL_DOWN, 0)};
    memcpy(payload + 8, inner.bytes, inner.length);
    return packet_of(GLOBAL(ROOT), GLOBAL(SELF), IPV6_HOP_BY_HOP, payload, 8 + inner.length);
}

static datagram udp(const uint8_t *source, const uint8_t *destination)
{
    return sealed(packet_of(source, destination, IPV6_UDP, BYTES(UDP_OCTETS)));
}

/* RFC 6554 section 3, with one-octet addresses. */
static datagram source_routed(const uint8_t *destination, uint8_t left, uint8_t first, uint8_t last)
{
    return packet_of(
        GLOBAL(ROOT), destination, IPV6_ROUTING,
        BYTES(IPV6_UDP, 1, 3, left, 0xFF, 0x60, 0, 0, first, last, 0, 0, 0, 0, 0, 0, UDP_OCTETS));
}

TEST(damaged_packets_are_counted_and_go_nowhere)
{
    datagram bad_checksum = udp(GLOBAL(ROOT), GLOBAL(SELF));
    bad_checksum.bytes[47]++;
    datagram cut_short = udp(GLOBAL(ROOT), GLOBAL(SELF));
    cut_short.length--;
    const datagram damaged[] = {
        bad_checksum,
        cut_short,
        tunnel_to_self(cut_short),
        tunnel_to_self(source_routed(GLOBAL(SELF), 2, CHILD, GRANDCHILD)),
        source_routed(GLOBAL(SELF), 3, CHILD, GRANDCHILD),
        source_routed(ALL_RPL_NODES, 2, CHILD, GRANDCHILD),
        packet_of(GLOBAL(ROOT), GLOBAL(SELF), IPV6_ROUTING, BYTES(59, 0, 3, 0, 0, 0, 0, 0)),
        packet_of(GLOBAL(ROOT), GLOBAL(SELF), IPV6_ROUTING, BYTES(59, 0, 3)),
        packet_of(GLOBAL(ROOT), GLOBAL(SELF), IPV6_HOP_BY_HOP, BYTES(59)),
        packet_of(GLOBAL(ROOT), GLOBAL(SELF), IPV6_HOP_BY_HOP, BYTES(59, 0, 1, 3, 0, 0, 0, 0x63)),
        icmp_of(LINK_LOCAL(PARENT), ALL_RPL_NODES, BYTES(155, 0x81, 0, 0, 0, 0)), /* secure */
        icmp_of(LINK_LOCAL(PARENT), ALL_RPL_NODES, BYTES(155, 1, 0, 0, 0, 0)),
        icmp_of(GLOBAL(CHILD), GLOBAL(SELF), BYTES(1, 7, 0, 0, 0, 0, 0, 0)), /* quotes nothing */
    };
    const sgr_rpl_config config = settings(SGR_RPL_NON_STORING);
    probe *node = joined(sgr_rpl_router(), &config);
    for (size_t i = 0; i < SGR_COUNT_OF(damaged); i++) {
        assert_int_equal(hear(node, PARENT, damaged[i]), SGR_ERR_MALFORMED);
    }
    assert_int_equal(node->frame_count + node->delivered, 0);
    assert_int_equal(hear(node, PARENT, udp(GLOBAL(ROOT), GLOBAL(SELF))), SGR_OK);
    assert_int_equal(node->delivered, 1);
    probe_free(node);
}

TEST(a_packet_that_may_not_go_on_is_dropped_with_its_reason)
{
    datagram spent = reading(0, 0);
    spent.bytes[7] = 1;
    /* PadN fills the header to 480 octets, and the option comes first. */
    uint8_t long_header[488] = {IPV6_UDP,          59, 0x63, 4, [8] = 1, 255, [265] = 1, 213,
                                [480] = UDP_OCTETS};
    const struct {
        datagram packet;
        sgr_loss loss;
    } cases[] = {
        {spent, SGR_LOSS_HOP_LIMIT},
        {reading(RPL_DOWN, 0), SGR_LOSS_NO_ROUTE}, /* RFC 6550 section 11.2.2.3 */
        {udp(LINK_LOCAL(CHILD), GLOBAL(ROOT)), SGR_LOSS_NO_ROUTE},
        {udp(GLOBAL(CHILD), LINK_LOCAL(PARENT)), SGR_LOSS_NO_ROUTE},
        {tunnel_to_self(udp(GLOBAL(ROOT), ALL_RPL_NODES)), SGR_LOSS_NO_ROUTE},
        {source_routed(GLOBAL(UNCLE), 2, CHILD, GRANDCHILD), SGR_LOSS_NO_ROUTE},
        {source_routed(GLOBAL(SELF), 2, CHILD, SELF), SGR_LOSS_LOOP},
        {packet_of(GLOBAL(CHILD), GLOBAL(ROOT), IPV6_HOP_BY_HOP, long_header, sizeof long_header),
         SGR_LOSS_ROUTE_TOO_LONG},
    };
    const sgr_rpl_config config = settings(SGR_RPL_NON_STORING);
    for (size_t i = 0; i < SGR_COUNT_OF(cases); i++) {
        probe *node = joined(sgr_rpl_router(), &config);
        assert_int_equal(hear(node, CHILD, cases[i].packet), SGR_OK);
        assert_int_equal(node->dropped[cases[i].loss], 1);
        assert_int_equal(node->frame_count, 0);
        probe_free(node);
    }
}

/* RFC 6553 section 4 */
TEST(another_hosts_packet_goes_up_in_a_tunnel_also_when_it_comes_out_of_one)
{
    const datagram plain = udp(GLOBAL(CHILD), OUTSIDE);
    const datagram arrivals[] = {plain, tunnel_to_self(plain)};
    const sgr_rpl_config config = settings(SGR_RPL_NON_STORING);
    probe *node = joined(sgr_rpl_router(), &config);
    uint8_t payload[56] = {RPL_HEADER(IPV6_TUNNEL, 0, 0)};
    memcpy(payload + 8, plain.bytes, plain.length);
    payload[8 + 7] = 63;
    const datagram expected =
        packet_of(GLOBAL(SELF), GLOBAL(ROOT), IPV6_HOP_BY_HOP, payload, sizeof payload);
    for (size_t i = 0; i < SGR_COUNT_OF(arrivals); i++) {
        hear(node, CHILD, arrivals[i]);
        assert_int_equal(node->frame_count, i + 1);
        assert_int_equal(last_frame(node)->length, expected.length);
        assert_memory_equal(last_frame(node)->data, expected.bytes, expected.length);
    }
    probe_free(node);
}

TEST(the_option_is_found_behind_padding_and_under_rfc_9008s_type)
{
    const sgr_rpl_config config = settings(SGR_RPL_NON_STORING);
    probe *node = joined(sgr_rpl_router(), &config);
    datagram packet =
        packet_of(GLOBAL(CHILD), GLOBAL(ROOT), IPV6_HOP_BY_HOP,
                  BYTES(IPV6_UDP, 1, 0, 1, 5, 0, 0, 0, 0, 0, 0x23, 4, 0, 0, 0, 4, UDP_OCTETS));
    hear(node, CHILD, packet);
    packet.bytes[7] = 63;
    packet.bytes[55] = 3; /* its own DAGRank */
    assert_int_equal(last_frame(node)->length, packet.length);
    assert_memory_equal(last_frame(node)->data, packet.bytes, packet.length);
    probe_free(node);
}

TEST(like_packets_from_two_sources_are_not_taken_for_one_that_loops)
{
    const sgr_rpl_config config = settings(SGR_RPL_NON_STORING);
    probe *node = joined(sgr_rpl_router(), &config);
    datagram packet = reading(RPL_RANK_ERROR, 4);
    hear(node, CHILD, packet);
    packet.bytes[7]--;
    packet.bytes[23] = GRANDCHILD;
    hear(node, CHILD, packet);
    assert_int_equal(node->frame_count, 2);
    packet.bytes[7]--;
    hear(node, CHILD, packet);
    assert_int_equal(node->dropped[SGR_LOSS_LOOP], 1);
    probe_free(node);
}

TEST(a_payload_for_the_node_itself_arrives_and_one_past_the_mtu_is_dropped)
{
    static const uint8_t payload[1280];
    const sgr_rpl_config config = settings(SGR_RPL_NON_STORING);
    probe *node = joined(sgr_rpl_router(), &config);
    probe_send(node, OCTETS(0, SELF), payload, 1);
    assert_int_equal(node->delivered, 1);
    /* IPv6, the option and UDP take 56 octets. */
    probe_send(node, NULL, payload, 1280 - 56);
    probe_send(node, NULL, payload, 1280 - 55);
    probe_send(node, NULL, payload, 1280);
    assert_int_equal(node->frame_count, 1);
    assert_int_equal(node->dropped[SGR_LOSS_TOO_BIG], 2);
    probe_free(node);
}

static uint8_t delivered_at;

static void note_destination(void *context, const sgr_packet *packet)
{
    ((probe *)context)->delivered++;
    delivered_at = packet->destination[1];
}

TEST(a_root_takes_anycast_as_its_own_and_so_does_a_node_that_becomes_one_while_it_waits)
{
    sgr_rpl_config config = settings(SGR_RPL_NON_STORING);
    config.anycast = true;
    probe *node = started(sgr_rpl(), &config);
    node->host.deliver = note_destination;
    probe_send(node, NULL, BYTES(1));
    sgr_node_become_root(node->node, node->now);
    probe_advance(node, 5 * PROBE_SECOND);
    assert_int_equal(node->delivered, 1);
    assert_int_equal(delivered_at, SELF);
    delivered_at = 0;
    hear(node, CHILD, udp(GLOBAL(CHILD), OCTETS(0xFD, [15] = 0)));
    assert_int_equal(delivered_at, SELF);
    probe_free(node);
}

static void send_whole(probe *node, datagram packet)
{
    probe_send(node, NULL, packet.bytes, packet.length);
}

TEST(a_hosts_own_packets_keep_their_scope_and_bring_nothing_of_rpls)
{
    sgr_rpl_config config = settings(SGR_RPL_NON_STORING);
    config.ip_packets = true;
    probe *node = joined(sgr_rpl_router(), &config);
    send_whole(node, udp(GLOBAL(SELF), GLOBAL(SELF)));
    assert_int_equal(node->delivered, 1);
    send_whole(node, udp(LINK_LOCAL(SELF), LINK_LOCAL(UNCLE)));
    assert_int_equal(last_frame(node)->neighbour[1], UNCLE);
    assert_int_equal(last_frame(node)->length, 48);
    send_whole(node, udp(LINK_LOCAL(SELF), ALL_RPL_NODES));
    assert_null(last_frame(node)->neighbour);
    probe_report(node, 1, SGR_LOSS_CHANNEL_BUSY);
    assert_int_equal(node->dropped[SGR_LOSS_CHANNEL_BUSY], 1);

    /* A Hop-by-Hop header of the host's own cannot be added to. */
    send_whole(node, packet_of(GLOBAL(SELF), GLOBAL(ROOT), IPV6_HOP_BY_HOP,
                               BYTES(59, 0, 1, 4, 0, 0, 0, 0)));
    assert_int_equal(last_frame(node)->data[IPV6_HEADER], IPV6_TUNNEL);
    send_whole(node, reading(0, 0));
    send_whole(node, icmp_of(LINK_LOCAL(SELF), ALL_RPL_NODES, BYTES(155, 0, 0, 0, 0, 0)));
    assert_int_equal(node->dropped[SGR_LOSS_MALFORMED], 2);
    probe_free(node);
}

/* RFC 4443 section 2.4, rule f */
TEST(route_errors_come_no_more_often_than_imin)
{
    sgr_rpl_config config = settings(SGR_RPL_NON_STORING);
    config.packet_retries = 0;
    config.dio_interval_min = 13;
    probe *node = joined(sgr_rpl_router(), &config);
    for (int second = 0; second < 40; second++) {
        hear(node, PARENT, source_routed(GLOBAL(SELF), 2, CHILD, GRANDCHILD));
        probe_report(node, node->frame_count - 1, SGR_LOSS_NO_ACK);
        probe_advance(node, PROBE_SECOND);
    }
    assert_int_equal(node->dropped[SGR_LOSS_NO_ACK], 40);
    assert_in_range(probe_count(node, RPL_ROUTE_ERROR), 4, 5); /* 40 s / 8.2 s, to the second */
    probe_free(node);
}

RUN_TESTS(cmocka_unit_test(damaged_packets_are_counted_and_go_nowhere),
          cmocka_unit_test(a_packet_that_may_not_go_on_is_dropped_with_its_reason),
          cmocka_unit_test(another_hosts_packet_goes_up_in_a_tunnel_also_when_it_comes_out_of_one),
          cmocka_unit_test(the_option_is_found_behind_padding_and_under_rfc_9008s_type),
          cmocka_unit_test(like_packets_from_two_sources_are_not_taken_for_one_that_loops),
          cmocka_unit_test(a_payload_for_the_node_itself_arrives_and_one_past_the_mtu_is_dropped),
          cmocka_unit_test(
              a_root_takes_anycast_as_its_own_and_so_does_a_node_that_becomes_one_while_it_waits),
          cmocka_unit_test(a_hosts_own_packets_keep_their_scope_and_bring_nothing_of_rpls),
          cmocka_unit_test(route_errors_come_no_more_often_than_imin))
