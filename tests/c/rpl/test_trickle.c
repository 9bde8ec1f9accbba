/* Trickle against RFC 6206 section 4.2. */
#include "check.h"

#include "rpl/trickle.h"

static const rpl_configuration parameters = {
    .interval_min = 10, .interval_doublings = 3, .redundancy = 2};

static bool run_to(sgr_node *node, rpl_trickle *trickle, sgr_time time)
{
    node->now = time;
    return sgr_trickle_tick(node, trickle, &parameters);
}

TEST(intervals_double_to_their_limit_with_one_turn_in_each_second_half)
{
    sgr_node node = {.now = 1};
    rpl_trickle trickle = {0};
    sgr_trickle_reset(&node, &trickle, &parameters);
    const uint32_t lengths_ms[] = {1024, 2048, 4096, 8192, 8192, 8192};
    for (size_t i = 0; i < SGR_COUNT_OF(lengths_ms); i++) {
        sgr_time start = node.now;
        assert_int_equal(trickle.end - start, sgr_ms(lengths_ms[i]));
        assert_in_range(trickle.turn - start, sgr_ms(lengths_ms[i] / 2), sgr_ms(lengths_ms[i]) - 1);
        assert_true(run_to(&node, &trickle, trickle.turn));
        assert_false(run_to(&node, &trickle, trickle.end));
    }
}

TEST(a_turn_is_given_up_after_k_consistent_messages)
{
    sgr_node node = {.now = 1};
    rpl_trickle trickle = {0};
    sgr_trickle_reset(&node, &trickle, &parameters);
    const int heard[] = {1, 2, 300, 0};
    for (size_t i = 0; i < SGR_COUNT_OF(heard); i++) {
        for (int message = 0; message < heard[i]; message++) {
            sgr_trickle_hear(&trickle);
        }
        assert_int_equal(run_to(&node, &trickle, trickle.turn), heard[i] < 2);
        run_to(&node, &trickle, trickle.end);
    }
}

TEST(a_reset_at_the_least_interval_changes_nothing)
{
    sgr_node node = {.now = 1};
    rpl_trickle trickle = {0};
    sgr_trickle_reset(&node, &trickle, &parameters);
    sgr_time turn = trickle.turn;
    node.now += 1000;
    sgr_trickle_reset(&node, &trickle, &parameters);
    assert_int_equal(trickle.turn, turn);
    run_to(&node, &trickle, trickle.end);
    sgr_trickle_reset(&node, &trickle, &parameters);
    assert_int_equal(trickle.end - node.now, sgr_ms(1024));
}

RUN_TESTS(cmocka_unit_test(intervals_double_to_their_limit_with_one_turn_in_each_second_half),
          cmocka_unit_test(a_turn_is_given_up_after_k_consistent_messages),
          cmocka_unit_test(a_reset_at_the_least_interval_changes_nothing))
