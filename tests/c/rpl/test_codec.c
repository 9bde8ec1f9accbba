/* RPL's messages and headers, against the layouts in the RFCs. */
#include "check.h"

#include "core/protocol.h"
#include "rpl/message.h"

enum {
    ROUNDS = 2000
};

static void scramble(sgr_node *dice, void *memory, size_t length)
{
    for (size_t i = 0; i < length; i++) {
        ((uint8_t *)memory)[i] = (uint8_t)sgr_random(dice);
    }
}

/* RFC 6550 figures 13, 14, 16 and 17, after ICMPv6's four octets. */
TEST(each_base_is_found_whole_and_no_shorter_one_is_read)
{
    sgr_node dice = {.random = 1};
    for (int round = 0; round < ROUNDS; round++) {
        uint8_t bytes[28];
        scramble(&dice, bytes, sizeof bytes);
        uint8_t type = (uint8_t)(round % 4);
        bytes[0] = 155;
        bytes[1] = type;
        const uint8_t flags[] = {0, 0, 0x40, 0x80};
        const size_t fixed[] = {6, 12, 8, 8};
        bool named = type == 1 || (bytes[5] & flags[type]);
        size_t length = fixed[type] + (named ? 16 : 0);

        rpl_message read;
        assert_non_null(sgr_rpl_read(bytes, sgr_random_below(&dice, (uint32_t)length), &read));
        assert_null(sgr_rpl_read(bytes, length, &read));
        assert_ptr_equal(read.base, bytes + 4);
        assert_ptr_equal(read.dodag_id, named ? bytes + fixed[type] : NULL);
        assert_ptr_equal(read.options, bytes + length);
        assert_ptr_equal(read.end, bytes + length);
    }
}

/* The least Option Length of each type, from RFC 6550 figures 20 to 30. */
static const uint8_t least_length[] = {0, 0, 0, 6, 14, 2, 4, 19, 30, 4, 0};

TEST(options_are_found_in_order_wherever_they_were_written)
{
    sgr_node dice = {.random = 2};
    for (int round = 0; round < ROUNDS; round++) {
        uint8_t bytes[6 + (8 * 36)] = {155, RPL_DIS};
        const uint8_t *written[8];
        size_t length = 6;
        for (size_t i = 0; i < SGR_COUNT_OF(written); i++) {
            uint8_t type = (uint8_t)sgr_random_below(&dice, sizeof least_length);
            written[i] = bytes + length;
            bytes[length++] = type;
            if (type != RPL_PAD1) {
                uint8_t body = (uint8_t)(least_length[type] + sgr_random_below(&dice, 4));
                bytes[length++] = body;
                scramble(&dice, bytes + length, body);
                length += body;
            }
        }
        rpl_message message;
        assert_null(sgr_rpl_read(bytes, length, &message));
        const void *found[sizeof least_length] = {0};
        for (size_t i = 0; i < SGR_COUNT_OF(written); i++) {
            uint8_t type = written[i][0];
            found[type] = sgr_rpl_find_option(&message, (rpl_option_type)type, found[type]);
            assert_ptr_equal(found[type], written[i]);
        }
        for (size_t type = 0; type < sizeof least_length; type++) {
            assert_null(sgr_rpl_find_option(&message, (rpl_option_type)type, found[type]));
        }
    }
}

TEST(an_option_is_refused_if_it_lacks_a_fixed_field_or_overruns_the_message)
{
    for (size_t type = RPL_PADN; type < sizeof least_length; type++) {
        uint8_t bytes[40] = {155, RPL_DIS, [6] = (uint8_t)type, least_length[type]};
        size_t length = 8U + least_length[type];
        rpl_message message;
        assert_null(sgr_rpl_read(bytes, length, &message));
        assert_string_equal(sgr_rpl_read(bytes, length - 1, &message), "it is cut short");
        if (bytes[7]-- > 0) {
            assert_string_equal(sgr_rpl_read(bytes, length - 1, &message),
                                "an option is too short for its type");
        }
    }
}

