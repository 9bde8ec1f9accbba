#include "check.h"

#include "cost/link.h"

#include <math.h>

TEST(sums_saturate)
{
    assert_int_equal(sgr_cost_add(sgr_cost_hops(2), sgr_cost_hops(3)), 5 * 128);
    assert_int_equal(sgr_cost_add(UINT32_MAX - 1, 2), SGR_COST_INFINITE);
    assert_int_equal(sgr_cost_add(SGR_COST_INFINITE, SGR_COST_INFINITE), SGR_COST_INFINITE);
}

TEST(etx_is_the_inverse_of_both_ratios)
{
    for (uint32_t forward = 3000; forward <= 65535; forward += 1645) {
        for (uint32_t reverse = 3000; reverse <= 65535; reverse += 4169) {
            double exact = 128.0 * 65535 * 65535 / forward / reverse;
            uint32_t cost = sgr_cost_etx((uint16_t)forward, (uint16_t)reverse);
            assert_true(fabs(cost - exact) <= 0.5 + (exact * 1e-4));
        }
    }
    assert_int_equal(sgr_cost_etx(65535, 65535), 128);
    assert_int_equal(sgr_cost_etx(0, 65535), SGR_COST_INFINITE);
}

TEST(delivery_falls_below_the_weak_lqi)
{
    assert_int_equal(sgr_cost_delivery(255, 52), 65535);
    assert_int_equal(sgr_cost_delivery(52, 52), 65535);
    assert_int_equal(sgr_cost_delivery(36, 52), 65535 / 2);
    assert_int_equal(sgr_cost_delivery(0, 52), 65535 / 16);
}

static uint32_t g3(const sgr_g3_weights *weights, sgr_tone_map inbound, sgr_tone_map outbound)
{
    const sgr_link link = {.size = sizeof link, .inbound = inbound, .outbound = outbound};
    return sgr_cost_g3(weights, &link, 0, 1) / SGR_COST_ONE;
}

static sgr_tone_map heard(uint8_t lqi)
{
    return (sgr_tone_map){true, lqi, SGR_MODULATION_ROBUST, 36, 36};
}

/* 4 + 10 x (255 - LQI) / 255 */
TEST(g3_defaults_weigh_only_quality_and_hops)
{
    sgr_g3_weights weights;
    sgr_cost_g3_defaults(&weights);
    const sgr_tone_map unknown = {0};
    assert_int_equal(g3(&weights, heard(255), unknown), 4);
    assert_int_equal(g3(&weights, heard(120), unknown), 9);
    assert_int_equal(g3(&weights, heard(52), unknown), 12);
    assert_int_equal(g3(&weights, heard(0), unknown), 14);
    assert_int_equal(g3(&weights, heard(255), heard(52)), 12);
    weights.unknown_reverse = 3;
    assert_int_equal(g3(&weights, heard(255), unknown), 7);
}

TEST(g3_counts_every_term_and_rounds_halves_down)
{
    const sgr_g3_weights weights = {
        .kr = 5, .km = 2, .kc = 6, .kq = 10, .kh = 1, .krt = 8, .low_lqi = 40, .high_lqi = 140};
    /* Robust 5, modulation 2 x 3, tones 6 x 12/36, quality 10 x 45/100: 17.5, then the hop. */
    const sgr_tone_map robust = {true, 95, SGR_MODULATION_ROBUST, 24, 36};
    assert_int_equal(g3(&weights, robust, robust), 17 + 1);
    /* 8PSK 2 x 1, and quality above high_lqi costs nothing; then 8 x 3/4 for the table. */
    const sgr_tone_map fast = {true, 200, SGR_MODULATION_8PSK, 36, 36};
    const sgr_link link = {.size = sizeof link, .inbound = fast, .outbound = fast};
    assert_int_equal(sgr_cost_g3(&weights, &link, 3, 4), (2 + 6 + 1) * SGR_COST_ONE);
}

RUN_TESTS(cmocka_unit_test(sums_saturate), cmocka_unit_test(etx_is_the_inverse_of_both_ratios),
          cmocka_unit_test(delivery_falls_below_the_weak_lqi),
          cmocka_unit_test(g3_defaults_weigh_only_quality_and_hops),
          cmocka_unit_test(g3_counts_every_term_and_rounds_halves_down))
