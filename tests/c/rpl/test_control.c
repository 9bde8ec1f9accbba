/* Which DIOs and DISs count, when a node moves, and how often it asks. */
#include "bench.h"

#include <sgroute/loadng.h>

#define HOUR (3600 * PROBE_SECOND)
#define DIO_START(instance) 155, 1, 0, 0, (instance), 240, 0, HOP, 0x88, 240, 0, 0

TEST(a_dio_that_cannot_be_used_is_ignored)
{
    const datagram ignored[] = {
        icmp_of(GLOBAL(PARENT), ALL_RPL_NODES, BYTES(DIO_START(0), GLOBAL_OCTETS(ROOT))),
        icmp_of(LINK_LOCAL(PARENT), ALL_RPL_NODES, BYTES(DIO_START(0x80), GLOBAL_OCTETS(ROOT))),
        icmp_of(LINK_LOCAL(PARENT), ALL_RPL_NODES, BYTES(DIO_START(0), 0xFF, [27] = 1)),
        icmp_of(LINK_LOCAL(PARENT), ALL_RPL_NODES, /* with a MinHopRankIncrease of 0 */
                BYTES(DIO_START(0), GLOBAL_OCTETS(ROOT), 4, 14, 0, 8, 8, 0, 0, 0, 0, 0, 0, 1, 0, 30,
                      0, 60)),
    };
    const sgr_rpl_config config = settings(SGR_RPL_NON_STORING);
    probe *node = started(sgr_rpl_router(), &config);
    for (size_t i = 0; i < SGR_COUNT_OF(ignored); i++) {
        assert_int_equal(hear(node, PARENT, ignored[i]), SGR_OK);
    }
    hear_dio(node, PARENT, (dio_fields){.rank = 32768 - HOP + 1}); /* RFC 6719's MAX_PATH_COST */
    assert_int_equal(next_hop_to(node, ROOT), 0);
    hear_dio(node, PARENT, (dio_fields){.rank = 32768 - HOP});
    assert_int_equal(next_hop_to(node, ROOT), PARENT);
    probe_free(node);
}

/* RFC 6550 section 6.7.6 */
TEST(a_longer_configuration_is_passed_on_at_its_own_length_with_the_reserved_octet_zero)
{
    const sgr_rpl_config config = settings(SGR_RPL_NON_STORING);
    probe *node = started(sgr_rpl_router(), &config);
    hear(node, PARENT,
         icmp_of(LINK_LOCAL(PARENT), ALL_RPL_NODES,
                 BYTES(DIO_START(0), GLOBAL_OCTETS(ROOT), 4, 15, 0xF0, 8, 9, 3, 7, 0, 0, 64, 0, 1,
                       77, 30, 0, 60, 99)));
    hear(node, CHILD, icmp_of(LINK_LOCAL(CHILD), LINK_LOCAL(SELF), BYTES(155, 0, 0, 0, 0, 0)));
    const uint8_t options[] = {
        4,   14,  0xF0, 8,   9,   3,   7,  0,  0,    64,  0,
        1,   0,   30,   0,   60,  8,   30, 64, 0x60, 255, 255,
        255, 255, 255,  255, 255, 255, 0,  0,  0,    0,   GLOBAL_OCTETS(SELF)};
    assert_int_equal(last_frame(node)->length, IPV6_HEADER + 28 + sizeof options);
    assert_memory_equal(last_frame(node)->data + IPV6_HEADER + 28, options, sizeof options);
    probe_free(node);
}

/* RFC 6550 section 6.7.9 */
TEST(a_dis_is_answered_only_if_each_predicate_that_it_sets_holds)
{
    const sgr_rpl_config config = settings(SGR_RPL_NON_STORING);
    probe *node = joined(sgr_rpl_router(), &config);
    for (unsigned set = 0; set < 8; set++) {
        for (unsigned wrong = 0; wrong < 8; wrong++) {
            uint8_t version = wrong & 4U ? 241 : 240;
            uint8_t instance = wrong & 2U ? 1 : 0;
            uint8_t root = wrong & 1U ? UNCLE : ROOT;
            node->frame_count = 0;
            hear(node, CHILD,
                 icmp_of(LINK_LOCAL(CHILD), LINK_LOCAL(SELF),
                         BYTES(155, 0, 0, 0, 0, 0, 7, 19, instance, (uint8_t)(set << 5U),
                               GLOBAL_OCTETS(root), version)));
            assert_int_equal(probe_count(node, RPL_DIO), !(set & wrong));
        }
    }
    probe_free(node);
}

