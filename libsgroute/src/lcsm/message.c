#include "lcsm/message.h"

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

uint32_t sgr_lcsm_reading_size(const uint8_t *reading)
{
    return LCSM_READING_SIZE + (uint32_t)sgr_lcsm_u16(reading + LCSM_READING_LENGTH);
}

/* Whether what follows a value's fixed fields, from `at`, is whole. */
static bool value_fits(const lcsm_packet *packet, uint32_t at)
{
    if (packet->type == LCSM_RREQ) {
        return at <= packet->length && sgr_lcsm_payload_offset(packet->value) <= packet->length;
    }
    while (at < packet->length) {
        if (packet->type == LCSM_NLREP) {
            at += LCSM_NEIGHBOUR_SIZE;
        } else if (packet->type >= LCSM_RRES && at + LCSM_READING_SIZE <= packet->length) {
            at += sgr_lcsm_reading_size(packet->value + at);
        } else {
            break;
        }
    }
    return at == packet->length;
}

const char *sgr_lcsm_read(const uint8_t *data, size_t length, lcsm_packet *packet)
{
    size_t eor = 0;
    for (;; eor += LCSM_ADDRESS) {
        if (eor + LCSM_AFTER_ROUTE >= length) {
            return SGR_WHY("the route has no end");
        }
        if (sgr_lcsm_pair(data + eor) == LCSM_NOBODY) {
            break;
        }
    }
    const uint8_t *fields = data + eor;
    packet->source = data;
    packet->route = data + LCSM_ADDRESS;
    packet->route_octets = eor - LCSM_ADDRESS;
    packet->sender_layer = fields[LCSM_FIELD_LAYER];
    packet->type = fields[LCSM_FIELD_TYPE];
    packet->value = fields + LCSM_AFTER_ROUTE;
    packet->length = length - eor - LCSM_AFTER_ROUTE - 1;
    if (packet->length != sgr_lcsm_u16(fields + LCSM_FIELD_LENGTH)) {
        return SGR_WHY("the length field does not match the packet");
    }
    unsigned shape = packet->type - LCSM_NREQ;
    if (shape >= SGR_COUNT_OF(shapes) ||
        packet->value[packet->length] != sgr_lcsm_is_command(packet->type)) {
        return SGR_WHY("the type is unknown or does not match C/R");
    }
    if (packet->route_octets > LCSM_MAX_LAYERS * LCSM_ADDRESS ||
        packet->route_octets < shapes[shape].route_octets ||
        packet->sender_layer > LCSM_MAX_LAYERS) {
        return SGR_WHY("the route is too short, or over 100 layers deep");
    }
    if (!value_fits(packet, shapes[shape].value_octets)) {
        return SGR_WHY("the value has the wrong size for its type");
    }
    return NULL;
}
