/* Routes down: which DAOs make them, and what a node then does with them. */
#include "bench.h"

#define DAO_START(instance) 155, 2, 0, 0, (instance), 0x80, 0, 7
#define TARGET(node) 5, 18, 0, 128, GLOBAL_OCTETS(node)
#define TRANSIT(lifetime) 6, 4, 0, 0, 240, (lifetime)
#define TRANSIT_TO(parent, lifetime) 6, 20, 0, 0, 240, (lifetime), GLOBAL_OCTETS(parent)

static sgr_error hear_from_child(probe *node, const uint8_t *dao, size_t length)
{
    return hear(node, CHILD, icmp_of(LINK_LOCAL(CHILD), LINK_LOCAL(node->address[1]), dao, length));
}

static void register_at_root(probe *root, uint8_t node, uint8_t parent, uint8_t lifetime)
{
    hear(root, PARENT,
         icmp_of(GLOBAL(node), GLOBAL(ROOT),
                 BYTES(DAO_START(0), TARGET(node), TRANSIT_TO(parent, lifetime))));
}

static uint8_t last_status(const probe *node)
{
    const sgr_frame *ack = last_frame(node);
    assert_int_equal(ack->message, RPL_DAO_ACK);
    return ack->data[ack->length - 1];
}

TEST(each_role_gives_the_next_hop_up_and_down)
{
    sgr_rpl_config config = settings(SGR_RPL_STORING);
    const sgr_protocol *roles[] = {sgr_rpl_storing_router(), sgr_rpl()};
    for (size_t i = 0; i < SGR_COUNT_OF(roles); i++) {
        probe *node = joined(roles[i], &config);
        hear_from_child(node, BYTES(DAO_START(0), TARGET(GRANDCHILD), TRANSIT(30)));
        assert_int_equal(next_hop_to(node, GRANDCHILD), CHILD);
        assert_int_equal(next_hop_to(node, UNCLE), PARENT);
        sgr_route route;
        assert_true(probe_route(node, OCTETS(0, ROOT), &route));
        assert_int_equal(route.cost, 2 * SGR_COST_ONE);
        assert_true(probe_route(node, OCTETS(0, GRANDCHILD), &route));
        assert_false(probe_route(node, OCTETS(0, UNCLE), &route));
        probe_free(node);
    }
    config = settings(SGR_RPL_NON_STORING);
    probe *root = founded(&config);
    register_at_root(root, SELF, PARENT, 30);
    assert_int_equal(next_hop_to(root, SELF), 0);
    register_at_root(root, PARENT, ROOT, 30);
    assert_int_equal(next_hop_to(root, SELF), PARENT);
    probe_free(root);
}

/* RFC 6550 section 9.4 */
TEST(one_transit_serves_the_targets_before_it_and_all_are_passed_on)
{
    const sgr_rpl_config config = settings(SGR_RPL_STORING);
    probe *node = joined(sgr_rpl_storing_router(), &config);
    hear_from_child(
        node, BYTES(DAO_START(0), TARGET(20), TARGET(21), TRANSIT(3), TARGET(22), TRANSIT(9)));
    const uint8_t options[] = {TARGET(20), TRANSIT(3), TARGET(21),
                               TRANSIT(3), TARGET(22), TRANSIT(9)};
    assert_int_equal(last_frame(node)->neighbour[1], PARENT);
    assert_int_equal(last_frame(node)->length, IPV6_HEADER + 8 + sizeof options);
    assert_memory_equal(last_frame(node)->data + IPV6_HEADER + 8, options, sizeof options);
    probe_free(node);
}

TEST(a_dao_with_more_targets_than_can_be_passed_on_is_refused)
{
    const sgr_rpl_config config = settings(SGR_RPL_STORING);
    probe *node = joined(sgr_rpl_storing_router(), &config);
    uint8_t dao[8 + (18 * 20)] = {DAO_START(0)};
    for (size_t i = 0; i < 18; i++) {
        memcpy(dao + 8 + (20 * i), BYTES(TARGET((uint8_t)(20 + i))));
    }
    hear_from_child(node, dao, sizeof dao - 20);
    assert_int_equal(last_frame(node)->message, RPL_DAO);
    hear_from_child(node, dao, sizeof dao);
    assert_int_equal(last_status(node), 128);
    probe_free(node);
}

TEST(a_dao_that_is_not_for_this_node_or_names_no_node_makes_no_route)
{
    const sgr_rpl_config config = settings(SGR_RPL_STORING);
    probe *root = founded(&config);
    hear_from_child(root, BYTES(DAO_START(1), TARGET(CHILD)));
    hear(root, CHILD,
         icmp_of(LINK_LOCAL(CHILD), ALL_RPL_NODES, BYTES(DAO_START(0), TARGET(CHILD))));
    assert_int_equal(hear_from_child(root, BYTES(DAO_START(0), 5, 3, 0, 128, 0xFD)),
                     SGR_ERR_MALFORMED);
    assert_int_equal(root->frame_count, 0);
    hear_from_child(root, BYTES(DAO_START(0), 5, 3, 0, 8, 0xFD));
    assert_int_equal(last_status(root), 128);
    hear_from_child(root, BYTES(DAO_START(0), TARGET(ROOT)));
    assert_int_equal(last_status(root), 128);
    hear_from_child(root, BYTES(DAO_START(0), 5, 18, 0, 128, 0x20, [27] = CHILD));
    assert_int_equal(last_status(root), 128);
    assert_int_equal(next_hop_to(root, CHILD), 0);
    probe_free(root);
}

