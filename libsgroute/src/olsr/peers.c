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

/* The router's own address is in its home slot, so no search for it looks at a free one. */
static bool is_free(const olsr *self, uint32_t slot)
{
    return self->directory[slot].address == self->address && slot != self->own_slot;
}

static void assign(olsr *self, uint32_t slot, uint32_t address)
{
    self->directory[slot] = (olsr_slot){.address = address, .link = OLSR_NO_LINK};
    self->peers[slot] = (olsr_peer){.address = address};
}

void sgr_olsr_start_peers(olsr *self)
{
    self->slots = sgr_olsr_slots(&self->config);
    for (uint32_t slot = 0; slot < self->slots; slot++) {
        assign(self, slot, self->address);
    }
    memset(self->hello_lists, 0, sizeof *self->hello_lists * self->slots);
    self->own_slot = (uint16_t)sgr_olsr_home_slot(self, self->address);
    self->peer_count = 1;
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
        if (self->directory[slot].address == address) {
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
    for (; !is_free(self, slot); probe++) {
        slot = following(self, slot);
    }
    self->longest_probe = (uint16_t)sgr_max(self->longest_probe, probe);
    assign(self, slot, address);
    self->peer_count++;
    return (uint16_t)slot;
}

static void mark_list(olsr *self, uint16_t slot, olsr_list *list)
{
    if (!sgr_olsr_alive(self, list->until)) {
        *list = (olsr_list){0};
        return;
    }
    self->directory[slot].flagged = true;
    for (size_t i = 0; i < list->count; i++) {
        self->directory[self->arcs[list->start + i].to].flagged = true;
    }
}

void sgr_olsr_sweep_peers(olsr *self)
{
    if (!self->crowded) {
        return;
    }
    self->crowded = false;
    self->directory[self->own_slot].flagged = true;
    for (uint16_t slot = 0; slot < self->slots; slot++) {
        mark_list(self, slot, &self->peers[slot].topology);
        mark_list(self, slot, &self->hello_lists[slot]);
    }
    for (size_t i = 0; i < self->association_count; i++) {
        self->directory[self->associations[i].gateway].flagged = true;
    }
    for (uint16_t slot = 0; slot < self->slots; slot++) {
        if (!self->directory[slot].flagged && !is_free(self, slot) &&
            self->directory[slot].link == OLSR_NO_LINK &&
            !sgr_olsr_alive(self, self->peers[slot].seen_until)) {
            assign(self, slot, self->address);
            self->peer_count--;
        }
        self->directory[slot].flagged = false;
    }
    self->search->valid_until = 0;
}

void sgr_olsr_address_at(const olsr *self, uint16_t slot, uint8_t address[OLSR_ADDRESS])
{
    sgr_writer writer = sgr_writer_of(address, OLSR_ADDRESS);
    sgr_write_u32(&writer, self->directory[slot].address);
}
