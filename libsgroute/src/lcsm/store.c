#include "lcsm/store.h"

void sgr_lcsm_drop_readings(sgr_node *node, const uint8_t *readings, size_t length, sgr_loss loss)
{
    for (size_t at = 0; loss && at < length; at += sgr_lcsm_reading_size(readings + at)) {
        sgr_packet packet;
        sgr_lcsm_unpack(readings + at, &packet);
        sgr_drop(node, &packet, loss);
    }
}

void sgr_lcsm_store_cut(lcsm_store *store, size_t offset, size_t length)
{
    uint8_t *gap = sgr_lcsm_store_first(store) + offset;
    if (offset < store->sent) {
        store->sent = (uint16_t)(store->sent - length);
    }
    store->used = (uint16_t)(store->used - length);
    memmove(gap, gap + length, store->used - offset);
}

void sgr_lcsm_store_evict(sgr_node *node, lcsm_store *store, sgr_loss loss)
{
    const uint8_t *oldest = sgr_lcsm_store_first(store);
    size_t size = sgr_lcsm_reading_size(oldest);
    sgr_lcsm_drop_readings(node, oldest, store->sent ? 0 : size, loss);
    sgr_lcsm_store_cut(store, 0, size);
}

void sgr_lcsm_store_forget(sgr_node *node, lcsm_store *store, const uint8_t *name)
{
    for (size_t at = 0, size = 0; at < store->used; at += size) {
        const uint8_t *reading = sgr_lcsm_store_first(store) + at;
        size = sgr_lcsm_reading_size(reading);
        if (sgr_lcsm_pair(reading) == sgr_lcsm_pair(name) &&
            reading[LCSM_READING_NUMBER] == name[LCSM_READING_NUMBER]) {
            sgr_lcsm_drop_readings(node, reading, size, SGR_LOSS_DUPLICATE);
            sgr_lcsm_store_cut(store, at, size);
            return;
        }
    }
}
