/* A meter's start, its timers, and the readings that its host hands it. */
#include "lcsm/meter/meter.h"

void sgr_lcsm_wait(lcsm_meter *self, sgr_timer *timer, uint32_t milliseconds)
{
    sgr_timer_start(self->node, timer, sgr_ms(milliseconds));
}

void sgr_lcsm_wait_at_random(lcsm_meter *self, sgr_timer *timer, uint32_t spread_ms)
{
    /* The fixed part lets the copies of an NREQ pass first. */
    uint32_t drawn_ms = sgr_random_below(self->node, spread_ms);
    sgr_lcsm_wait(self, timer, (self->listen_ms / 4) + drawn_ms);
}

void sgr_lcsm_meter_start(lcsm_meter *restrict self, sgr_node *node, const sgr_lcsm_config *config)
{
    self->node = node;
    self->nreq_copies = config->nreq_copies;
    self->dfread_copies = config->dfread_copies;
    self->most_uplinks = config->concentrators;
    self->follow_commands = config->follow_commands;
    self->listen_ms = config->listen_ms;
    self->answer_wait_ms = config->answer_wait_ms;
    /* A round skips a meter that was polled since the last, so two intervals can pass. */
    uint32_t interval_ms = config->collection_interval_ms;
    self->silence_ms =
        sgr_saturating_add(sgr_saturating_add(interval_ms, config->deaf_margin_ms), interval_ms);
    self->largest_reading =
        (uint16_t)sgr_min(config->reading_bytes, node->mtu - (uint32_t)LCSM_RESPONSE_OVERHEAD);
    self->oldest = self->unsent = self->end = self->rres + LCSM_RESPONSE_SIZE;
    self->uplinks = (lcsm_uplink *)(self->oldest + config->reading_bytes + LCSM_SPARE);
    /* Numbers from before a restart may still be on their way. */
    self->reading_number = (uint8_t)sgr_random(node);
    sgr_lcsm_wait(self, &self->deaf_timer, self->silence_ms);
}

void sgr_lcsm_meter_send(lcsm_meter *self, const sgr_packet *packet)
{
    if (packet->length > (size_t)self->largest_reading - LCSM_READING_SIZE) {
        sgr_drop(self->node, packet, SGR_LOSS_TOO_BIG);
        return;
    }
    while (!sgr_lcsm_store_fits(self, LCSM_READING_SIZE + packet->length)) {
        sgr_lcsm_store_remove(self, self->oldest, SGR_LOSS_HOLD_FULL);
    }
    uint8_t *reading = self->end;
    self->end += LCSM_READING_SIZE;
    sgr_lcsm_copy_pair(reading, packet->source);
    reading[LCSM_READING_NUMBER] = self->reading_number++;
    sgr_lcsm_put_pair(reading + LCSM_READING_DESTINATION,
                      packet->any_root ? LCSM_NOBODY : sgr_lcsm_pair(packet->destination));
    sgr_lcsm_put_u16(reading + LCSM_READING_LENGTH, packet->length);
    sgr_lcsm_store_append(self, packet->payload, packet->length);

    if (self->answer == LCSM_RRES) {
        sgr_lcsm_wait(self, &self->answer_timer, 0);
    } else if (!self->deaf_timer) {
        sgr_lcsm_wait_at_random(self, &self->deaf_timer, self->listen_ms);
    }
}
