/* From a configuration to a running node. */
#include "core/protocol.h"

enum {
    SMALLEST_MTU = 32
};

static uint32_t or_default(uint32_t value, uint32_t fallback)
{
    return value ? value : fallback;
}

uint32_t sgr_frames_ms(const sgr_network *network, uint32_t frames)
{
    /* Split so that no 64-bit division is linked into firmware. */
    uint32_t whole = sgr_saturating_mul(network->frame_time_us / 1000U, frames);
    uint32_t rest_us = sgr_saturating_mul(network->frame_time_us % 1000U, frames);
    return sgr_saturating_add(whole, sgr_saturating_add(rest_us, 999U) / 1000U);
}

sgr_error sgr_config_defaults(const sgr_protocol *protocol, const sgr_network *network, bool root,
                              void *config, size_t config_size)
{
    if (!protocol || !config || config_size < protocol->config_size ||
        (network && network->size < sizeof *network)) {
        return SGR_ERR_ARGUMENT;
    }
    if (!protocol->defaults) {
        return SGR_ERR_UNSUPPORTED;
    }
    sgr_network known = network ? *network : (sgr_network){.size = sizeof known};
    known.frame_time_us = or_default(known.frame_time_us, 2000);
    known.nodes = or_default(known.nodes, 100);
    known.roots = (uint16_t)or_default(known.roots, 1);
    known.neighbours = (uint16_t)or_default(known.neighbours, 20);
    known.depth = (uint16_t)or_default(known.depth, 10);
    known.payload = (uint16_t)or_default(known.payload, 128);
    known.weak_lqi = (uint8_t)or_default(known.weak_lqi, 52);

    uint32_t size = (uint32_t)config_size;
    memset(config, 0, config_size);
    memcpy(config, &size, sizeof size);
    protocol->defaults(config, &known, root);
    return SGR_OK;
}

const char *sgr_setup_problem(const sgr_setup *setup)
{
    if (!SGR_WHOLE(setup) || !SGR_CALLER_GAVE(setup->protocol && setup->config)) {
        return SGR_WHY("setup needs size, protocol and config");
    }
    if (!SGR_WHOLE(setup->host) || !SGR_CALLER_GAVE(setup->host->transmit)) {
        return SGR_WHY("host needs size and transmit");
    }
    if (!SGR_CALLER_GAVE(setup->address) || setup->address_length < 1 ||
        setup->address_length > SGR_MAX_ADDRESS) {
        return SGR_WHY("address needs 1 to 16 octets");
    }
    if (setup->address_length != SGR_ADDRESS_OCTETS(setup->address_length)) {
        return SGR_WHY("this build is for addresses of another length");
    }
    if (setup->mtu != 0 && setup->mtu < SMALLEST_MTU) {
        return SGR_WHY("mtu is below 32");
    }
    if (setup->host->forward && !setup->protocol->forwarding) {
        return SGR_WHY("protocol has no route-over");
    }
    uint32_t config_size = 0;
    memcpy(&config_size, setup->config, sizeof config_size);
    if (!SGR_CALLER_GAVE(config_size >= setup->protocol->config_size)) {
        return SGR_WHY("config has the wrong size");
    }
    return setup->protocol->problem(setup);
}

/* Only measures if `memory` is null. Returns 0 if the size does not fit a size_t. */
static size_t lay_out(const sgr_setup *setup, void *memory)
{
    sgr_arena arena = {.base = memory, .used = setup->protocol->state_size};
    setup->protocol->layout(&arena, setup);
    return (size_t)arena.used == arena.used ? (size_t)arena.used : 0;
}

size_t sgr_node_size(const sgr_setup *setup)
{
    return sgr_setup_problem(setup) ? 0 : lay_out(setup, NULL);
}

sgr_error sgr_node_start(void *memory, size_t bytes, const sgr_setup *setup, sgr_time now,
                         sgr_node **node)
{
    if (!SGR_CALLER_GAVE(memory && node)) {
        return SGR_ERR_ARGUMENT;
    }
    size_t needed = sgr_node_size(setup);
    if (needed == 0) {
        return SGR_ERR_CONFIG;
    }
    if (bytes < needed || (uintptr_t)memory % SGR_NODE_ALIGN != 0) {
        return SGR_ERR_MEMORY;
    }
    /* Not memset, which would be the only part of libc in the smallest firmware. */
    for (size_t i = setup->protocol->state_size; i > 0; i--) {
        ((volatile uint8_t *)memory)[i - 1] = 0;
    }
    sgr_node *self = memory;
    self->epoch = now - 1;
    self->now = 1;
    self->deadline = SGR_NEVER;
    self->protocol = setup->protocol;
    self->host = setup->host;
    self->context = setup->context;
    self->mtu = (uint16_t)or_default(setup->mtu, SGR_DEFAULT_MTU);
    self->address_length = setup->address_length;
    self->root = setup->root;
    sgr_copy_address(self, self->address, setup->address);
    sgr_random_seed(self, setup->seed);
    lay_out(setup, memory);

    const uint8_t *saved = setup->saved_length > 0 ? setup->saved : NULL;
    if (saved) {
        saved = self->protocol->check_saved ? self->protocol->check_saved(setup) : NULL;
        if (!saved) {
            return SGR_ERR_MALFORMED;
        }
    }
    self->protocol->start(self, setup, saved);
    *node = self;
    return SGR_OK;
}
