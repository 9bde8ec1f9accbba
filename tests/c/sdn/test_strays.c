/* Packets and messages that are off the usual path, on a line of three. */
#include "line.h"

static uint8_t next_hop_of(const line *self, size_t from, uint8_t destination)
{
    const probe *node = self->nodes[from];
    const sgr_packet packet = {.size = sizeof packet,
                               .destination = (const uint8_t[]){0, destination}};
    uint8_t hop[SGR_MAX_ADDRESS] = {0};
    return sgr_node_next_hop(node->node, node->now, &packet, hop) == SGR_OK ? hop[1] : 0;
}

TEST(both_roles_name_their_next_hop)
{
    line net;
    build(&net, SGR_SDN_OUT_OF_BAND, false, 0);
    assert_int_equal(next_hop_of(&net, METER, ROOT + 1), RELAY + 1);
    assert_int_equal(next_hop_of(&net, ROOT, METER + 1), RELAY + 1);
    assert_int_equal(next_hop_of(&net, ROOT, 99), 0);
    probe_start(net.nodes[METER]);
    assert_int_equal(next_hop_of(&net, METER, ROOT + 1), 0);
    dismantle(&net);
}

TEST(a_reading_for_any_root_waits_until_one_is_known)
{
    line net;
    build(&net, SGR_SDN_OUT_OF_BAND, false, 0);
    probe *meter = net.nodes[METER];
    probe_start(meter);
    const sgr_packet reading = {
        .size = sizeof reading, .payload = (const uint8_t[]){7}, .length = 1, .any_root = true};
    assert_int_equal(sgr_node_send(meter->node, meter->now, &reading), SGR_OK);
    run(&net, 10);
    assert_int_equal(net.nodes[ROOT]->delivered, 1);
    assert_true(delivered_length == 1 && delivered[0] == 7);
    dismantle(&net);
}

/* RFC 6554 section 3: one segment left, of one octet, and seven of padding. */
static sgr_error receive_routed(probe *node, const uint8_t *addressed_to, uint8_t next)
{
    uint8_t packet[IPV6_HEADER + 16] = {[IPV6_HEADER] = 59, 1, SRH_TYPE, 1, 0xFF, 0x70, 0, 0, next};
    sgr_ipv6_write_header(packet, (sgr_ipv6_fields){16, 0, IPV6_ROUTING, 9}, ROOT_IP, addressed_to);
    return probe_receive(node, (const uint8_t[]){0, RELAY + 1}, SGR_FRAME_DATA, packet,
                         sizeof packet);
}

TEST(a_source_route_is_followed_only_by_the_router_that_it_names)
{
    line net;
    build(&net, SGR_SDN_OUT_OF_BAND, false, 0);
    probe *meter = net.nodes[METER];
    assert_int_equal(receive_routed(meter, ROOT_IP, 9), SGR_ERR_MALFORMED);
    assert_int_equal(receive_routed(net.nodes[ROOT], ROOT_IP, 9), SGR_ERR_MALFORMED);
    assert_int_equal(meter->frame_count + net.nodes[ROOT]->frame_count, 0);
    assert_int_equal(receive_routed(meter, METER_IP, 9), SGR_OK);
    assert_true(meter->frame_count == 1 && meter->frames[0].neighbour[1] == 9);
    dismantle(&net);
}

TEST(a_packet_for_no_nodes_address_has_no_route)
{
    line net;
    build(&net, SGR_SDN_OUT_OF_BAND, true, 0);
    /* In the network's prefix and on the link, with an identifier that no short address gives. */
    const uint8_t strangers[][IPV6_ADDRESS] = {{0xFD, [8] = 1}, {0xFE, 0x80, [8] = 1}};
    for (size_t i = 0; i < SGR_COUNT_OF(strangers); i++) {
        uint8_t packet[IPV6_HEADER];
        sgr_ipv6_write_header(packet, (sgr_ipv6_fields){0, 0, 59, 9}, ROOT_IP, strangers[i]);
        probe_send(net.nodes[ROOT], NULL, packet, sizeof packet);
    }
    assert_int_equal(net.nodes[ROOT]->dropped[SGR_LOSS_NO_ROUTE], 2);
    dismantle(&net);
}

TEST(other_equipments_messages_change_nothing)
{
    line net;
    build(&net, SGR_SDN_OUT_OF_BAND, false, 0);
    probe *root = net.nodes[ROOT];
    const uint8_t *relay = net.nodes[RELAY]->address;
    size_t updates = net.frames[SDN_BARRIER_REQUEST];

    /* LLDP with only a chassis, a port and a TTL; then OpenFlow's GET_CONFIG_REPLY. */
    assert_int_equal(probe_receive(root, relay, SGR_FRAME_DISCOVERY,
                                   BYTES(2, 2, 7, 'c', 4, 2, 7, 'p', 6, 2, 0, 120, 0, 0)),
                     SGR_OK);
    assert_int_equal(
        probe_receive(root, relay, SGR_FRAME_BACKHAUL, BYTES(4, 8, 0, 12, 0, 0, 0, 1, 0, 0, 0, 0)),
        SGR_OK);
    run(&net, 10);
    assert_int_equal(net.frames[SDN_BARRIER_REQUEST], updates);
    assert_int_equal(next_hop_of(&net, ROOT, METER + 1), RELAY + 1);
    dismantle(&net);
}

RUN_TESTS(cmocka_unit_test(both_roles_name_their_next_hop),
          cmocka_unit_test(a_reading_for_any_root_waits_until_one_is_known),
          cmocka_unit_test(a_source_route_is_followed_only_by_the_router_that_it_names),
          cmocka_unit_test(a_packet_for_no_nodes_address_has_no_route),
          cmocka_unit_test(other_equipments_messages_change_nothing))
