/* The packets that a meter originates. Each leaves when its timer runs out. */
#include "lcsm/meter/meter.h"

/* NRES and DFREAD come from outside the tree, and cross one link. */
static void originate(lcsm_meter *self, unsigned type, uint8_t *value, size_t length)
{
    lcsm_packet packet = {
        .source = self->node->address,
        .route = self->asker,
        .value = value,
        .length = length,
        .type = type,
    };
    if (type == LCSM_NRES) {
        packet.route_octets = LCSM_ADDRESS;
    } else if (type != LCSM_DFREAD) {
        sgr_lcsm_route_up(&packet, self->asking);
    }
    /* C/R may have to borrow the first octet of the next reading. */
    uint8_t borrowed = value[length];
    value[length] = LCSM_RESPONSE;
    sgr_lcsm_drop_response(self, &packet, sgr_lcsm_transmit(self->node, &packet));
    value[length] = borrowed;
}

void sgr_lcsm_send_list(lcsm_meter *self, uint8_t flags)
{
    size_t length = LCSM_RESPONSE_SIZE + (size_t)self->listed;
    self->listed = 0;
    self->list[LCSM_RESPONSE_FLAGS] = flags;
    originate(self, self->answer, self->list, length);
}

static void send_readings(lcsm_meter *self)
{
    size_t length = 0;
    uint8_t flags = 0;
    while (self->oldest + length < self->end) {
        size_t longer = length + (size_t)sgr_lcsm_reading_size(self->oldest + length);
        if (length > 0 && (longer > LCSM_RESPONSE_BYTES || longer > self->largest_reading)) {
            flags = LCSM_MORE;
            break;
        }
        length = longer;
    }
    self->unsent = self->oldest + length;
    self->rres[LCSM_RESPONSE_FLAGS] = flags;
    originate(self, LCSM_RRES, self->rres, LCSM_RESPONSE_SIZE + length);
}

static void be_deaf(lcsm_meter *self)
{
    sgr_lcsm_store_release(self);
    if (!self->deaf) {
        self->deaf = true;
        if (self->uplink_count > 0) {
            sgr_notify(self->node, SGR_EVENT_LEFT, self->uplinks->concentrator, 0);
        }
    }
    if (self->oldest == self->end) {
        return;
    }
    sgr_lcsm_wait_at_random(self, &self->deaf_timer, 4 * self->listen_ms);
    size_t size = (size_t)sgr_lcsm_reading_size(self->oldest);
    originate(self, LCSM_DFREAD, self->oldest, size);
    if (++self->dfreads_sent >= self->dfread_copies) {
        /* It cannot learn whether anyone heard, so its own copy ends unacknowledged. */
        self->dfreads_sent = 0;
        sgr_lcsm_store_remove(self, self->oldest, SGR_LOSS_NO_ACK);
    }
}

void sgr_lcsm_meter_tick(lcsm_meter *self)
{
    if (sgr_timer_due(self->node, &self->nres_timer)) {
        originate(self, LCSM_NRES, self->nres, 1);
    }
    if (sgr_timer_due(self->node, &self->answer_timer)) {
        if (self->answer == LCSM_RRES && !self->put_off) {
            send_readings(self);
        } else {
            sgr_lcsm_send_list(self, 0);
        }
        self->answer = 0;
    }
    if (sgr_timer_due(self->node, &self->deaf_timer)) {
        be_deaf(self);
    }
}
