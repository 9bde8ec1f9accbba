/* LCSM packets for display, with the paper's field names. */
#include "lcsm/print.h"

#include "lcsm/message.h"

const char *const sgr_lcsm_type_names[] = {"NREQ",  "NRES", "LPSTAMP", "LPACK",  "GETN",
                                           "NLREP", "RREQ", "RRES",    "DFREAD", NULL};

static void print_nreq(sgr_printer *out, const uint8_t *value)
{
    out->number(out, "discovery", sgr_lcsm_u16(value));
    out->number(out, "spread_ms", sgr_lcsm_spread_ms(value));
    out->number(out, "threshold_lqi", value[LCSM_NREQ_THRESHOLD]);
}

static void print_neighbours(sgr_printer *out, const uint8_t *entries, size_t length)
{
    out->open_list(out, "neighbours");
    for (size_t at = 0; at < length; at += LCSM_NEIGHBOUR_SIZE) {
        out->open_object(out, NULL);
        out->address(out, "address", entries + at, LCSM_ADDRESS);
        out->number(out, "lqi_down", entries[at + LCSM_NEIGHBOUR_LQI_DOWN]);
        out->number(out, "lqi_up", entries[at + LCSM_NEIGHBOUR_LQI_UP]);
        out->close(out);
    }
    out->close(out);
}

static void open_reading(sgr_printer *out, const uint8_t *name)
{
    out->open_object(out, NULL);
    out->address(out, "origin", name, LCSM_ADDRESS);
    out->number(out, "number", name[LCSM_READING_NUMBER]);
}

static void print_readings(sgr_printer *out, const uint8_t *readings, size_t length)
{
    out->open_list(out, "readings");
    for (size_t at = 0; at < length; at += sgr_lcsm_reading_size(readings + at)) {
        const uint8_t *reading = readings + at;
        open_reading(out, reading);
        if (sgr_lcsm_pair(reading + LCSM_READING_DESTINATION) == LCSM_NOBODY) {
            out->absent(out, "destination");
        } else {
            out->address(out, "destination", reading + LCSM_READING_DESTINATION, LCSM_ADDRESS);
        }
        out->bytes(out, "payload", reading + LCSM_READING_SIZE,
                   sgr_lcsm_u16(reading + LCSM_READING_LENGTH));
        out->close(out);
    }
    out->close(out);
}

static void print_rreq(sgr_printer *out, const uint8_t *value, size_t length)
{
    size_t payload = sgr_lcsm_payload_offset(value);
    out->flag(out, "again", value[LCSM_RREQ_FLAGS] & LCSM_AGAIN);
    out->number(out, "acknowledged", sgr_lcsm_u16(value + LCSM_RREQ_ACKNOWLEDGED));
    out->open_list(out, "known");
    for (size_t at = LCSM_RREQ_SIZE; at < payload; at += LCSM_READING_NAME) {
        open_reading(out, value + at);
        out->close(out);
    }
    out->close(out);
    if (value[LCSM_RREQ_FLAGS] & LCSM_HAS_PAYLOAD) {
        out->bytes(out, "payload", value + payload, length - payload);
    } else {
        out->absent(out, "payload");
    }
}

static void print_value(sgr_printer *out, unsigned type, const uint8_t *value, size_t length)
{
    if (type >= LCSM_LPSTAMP && type <= LCSM_RRES) {
        out->number(out, "sequence", sgr_lcsm_u16(value));
    }
    if (type == LCSM_NLREP || type == LCSM_RRES) {
        out->flag(out, "more", value[LCSM_RESPONSE_FLAGS] & LCSM_MORE);
        value += LCSM_RESPONSE_SIZE;
        length -= LCSM_RESPONSE_SIZE;
    }
    switch (type) {
    case LCSM_NREQ:
        print_nreq(out, value);
        break;
    case LCSM_NRES:
        out->number(out, "lqi", value[0]);
        break;
    case LCSM_LPSTAMP:
        out->number(out, "discovery", sgr_lcsm_u16(value + LCSM_SEQUENCE));
        break;
    case LCSM_GETN:
        print_nreq(out, value + LCSM_SEQUENCE);
        break;
    case LCSM_NLREP:
        print_neighbours(out, value, length);
        break;
    case LCSM_RREQ:
        print_rreq(out, value, length);
        break;
    case LCSM_RRES:
    case LCSM_DFREAD:
        print_readings(out, value, length);
        break;
    default:
        break;
    }
}

static const char *print(const uint8_t *data, size_t length, sgr_printer *out)
{
    lcsm_packet packet;
    const char *flaw = sgr_lcsm_read(data, length, &packet);
    if (flaw) {
        return flaw;
    }
    out->address(out, "source", packet.source, LCSM_ADDRESS);
    out->open_list(out, "route");
    for (size_t at = 0; at < packet.route_octets; at += LCSM_ADDRESS) {
        out->address(out, NULL, packet.route + at, LCSM_ADDRESS);
    }
    out->close(out);
    out->number(out, "sender_layer", packet.sender_layer);
    out->text(out, "type", sgr_lcsm_type_names[packet.type - LCSM_NREQ]);
    out->number(out, "length", (int64_t)packet.length);
    out->flag(out, "command", sgr_lcsm_is_command(packet.type));
    print_value(out, packet.type, packet.value, packet.length);
    return NULL;
}

const sgr_format sgr_lcsm_format = {.name = "lcsm", .print = print};
