/* The numbers by which the controller knows nodes. */
#include "sdn/root.h"

enum {
    MISSED_STATUSES = 4, /* before a node's number lapses */
    EVICTION_TRIES = 16, /* for one newcomer, so that the work does not grow with the network */
};

uint16_t sgr_sdn_number_of(const sdn_root *self, const uint8_t *address)
{
    const sdn_directory_row *row = sgr_table_find(&self->directory, address);
    return row ? row->number : SDN_NOBODY;
}

void sgr_sdn_keep_enrolled(sdn_root *self, uint16_t number)
{
    uint32_t life = sgr_saturating_mul(self->base.config.status_interval_ms, MISSED_STATUSES);
    self->sessions[number].known_until = sgr_expiry_after(&self->base.node, life);
}

static uint16_t reclaim_number(sdn_root *self)
{
    for (size_t i = 0; i < EVICTION_TRIES; i++) {
        uint16_t number = (uint16_t)((self->eviction_cursor + 1U) % self->directory.capacity);
        const sdn_session *session = &self->sessions[number];
        self->eviction_cursor = number;
        if (number != SDN_ROOT && !sgr_alive(self->base.node.now, session->known_until)) {
            sgr_table_remove(&self->directory, sgr_table_find(&self->directory, session->address));
            sgr_sdn_controller_forget(&self->controller, number);
            return number;
        }
    }
    sgr_count_table_full(&self->base.node);
    return SDN_NOBODY;
}

uint16_t sgr_sdn_enrol(sdn_root *self, const uint8_t *address)
{
    uint16_t number = sgr_sdn_number_of(self, address);
    if (number != SDN_NOBODY) {
        return number;
    }
    number = sgr_table_full(&self->directory) ? reclaim_number(self) : self->directory.count;
    if (number != SDN_NOBODY) {
        ((sdn_directory_row *)sgr_table_put(&self->directory, address))->number = number;
        self->sessions[number] = (sdn_session){0};
        sgr_copy_address(&self->base.node, self->sessions[number].address, address);
        sgr_sdn_keep_enrolled(self, number);
        sgr_sdn_controller_extend(&self->controller, number);
    }
    return number;
}
