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
    const sgr_frame frame = {
        .size = sizeof frame,
        .kind = carries_data(packet) ? SGR_FRAME_DATA : SGR_FRAME_CONTROL,
        .neighbour = packet->route_octets ? packet->route : NULL,
        .data = header,
        .length = sgr_lcsm_write_header(packet, header),
        .tail = packet->value,
        .tail_length = packet->length + 1,
        .message = (uint8_t)(packet->type - LCSM_NREQ),
    };
    return sgr_transmit(node, &frame);
}

sgr_loss sgr_lcsm_originate(sgr_node *node, lcsm_packet *packet, uint8_t *value)
{
    uint8_t borrowed = value[packet->length];
    value[packet->length] = sgr_lcsm_is_command(packet->type);
    packet->value = value;
    sgr_loss loss = sgr_lcsm_transmit(node, packet);
    value[packet->length] = borrowed;
    return loss;
}

void sgr_lcsm_unpack(const uint8_t *reading, sgr_packet *packet)
{
    const uint8_t *destination = reading + LCSM_READING_DESTINATION;
    *packet = (sgr_packet){
        .size = sizeof *packet,
        .source = reading,
        .payload = reading + LCSM_READING_SIZE,
        .length = sgr_lcsm_u16(reading + LCSM_READING_LENGTH),
        .any_root = sgr_lcsm_pair(destination) == LCSM_NOBODY,
    };
    packet->destination = packet->any_root ? NULL : destination;
}
