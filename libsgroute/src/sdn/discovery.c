/* Network link discovery: when a node sends LLDP, and what it says. */
#include "sdn/node.h"

enum {
    TX_HOLD = 4,        /* IEEE 802.1AB's msgTxHold */
    BACK_OFF = 4,       /* from one announcement's wait to the next */
    ENOUGH_ANSWERS = 3, /* from others, after which a node keeps its own to itself */
};

uint32_t sgr_sdn_link_hold_ms(const sgr_sdn_config *config)
{
    return sgr_saturating_mul(config->lldp_interval_ms, TX_HOLD);
}

lldp_unit sgr_sdn_own_unit(const sdn_node *self)
{
    lldp_unit unit = {
        .ttl_s = (uint16_t)sgr_min((sgr_sdn_link_hold_ms(&self->config) / 1000) + 1, UINT16_MAX),
        .has_route = true,
        .epoch = self->epoch,
        .rank = self->rank,
    };
    memcpy(unit.chassis, self->ip, IPV6_ADDRESS);
    memcpy(unit.controller, self->has_controller ? self->controller : self->ip, IPV6_ADDRESS);
    return unit;
}

void sgr_sdn_send_lldp(sdn_node *self, const uint8_t *neighbour)
{
    lldp_unit unit = sgr_sdn_own_unit(self);
    if (!neighbour) {
        unit.soliciting = self->rank == SGR_COST_INFINITE || self->solicitations > 0;
        if (self->solicitations > 0) {
            self->solicitations--;
        }
        self->answer = 0;
    }
    uint8_t bytes[LLDP_FIXED_OCTETS];
    sgr_writer writer = sgr_writer_of(bytes, sizeof bytes);
    sgr_lldp_write(&writer, &unit, NULL, 0);
    sgr_sdn_transmit(self, (sgr_frame){
                               .kind = SGR_FRAME_DISCOVERY,
                               .neighbour = neighbour,
                               .data = bytes,
                               .length = writer.length,
                               .message = neighbour ? SDN_LLDP_PROBE : SDN_LLDP,
                           });
}

void sgr_sdn_announce(sdn_node *self)
{
    self->announce_ms = self->config.lldp_jitter_ms;
    sgr_timer_hasten(&self->node, &self->announce, sgr_jitter(&self->node, 0, self->announce_ms));
}

/* A waiting answer is never put off, so a crowd of solicitations cannot silence a node. */
void sgr_sdn_answer(sdn_node *self)
{
    if (self->answer == 0) {
        self->answers_wanted = ENOUGH_ANSWERS;
        sgr_timer_start(&self->node, &self->answer,
                        sgr_jitter(&self->node, 0, self->config.lldp_jitter_ms));
    }
}

bool sgr_sdn_discovery_receive(sdn_node *self, const sgr_frame *frame)
{
    lldp_unit unit;
    if (!sgr_lldp_read(sgr_reader_of(frame->data, frame->length), &unit)) {
        return false;
    }
    if (!unit.has_route) {
        return true; /* some other equipment's */
    }
    if (unit.rank != SGR_COST_INFINITE && !self->node.root && self->answer != 0 &&
        --self->answers_wanted == 0) {
        self->answer = 0;
    }
    if (unit.soliciting && self->rank != SGR_COST_INFINITE) {
        sgr_sdn_answer(self);
    }
    self->role->heard(self, frame, &unit);
    return true;
}

void sgr_sdn_discovery_tick(sdn_node *self)
{
    if (sgr_timer_due(&self->node, &self->announce)) {
        sgr_sdn_send_lldp(self, NULL);
        self->announce_ms =
            sgr_min(sgr_saturating_mul(self->announce_ms, BACK_OFF), self->config.lldp_interval_ms);
        sgr_timer_start(
            &self->node, &self->announce,
            sgr_jitter(&self->node, (self->announce_ms / 2) + 1, self->announce_ms + 1));
    }
    if (sgr_timer_due(&self->node, &self->answer)) {
        sgr_sdn_send_lldp(self, NULL);
    }
}
