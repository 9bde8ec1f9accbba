/* OpenFlow and LLDP: seeded round trips, and input that is cut short or damaged. */
#include "check.h"

#include "sdn/lldp.h"
#include "sdn/openflow.h"

#include <stdlib.h>

enum {
    ROUNDS = 2000
};

/* Marsaglia's xorshift */
static uint32_t draw(uint32_t *seed)
{
    *seed ^= *seed << 13U;
    *seed ^= *seed >> 17U;
    *seed ^= *seed << 5U;
    return *seed;
}

/* Shares a random number of leading octets with `like`. */
static void draw_address(uint32_t *seed, const uint8_t *like, uint8_t *address)
{
    size_t shared = draw(seed) % (LLDP_ADDRESS + 1);
    for (size_t i = 0; i < LLDP_ADDRESS; i++) {
        address[i] = i < shared ? like[i] : (uint8_t)draw(seed);
    }
}

static size_t draw_unit(uint32_t *seed, lldp_unit *unit, lldp_link *links)
{
    *unit = (lldp_unit){.has_route = true, .has_load = true};
    unit->ttl_s = (uint16_t)draw(seed);
    unit->soliciting = draw(seed) % 2;
    unit->epoch = (uint16_t)draw(seed);
    unit->rank = draw(seed);
    unit->node_congestion = (uint16_t)draw(seed);
    unit->energy = (uint16_t)draw(seed);
    draw_address(seed, unit->controller, unit->chassis);
    draw_address(seed, unit->chassis, unit->controller);
    size_t count = draw(seed) % (LLDP_MAX_LINKS + 1);
    for (size_t i = 0; i < count; i++) {
        draw_address(seed, unit->chassis, links[i].address);
        links[i].port = (uint16_t)draw(seed);
        links[i].congestion = (uint16_t)draw(seed);
        links[i].delay = (uint16_t)draw(seed);
    }
    return count;
}

static sgr_sdn_entry draw_entry(uint32_t *seed)
{
    sgr_sdn_entry entry = {.size = sizeof entry};
    entry.rank = draw(seed);
    entry.hops = (uint8_t)draw(seed);
    entry.traffic_class = (uint8_t)((draw(seed) % SGR_OMC_MAX_CLASSES) + 1);
    entry.parent_count = (uint8_t)(draw(seed) % (SGR_SDN_MAX_PARENTS + 1));
    for (size_t i = 0; i < entry.parent_count; i++) {
        entry.ports[i] = (uint16_t)((draw(seed) % OPENFLOW_LAST_PORT) + 1);
    }
    return entry;
}

TEST(lldp_units_survive_a_round_trip)
{
    uint32_t seed = 1;
    for (int round = 0; round < ROUNDS; round++) {
        lldp_unit unit;
        lldp_link links[LLDP_MAX_LINKS];
        size_t count = draw_unit(&seed, &unit, links);
        uint8_t bytes[LLDP_FIXED_OCTETS + (LLDP_MAX_LINKS * LLDP_LINK_OCTETS)];
        sgr_writer writer = sgr_writer_of(bytes, sizeof bytes);
        sgr_lldp_write(&writer, &unit, links, count);
        assert_false(writer.failed);

        lldp_unit found;
        assert_true(sgr_lldp_read(sgr_reader_of(bytes, writer.length), &found));
        assert_memory_equal(found.chassis, unit.chassis, LLDP_ADDRESS);
        assert_memory_equal(found.controller, unit.controller, LLDP_ADDRESS);
        assert_true(found.ttl_s == unit.ttl_s && found.soliciting == unit.soliciting &&
                    found.epoch == unit.epoch && found.rank == unit.rank &&
                    found.node_congestion == unit.node_congestion && found.energy == unit.energy);
        lldp_link link;
        for (size_t i = 0; i < count; i++) {
            assert_true(sgr_lldp_next_link(&found, &link));
            assert_memory_equal(&link, &links[i], sizeof link);
        }
        assert_false(sgr_lldp_next_link(&found, &link));
    }
}

/* A chassis ID that is a MAC address, a port name, and 120 s. */
#define MANDATORY 0x02, 7, 4, 0, 1, 2, 3, 4, 5, 0x04, 2, 5, 'e', 0x06, 2, 0, 120

TEST(other_equipments_lldp_is_read_and_has_no_route)
{
    lldp_unit unit;
    /* A system name, and IEEE 802.1's port VLAN. */
    assert_true(sgr_lldp_read(
        sgr_reader_of(BYTES(MANDATORY, 0x0A, 1, 'x', 0xFE, 6, 0x00, 0x80, 0xC2, 1, 0, 1, 0, 0)),
        &unit));
    assert_int_equal(unit.ttl_s, 120);
    assert_false(unit.has_route || unit.has_load);
}

