/* Packets without a route, broken links, local repair and RERR (section 6.5). */
#include "load/router.h"

#include "core/neighbours.h"

bool sgr_load_link_outcome(load *self, const uint8_t *neighbour, const sgr_outcome *outcome)
{
    sgr_node *node = &self->node;
    const sgr_load_config *config = &self->config;
    if (!sgr_neighbour_outcome(node, &self->neighbours, neighbour, outcome,
                               config->link_failures)) {
        return false;
    }
    sgr_load_forget_link(self, neighbour);
    sgr_neighbour_blacklist(node, &self->neighbours, neighbour, config->distrust_ms);
    sgr_notify(node, SGR_EVENT_LINK_BROKEN, neighbour, 0);
    return true;
}

void sgr_load_report(load *self, uint8_t code, const uint8_t *unreachable, const uint8_t *target,
                     const uint8_t *via)
{
    via = via ? via : sgr_load_via(self, target);
    if (!via || self->node.now < self->next_rerr || sgr_is_local(&self->node, target)) {
        return;
    }
    self->next_rerr = self->node.now + sgr_ms(self->config.rerr_min_interval_ms);
    load_message rerr = {
        .type = LOAD_RERR,
        .error_code = code,
        .destination = sgr_load_address(self, unreachable),
    };
    sgr_load_address_to(self, &rerr, target);
    sgr_load_transmit(self, via, &rerr, 0);
}

static sgr_loss seek(load *self, const sgr_packet *packet)
{
    if (!self->joined) {
        /* Packets wait for the first attempts after power-up, but not for a hopeless device. */
        bool early = self->node.now < sgr_ms(self->config.packet_hold_ms / 2);
        return early ? SGR_LOSS_NONE : SGR_LOSS_NOT_JOINED;
    }
    if (!packet->destination) {
        return SGR_LOSS_NO_ROUTE;
    }
    if (sgr_is_local(&self->node, packet->source)) {
        return sgr_load_discover(self, packet->destination, LOAD_NEED_OWN_PACKET);
    }
    return self->config.local_repair
               ? sgr_load_discover(self, packet->destination, LOAD_NEED_RELAYED_PACKET)
               : SGR_LOSS_NO_ROUTE;
}

static sgr_loss no_route(sgr_node *node, const sgr_packet *packet)
{
    load *self = sgr_load_of(node);
    sgr_loss loss = seek(self, packet);
    if (loss != SGR_LOSS_NONE && packet->destination) {
        sgr_load_report(self, LOAD_ERROR_NO_ROUTE, packet->destination, packet->source,
                        packet->previous_hop);
    }
    return loss;
}

static void looped(sgr_node *node, const sgr_packet *packet)
{
    sgr_load_forget(sgr_load_of(node), packet->destination, NULL);
}

/* After a break the packet is routed again, which starts the repair or sends the RERR. */
static bool outcome(sgr_node *node, const sgr_packet *packet, const uint8_t *next_hop,
                    const sgr_outcome *result)
{
    sgr_load_link_outcome(sgr_load_of(node), next_hop, result);
    if (result->loss == SGR_LOSS_NONE) {
        sgr_load_confirm(sgr_load_of(node), packet->destination, next_hop);
    }
    return true;
}

/* LOAD knows no roots, except the coordinator that a device joined. */
static const uint8_t *choose_root(sgr_node *node, const sgr_packet *packet)
{
    (void)packet;
    const load *self = sgr_load_of(node);
    return self->coordinator.length > 0 ? self->coordinator.octets : NULL;
}

const sgr_forwarding sgr_load_forwarding = {
    .no_route = no_route, .outcome = outcome, .looped = looped, .choose_root = choose_root};
