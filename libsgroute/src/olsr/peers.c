/* The directory of addresses: an open hash table whose entries never move. */
#include "olsr/router.h"

/* Slots beyond `routers`, so that distant routers cannot crowd out every neighbour. */
static uint32_t reserve(const sgr_olsr_config *config)
{
    return sgr_min(config->neighbours, 8);
}

uint16_t sgr_olsr_slots(const sgr_olsr_config *config)
{
    /* A third of the slots stay free. */
    return (uint16_t)((((uint32_t)config->routers + reserve(config) + 1) * 3 / 2) + 1);
}

void sgr_olsr_start_peers(olsr *self)
{
    self->slots = sgr_olsr_slots(&self->config);
    for (size_t slot = 0; slot < self->slots; slot++) {
        self->peers[slot] = (olsr_peer){.link = OLSR_FREE};
    }
    memset(self->lists, 0, 2 * sizeof *self->lists * self->slots);
    memset(self->flags, 0, sizeof *self->flags * self->slots);
    self->own_slot = sgr_olsr_add_peer(self, self->address, true);
}

static uint32_t following(const olsr *self, uint32_t slot)
{
    return slot + 1 == self->slots ? 0 : slot + 1;
}

/* A free slot does not end the search, so removal needs no tombstones. */
uint16_t sgr_olsr_find_displaced(const olsr *self, uint32_t address)
{
    uint32_t slot = sgr_olsr_home_slot(self, address);
    for (uint32_t probe = 0; probe < self->longest_probe; probe++) {
        slot = following(self, slot);
        if (self->peers[slot].address == address && self->peers[slot].link != OLSR_FREE) {
            return (uint16_t)slot;
        }
    }
    return OLSR_NO_SLOT;
}

uint16_t sgr_olsr_add_peer(olsr *self, uint32_t address, bool neighbour)
{
    if (self->peer_count >
        (uint32_t)self->config.routers + (neighbour ? reserve(&self->config) : 0)) {
        self->crowded = true;
        return OLSR_NO_SLOT;
    }
    uint32_t slot = sgr_olsr_home_slot(self, address);
    uint32_t probe = 0;
    for (; self->peers[slot].link != OLSR_FREE; probe++) {
        slot = following(self, slot);
    }
    self->longest_probe = (uint16_t)sgr_max(self->longest_probe, probe);
    self->peers[slot] = (olsr_peer){.address = address, .link = OLSR_NO_LINK};
    self->peer_count++;
    return (uint16_t)slot;
}

static void mark_list(olsr *self, uint16_t slot, olsr_list *list)
{
    if (!sgr_olsr_alive(self, list->until)) {
        *list = (olsr_list){0};
        return;
    }
    self->flags[slot] = true;
    for (size_t i = 0; i < list->count; i++) {
        self->flags[self->arcs[list->start + i].to] = true;
    }
}

void sgr_olsr_sweep_peers(olsr *self)
{
    if (!self->crowded) {
        return;
    }
    self->crowded = false;
    self->flags[self->own_slot] = true;
    for (uint16_t slot = 0; slot < self->slots; slot++) {
        mark_list(self, slot, sgr_olsr_tc_list(self, slot));
        mark_list(self, slot, sgr_olsr_hello_list(self, slot));
    }
    for (size_t i = 0; i < self->association_count; i++) {
        self->flags[self->associations[i].gateway] = true;
    }
    for (uint16_t slot = 0; slot < self->slots; slot++) {
        olsr_peer *peer = &self->peers[slot];
        if (!self->flags[slot] && peer->link == OLSR_NO_LINK &&
            !sgr_olsr_alive(self, peer->seen_until)) {
            peer->link = OLSR_FREE;
            self->peer_count--;
        }
        self->flags[slot] = false;
    }
    self->search->valid_until = 0;
}

void sgr_olsr_address_at(const olsr *self, uint16_t slot, uint8_t address[OLSR_ADDRESS])
{
    sgr_writer writer = sgr_writer_of(address, OLSR_ADDRESS);
    sgr_write_u32(&writer, self->peers[slot].address);
}
