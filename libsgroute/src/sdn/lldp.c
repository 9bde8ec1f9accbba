#include "sdn/lldp.h"

enum {
    TLV_END = 0,
    TLV_CHASSIS_ID = 1,
    TLV_PORT_ID = 2,
    TLV_TIME_TO_LIVE = 3,
    TLV_ORGANISATION = 127,
    LENGTH_BITS = 9,

    CHASSIS_NETWORK_ADDRESS = 5,
    FAMILY_IPV6 = 2,
    PORT_LOCALLY_ASSIGNED = 7,

    SUBTYPE_ROUTE = 1,
    SUBTYPE_LOAD = 2,
    SUBTYPE_LINKS = 3,
    FLAG_SOLICITING = 0x80,
};

/* No OUI is assigned, so this one has the locally administered bit, then "SG". */
static const uint8_t ORGANISATION[] = {0x02, 0x53, 0x47};

static size_t open_tlv(sgr_writer *writer)
{
    size_t start = writer->length;
    sgr_write_u16(writer, 0);
    return start;
}

static size_t open_own_tlv(sgr_writer *writer, uint8_t subtype)
{
    size_t start = open_tlv(writer);
    sgr_write_bytes(writer, ORGANISATION, sizeof ORGANISATION);
    sgr_write_u8(writer, subtype);
    return start;
}

static void close_tlv(sgr_writer *writer, size_t start, size_t type)
{
    sgr_patch_u16(writer, start, type << LENGTH_BITS | (writer->length - start - 2));
}

/* An address is a count, then that many final octets. The rest is as in the chassis ID. */
static void write_address(sgr_writer *writer, const uint8_t *chassis, const uint8_t *address)
{
    size_t shared = 0;
    while (shared < LLDP_ADDRESS && address[shared] == chassis[shared]) {
        shared++;
    }
    sgr_write_u8(writer, (uint8_t)(LLDP_ADDRESS - shared));
    sgr_write_bytes(writer, address + shared, LLDP_ADDRESS - shared);
}

static void read_address(sgr_reader *reader, const uint8_t *chassis, uint8_t *address)
{
    size_t length = sgr_read_u8(reader);
    const uint8_t *ending = sgr_read_bytes(reader, length);
    if (!ending || length > LLDP_ADDRESS) {
        sgr_reader_fail(reader);
        return;
    }
    memcpy(address, chassis, LLDP_ADDRESS);
    memcpy(address + LLDP_ADDRESS - length, ending, length);
}

static void write_mandatory(sgr_writer *writer, const lldp_unit *unit)
{
    size_t start = open_tlv(writer);
    sgr_write_u8(writer, CHASSIS_NETWORK_ADDRESS);
    sgr_write_u8(writer, FAMILY_IPV6);
    sgr_write_bytes(writer, unit->chassis, LLDP_ADDRESS);
    close_tlv(writer, start, TLV_CHASSIS_ID);

    start = open_tlv(writer);
    sgr_write_u8(writer, PORT_LOCALLY_ASSIGNED);
    sgr_write_u8(writer, '1'); /* a node has one modem */
    close_tlv(writer, start, TLV_PORT_ID);

    start = open_tlv(writer);
    sgr_write_u16(writer, unit->ttl_s);
    close_tlv(writer, start, TLV_TIME_TO_LIVE);
}

void sgr_lldp_write(sgr_writer *writer, const lldp_unit *unit, const lldp_link *links,
                    size_t link_count)
{
    write_mandatory(writer, unit);
    if (unit->has_route) {
        size_t start = open_own_tlv(writer, SUBTYPE_ROUTE);
        sgr_write_u8(writer, unit->soliciting ? FLAG_SOLICITING : 0);
        sgr_write_u16(writer, unit->epoch);
        sgr_write_u32(writer, unit->rank);
        write_address(writer, unit->chassis, unit->controller);
        close_tlv(writer, start, TLV_ORGANISATION);
    }
    if (unit->has_load) {
        size_t start = open_own_tlv(writer, SUBTYPE_LOAD);
        sgr_write_u16(writer, unit->node_congestion);
        sgr_write_u16(writer, unit->energy);
        close_tlv(writer, start, TLV_ORGANISATION);

        start = open_own_tlv(writer, SUBTYPE_LINKS);
        for (size_t i = 0; i < link_count && i < LLDP_MAX_LINKS; i++) {
            sgr_write_u16(writer, links[i].port);
            sgr_write_u16(writer, links[i].congestion);
            sgr_write_u16(writer, links[i].delay);
            write_address(writer, unit->chassis, links[i].address);
        }
        close_tlv(writer, start, TLV_ORGANISATION);
    }
    sgr_write_u16(writer, TLV_END);
}

