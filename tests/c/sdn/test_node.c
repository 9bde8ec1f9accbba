/* Whole packets, sessions and epochs, on a line of three. */
#include "line.h"

static const uint8_t HEAD_END[IPV6_ADDRESS] = {0x20, 0x01, 0x0D, 0xB8, [15] = 1};
static const uint8_t ALL_NODES[IPV6_ADDRESS] = {0xFF, 0x02, [15] = 1};
static const uint8_t RELAY_LINK[] = {0xFE, 0x80, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0xFF, 0xFE, 0, 0, 2};

/* It must arrive at `to` as it was sent, but for the hop limit. */
static void check_whole_packet(line *self, size_t from, size_t to, const uint8_t *source,
                               const uint8_t *destination, uint8_t relays)
{
    uint8_t packet[SDN_HEADROOM + 3] = {[SDN_HEADROOM] = 7, 8, 9};
    const sgr_ipv6_fields fields = {
        .payload_length = UDP_HEADER + 3, .next_header = IPV6_UDP, .hop_limit = 9};
    sgr_ipv6_write_header(packet, fields, source, destination);
    sgr_ipv6_write_udp(packet, 4059, packet + SDN_HEADROOM, 3);
    size_t before = self->nodes[to]->delivered;
    assert_int_equal(probe_send(self->nodes[from], self->nodes[to]->address, packet, sizeof packet),
                     SGR_OK);
    run(self, 1);

    packet[IPV6_HOP_LIMIT_AT] -= relays;
    assert_int_equal(self->nodes[to]->delivered, before + 1);
    assert_int_equal(delivered_length, sizeof packet);
    assert_memory_equal(delivered, packet, sizeof packet);
    assert_int_equal(delivered_class, 2); /* by its port */
}

TEST(whole_ipv6_packets_arrive_as_they_were_sent)
{
    line net;
    build(&net, SGR_SDN_IN_BAND, true, 0);
    check_whole_packet(&net, METER, ROOT, METER_IP, ROOT_IP, 1);
    check_whole_packet(&net, METER, ROOT, METER_IP, HEAD_END, 1);
    check_whole_packet(&net, ROOT, METER, ROOT_IP, METER_IP, 1);
    check_whole_packet(&net, ROOT, METER, HEAD_END, METER_IP, 1); /* in a tunnel */
    check_whole_packet(&net, METER, RELAY, METER_IP, RELAY_LINK, 0);
    check_whole_packet(&net, METER, RELAY, METER_IP, ALL_NODES, 0);
    assert_int_equal(net.nodes[ROOT]->delivered, 2);
    dismantle(&net);
}

TEST(a_host_cannot_send_rubbish_openflow_or_a_source_route)
{
    line net;
    build(&net, SGR_SDN_IN_BAND, true, 0);
    probe *root = net.nodes[ROOT];
    probe_send(root, NULL, BYTES(1, 2, 3));

    uint8_t hello[SDN_HEADROOM + OPENFLOW_HEADER] = {[SDN_HEADROOM] = 4, OFPT_HELLO, 0, 8};
    sgr_ipv6_write_header(hello, (sgr_ipv6_fields){16, 0, IPV6_UDP, 9}, ROOT_IP, METER_IP);
    sgr_ipv6_write_udp(hello, OPENFLOW_PORT, hello + SDN_HEADROOM, OPENFLOW_HEADER);
    probe_send(root, NULL, hello, sizeof hello);

    /* RFC 6554 section 3: one segment left, of one octet, and seven of padding. */
    uint8_t routed[IPV6_HEADER + 16] = {[IPV6_HEADER] = 59, 1, SRH_TYPE, 1, 0xFF, 0x70, 0, 0, 2};
    sgr_ipv6_write_header(routed, (sgr_ipv6_fields){16, 0, IPV6_ROUTING, 9}, HEAD_END, METER_IP);
    probe_send(root, NULL, routed, sizeof routed);

    assert_int_equal(root->dropped[SGR_LOSS_MALFORMED], 3);
    assert_int_equal(root->frame_count, 0);
    dismantle(&net);
}

TEST(an_mtu_that_a_status_could_outgrow_is_refused)
{
    line net;
    build(&net, SGR_SDN_IN_BAND, false, 0);
    sgr_setup setup = net.nodes[METER]->setup;
    setup.mtu = 640;
    assert_null(sgr_setup_problem(&setup));
    net.configs[METER].links = 20;
    sgr_cost_omc_defaults(&net.configs[METER].weights, SGR_OMC_MAX_CLASSES);
    assert_non_null(strstr(sgr_setup_problem(&setup), "mtu"));
    dismantle(&net);
}