TEST(a_source_routing_root_needs_each_targets_parent)
{
    const sgr_rpl_config config = settings(SGR_RPL_NON_STORING);
    probe *root = founded(&config);
    register_at_root(root, PARENT, ROOT, 30);
    hear(root, PARENT,
         icmp_of(GLOBAL(PARENT), GLOBAL(ROOT), BYTES(DAO_START(0), TARGET(SELF), TRANSIT(30))));
    assert_int_equal(last_status(root), 128);
    hear(root, PARENT,
         icmp_of(GLOBAL(PARENT), GLOBAL(ROOT),
                 BYTES(DAO_START(0), 5, 3, 0, 8, 0xFD, TRANSIT_TO(ROOT, 30))));
    assert_int_equal(last_status(root), 128);
    assert_int_equal(root->frame_count, 3);
    probe_free(root);
}

TEST(a_lapsed_route_gives_way_and_one_for_ever_does_not)
{
    sgr_rpl_config config = settings(SGR_RPL_NON_STORING);
    config.routes = 2;
    config.route_lifetime_ms = 100000; /* so that lifetimes count seconds */
    probe *root = founded(&config);
    register_at_root(root, PARENT, ROOT, 0xFF);
    register_at_root(root, UNCLE, ROOT, 20);
    register_at_root(root, SELF, ROOT, 20);
    assert_int_equal(last_status(root), 128);
    probe_advance(root, 300 * PROBE_SECOND);
    register_at_root(root, SELF, ROOT, 20);
    assert_int_equal(last_status(root), 0);
    assert_int_equal(next_hop_to(root, PARENT), PARENT);
    probe_free(root);
}

#define IN_LINE(hop) 0xFD, 0, 0, 0, 0, 0, 0, 0, (uint8_t)((hop) ^ 2), 0, 0, 0, 0, 0, 0, 0

/* A root above a line of nodes whose EUI-64s differ from the first octet. */
static probe *root_of_line(const sgr_rpl_config *config, uint8_t hops)
{
    probe *root = probe_new(sgr_rpl(), config, BYTES(0, 0, 0, 0, 0, 0, 0, 0));
    root->setup.root = true;
    probe_start(root);
    probe_advance(root, 10 * PROBE_SECOND);
    for (uint8_t hop = 1; hop <= hops; hop++) {
        const datagram dao = icmp_of(OCTETS(IN_LINE(hop)), OCTETS(IN_LINE(0)),
                                     BYTES(DAO_START(0), 5, 18, 0, 128, IN_LINE(hop), 6, 20, 0, 0,
                                           240, 30, IN_LINE(hop - 1)));
        probe_receive(root, OCTETS(1, [7] = 0), SGR_FRAME_CONTROL, dao.bytes, dao.length);
    }
    root->frame_count = 0;
    return root;
}

/* Of 512 octets, IPv6, UDP and the route's fixed part take 56, which leaves 57 addresses. */
TEST(a_source_route_is_limited_by_its_room_and_by_the_hop_limit)
{
    sgr_rpl_config config = settings(SGR_RPL_NON_STORING);
    probe *root = root_of_line(&config, 59);
    probe_send(root, OCTETS(58, [7] = 0), BYTES(1));
    assert_int_equal(last_frame(root)->length, 512 + 1);
    probe_send(root, OCTETS(59, [7] = 0), BYTES(1));
    assert_int_equal(root->dropped[SGR_LOSS_ROUTE_TOO_LONG], 1);
    probe_free(root);

    config.hop_limit = 3;
    root = root_of_line(&config, 4);
    probe_send(root, OCTETS(3, [7] = 0), BYTES(1));
    probe_send(root, OCTETS(4, [7] = 0), BYTES(1));
    assert_int_equal(root->frame_count, 1);
    assert_int_equal(root->dropped[SGR_LOSS_HOP_LIMIT], 1);
    probe_free(root);
}

RUN_TESTS(cmocka_unit_test(each_role_gives_the_next_hop_up_and_down),
          cmocka_unit_test(one_transit_serves_the_targets_before_it_and_all_are_passed_on),
          cmocka_unit_test(a_dao_with_more_targets_than_can_be_passed_on_is_refused),
          cmocka_unit_test(a_dao_that_is_not_for_this_node_or_names_no_node_makes_no_route),
          cmocka_unit_test(a_source_routing_root_needs_each_targets_parent),
          cmocka_unit_test(a_lapsed_route_gives_way_and_one_for_ever_does_not),
          cmocka_unit_test(a_source_route_is_limited_by_its_room_and_by_the_hop_limit))
