/* A LOADng router's life: memory, start, and the messages that it makes. */
#include "loadng/router.h"

void sgr_loadng_layout(sgr_arena *arena, const sgr_setup *setup)
{
    const sgr_loadng_config *config = setup->config;
    uint8_t address = SGR_ADDRESS_OCTETS(setup->address_length);
    sgr_table_carve(arena, offsetof(loadng, roots), (sgr_row_shape){address, 0, address},
                    config->roots);
    sgr_neighbours_carve(arena, offsetof(loadng, neighbours), setup, config->neighbours);
    const sgr_row_shape route = SGR_ROW_SHAPE(loadng_route, addresses, address, address);
    sgr_table_carve(arena, offsetof(loadng, reverse), route, config->reverse_routes);
    sgr_table_carve(arena, offsetof(loadng, routes), route, config->routes);
    sgr_queue_carve(arena, offsetof(loadng, agenda), config->agenda_bytes);
}

void sgr_loadng_start(loadng *self, const sgr_setup *setup, const loadng_variant *variant)
{
    const sgr_loadng_config *config = setup->config;
    self->variant = variant;
    self->forwarder.max_hops = config->max_hops;
    sgr_copy((uint8_t *)&self->config, setup->config, offsetof(sgr_loadng_config, g3));
}

sgr_time sgr_loadng_traversals(const loadng *self, uint32_t count)
{
    return (sgr_time)self->config.net_traversal_time_ms * (uint32_t)sgr_ms(count);
}

void sgr_loadng_compose(const loadng *self, loadng_message *message, loadng_type type,
                        const uint8_t *destination)
{
    sgr_zero(message, sizeof *message);
    message->type = type;
    message->metric = LOADNG_NO_METRIC;
    message->header.type =
        type == LOADNG_HELLO ? LOADNG_HELLO_TYPE : self->config.message_types[type];
    message->header.originator = self->node.address;
    message->header.hop_limit = self->config.max_hops;
    message->header.address_length = sgr_address_length(&self->node);
    sgr_copy_address(&self->node, message->destination, destination);
}

/* Sections 8, 12.1 and 13.1 */
void sgr_loadng_number(loadng *self, loadng_message *message)
{
    message->metric = self->config.metric == SGR_LOADNG_HOPS ? LOADNG_NO_METRIC : 0;
    message->header.sequence = ++self->sequence;
}

void sgr_loadng_originate(loadng *self, loadng_message *message, loadng_type type,
                          loadng_task *task)
{
    sgr_loadng_compose(self, message, type, task->address);
    message->header.originator = sgr_loadng_task_body(self, task);
    message->repair = task->repair;
    sgr_loadng_number(self, message);
}