TEST(the_trace_is_the_same_across_a_32_bit_millisecond_wrap)
{
    line early;
    line late;
    build(&early, SGR_SDN_IN_BAND, false, 0);
    build(&late, SGR_SDN_IN_BAND, false, ((UINT64_C(1) << 32U) - 100000) * 1000);
    run(&early, 400);
    run(&late, 400);
    assert_true(early.frames[SDN_STATUS] > 0);
    assert_int_equal(early.digest, late.digest);
    dismantle(&early);
    dismantle(&late);
}

static void install_wrong_entry(line *self, const uint8_t *sender)
{
    const sgr_sdn_entry entry = {
        .size = sizeof entry, .rank = 999, .traffic_class = 4, .parent_count = 1, .ports = {1}};
    uint8_t bytes[SGR_SDN_ENTRY_MAX + OPENFLOW_HEADER];
    sgr_writer writer = sgr_writer_of(bytes, sizeof bytes);
    sgr_openflow_write_entry(&writer, 0, &entry, true);
    sgr_openflow_write(&writer, OFPT_BARRIER_REQUEST, 0, (sgr_reader){0});
    assert_int_equal(
        probe_receive(self->nodes[METER], sender, SGR_FRAME_BACKHAUL, bytes, writer.length),
        SGR_OK);
}

static uint32_t meters_rank(const line *self)
{
    sgr_route route = {.size = sizeof route};
    assert_true(probe_route(self->nodes[METER], self->nodes[ROOT]->address, &route));
    return route.cost;
}

TEST(an_old_update_that_comes_late_is_put_right)
{
    line net;
    build(&net, SGR_SDN_OUT_OF_BAND, false, 0);
    install_wrong_entry(&net, net.nodes[RELAY]->address); /* not its controller */
    assert_int_equal(meters_rank(&net), 2 * SGR_COST_ONE);
    install_wrong_entry(&net, net.nodes[ROOT]->address);
    assert_int_equal(meters_rank(&net), 999);
    run(&net, 1);
    assert_int_equal(meters_rank(&net), 2 * SGR_COST_ONE);
    dismantle(&net);
}

TEST(a_saved_epoch_saves_the_root_from_asking)
{
    line net;
    build(&net, SGR_SDN_OUT_OF_BAND, false, 0);
    probe *root = net.nodes[ROOT];
    assert_int_equal(root->events[SGR_EVENT_SAVE], 1);
    uint8_t saved[SGR_SAVED_MAX];
    root->setup.saved_length = sgr_node_save(root->node, saved);
    root->setup.saved = saved;
    probe_start(root);
    probe_advance(root, 1);
    lldp_unit unit;
    assert_true(
        sgr_lldp_read(sgr_reader_of(root->frames[0].bytes, root->frames[0].frame.length), &unit));
    assert_int_equal(unit.epoch, 2);

    run(&net, 5);
    sgr_route route = {.size = sizeof route};
    assert_true(probe_route(root, net.nodes[METER]->address, &route));
    assert_int_equal(sgr_node_become_root(root->node, root->now), SGR_OK);
    run(&net, 5);
    assert_int_equal(net.frames[SDN_FEATURES_REPLY], 3 * 2); /* three sessions with each */
    dismantle(&net);
}

TEST(a_crowd_of_solicitations_does_not_put_off_the_answer)
{
    line net;
    build(&net, SGR_SDN_OUT_OF_BAND, false, 0);
    run(&net, 30);
    const lldp_unit lost = {.has_route = true, .soliciting = true, .rank = SGR_COST_INFINITE};
    uint8_t bytes[LLDP_FIXED_OCTETS];
    sgr_writer writer = sgr_writer_of(bytes, sizeof bytes);
    sgr_lldp_write(&writer, &lost, NULL, 0);
    probe *relay = net.nodes[RELAY];
    for (uint32_t ms = 0; ms <= net.configs[RELAY].lldp_jitter_ms; ms++) {
        probe_receive(relay, (const uint8_t[]){1, (uint8_t)ms}, SGR_FRAME_DISCOVERY, bytes,
                      writer.length);
        probe_advance(relay, 1000);
    }
    assert_in_range(relay->frame_count, 1, 8);
    dismantle(&net);
}

TEST(malformed_frames_are_counted_and_change_nothing)
{
    line net;
    build(&net, SGR_SDN_OUT_OF_BAND, false, 0);
    const sgr_frame_kind kinds[] = {SGR_FRAME_CONTROL, SGR_FRAME_DATA, SGR_FRAME_DISCOVERY,
                                    SGR_FRAME_BACKHAUL};
    probe *meter = net.nodes[METER];
    for (size_t i = 0; i < SGR_COUNT_OF(kinds); i++) {
        /* As OpenFlow, a sound barrier and then a message that is cut short. */
        assert_int_equal(probe_receive(meter, net.nodes[ROOT]->address, kinds[i],
                                       BYTES(4, 20, 0, 8, 0, 0, 0, 1, 4, 14, 0, 80)),
                         SGR_ERR_MALFORMED);
    }
    assert_int_equal(meter->events[SGR_EVENT_MALFORMED], 4);
    assert_int_equal(meter->frame_count, 0);
    dismantle(&net);
}

