#include "lcsm/link.h"

static bool carries_data(const lcsm_packet *packet)
{
    if (packet->type == LCSM_RREQ) {
        return packet->value[LCSM_RREQ_FLAGS] & LCSM_HAS_PAYLOAD;
    }
    return packet->type >= LCSM_RRES && packet->length > LCSM_RESPONSE_SIZE;
}

sgr_loss sgr_lcsm_transmit(sgr_node *node, const lcsm_packet *packet)
{
    uint8_t header[LCSM_HEADER_MAX];
    size_t length = sgr_lcsm_write_header(packet, header);
    /* Naming every field keeps the compiler from calling memset. */
    const sgr_frame frame = {
        .size = sizeof frame,
        .kind = carries_data(packet) ? SGR_FRAME_DATA : SGR_FRAME_CONTROL,
        .neighbour = packet->route_octets ? packet->route : NULL,
        .data = header,
        .length = length,
        .tail = packet->value,
        .tail_length = packet->length + 1,
        .note = 0,
        .rate_kbps = 0,
        .message = (uint8_t)(packet->type - LCSM_NREQ),
        .traffic_class = 0,
        .lqi = 0,
    };
    return sgr_transmit(node, &frame);
}

const uint8_t *sgr_lcsm_unpack(const uint8_t *reading, sgr_packet *packet)
{
    packet->size = sizeof *packet;
    packet->source = reading;
    packet->destination = reading + LCSM_READING_DESTINATION;
    packet->previous_hop = NULL;
    packet->payload = reading + LCSM_READING_SIZE;
    packet->length = sgr_lcsm_u16(reading + LCSM_READING_LENGTH);
    packet->any_root = false;
    packet->traffic_class = packet->hops = packet->failures = 0;
    if (sgr_lcsm_pair(packet->destination) == LCSM_NOBODY) {
        packet->any_root = true;
        packet->destination = NULL;
    }
    return packet->payload + packet->length;
}
