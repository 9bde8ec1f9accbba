/* The readings that wait in a meter, its own and deaf neighbours', oldest first. They lie in wire
 * form behind the fixed fields of an RRES, so the store is also the response's buffer. */
#include "lcsm/meter/meter.h"

void sgr_lcsm_drop_readings(lcsm_meter *self, const uint8_t *readings, size_t length, sgr_loss loss)
{
    const uint8_t *end = readings + length;
    while (loss != SGR_LOSS_NONE && readings < end) {
        sgr_packet packet;
        readings = sgr_lcsm_unpack(readings, &packet);
        sgr_drop(self->node, &packet, loss);
    }
}

void sgr_lcsm_drop_response(lcsm_meter *self, const lcsm_packet *packet, sgr_loss loss)
{
    if (packet->type == LCSM_RRES) {
        sgr_lcsm_drop_readings(self, packet->value + LCSM_RESPONSE_SIZE,
                               packet->length - LCSM_RESPONSE_SIZE, loss);
    }
}

void sgr_lcsm_store_append(lcsm_meter *self, const uint8_t *octets, size_t length)
{
    uint8_t *place = self->end;
    self->end += length;
    sgr_copy(place, octets, length);
}

void sgr_lcsm_store_remove(lcsm_meter *self, uint8_t *reading, sgr_loss loss)
{
    size_t size = (size_t)sgr_lcsm_reading_size(reading);
    if (reading < self->unsent) {
        self->unsent -= size;
    } else {
        sgr_lcsm_drop_readings(self, reading, size, loss);
    }
    self->end -= size;
    sgr_copy(reading, reading + size, (size_t)(self->end - reading));
}

void sgr_lcsm_store_release(lcsm_meter *self)
{
    while (self->oldest < self->unsent) {
        sgr_lcsm_store_remove(self, self->oldest, SGR_LOSS_NONE);
    }
}

void sgr_lcsm_store_forget(lcsm_meter *self, const uint8_t *name)
{
    uint8_t *reading = self->oldest;
    while (reading < self->end) {
        if (sgr_lcsm_pair(reading) == sgr_lcsm_pair(name) &&
            reading[LCSM_READING_NUMBER] == name[LCSM_READING_NUMBER]) {
            sgr_lcsm_store_remove(self, reading, SGR_LOSS_DUPLICATE);
        } else {
            reading += sgr_lcsm_reading_size(reading);
        }
    }
}