/* RFC 6550 section 8.2.2.1, rule 6, and section 7.2 */
TEST(only_the_parent_leads_to_a_version_that_cannot_be_compared_and_nobody_to_an_older)
{
    const sgr_rpl_config config = settings(SGR_RPL_NON_STORING);
    probe *node = joined(sgr_rpl_router(), &config);
    hear_dio(node, UNCLE, (dio_fields){.rank = HOP, .version = 239});
    hear_dio(node, UNCLE, (dio_fields){.rank = HOP, .version = 200});
    assert_int_equal(state_of(node).version, 240);
    hear_dio(node, PARENT, (dio_fields){.rank = 2 * HOP, .version = 200});
    assert_int_equal(state_of(node).version, 200);
    probe_free(node);
}

/* RFC 6550 section 8.2.2.4, rule 4 */
TEST(a_stay_in_another_dodag_does_not_lift_the_rank_ceiling)
{
    sgr_rpl_config config = settings(SGR_RPL_NON_STORING);
    config.max_rank_increase = 2 * HOP;
    probe *node = joined(sgr_rpl_router(), &config);
    probe_advance(node, PROBE_SECOND); /* it advertises three hops' worth */
    hear_dio(node, PARENT, (dio_fields){.rank = 2 * HOP, .root = UNCLE});
    assert_int_equal(state_of(node).dodag_id[15], UNCLE);
    hear_dio(node, PARENT, (dio_fields){.rank = (4 * HOP) + 1});
    assert_int_equal(state_of(node).dodag_id[15], UNCLE);
    hear_dio(node, PARENT, (dio_fields){.rank = 4 * HOP});
    assert_int_equal(state_of(node).dodag_id[15], ROOT);
    probe_free(node);
}

static size_t probes_in(const probe *node)
{
    size_t count = 0;
    for (size_t i = 0; i < node->frame_count; i++) {
        count += node->frames[i].frame.message == RPL_DIS && node->frames[i].frame.neighbour;
    }
    return count;
}

TEST(one_probe_is_under_way_at_a_time_and_none_goes_to_another_instance)
{
    const sgr_rpl_config config = settings(SGR_RPL_UPWARD_ONLY);
    probe *node = joined(sgr_rpl_router(), &config);
    hear_dio(node, 20, (dio_fields){.rank = HOP, .instance = 1, .flags = 0x87, .root = 20});
    probe_advance(node, 10 * PROBE_SECOND);
    assert_int_equal(probes_in(node), 0);
    for (uint8_t root = 21; root < 25; root++) {
        hear_dio(node, root, (dio_fields){.rank = HOP, .flags = 0x87, .root = root});
    }
    probe_advance(node, 60 * PROBE_SECOND);
    assert_int_equal(probes_in(node), 1);
    probe_free(node);
}

TEST(a_failure_never_lowers_the_rank)
{
    const sgr_rpl_config config = settings(SGR_RPL_UPWARD_ONLY);
    probe *node = joined(sgr_rpl_router(), &config);
    probe_send(node, NULL, BYTES(1));
    probe_report(node, 0, SGR_LOSS_NO_ACK);
    probe_report(node, 0, SGR_LOSS_NONE);
    uint16_t rank = state_of(node).rank;
    assert_true(rank > 3 * HOP);
    for (int failure = 0; failure < 300; failure++) {
        probe_report(node, 0, SGR_LOSS_NO_ACK);
        assert_true(state_of(node).rank >= rank);
        rank = state_of(node).rank;
    }
    assert_int_equal(rank, SGR_RPL_INFINITE_RANK);
    assert_int_equal(node->events[SGR_EVENT_LINK_BROKEN], 1);
    probe_free(node);
}

/* The pauses between the messages of one type that a node sends in its second hour. */
static void assert_pauses(probe *node, uint8_t type, sgr_time least_s, sgr_time most_s)
{
    probe_advance(node, HOUR);
    node->frame_count = 0;
    probe_advance(node, HOUR);
    assert_true(probe_count(node, type) >= 3600 / most_s);
    sgr_time last = 0;
    for (size_t i = 0; i < node->frame_count; i++) {
        if (node->frames[i].frame.message == type) {
            assert_true(node->frames[i].time - last >= least_s * PROBE_SECOND);
            last = node->frames[i].time;
        }
    }
}

