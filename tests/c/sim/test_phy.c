#include "check.h"

#include "sim/carrier.h"
#include "sim/phy.h"

#include <math.h>

#define assert_near(value, expected, within) assert_true(fabs((value) - (expected)) <= (within))

/* Worked out from G3-PLC's symbol times and code rates. The rates that they imply match a modem
 * vendor's published ones. */
TEST(g3_airtime_matches_the_published_rates)
{
    static const struct {
        const char *band;
        uint8_t mode;
        uint32_t largest;
        double largest_ms;
        double rreq_ms; /* 38 octets */
    } table[] = {
        {"g3-cenelec-a", 0, 133, 190.26, 73.50}, {"g3-cenelec-a", 1, 235, 92.96, 34.58},
        {"g3-cenelec-a", 2, 235, 54.04, 26.24},  {"g3-cenelec-a", 3, 226, 40.14, 23.46},
        {"g3-fcc", 0, 247, 57.63, 14.54},        {"g3-fcc", 1, 239, 18.01, 7.82},
        {"g3-fcc", 2, 235, 11.29, 6.43},         {"g3-fcc", 3, 239, 9.21, 5.96},
    };
    for (size_t i = 0; i < SGR_COUNT_OF(table); i++) {
        const sgr_profile *band = sgr_profile_find(table[i].band);
        uint8_t mode = table[i].mode;
        assert_int_equal(sgr_phy_largest_frame(band, mode), table[i].largest);
        assert_near(sgr_phy_airtime_us(band, mode, table[i].largest) / 1e3, table[i].largest_ms,
                    0.006);
        assert_near(sgr_phy_airtime_us(band, mode, 38) / 1e3, table[i].rreq_ms, 0.006);
    }
    assert_near(sgr_phy_ack_us(sgr_profile_find("g3-cenelec-a"), 3), 15115, 0.5);
    assert_near(sgr_phy_ack_us(sgr_profile_find("g3-fcc"), 0), 4807, 0.5);
}

TEST(radio_and_bus_airtime_follow_their_bit_rates)
{
    const sgr_profile *wifi = sgr_profile_find("802.11b");
    assert_near(sgr_phy_airtime_us(wifi, 3, 1100), 192 + 800, 1e-9);
    assert_near(sgr_phy_airtime_us(wifi, 0, 14), 304, 1e-9);
    assert_near(sgr_phy_airtime_us(sgr_profile_find("802.15.4"), 0, 127), 4256, 1e-9);
    const sgr_profile *bus = sgr_profile_find("plc-bus");
    assert_near(sgr_phy_airtime_us(bus, 0, 30), 100000, 1e-9);
    assert_near(sgr_phy_duration_us(bus, bus->slot), 214000, 700); /* the LCSM paper's Table I */
}

static size_t cut(const sgr_profile *profile, uint32_t payload, uint32_t *octets)
{
    uint32_t wrapped = sgr_phy_wrapped_octets(profile, payload);
    size_t pieces = 0;
    *octets = 0;
    for (uint32_t offset = 0; offset < wrapped; pieces++) {
        sgr_piece piece = sgr_phy_piece(profile, 0, wrapped, offset);
        assert_true(piece.octets <= sgr_phy_largest_frame(profile, 0));
        offset += piece.carried;
        *octets += piece.octets;
    }
    return pieces;
}

TEST(long_payloads_are_cut_with_their_headers)
{
    uint32_t octets = 0;
    const sgr_profile *g3 = sgr_profile_find("g3-cenelec-a");
    assert_int_equal(cut(g3, 14, &octets), 1);
    assert_int_equal(octets, 38);
    /* Four secured 6LoWPAN fragments make 1,339 octets, and a robust segment carries 119. */
    assert_int_equal(cut(g3, 1280, &octets), 12);
    assert_int_equal(octets, 1339 + (12 * 14));

    /* RFC 4944: 116 octets fit unfragmented; else 112 go first, then 104 at a time. */
    const sgr_profile *lowpan = sgr_profile_find("802.15.4");
    assert_int_equal(cut(lowpan, 116, &octets), 1);
    assert_int_equal(cut(lowpan, 117, &octets), 2);
    assert_int_equal(cut(lowpan, 512, &octets), 5);
    assert_int_equal(octets, 512 + (5 * 11) + 4 + (4 * 5));
}

TEST(lqi_and_delivery_follow_snr)
{
    assert_int_equal(sgr_phy_lqi(-20), 0);
    assert_int_equal(sgr_phy_lqi(3), 52);
    assert_int_equal(sgr_phy_lqi(53.75), 255);
    const sgr_profile *g3 = sgr_profile_find("g3-fcc");
    assert_near(sgr_phy_link_delivery(g3, -1, 1), 0.5, 1e-9);
    assert_near(sgr_phy_link_delivery(g3, 30, 0.7), 0.7, 1e-9);
    assert_near(sgr_phy_link_delivery(g3, NAN, 0.3), 0.3, 0);
    assert_near(sgr_phy_success(g3, 1, 200), 0.25, 1e-9);
}

/* RFC 6282: IPHC 2, next header 1, and one octet of ff02::1a. */
TEST(a_link_local_ipv6_header_shrinks_to_four_octets)
{
    const uint8_t packet[50] = {0x60, [7] = 255, [8] = 0xFE, 0x80, [24] = 0xFF, 0x02, [39] = 0x1A};
    const sgr_frame frame = {.data = packet, .length = sizeof packet};
    const sgr_family family = {.carrier = SGR_CARRIER_IPV6};
    assert_int_equal(sgr_carrier_octets(sgr_profile_find("802.15.4"), &family, &frame), 4 + 10);
    assert_int_equal(sgr_carrier_octets(sgr_profile_find("802.11b"), &family, &frame), 50);
}

RUN_TESTS(cmocka_unit_test(g3_airtime_matches_the_published_rates),
          cmocka_unit_test(radio_and_bus_airtime_follow_their_bit_rates),
          cmocka_unit_test(long_payloads_are_cut_with_their_headers),
          cmocka_unit_test(lqi_and_delivery_follow_snr),
          cmocka_unit_test(a_link_local_ipv6_header_shrinks_to_four_octets))
