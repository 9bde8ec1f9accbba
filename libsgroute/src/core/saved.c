/* State that outlives a restart: format version, protocol tag, the protocol's octets, CRC-16. */
#include "core/protocol.h"

enum {
    FORMAT_VERSION = 1,
    STATE_OFFSET = 2,
    CRC_OFFSET = STATE_OFFSET + SGR_SAVED_STATE,
    SAVED_LENGTH = CRC_OFFSET + 2,
};

/* CRC-16/CCITT-FALSE. Over data followed by its own CRC, it gives 0. */
static uint16_t crc16(const uint8_t *bytes, size_t length)
{
    uint32_t crc = 0xFFFF;
    for (size_t i = 0; i < length; i++) {
        crc ^= (uint32_t)bytes[i] << 8U;
        for (int bit = 0; bit < 8; bit++) {
            crc = (crc & 0x8000U) ? (crc << 1U) ^ 0x1021U : crc << 1U;
        }
    }
    return (uint16_t)crc;
}

size_t sgr_node_save(const sgr_node *node, uint8_t saved[SGR_SAVED_MAX])
{
    if (!node || !saved || !node->protocol->save) {
        return 0;
    }
    memset(saved, 0, SAVED_LENGTH);
    saved[0] = FORMAT_VERSION;
    saved[1] = node->protocol->saved_tag;
    node->protocol->save(node, saved + STATE_OFFSET);
    uint16_t crc = crc16(saved, CRC_OFFSET);
    saved[CRC_OFFSET] = (uint8_t)(crc >> 8U);
    saved[CRC_OFFSET + 1] = (uint8_t)crc;
    return SAVED_LENGTH;
}

const uint8_t *sgr_saved_state(const sgr_setup *setup)
{
    const uint8_t *saved = setup->saved;
    bool whole = setup->saved_length == SAVED_LENGTH && saved[0] == FORMAT_VERSION &&
                 saved[1] == setup->protocol->saved_tag && crc16(saved, SAVED_LENGTH) == 0;
    return whole ? saved + STATE_OFFSET : NULL;
}