TEST(prefixes_and_parents_must_fit_their_options)
{
    static const struct {
        uint8_t option[4];
        bool fits;
    } cases[] = {
        {{RPL_TARGET, 18, 0, 128}, true},
        {{RPL_TARGET, 17, 0, 121}, false},
        {{RPL_TARGET, 19, 0, 129}, false},
        {{RPL_ROUTE_INFORMATION, 14, 64}, true},
        {{RPL_ROUTE_INFORMATION, 14, 65}, false},
        {{RPL_TRANSIT, 4}, true},
        {{RPL_TRANSIT, 19}, false},
        {{RPL_TRANSIT, 20}, true},
    };
    for (size_t i = 0; i < SGR_COUNT_OF(cases); i++) {
        uint8_t bytes[32] = {155, RPL_DAO};
        memcpy(bytes + 8, cases[i].option, sizeof cases[i].option);
        rpl_message message;
        assert_null(sgr_rpl_read(bytes, 10U + bytes[9], &message));
        assert_int_equal(!sgr_rpl_check_prefixes(&message), cases[i].fits);
    }
}

TEST(a_source_route_visits_each_address_and_leaves_the_way_back)
{
    for (size_t elided = 0; elided < IPV6_ADDRESS; elided++) {
        for (size_t count = 1; count <= 20; count++) {
            uint8_t routing[SRH_FIXED + (20 * IPV6_ADDRESS)];
            uint8_t destination[IPV6_ADDRESS] = {0xFD};
            uint8_t address[IPV6_ADDRESS] = {0xFD};
            size_t each = IPV6_ADDRESS - elided;
            sgr_srh_write(routing, count, elided);
            for (size_t i = 0; i < count; i++) {
                address[15] = (uint8_t)(i + 1);
                memcpy(routing + SRH_FIXED + (i * each), address + elided, each);
            }
            assert_int_equal(sgr_srh_count(routing), count);
            for (size_t i = 0; i < count; i++) {
                assert_true(sgr_srh_advance(routing, destination));
                assert_int_equal(destination[15], i + 1);
                assert_int_equal(routing[SRH_FIXED + ((i + 1) * each) - 1], i);
            }
            assert_int_equal(routing[SRH_SEGMENTS_LEFT_AT], 0);
        }
    }
}

TEST(a_source_route_that_returns_to_this_hop_is_refused)
{
    uint8_t routing[16] = {59, 1, 3, 2, 0xFF, 0x60, 0, 0, 7, 5};
    uint8_t destination[IPV6_ADDRESS] = {0xFD, [15] = 5};
    assert_false(sgr_srh_advance(routing, destination));
}

TEST(identifiers_follow_rfc_6282)
{
    uint8_t address[IPV6_ADDRESS];
    uint8_t node[8];
    sgr_ipv6_from_node(NULL, BYTES(0x12, 0x34), address);
    assert_memory_equal(address, "\xFE\x80\0\0\0\0\0\0\0\0\0\xFF\xFE\0\x12\x34", 16);
    sgr_ipv6_from_node(NULL, BYTES(0, 1, 2, 3, 4, 5, 6, 7), address);
    assert_memory_equal(address + 8, "\2\1\2\3\4\5\6\7", 8);
    assert_false(sgr_ipv6_to_node(address, 2, node));
    assert_true(sgr_ipv6_to_node(address, 8, node));
    assert_memory_equal(node, "\0\1\2\3\4\5\6\7", 8);
}

TEST(a_packet_whose_headers_overrun_it_is_refused)
{
    uint8_t bytes[48] = {0x60, [5] = 8, [40] = 59, 0, 0x63, 4};
    sgr_ipv6 packet;
    assert_true(sgr_ipv6_read(bytes, sizeof bytes, &packet));
    assert_int_equal(packet.option_at, 44);
    assert_false(sgr_ipv6_read(bytes, sizeof bytes - 1, &packet));
    const uint8_t damage[][2] = {{0, 0x40}, {5, 7}, {41, 1}, {43, 3}, {43, 5}};
    for (size_t i = 0; i < SGR_COUNT_OF(damage); i++) {
        uint8_t copy[sizeof bytes];
        memcpy(copy, bytes, sizeof bytes);
        copy[damage[i][0]] = damage[i][1];
        assert_false(sgr_ipv6_read(copy, sizeof copy, &packet));
    }
}

RUN_TESTS(cmocka_unit_test(each_base_is_found_whole_and_no_shorter_one_is_read),
          cmocka_unit_test(options_are_found_in_order_wherever_they_were_written),
          cmocka_unit_test(an_option_is_refused_if_it_lacks_a_fixed_field_or_overruns_the_message),
          cmocka_unit_test(prefixes_and_parents_must_fit_their_options),
          cmocka_unit_test(a_source_route_visits_each_address_and_leaves_the_way_back),
          cmocka_unit_test(a_source_route_that_returns_to_this_hop_is_refused),
          cmocka_unit_test(identifiers_follow_rfc_6282),
          cmocka_unit_test(a_packet_whose_headers_overrun_it_is_refused))
