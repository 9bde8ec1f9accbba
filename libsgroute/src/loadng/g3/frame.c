#include "loadng/g3/frame.h"

enum {
    DISPATCH = 0x4001, /* ESC, then the extension type for LOADng (RFC 8066) */
    FLAG_ROUTE_REPAIR = 0x80,
    FLAG_UNICAST = 0x40,
    HOP_METRIC_NOT_SUPPORTED = 0x80,
};

static void read_address(sgr_reader *reader, uint8_t address[G3_ADDRESS])
{
    address[0] = sgr_read_u8(reader);
    address[1] = sgr_read_u8(reader);
}

static uint8_t read_high_nibble(sgr_reader *reader)
{
    return sgr_read_u8(reader) >> 4U;
}

static void read_route_fields(sgr_reader *reader, g3_frame *frame)
{
    frame->sequence = sgr_read_u16(reader);
    uint8_t flags = sgr_read_u8(reader);
    frame->route_repair = flags & FLAG_ROUTE_REPAIR;
    frame->unicast = flags & FLAG_UNICAST;
    frame->metric_type = flags & 0x0FU;
    frame->route_cost = sgr_read_u16(reader);
    uint8_t hops = sgr_read_u8(reader);
    frame->hop_limit = hops >> 4U;
    frame->hop_count = hops & 0x0FU;
    frame->weak_links = read_high_nibble(reader);
}

static void read_path_fields(sgr_reader *reader, g3_frame *frame)
{
    frame->metric_type = read_high_nibble(reader);
    sgr_read_u8(reader);
    if (frame->type == G3_PREP) {
        read_address(reader, frame->originator);
    } else {
        sgr_read_u16(reader);
    }
    frame->hops = sgr_read_part(reader, reader->left - (reader->left % G3_HOP_RECORD));
}

const char *sgr_g3_read(const uint8_t *data, size_t length, g3_frame *frame)
{
    sgr_reader reader = sgr_reader_of(data, length);
    if (sgr_read_u16(&reader) != DISPATCH) {
        return SGR_WHY("it does not start with 40 01");
    }
    *frame = (g3_frame){.type = (g3_type)sgr_read_u8(&reader)};
    read_address(&reader, frame->destination);
    read_address(&reader, frame->type == G3_PREP ? frame->expected_originator : frame->originator);
    switch (frame->type) {
    case G3_RREQ:
    case G3_RREP:
        read_route_fields(&reader, frame);
        break;
    case G3_RERR:
        frame->error_code = sgr_read_u8(&reader);
        read_address(&reader, frame->unreachable);
        frame->hop_limit = read_high_nibble(&reader);
        break;
    case G3_PREQ:
    case G3_PREP:
        read_path_fields(&reader, frame);
        break;
    case G3_RLCREQ:
    case G3_RLCREP:
        frame->metric_type = read_high_nibble(&reader);
        frame->link_cost = frame->type == G3_RLCREP ? sgr_read_u8(&reader) : 0;
        break;
    default:
        return SGR_WHY("unknown type");
    }
    return reader.failed || reader.left > 0 ? SGR_WHY("wrong length") : NULL;
}

static void write_nibbles(sgr_writer *writer, unsigned high, unsigned low)
{
    sgr_write_u8(writer, (uint8_t)(high << 4U | low));
}

static void write_route_fields(sgr_writer *writer, const g3_frame *frame)
{
    sgr_write_u16(writer, frame->sequence);
    sgr_write_u8(writer, (uint8_t)((frame->route_repair ? FLAG_ROUTE_REPAIR : 0) |
                                   (frame->unicast ? FLAG_UNICAST : 0) | frame->metric_type));
    sgr_write_u16(writer, frame->route_cost);
    write_nibbles(writer, frame->hop_limit, frame->hop_count);
    write_nibbles(writer, frame->weak_links, 0);
}

static void write_path_fields(sgr_writer *writer, const g3_frame *frame)
{
    write_nibbles(writer, frame->metric_type, 0);
    sgr_write_u8(writer, 0);
    if (frame->type == G3_PREP) {
        sgr_write_bytes(writer, frame->originator, G3_ADDRESS);
    } else {
        sgr_write_u16(writer, 0);
    }
    sgr_write_bytes(writer, frame->hops.at, frame->hops.left);
}

void sgr_g3_write(sgr_writer *writer, const g3_frame *frame)
{
    sgr_write_u16(writer, DISPATCH);
    sgr_write_u8(writer, (uint8_t)frame->type);
    sgr_write_bytes(writer, frame->destination, G3_ADDRESS);
    sgr_write_bytes(writer, frame->type == G3_PREP ? frame->expected_originator : frame->originator,
                    G3_ADDRESS);
    switch (frame->type) {
    case G3_RREQ:
    case G3_RREP:
        write_route_fields(writer, frame);
        break;
    case G3_RERR:
        sgr_write_u8(writer, frame->error_code);
        sgr_write_bytes(writer, frame->unreachable, G3_ADDRESS);
        write_nibbles(writer, frame->hop_limit, 0);
        break;
    case G3_PREQ:
    case G3_PREP:
        write_path_fields(writer, frame);
        break;
    case G3_RLCREQ:
        write_nibbles(writer, frame->metric_type, 0);
        break;
    case G3_RLCREP:
        write_nibbles(writer, frame->metric_type, 0);
        sgr_write_u8(writer, frame->link_cost);
        break;
    }
}

sgr_loadng_hop sgr_g3_read_hop(sgr_reader *hops)
{
    sgr_loadng_hop hop = {0};
    read_address(hops, hop.address);
    hop.metric_not_supported = sgr_read_u8(hops) & HOP_METRIC_NOT_SUPPORTED;
    hop.link_cost = sgr_read_u8(hops);
    return hop;
}

void sgr_g3_write_hop(sgr_writer *writer, const sgr_loadng_hop *hop)
{
    sgr_write_bytes(writer, hop->address, G3_ADDRESS);
    sgr_write_u8(writer, hop->metric_not_supported ? HOP_METRIC_NOT_SUPPORTED : 0);
    sgr_write_u8(writer, hop->link_cost);
}
