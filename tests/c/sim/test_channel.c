#include "check.h"

#include "sim/channel.h"

#include <math.h>

#define assert_near(value, expected, within) assert_true(fabs((value) - (expected)) <= (within))

static double snr_at(const sgr_profile *profile, float distance_m, uint32_t source, uint32_t target)
{
    const sgr_link_spec link = {source, target, .distance_m = distance_m};
    return sgr_channel_snr_db(profile, 1, &link, false);
}

/* Two-ray ground: 6.9 dBm + 10 log10(1.5^4 / d^4), over -93.6 dBm of noise. */
TEST(wifi_follows_two_ray_ground)
{
    const sgr_profile *wifi = sgr_profile_find("802.11b");
    for (int distance = 100; distance < 800; distance += 150) {
        double expected = 6.9 + (40 * log10(1.5 / distance)) + 93.6;
        assert_near(snr_at(wifi, (float)distance, 0, 1), expected, 0.05);
    }
    assert_near(snr_at(wifi, 20, 0, 1) - snr_at(wifi, 40, 0, 1), 20 * log10(2), 1e-6);
    assert_near(snr_at(wifi, (float)sgr_channel_reach_m(wifi), 0, 1), wifi->settings.floor_db,
                1e-3);
}

TEST(shadowing_is_normal_and_the_same_both_ways)
{
    sgr_profile wifi = *sgr_profile_find("802.11b");
    double mean = snr_at(&wifi, 200, 0, 1);
    wifi.settings.shadowing_db = 6;
    double sum = 0;
    double squares = 0;
    for (uint32_t node = 1; node <= 10000; node++) {
        double change = snr_at(&wifi, 200, 0, node) - mean;
        assert_near(snr_at(&wifi, 200, node, 0) - mean, change, 0);
        sum += change;
        squares += change * change;
    }
    assert_near(sum / 10000, 0, 0.24);
    assert_near(sqrt(squares / 10000), 6, 0.17);
}

static double snr_between(const sgr_link_spec *links, size_t count, uint32_t source,
                          uint32_t target)
{
    for (size_t i = 0; i < count; i++) {
        if (links[i].source == source && links[i].target == target) {
            return links[i].snr_db;
        }
    }
    return NAN;
}

/* The root, 100 m to a fork, then meters 1 and 2 on different phases; meter 3 is cut off. */
static const sgr_cable cables[] = {{0, 1, 100}, {1, 2, 50}, {1, 3, 200}};
static const sgr_tap taps[] = {{0, 7, true}, {2, 1, false}, {3, 2, false}, {4, 1, false}};
static const sgr_feeder feeder = {cables, 3, taps, 4, 5};

TEST(a_feeder_loses_signal_to_distance_branches_and_phases)
{
    sgr_profile g3 = *sgr_profile_find("g3-cenelec-a");
    g3.settings.signal_db = 50;
    g3.settings.cable_db_per_km = 60;
    g3.settings.branch_db = 2;
    g3.settings.phase_db = 10;
    g3.settings.noise_spread_db = 0;
    g3.settings.root_noise_db = 7;
    sgr_link_spec links[12];
    size_t count = sgr_channel_feeder(&g3, 1, &feeder, links, 12);
    assert_int_equal(count, 6);
    assert_near(snr_between(links, count, 0, 1), 50 - 9 - 2, 1e-4);
    assert_near(snr_between(links, count, 1, 0), 50 - 9 - 2 - 7, 1e-4);
    assert_near(snr_between(links, count, 1, 2), 50 - 15 - 2 - 10, 1e-4);
}

TEST(noise_belongs_to_the_receiver)
{
    const sgr_profile *g3 = sgr_profile_find("g3-cenelec-a");
    sgr_link_spec links[12];
    size_t count = sgr_channel_feeder(g3, 1, &feeder, links, 12);
    double one = snr_between(links, count, 0, 1) - snr_between(links, count, 1, 0);
    double two = snr_between(links, count, 0, 2) - snr_between(links, count, 2, 0);
    assert_true(fabs(one - two) > 0.01);
    assert_near(snr_between(links, count, 2, 1) - snr_between(links, count, 1, 2), one - two, 1e-4);
}

RUN_TESTS(cmocka_unit_test(wifi_follows_two_ray_ground),
          cmocka_unit_test(shadowing_is_normal_and_the_same_both_ways),
          cmocka_unit_test(a_feeder_loses_signal_to_distance_branches_and_phases),
          cmocka_unit_test(noise_belongs_to_the_receiver))
