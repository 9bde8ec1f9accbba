/* The routers that have every option: signing, the G3 metric and gateway choice by DDSA. */
#include "ddsa/gateway.h"
#include "loadng/signing.h"

enum {
    DEFAULT_ICV_OCTETS = 16
};

static uint32_t root_cost(const void *node, size_t index)
{
    const loadng *self = node;
    const loadng_route *route =
        sgr_loadng_usable(&self->routes, self->node.now, sgr_table_at(&self->roots, index));
    return route ? sgr_min(sgr_loadng_cost(route), UINT32_MAX - 1) : UINT32_MAX;
}

static const uint8_t *draw_root(loadng *self)
{
    if (self->config.gateway.rule != SGR_GATEWAY_DDSA) {
        return NULL;
    }
    size_t index =
        sgr_gateway_choose(&self->node, &self->config.gateway, self->roots.count, root_cost);
    return index == SGR_GATEWAY_NONE ? NULL : sgr_table_at(&self->roots, index);
}

static void send(sgr_node *node, const sgr_packet *packet)
{
    sgr_gateway_send(node, &sgr_loadng_of(node)->config.gateway, packet);
}

static void add_defaults(sgr_loadng_config *config)
{
    sgr_cost_g3_defaults(&config->g3);
    config->gateway = sgr_gateway_defaults();
    config->integrity.max_age_ms = config->sequence_hold_ms / 2;
    config->integrity.icv_octets = DEFAULT_ICV_OCTETS;
}

static void defaults(void *config, const sgr_network *network, bool root)
{
    sgr_loadng_defaults(config, network, root);
    add_defaults(config);
}

static void ctp_defaults(void *config, const sgr_network *network, bool root)
{
    sgr_loadng_ctp_defaults(config, network, root);
    add_defaults(config);
}

static const char *problem(const sgr_setup *setup)
{
    const sgr_loadng_config *config = setup->config;
    const char *found = sgr_loadng_core_problem(setup);
    found = found ? found : sgr_gateway_problem(&config->gateway);
    return found ? found : sgr_loadng_signing_problem(setup);
}

static const char *ctp_problem(const sgr_setup *setup)
{
    const char *found = sgr_loadng_tree_problem(setup);
    return found ? found : problem(setup);
}

static void start(sgr_node *node, const sgr_setup *setup, const uint8_t *saved)
{
    static const loadng_variant variant = {
        .write = sgr_loadng_write_packet,
        .transmit = sgr_loadng_signing_transmit,
        .g3_cost = sgr_cost_g3,
        .draw_root = draw_root,
    };
    sgr_loadng_start(node, setup, saved, &variant);
    sgr_loadng_signing_start(node);
}

static void ctp_start(sgr_node *node, const sgr_setup *setup, const uint8_t *saved)
{
    start(node, setup, saved);
    sgr_loadng_start_tree(node);
}

#define FULL_OPERATIONS                                               \
    LOADNG_COMMON_OPERATIONS, .state_size = sizeof(loadng_signing),   \
        .layout = sgr_loadng_signing_layout, .tick = sgr_loadng_tick, \
        .receive = sgr_loadng_signing_receive, .sent = sgr_loadng_sent, .send = send

const sgr_protocol *sgr_loadng_full(void)
{
    static const sgr_protocol protocol = {
        FULL_OPERATIONS,
        .defaults = SGR_DEFAULTS(defaults),
        .problem = problem,
        .start = start,
    };
    return &protocol;
}

const sgr_protocol *sgr_loadng_ctp_full(void)
{
    static const sgr_protocol protocol = {
        FULL_OPERATIONS,    .defaults = SGR_DEFAULTS(ctp_defaults), .problem = ctp_problem,
        .start = ctp_start, .become_root = sgr_loadng_become_root,
    };
    return &protocol;
}