TEST(each_role_refuses_the_others_place)
{
    line net;
    build(&net, SGR_SDN_OUT_OF_BAND, false, 0);
    for (size_t i = ROOT; i <= RELAY; i++) {
        sgr_setup setup = net.nodes[i]->setup;
        setup.root = !setup.root;
        assert_non_null(strstr(sgr_setup_problem(&setup), "sgr_sdn_root()"));
    }
    dismantle(&net);
}

TEST(every_node_follows_the_epoch_round_its_wrap)
{
    line net;
    build(&net, SGR_SDN_OUT_OF_BAND, false, 0);
    probe *root = net.nodes[ROOT];
    for (size_t sessions = 2; sessions <= 4; sessions++) {
        for (uint16_t epoch = 0; epoch < 30000; epoch++) {
            sgr_node_become_root(root->node, root->now);
        }
        run(&net, 5);
        assert_int_equal(net.frames[SDN_FEATURES_REPLY], 2 * sessions);
    }
    assert_int_equal(net.nodes[METER]->events[SGR_EVENT_LEFT], 0);
    dismantle(&net);
}

/* The meter's answer to one message from its controller. */
static void check_answer(line *self, const uint8_t *message, size_t length, const uint8_t *answer,
                         size_t answer_length)
{
    probe *meter = self->nodes[METER];
    meter->frame_count = 0;
    assert_int_equal(
        probe_receive(meter, self->nodes[ROOT]->address, SGR_FRAME_BACKHAUL, message, length),
        SGR_OK);
    assert_int_equal(meter->frame_count, answer != NULL);
    if (answer) {
        assert_int_equal(meter->frames[0].frame.length, answer_length);
        assert_memory_equal(meter->frames[0].bytes, answer, answer_length);
    }
}

/* OpenFlow 1.3, sections 7.4.4 and 7.5 */
TEST(an_echo_is_returned_and_other_messages_are_refused)
{
    line net;
    build(&net, SGR_SDN_OUT_OF_BAND, false, 0);
    check_answer(&net, BYTES(4, 2, 0, 10, 0, 0, 0, 7, 'h', 'i'),
                 BYTES(4, 3, 0, 10, 0, 0, 0, 7, 'h', 'i'));
    /* GET_CONFIG_REQUEST gets BAD_REQUEST and BAD_TYPE, with a copy of itself. */
    check_answer(&net, BYTES(4, 7, 0, 8, 0, 0, 0, 7),
                 BYTES(4, 1, 0, 20, 0, 0, 0, 7, 0, 1, 0, 1, 4, 7, 0, 8, 0, 0, 0, 7));
    /* From OpenFlow 1.0, an echo gets BAD_VERSION, and HELLO gets HELLO_FAILED and INCOMPATIBLE. */
    check_answer(&net, BYTES(1, 2, 0, 8, 0, 0, 0, 7),
                 BYTES(4, 1, 0, 20, 0, 0, 0, 7, 0, 1, 0, 0, 1, 2, 0, 8, 0, 0, 0, 7));
    check_answer(&net, BYTES(1, 0, 0, 8, 0, 0, 0, 7), BYTES(4, 1, 0, 12, 0, 0, 0, 7, 0, 0, 0, 0));
    /* Answering an error or a reply would never end. */
    check_answer(&net, BYTES(4, 1, 0, 12, 0, 0, 0, 7, 0, 1, 0, 1), NULL, 0);
    check_answer(&net, BYTES(4, 3, 0, 8, 0, 0, 0, 7), NULL, 0);
    dismantle(&net);
}

RUN_TESTS(cmocka_unit_test(every_node_follows_the_epoch_round_its_wrap),
          cmocka_unit_test(an_echo_is_returned_and_other_messages_are_refused),
          cmocka_unit_test(whole_ipv6_packets_arrive_as_they_were_sent),
          cmocka_unit_test(a_host_cannot_send_rubbish_openflow_or_a_source_route),
          cmocka_unit_test(an_mtu_that_a_status_could_outgrow_is_refused),
          cmocka_unit_test(the_trace_is_the_same_across_a_32_bit_millisecond_wrap),
          cmocka_unit_test(an_old_update_that_comes_late_is_put_right),
          cmocka_unit_test(a_saved_epoch_saves_the_root_from_asking),
          cmocka_unit_test(a_crowd_of_solicitations_does_not_put_off_the_answer),
          cmocka_unit_test(malformed_frames_are_counted_and_change_nothing),
          cmocka_unit_test(each_role_refuses_the_others_place))
