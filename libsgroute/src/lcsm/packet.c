#include "lcsm/packet.h"

/* The least that each type's value holds, and the least route that it has. */
static const struct {
    uint8_t value_octets;
    uint8_t route_octets;
} shapes[] = {
    [LCSM_NREQ - 1] = {LCSM_NREQ_SIZE, 0},
    [LCSM_NRES - 1] = {1, LCSM_ADDRESS},
    [LCSM_LPSTAMP - 1] = {LCSM_LPSTAMP_SIZE, LCSM_ADDRESS},
    [LCSM_LPACK - 1] = {LCSM_RESPONSE_SIZE, 2 * LCSM_ADDRESS},
    [LCSM_GETN - 1] = {LCSM_SEQUENCE + LCSM_NREQ_SIZE, LCSM_ADDRESS},
    [LCSM_NLREP - 1] = {LCSM_RESPONSE_SIZE, 2 * LCSM_ADDRESS},
    [LCSM_RREQ - 1] = {LCSM_RREQ_SIZE, LCSM_ADDRESS},
    [LCSM_RRES - 1] = {LCSM_RESPONSE_SIZE, 2 * LCSM_ADDRESS},
    [LCSM_DFREAD - 1] = {0, 0},
};

static bool value_fits(const lcsm_packet *packet)
{
    /* A reading's length field could wrap a 16-bit size_t. */
    uint32_t at = shapes[packet->type - 1].value_octets;
    if (at > packet->length) {
        return false;
    }
    if (packet->type == LCSM_RREQ) {
        return sgr_lcsm_payload_offset(packet->value) <= packet->length;
    }
    if (packet->type == LCSM_NLREP) {
        return (packet->length - at) % LCSM_NEIGHBOUR_SIZE == 0;
    }
    while (packet->type >= LCSM_RRES && at + LCSM_READING_SIZE <= packet->length) {
        at += LCSM_READING_SIZE + (uint32_t)sgr_lcsm_u16(packet->value + at + LCSM_READING_LENGTH);
    }
    return at == packet->length;
}

lcsm_flaw sgr_lcsm_read(const uint8_t *data, size_t length, lcsm_packet *packet)
{
    size_t end = 0;
    for (;; end += LCSM_ADDRESS) {
        if (end + LCSM_AFTER_ROUTE >= length || end + LCSM_AFTER_ROUTE > LCSM_HEADER_MAX) {
            return LCSM_BAD_ROUTE;
        }
        if (sgr_lcsm_pair(data + end) == LCSM_NOBODY) {
            break;
        }
    }
    const uint8_t *fields = data + end + LCSM_ADDRESS;
    packet->source = data;
    packet->route = data + LCSM_ADDRESS;
    packet->route_octets = end - LCSM_ADDRESS;
    packet->sender_layer = fields[0];
    packet->type = fields[1];
    packet->length = sgr_lcsm_u16(fields + 2);
    packet->value = fields + 4;
    if (packet->length != length - end - LCSM_AFTER_ROUTE - 1) {
        return LCSM_BAD_LENGTH;
    }
    if (packet->type < LCSM_NREQ || packet->type > LCSM_DFREAD ||
        data[length - 1] != sgr_lcsm_is_command(packet->type)) {
        return LCSM_BAD_TYPE;
    }
    if (end <= shapes[packet->type - 1].route_octets || packet->sender_layer > LCSM_MAX_LAYERS) {
        return LCSM_BAD_ROUTE;
    }
    return value_fits(packet) ? LCSM_SOUND : LCSM_BAD_VALUE;
}

size_t sgr_lcsm_write_header(const lcsm_packet *packet, uint8_t header[LCSM_HEADER_MAX])
{
    uint8_t *fields = header + LCSM_ADDRESS + packet->route_octets;
    sgr_lcsm_put_pair(header, sgr_lcsm_pair(packet->source));
    for (size_t i = 0; i < packet->route_octets; i++) {
        header[LCSM_ADDRESS + i] = packet->route[i];
    }
    sgr_lcsm_put_pair(fields, LCSM_NOBODY);
    fields[2] = packet->sender_layer;
    fields[3] = packet->type;
    sgr_lcsm_put_u16(fields + 4, packet->length);
    return LCSM_ADDRESS + packet->route_octets + LCSM_AFTER_ROUTE;
}
