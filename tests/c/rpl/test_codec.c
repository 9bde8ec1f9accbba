/* Seeded round trips of RPL's messages and headers. */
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

TEST(messages_survive_a_round_trip_and_no_shorter_base_is_read)
{
    sgr_node dice = {.random = 1};
    for (int round = 0; round < ROUNDS; round++) {
        uint8_t id[IPV6_ADDRESS];
        rpl_message sent;
        scramble(&dice, id, sizeof id);
        scramble(&dice, &sent, sizeof sent);
        sent.type = (uint8_t)(RPL_DIO + (round % 3));
        sent.dodag_id = id;
        uint8_t bytes[64];
        sgr_writer writer = sgr_writer_of(bytes, sizeof bytes);
        sgr_rpl_write(&writer, &sent);

        /* RFC 6550 figures 14, 16 and 17, after ICMPv6's four octets. */
        bool named = sent.type == RPL_DIO || (sent.flags & (sent.type == RPL_DAO ? 0x40 : 0x80));
        assert_int_equal(writer.length, (sent.type == RPL_DIO ? 12 : 8) + (named ? 16 : 0));
        rpl_message read;
        assert_non_null(
            sgr_rpl_read(bytes, sgr_random_below(&dice, (uint32_t)writer.length), &read));
        assert_null(sgr_rpl_read(bytes, writer.length, &read));
        assert_int_equal(read.instance, sent.instance);
        assert_int_equal(read.flags, sent.flags);
        assert_int_equal(read.sequence, sent.sequence);
        assert_int_equal(read.rank, sent.type == RPL_DIO ? sent.rank : 0);
        assert_int_equal(read.version, sent.type == RPL_DIO ? sent.version : 0);
        assert_int_equal(read.status, sent.type == RPL_DAO_ACK ? sent.status : 0);
        assert_true(named ? memcmp(read.dodag_id, id, sizeof id) == 0 : !read.dodag_id);
    }
}

TEST(options_survive_a_round_trip)
{
    sgr_node dice = {.random = 2};
    for (int round = 0; round < ROUNDS; round++) {
        uint8_t parent[IPV6_ADDRESS];
        rpl_configuration configuration;
        rpl_path path;
        scramble(&dice, parent, sizeof parent);
        scramble(&dice, &configuration, sizeof configuration);
        scramble(&dice, &path, sizeof path);
        path.parent = round % 2 ? parent : NULL;
        path.prefix_length = (uint8_t)(round % 129);
        uint8_t bytes[128];
        sgr_writer writer = sgr_writer_of(bytes, sizeof bytes);
        sgr_rpl_write(&writer, &(rpl_message){.type = RPL_DAO});
        sgr_rpl_write_configuration(&writer, &configuration);
        sgr_rpl_write_path(&writer, &path);

        rpl_message message;
        sgr_reader body;
        rpl_configuration read;
        assert_null(sgr_rpl_read(bytes, writer.length, &message));
        assert_true(sgr_rpl_find_option(&message.options, RPL_DODAG_CONFIGURATION, &body));
        sgr_rpl_read_configuration(body, &read);
        assert_memory_equal(&read, &configuration,
                            offsetof(rpl_configuration, default_lifetime) + 1);

        rpl_path found = {0};
        assert_true(sgr_rpl_next_path(&message.options, &found));
        for (unsigned bit = 0; bit < 128; bit++) {
            unsigned mask = 0x80U >> (bit % 8);
            assert_int_equal(found.target[bit / 8] & mask,
                             bit < path.prefix_length ? path.target[bit / 8] & mask : 0);
        }
        assert_int_equal(found.sequence, path.sequence);
        assert_int_equal(found.lifetime, path.lifetime);
        assert_true(path.parent ? memcmp(found.parent, parent, sizeof parent) == 0 : !found.parent);
        assert_false(sgr_rpl_next_path(&message.options, &found));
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

RUN_TESTS(cmocka_unit_test(messages_survive_a_round_trip_and_no_shorter_base_is_read),
          cmocka_unit_test(options_survive_a_round_trip),
          cmocka_unit_test(a_source_route_visits_each_address_and_leaves_the_way_back),
          cmocka_unit_test(a_source_route_that_returns_to_this_hop_is_refused),
          cmocka_unit_test(identifiers_follow_rfc_6282),
          cmocka_unit_test(a_packet_whose_headers_overrun_it_is_refused))