bool sgr_lldp_next_link(lldp_unit *unit, lldp_link *link)
{
    if (unit->links.left == 0) {
        return false;
    }
    link->port = sgr_read_u16(&unit->links);
    link->congestion = sgr_read_u16(&unit->links);
    link->delay = sgr_read_u16(&unit->links);
    read_address(&unit->links, unit->chassis, link->address);
    return !unit->links.failed;
}

static bool read_links(sgr_reader value, lldp_unit *unit)
{
    lldp_link link;
    size_t count = 0;
    unit->links = value;
    while (sgr_lldp_next_link(unit, &link)) {
        count++;
    }
    bool valid = !unit->links.failed && count <= LLDP_MAX_LINKS;
    unit->links = value;
    return valid;
}

static bool read_organisational(sgr_reader value, lldp_unit *unit)
{
    const uint8_t *organisation = sgr_read_bytes(&value, sizeof ORGANISATION);
    uint8_t subtype = sgr_read_u8(&value);
    if (value.failed || sgr_compare(organisation, ORGANISATION, sizeof ORGANISATION) != 0) {
        return !value.failed;
    }
    if (subtype == SUBTYPE_ROUTE) {
        unit->has_route = true;
        unit->soliciting = (sgr_read_u8(&value) & FLAG_SOLICITING) != 0;
        unit->epoch = sgr_read_u16(&value);
        unit->rank = sgr_read_u32(&value);
        read_address(&value, unit->chassis, unit->controller);
    } else if (subtype == SUBTYPE_LOAD) {
        unit->has_load = true;
        unit->node_congestion = sgr_read_u16(&value);
        unit->energy = sgr_read_u16(&value);
    } else if (subtype == SUBTYPE_LINKS) {
        return read_links(value, unit);
    }
    return !value.failed;
}

static uint8_t read_tlv(sgr_reader *reader, sgr_reader *value)
{
    uint16_t header = sgr_read_u16(reader);
    *value = sgr_read_part(reader, header & ((1U << LENGTH_BITS) - 1));
    return (uint8_t)(header >> LENGTH_BITS);
}

/* Every LLDPDU opens with these three, in this order. */
static bool read_mandatory(sgr_reader *reader, lldp_unit *unit)
{
    sgr_reader value;
    if (read_tlv(reader, &value) != TLV_CHASSIS_ID || value.left < 2) {
        return false;
    }
    if (sgr_read_u16(&value) == (CHASSIS_NETWORK_ADDRESS << 8U | FAMILY_IPV6) &&
        value.left == LLDP_ADDRESS) {
        memcpy(unit->chassis, value.at, LLDP_ADDRESS);
    }
    if (read_tlv(reader, &value) != TLV_PORT_ID || value.left < 2 ||
        read_tlv(reader, &value) != TLV_TIME_TO_LIVE) {
        return false;
    }
    unit->ttl_s = sgr_read_u16(&value);
    return !value.failed;
}

bool sgr_lldp_read(sgr_reader reader, lldp_unit *unit)
{
    *unit = (lldp_unit){0};
    bool valid = read_mandatory(&reader, unit);
    while (valid && reader.left > 0) {
        sgr_reader value;
        uint8_t type = read_tlv(&reader, &value);
        if (type == TLV_END) {
            break; /* padding may follow */
        }
        valid = type > TLV_TIME_TO_LIVE &&
                (type != TLV_ORGANISATION || read_organisational(value, unit));
    }
    return valid && !reader.failed;
}

void sgr_lldp_write_ethernet_header(sgr_writer *writer, const uint8_t *chassis)
{
    static const uint8_t nearest_bridge[] = {0x01, 0x80, 0xC2, 0x00, 0x00, 0x0E};
    sgr_write_bytes(writer, nearest_bridge, sizeof nearest_bridge);
    sgr_write_u8(writer, 0x02); /* a local address, ending as the chassis ID does */
    sgr_write_bytes(writer, chassis + LLDP_ADDRESS - 5, 5);
    sgr_write_u16(writer, LLDP_ETHERTYPE);
}

bool sgr_lldp_read_ethernet_header(sgr_reader *reader)
{
    sgr_read_bytes(reader, 12);
    return sgr_read_u16(reader) == LLDP_ETHERTYPE;
}
