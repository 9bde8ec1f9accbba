/* DDSA's two functions, against the paper's equations worked by hand. */
#include "check.h"

#include <sgroute/ddsa.h>

#define ALL SGR_DDSA_CERTAIN

static void expect(const uint32_t metrics[3], sgr_ddsa_metric kind, uint16_t alpha,
                   const uint32_t expected[3])
{
    uint32_t found[3];
    assert_int_equal(sgr_ddsa_probabilities(metrics, 3, kind, alpha, found), SGR_OK);
    assert_memory_equal(found, expected, sizeof found);
}

#define THREE(...) ((const uint32_t[3]){__VA_ARGS__})

TEST(shares_follow_equations_1_and_2)
{
    expect(THREE(1, 2, 5), SGR_DDSA_COST, SGR_DDSA_ALPHA_ONE, THREE(ALL, 0, 0));
    expect(THREE(2, 1, 2), SGR_DDSA_COST, 5000, THREE(ALL / 4, ALL / 2, ALL / 4));
    expect(THREE(2, 1, 2), SGR_DDSA_COST, 5001, THREE(0, ALL, 0));
    expect(THREE(1, 4, 3), SGR_DDSA_QUALITY, 0, THREE(ALL / 8, ALL / 2, ALL / 8 * 3));
}

TEST(zero_and_infinite_metrics_are_the_limits_of_the_equations)
{
    expect(THREE(0, 1, 0), SGR_DDSA_COST, 0, THREE(ALL / 2, 0, ALL / 2));
    expect(THREE(UINT32_MAX, UINT32_MAX - 1, UINT32_MAX), SGR_DDSA_COST, 0, THREE(0, ALL, 0));
    expect(THREE(0, UINT32_MAX - 1, UINT32_MAX), SGR_DDSA_QUALITY, 0, THREE(0, 0, ALL));
}

TEST(no_gateway_and_bad_arguments_are_errors)
{
    uint32_t found[3] = {1, 1, 1};
    size_t chosen = 0;
    assert_int_equal(sgr_ddsa_probabilities(NULL, 0, SGR_DDSA_COST, 0, NULL), SGR_ERR_NO_ROUTE);
    assert_int_equal(sgr_ddsa_probabilities(THREE(0), 3, SGR_DDSA_QUALITY, 0, found),
                     SGR_ERR_NO_ROUTE);
    assert_int_equal(sgr_ddsa_draw(found, 3, 0, &chosen), SGR_ERR_NO_ROUTE);
    assert_int_equal(sgr_ddsa_probabilities(THREE(1), 1, SGR_DDSA_COST, 10001, found),
                     SGR_ERR_ARGUMENT);
    assert_int_equal(sgr_ddsa_probabilities(NULL, 1, SGR_DDSA_COST, 0, found), SGR_ERR_ARGUMENT);
    assert_int_equal(sgr_ddsa_probabilities(THREE(1), 1, SGR_DDSA_COST, 0, NULL), SGR_ERR_ARGUMENT);
    assert_int_equal(sgr_ddsa_draw(NULL, 3, 0, &chosen), SGR_ERR_ARGUMENT);
    assert_int_equal(sgr_ddsa_draw(found, 3, 0, NULL), SGR_ERR_ARGUMENT);
}

static size_t draw(const uint32_t probabilities[3], uint32_t random)
{
    size_t chosen = SIZE_MAX;
    assert_int_equal(sgr_ddsa_draw(probabilities, 3, random, &chosen), SGR_OK);
    return chosen;
}

TEST(a_draw_never_lands_on_a_discarded_gateway_or_off_the_end)
{
    assert_int_equal(draw(THREE(0, ALL, 0), 0), 1);
    assert_int_equal(draw(THREE(0, ALL, 0), UINT32_MAX), 1);
    assert_int_equal(draw(THREE(ALL / 2, 0, ALL / 2), 0x7FFFFFFF), 0);
    assert_int_equal(draw(THREE(ALL / 2, 0, ALL / 2), 0x80000000), 2);
    assert_int_equal(draw(THREE(ALL / 3, ALL / 3, 0), UINT32_MAX), 1);
}

RUN_TESTS(cmocka_unit_test(shares_follow_equations_1_and_2),
          cmocka_unit_test(zero_and_infinite_metrics_are_the_limits_of_the_equations),
          cmocka_unit_test(no_gateway_and_bad_arguments_are_errors),
          cmocka_unit_test(a_draw_never_lands_on_a_discarded_gateway_or_off_the_end))
