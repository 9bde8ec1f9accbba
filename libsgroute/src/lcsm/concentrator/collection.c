/* Collection rounds, and the readings that they and polls bring in. */
#include "lcsm/concentrator/concentrator.h"

bool sgr_lcsm_collection_next(lcsm_concentrator *self)
{
    lcsm_collection *collection = &self->collection;
    if (collection->next == LCSM_ROOT) {
        if (!collection->due || self->config.collection_interval_ms == 0) {
            return false;
        }
        collection->due = false;
        collection->readings = 0;
        collection->next = 1;
        sgr_timer_start(&self->node, &collection->timer,
                        sgr_ms(self->config.collection_interval_ms));
    }
    while (collection->next < self->topology.count) {
        lcsm_index index = collection->next++;
        lcsm_place *meter = sgr_lcsm_at(self, index);
        /* A poll has emptied it as well as this round would. */
        bool polled = meter->polled;
        meter->polled = false;
        if (!polled && !meter->vacant && meter->parent != LCSM_NONE) {
            sgr_lcsm_job_begin(self, LCSM_RREQ, index, NULL);
            return true;
        }
    }
    collection->next = LCSM_ROOT;
    sgr_notify(&self->node, SGR_EVENT_ROUND_ENDED, NULL, collection->readings);
    return true;
}

/* FNV-1a, never 0. It covers the payload, since a meter that restarts uses its numbers again. */
static uint32_t fingerprint(const uint8_t *reading)
{
    uint32_t hash = UINT32_C(2166136261);
    size_t size = sgr_lcsm_reading_size(reading);
    for (size_t i = 0; i < size; i++) {
        hash = (hash ^ reading[i]) * UINT32_C(16777619);
    }
    return sgr_max(hash, 1);
}

/* Remembers a reading, and returns false if it has been here before. */
static bool is_new(lcsm_place *origin, const uint8_t *reading)
{
    uint32_t *known = &origin->fingerprints[reading[LCSM_READING_NUMBER] % LCSM_REMEMBERED];
    uint32_t before = *known;
    *known = fingerprint(reading);
    return *known != before;
}

static void note_deaf_reading(lcsm_concentrator *self, lcsm_place *origin, const uint8_t *reading)
{
    lcsm_collection *collection = &self->collection;
    memcpy(collection->known[collection->known_count++ % LCSM_KNOWN], reading, LCSM_READING_NAME);
    origin->deaf = true;
    /* Discovery may merely have missed it, or it may hear again by now. */
    if (origin->parent == LCSM_NONE) {
        sgr_lcsm_want_repair(self);
    }
}

static void take_reading(lcsm_concentrator *self, const uint8_t *reading, sgr_packet *packet,
                         bool carried)
{
    if (!packet->any_root && !sgr_is_local(&self->node, packet->destination)) {
        sgr_drop(&self->node, packet, SGR_LOSS_NO_ROUTE);
        return;
    }
    /* With no room to remember it, a reading is still better delivered twice than never. */
    lcsm_index index = sgr_lcsm_enrol(self, reading);
    if (index != LCSM_NONE) {
        lcsm_place *origin = sgr_lcsm_at(self, index);
        if (!is_new(origin, reading)) {
            sgr_drop(&self->node, packet, SGR_LOSS_DUPLICATE);
            return;
        }
        if (carried) {
            note_deaf_reading(self, origin, reading);
        }
    }
    packet->destination = packet->any_root ? self->node.address : packet->destination;
    self->collection.readings++;
    sgr_deliver(&self->node, packet);
}

void sgr_lcsm_take_readings(lcsm_concentrator *self, const uint8_t *readings, size_t length,
                            const uint8_t *carrier, const uint8_t *sender, uint8_t hops)
{
    for (size_t at = 0; at < length; at += sgr_lcsm_reading_size(readings + at)) {
        sgr_packet packet;
        sgr_lcsm_unpack(readings + at, &packet);
        bool carried = !sgr_same(&self->node, packet.source, carrier);
        packet.previous_hop = sender;
        packet.hops = (uint8_t)(hops + carried);
        take_reading(self, readings + at, &packet, carried);
    }
}

void sgr_lcsm_write_known(const lcsm_concentrator *self, const lcsm_place *meter, size_t room,
                          sgr_writer *value)
{
    const lcsm_collection *collection = &self->collection;
    uint32_t untold = sgr_min((uint16_t)(collection->known_count - meter->told), LCSM_KNOWN);
    uint8_t names[LCSM_KNOWN][LCSM_READING_NAME];
    size_t count = 0;
    for (uint32_t age = 1; age <= untold && count < room / LCSM_READING_NAME; age++) {
        const uint8_t *name = collection->known[(collection->known_count - age) % LCSM_KNOWN];
        /* The meter may have restarted, and given the number to a new reading. */
        if (!sgr_same(&self->node, name, meter->address)) {
            memcpy(names[count++], name, LCSM_READING_NAME);
        }
    }
    sgr_write_u8(value, (uint8_t)count);
    sgr_write_bytes(value, (const uint8_t *)names, count * LCSM_READING_NAME);
}