TEST(unanswered_solicitations_and_daos_slow_down_but_never_stop)
{
    sgr_rpl_config config = settings(SGR_RPL_NON_STORING);
    config.dis_max_interval_ms = 200000;
    config.dao_timeout_ms = 20000;
    config.dao_window_ms = 0;
    probe *alone = started(sgr_rpl_router(), &config);
    assert_pauses(alone, RPL_DIS, 100, 200);
    probe_free(alone);
    probe *unheard = joined(sgr_rpl_router(), &config);
    assert_pauses(unheard, RPL_DAO, 160, 320); /* eight to sixteen timeouts */
    probe_free(unheard);
}

#define ASSERT_REFUSED(field, value, cause) \
    config = settings(SGR_RPL_NON_STORING); \
    config.field = (value);                 \
    assert_refused(node, (cause))

static void assert_refused(const probe *node, const char *cause)
{
    const char *problem = sgr_setup_problem(&node->setup);
    assert_true(problem && strstr(problem, cause));
}

TEST(unsafe_settings_are_refused_by_name)
{
    static const sgr_rpl_objective empty = {sizeof empty, 77, NULL};
    static const sgr_rpl_objective *const incomplete[] = {&empty, NULL};
    sgr_rpl_config config = {0};
    probe *node = probe_new(sgr_rpl_router(), &config, BYTES(0, SELF));
    ASSERT_REFUSED(prefix[0], 0xFF, "prefix");
    ASSERT_REFUSED(neighbours, 1, "neighbours");
    ASSERT_REFUSED(min_hop_rank_increase, 0, "min_hop_rank_increase");
    ASSERT_REFUSED(link_failures, 0, "link_failures");
    ASSERT_REFUSED(hop_limit, 0, "hop_limit");
    ASSERT_REFUSED(route_lifetime_ms, 999, "route_lifetime");
    ASSERT_REFUSED(dao_timeout_ms, 0, "dao_timeout");
    ASSERT_REFUSED(dis_max_interval_ms, 0, "dis_max_interval");
    ASSERT_REFUSED(mode, 3, "mode");
    ASSERT_REFUSED(instance, 128, "instance");
    ASSERT_REFUSED(preference, 8, "preference");
    ASSERT_REFUSED(objectives, incomplete, "objective");
    config = settings(SGR_RPL_NON_STORING);
    node->setup.mtu = 159;
    assert_refused(node, "mtu");
    probe_free(node);
}

TEST(only_an_rpl_node_can_be_described)
{
    sgr_loadng_config config;
    sgr_config_defaults(sgr_loadng(), NULL, false, &config, sizeof config);
    probe *node = probe_new(sgr_loadng(), &config, BYTES(0, SELF));
    probe_start(node);
    sgr_rpl_state found = {.size = sizeof found};
    assert_int_equal(sgr_rpl_describe(node->node, &found), SGR_ERR_UNSUPPORTED);
    assert_int_equal(sgr_rpl_describe(NULL, &found), SGR_ERR_ARGUMENT);
    assert_int_equal(sgr_rpl_describe(node->node, NULL), SGR_ERR_ARGUMENT);
    found.size--;
    assert_int_equal(sgr_rpl_describe(node->node, &found), SGR_ERR_ARGUMENT);
    probe_free(node);
}

RUN_TESTS(cmocka_unit_test(a_dio_that_cannot_be_used_is_ignored),
          cmocka_unit_test(
              a_longer_configuration_is_passed_on_at_its_own_length_with_the_reserved_octet_zero),
          cmocka_unit_test(a_dis_is_answered_only_if_each_predicate_that_it_sets_holds),
          cmocka_unit_test(
              only_the_parent_leads_to_a_version_that_cannot_be_compared_and_nobody_to_an_older),
          cmocka_unit_test(a_stay_in_another_dodag_does_not_lift_the_rank_ceiling),
          cmocka_unit_test(one_probe_is_under_way_at_a_time_and_none_goes_to_another_instance),
          cmocka_unit_test(a_failure_never_lowers_the_rank),
          cmocka_unit_test(unanswered_solicitations_and_daos_slow_down_but_never_stop),
          cmocka_unit_test(unsafe_settings_are_refused_by_name),
          cmocka_unit_test(only_an_rpl_node_can_be_described))
