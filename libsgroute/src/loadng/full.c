/* The routers that have every option: signing, the G3 metric and gateway choice by DDSA. */
#include "ddsa/gateway.h"
#include "loadng/signing.h"

enum {
    DEFAULT_ICV_OCTETS = 16
};

static void add_defaults(sgr_loadng_config *config)
{
    sgr_cost_g3_defaults(&config->g3);
    config->gateway = sgr_gateway_defaults();
    config->integrity.max_age_ms = config->sequence_hold_ms / 2;
    config->integrity.icv_octets = DEFAULT_ICV_OCTETS;
}

static const char *options_problem(const sgr_setup *setup)
{
    const sgr_loadng_config *config = setup->config;
    const char *found = sgr_gateway_problem(&config->gateway);
    return found ? found : sgr_loadng_signing_problem(setup);
}

static uint32_t link_cost(const loadng *self, const sgr_frame *frame)
{
    return self->config.metric == SGR_LOADNG_G3 ? sgr_loadng_wary_g3_cost(self, frame)
                                                : sgr_loadng_wary_etx(self, frame);
}

static sgr_loss transmit(sgr_node *node, const sgr_frame *frame)
{
    return sgr_loadng_retry_if_full(node, frame, sgr_loadng_signing_transmit(node, frame));
}

static void send(sgr_node *node, const sgr_packet *packet)
{
    sgr_gateway_send(node, &sgr_loadng_of(node)->config.gateway, packet);
}

#define FULL_VARIANT                                                                      \
    .write = sgr_loadng_write_compressed, .transmit = transmit, .link_cost = link_cost,   \
    .ask_for_ack = sgr_loadng_ask_for_ack, .learn_neighbour = sgr_loadng_learn_neighbour, \
    .search_ended = sgr_loadng_holding_search_ended

#define FULL_OPERATIONS                                                             \
    LOADNG_HOLDING_OPERATIONS, .state_size = sizeof(loadng_signing),                \
        .layout = sgr_loadng_signing_layout, .receive = sgr_loadng_signing_receive, \
        .sent = sgr_loadng_holding_sent, .send = send

/* The core protocol */

static void defaults(void *config, const sgr_network *network, bool root)
{
    sgr_loadng_defaults(config, network, root);
    add_defaults(config);
}

static const char *problem(const sgr_setup *setup)
{
    const char *found = sgr_loadng_core_problem(setup);
    return found ? found : options_problem(setup);
}

static void start(sgr_node *node, const sgr_setup *setup, const uint8_t *saved)
{
    static const loadng_variant variant = {FULL_VARIANT, .act = sgr_loadng_act_with_acks};
    sgr_loadng_holding_start(node, setup, saved, &variant);
    sgr_loadng_signing_start(node, false);
}

const sgr_protocol *sgr_loadng_full(void)
{
    static const sgr_protocol protocol = {
        FULL_OPERATIONS, .defaults = SGR_DEFAULTS(defaults), .problem = problem,
        .start = start,  .tick = sgr_loadng_holding_tick,    .forwarding = &sgr_loadng_forwarding,
    };
    return &protocol;
}

/* The collection tree */

static void ctp_defaults(void *config, const sgr_network *network, bool root)
{
    sgr_loadng_ctp_defaults(config, network, root);
    add_defaults(config);
}

static const char *ctp_problem(const sgr_setup *setup)
{
    const char *found = sgr_loadng_tree_problem(setup);
    return found ? found : options_problem(setup);
}

static void ctp_act(loadng *self, loadng_message *message)
{
    if (message->type == LOADNG_RREP_ACK) {
        sgr_loadng_on_rrep_ack(self, message);
    } else {
        sgr_loadng_listen_for_echo(self, message);
        sgr_loadng_act_in_tree(self, message);
    }
}

static void ctp_start(sgr_node *node, const sgr_setup *setup, const uint8_t *saved)
{
    static const loadng_variant variant = {FULL_VARIANT, .act = ctp_act};
    sgr_loadng_holding_start(node, setup, saved, &variant);
    sgr_loadng_signing_start(node, true);
    sgr_loadng_start_tree(sgr_loadng_of(node));
    if (node->root) {
        sgr_loadng_become_root(node);
    }
}

static void ctp_tick(sgr_node *node)
{
    sgr_loadng_root_tick(sgr_loadng_of(node));
    sgr_loadng_hello_tick(sgr_loadng_of(node));
    sgr_loadng_holding_tick(node);
}

static uint32_t root_cost(const void *node, size_t index)
{
    const loadng *self = node;
    const loadng_route *route =
        sgr_loadng_usable(self, sgr_table_at(&self->roots, index), &self->routes);
    return route ? sgr_loadng_cost(route) : UINT32_MAX;
}

static const uint8_t *choose_root(sgr_node *node, const sgr_packet *packet)
{
    loadng *self = sgr_loadng_of(node);
    if (node->root) {
        return node->address;
    }
    size_t drawn =
        self->config.gateway.rule == SGR_GATEWAY_DDSA
            ? sgr_gateway_choose(node, &self->config.gateway, self->roots.count, root_cost)
            : SGR_GATEWAY_NONE;
    return drawn == SGR_GATEWAY_NONE ? sgr_loadng_choose_root(node, packet)
                                     : sgr_table_at(&self->roots, drawn);
}

const sgr_protocol *sgr_loadng_ctp_full(void)
{
    static const sgr_forwarding forwarding = {.no_route = sgr_loadng_no_route,
                                              .looped = sgr_loadng_looped,
                                              .outcome = sgr_loadng_held_outcome,
                                              .choose_root = choose_root};
    static const sgr_protocol protocol = {
        FULL_OPERATIONS,
        .defaults = SGR_DEFAULTS(ctp_defaults),
        .problem = ctp_problem,
        .start = ctp_start,
        .tick = ctp_tick,
        .forwarding = &forwarding,
        .become_root = sgr_loadng_become_root,
    };
    return &protocol;
}