TEST(malformed_lldp_is_refused)
{
    lldp_unit unit;
    /* No chassis ID; a second time to live; a short route; a link's address of 17 octets. */
    assert_false(sgr_lldp_read(sgr_reader_of(BYTES(0x04, 2, 5, 'e', 0x06, 2, 0, 120)), &unit));
    assert_false(sgr_lldp_read(sgr_reader_of(BYTES(MANDATORY, 0x06, 2, 0, 1)), &unit));
    assert_false(sgr_lldp_read(sgr_reader_of(BYTES(MANDATORY, 0xFE, 5, 2, 'S', 'G', 1, 0)), &unit));
    const uint8_t long_address[17 + 2 + 28] = {MANDATORY, 0xFE, 28, 2, 'S', 'G', 3,
                                               0,         1,    0,  0, 0,   0,   17};
    assert_false(sgr_lldp_read(sgr_reader_of(long_address, sizeof long_address), &unit));
}

TEST(entries_survive_a_round_trip)
{
    uint32_t seed = 2;
    for (int round = 0; round < ROUNDS; round++) {
        sgr_sdn_entry entry = draw_entry(&seed);
        uint32_t xid = draw(&seed);
        uint8_t bytes[SGR_SDN_ENTRY_MAX];
        sgr_reader stream =
            sgr_reader_of(bytes, sgr_sdn_entry_encode(&entry, xid, bytes, sizeof bytes));

        openflow_message group = {0};
        openflow_message flow = {0};
        assert_true(sgr_openflow_read(&stream, &group) && sgr_openflow_read(&stream, &flow));
        assert_true(group.supported && flow.supported && stream.left == 0);
        assert_true(group.type == OFPT_GROUP_MOD && flow.type == OFPT_FLOW_MOD && flow.xid == xid);
        assert_int_equal(group.port_count, entry.parent_count);
        assert_memory_equal(group.ports, entry.ports, sizeof entry.ports);
        assert_true(group.traffic_class == entry.traffic_class &&
                    flow.traffic_class == entry.traffic_class && flow.rank == entry.rank &&
                    flow.hops == entry.hops);
    }
}

TEST(a_packet_in_keeps_its_class_and_its_data)
{
    for (uint8_t number = 0; number <= SGR_OMC_MAX_CLASSES; number++) {
        uint8_t bytes[OPENFLOW_PACKET_IN_OCTETS + 3];
        sgr_writer writer = sgr_writer_of(bytes, sizeof bytes);
        size_t start = sgr_openflow_open_packet_in(&writer, 9, number);
        sgr_write_bytes(&writer, BYTES(1, 2, 3));
        sgr_openflow_close_packet_in(&writer, start);

        sgr_reader stream = sgr_reader_of(bytes, writer.length);
        openflow_message message;
        assert_true(sgr_openflow_read(&stream, &message) && message.supported);
        assert_int_equal(message.traffic_class, number);
        assert_int_equal(message.data.left, 3);
        assert_memory_equal(message.data.at, "\1\2\3", 3);
        assert_memory_equal(bytes + 12, "\0\3", 2); /* total_len */
    }
}

/* Each copy is exactly as long as its contents, so that a sanitiser sees any read past the end. */
TEST(damage_never_yields_a_class_or_a_port_out_of_range)
{
    uint32_t seed = 3;
    size_t refused = 0;
    for (int round = 0; round < 10 * ROUNDS; round++) {
        sgr_sdn_entry entry = draw_entry(&seed);
        uint8_t bytes[SGR_SDN_ENTRY_MAX];
        size_t length = sgr_sdn_entry_encode(&entry, 0, bytes, sizeof bytes) - (draw(&seed) % 2);
        uint8_t *copy = malloc(length);
        assert_non_null(copy);
        memcpy(copy, bytes, length);
        size_t at = draw(&seed) % length;
        copy[at] = (uint8_t)draw(&seed);

        sgr_reader stream = sgr_reader_of(copy, length);
        openflow_message message;
        while (stream.left > 0 && sgr_openflow_read(&stream, &message)) {
            assert_in_range(message.traffic_class, 0, SGR_OMC_MAX_CLASSES);
            assert_in_range(message.port_count, 0, SGR_SDN_MAX_PARENTS);
            assert_in_range(message.ports[0], 0, OPENFLOW_LAST_PORT);
        }
        refused += stream.failed;
        free(copy);
    }
    assert_true(refused > 4 * ROUNDS); /* about half were cut short */
}

RUN_TESTS(cmocka_unit_test(lldp_units_survive_a_round_trip),
          cmocka_unit_test(other_equipments_lldp_is_read_and_has_no_route),
          cmocka_unit_test(malformed_lldp_is_refused),
          cmocka_unit_test(entries_survive_a_round_trip),
          cmocka_unit_test(a_packet_in_keeps_its_class_and_its_data),
          cmocka_unit_test(damage_never_yields_a_class_or_a_port_out_of_range))
