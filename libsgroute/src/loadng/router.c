/* A LOADng router's life: memory, start, timers and its sequence number. */
#include "loadng/router.h"

/* The counter is saved once in this many messages, and restored twice as far ahead. */
enum {
    SAVE_INTERVAL = 128
};

void sgr_loadng_layout(sgr_arena *arena, const sgr_setup *setup)
{
    const sgr_loadng_config *config = setup->config;
    size_t address = setup->address_length;
    sgr_row_shape route = SGR_ROW_SHAPE(loadng_route, addresses, address, address);
    sgr_row_shape root = {.stride = (uint16_t)address, .key_length = (uint8_t)address};

    sgr_table_carve(arena, offsetof(loadng, roots), root, config->roots);
    sgr_neighbours_carve(arena, offsetof(loadng, neighbours), setup, config->neighbours);
    sgr_table_carve(arena, offsetof(loadng, reverse), route, config->reverse_routes);
    sgr_table_carve(arena, offsetof(loadng, routes), route, config->routes);
    sgr_queue_carve(arena, offsetof(loadng, agenda), config->agenda_bytes);
    sgr_queue_carve(arena, offsetof(loadng, forwarder.held), config->held_bytes);
}

void sgr_loadng_start(sgr_node *node, const sgr_setup *setup, const uint8_t *saved,
                      const loadng_variant *variant)
{
    loadng *self = sgr_loadng_of(node);
    uint32_t room = node->protocol->state_size - (uint32_t)offsetof(loadng, config);
    memcpy(&self->config, setup->config, sgr_min(room, sizeof self->config));
    self->variant = variant;
    self->forwarder.hold_ms = self->config.packet_hold_ms;
    self->forwarder.retry_delay_ms = self->config.retry_delay_ms;
    self->forwarder.max_hops = self->config.max_hops;
    /* Enough to break one link and then a second. */
    self->forwarder.max_failures = (uint8_t)sgr_min(2U * self->config.link_failures, UINT8_MAX);
    if (saved) {
        sgr_reader reader = sgr_reader_of(saved, SGR_SAVED_STATE);
        self->sequence = (uint16_t)(sgr_read_u16(&reader) + (2 * SAVE_INTERVAL));
    }
}

void sgr_loadng_save(const sgr_node *node, uint8_t saved[SGR_SAVED_STATE])
{
    sgr_writer writer = sgr_writer_of(saved, SGR_SAVED_STATE);
    /* Rounded down, so that a restored counter asks to be saved at its first use. */
    uint16_t sequence = ((const loadng *)node)->sequence;
    sgr_write_u16(&writer, (uint16_t)(sequence - (sequence % SAVE_INTERVAL)));
}

void sgr_loadng_tick(sgr_node *node)
{
    loadng *self = sgr_loadng_of(node);
    if (self->tree) {
        self->tree->tick(self);
    }
    sgr_loadng_run_agenda(self);
    sgr_forward_tick(node);
}

/* Sections 8, 12.1 and 13.1 */
void sgr_loadng_originate(loadng *self, loadng_type type, const uint8_t *originator,
                          const uint8_t *destination, loadng_message *message)
{
    *message = (loadng_message){
        .type = type,
        .hop_limit = self->config.max_hops,
        .sequence = ++self->sequence,
        .has_metric = self->config.metric != SGR_LOADNG_HOPS,
    };
    sgr_copy_address(&self->node, message->originator, originator);
    sgr_copy_address(&self->node, message->destination, destination);
    if (self->sequence % SAVE_INTERVAL == 1) {
        sgr_notify(&self->node, SGR_EVENT_SAVE, NULL, 0);
    }
}
