#include "load/message.h"

#include "core/forward.h"

enum {
    FLAG_REPAIR = 0x80,
    FLAG_SHORT_DESTINATION = 0x40,
    FLAG_SHORT_ORIGINATOR = 0x20,
    FLAG_SHORT_UNREACHABLE = 0x80,
    MESH_DISPATCH_MASK = 0xC0,
    MESH_DISPATCH = 0x80,
    MESH_SHORT_ORIGINATOR = 0x20,
    /* The paper gives joining no layout. These codes are clear of the draft's and the mesh's. */
    FIRST_JOINING_CODE = 0xF0,
};

uint8_t sgr_load_type_code(load_type type)
{
    return (uint8_t)(type <= LOAD_RERR ? type + 1
                                       : FIRST_JOINING_CODE + type - LOAD_BEACON_REQUEST);
}

static load_address address_at(const uint8_t *octets, uint8_t length)
{
    load_address address = {.length = length};
    if (octets) {
        memcpy(address.octets, octets, length);
    }
    return address;
}

static load_address read_address(sgr_reader *reader, bool is_short)
{
    uint8_t length = is_short ? LOAD_SHORT_ADDRESS : LOAD_LONG_ADDRESS;
    return address_at(sgr_read_bytes(reader, length), length);
}

static void write_address(sgr_writer *writer, const load_address *address)
{
    sgr_write_bytes(writer, address->octets, address->length);
}

static uint8_t if_short(const load_address *address, uint8_t flag)
{
    return address->length == LOAD_SHORT_ADDRESS ? flag : 0;
}

static bool read_mesh(sgr_reader *reader, load_mesh *mesh)
{
    uint8_t length = (*reader->at & MESH_SHORT_ORIGINATOR) ? LOAD_SHORT_ADDRESS : LOAD_LONG_ADDRESS;
    const sgr_frame frame = {.data = reader->at, .length = reader->left};
    sgr_packet packet;
    if (!sgr_mesh_read(&frame, length, UINT8_MAX, &packet)) {
        return false;
    }
    mesh->hops_left = (uint8_t)(UINT8_MAX - packet.hops);
    mesh->originator = address_at(packet.source, length);
    mesh->destination = address_at(packet.destination, length);
    *reader = sgr_reader_of(packet.payload, packet.length);
    return true;
}

/* Sections 5.3.1 and 5.3.2 */
static void read_route_message(sgr_reader *reader, load_message *message)
{
    uint8_t flags = sgr_read_u8(reader);
    uint8_t nibbles = sgr_read_u8(reader);
    message->repair = flags & FLAG_REPAIR;
    message->cost_type = nibbles >> 4U;
    message->cost.weak_links = nibbles & LOAD_MAX_WEAK_LINKS;
    message->id = sgr_read_u8(reader);
    message->cost.route = sgr_read_u8(reader);
    message->destination = read_address(reader, flags & FLAG_SHORT_DESTINATION);
    message->originator = read_address(reader, flags & FLAG_SHORT_ORIGINATOR);
}

static void read_body(sgr_reader *reader, load_message *message)
{
    switch ((load_type)message->type) {
    case LOAD_RREQ:
    case LOAD_RREP:
        read_route_message(reader, message);
        break;
    case LOAD_RERR: { /* section 5.3.3 */
        uint8_t flags = sgr_read_u8(reader);
        message->error_code = sgr_read_u8(reader);
        message->destination = read_address(reader, flags & FLAG_SHORT_UNREACHABLE);
        break;
    }
    case LOAD_BEACON_REQUEST:
        break;
    case LOAD_BEACON:
        message->rc_coord = sgr_read_u16(reader);
        break;
    case LOAD_JOIN:
        message->originator = read_address(reader, true);
        break;
    case LOAD_ACCEPT:
        message->originator = read_address(reader, true);
        message->destination = read_address(reader, true);
        break;
    }
}

const char *sgr_load_read(const uint8_t *data, size_t length, load_message *message)
{
    sgr_reader reader = sgr_reader_of(data, length);
    *message = (load_message){0};
    bool meshed = length > 0 && (data[0] & MESH_DISPATCH_MASK) == MESH_DISPATCH;
    if (meshed && !read_mesh(&reader, &message->mesh)) {
        return SGR_WHY("the mesh header is cut short, mixes address lengths or has no hops left");
    }
    uint8_t code = sgr_read_u8(&reader);
    while (message->type <= LOAD_ACCEPT && sgr_load_type_code(message->type) != code) {
        message->type++;
    }
    if (message->type > LOAD_ACCEPT) {
        return reader.failed ? SGR_WHY("there is no message")
                             : SGR_WHY("the message type is unknown");
    }
    if (meshed && message->type != LOAD_RERR && message->type < LOAD_JOIN) {
        return SGR_WHY("this type of message takes no mesh header");
    }
    read_body(&reader, message);
    if (reader.failed) {
        return SGR_WHY("the message is cut short");
    }
    return reader.left > 0 ? SGR_WHY("octets follow the message") : NULL;
}

void sgr_load_write(sgr_writer *writer, const load_message *message)
{
    const load_mesh *mesh = &message->mesh;
    if (mesh->hops_left > 0) {
        const sgr_packet ends = {.source = mesh->originator.octets,
                                 .destination = mesh->destination.octets};
        sgr_mesh_write(writer, &ends, mesh->originator.length, mesh->hops_left);
    }
    sgr_write_u8(writer, sgr_load_type_code(message->type));
    switch ((load_type)message->type) {
    case LOAD_RREQ:
    case LOAD_RREP:
        sgr_write_u8(writer, (uint8_t)((message->repair ? FLAG_REPAIR : 0) |
                                       if_short(&message->destination, FLAG_SHORT_DESTINATION) |
                                       if_short(&message->originator, FLAG_SHORT_ORIGINATOR)));
        sgr_write_u8(writer, (uint8_t)(message->cost_type << 4U | message->cost.weak_links));
        sgr_write_u8(writer, message->id);
        sgr_write_u8(writer, message->cost.route);
        write_address(writer, &message->destination);
        write_address(writer, &message->originator);
        break;
    case LOAD_RERR:
        sgr_write_u8(writer, if_short(&message->destination, FLAG_SHORT_UNREACHABLE));
        sgr_write_u8(writer, message->error_code);
        write_address(writer, &message->destination);
        break;
    case LOAD_BEACON_REQUEST:
        break;
    case LOAD_BEACON:
        sgr_write_u16(writer, message->rc_coord);
        break;
    case LOAD_JOIN:
        write_address(writer, &message->originator);
        break;
    case LOAD_ACCEPT:
        write_address(writer, &message->originator);
        write_address(writer, &message->destination);
        break;
    }
}
