/* The host's polls and commands, while they wait for their turn or for a route. */
#include "lcsm/concentrator/concentrator.h"

enum {
    /* An RREQ to a neighbour, without its payload. */
    LEAST_OVERHEAD = (2 * LCSM_ADDRESS) + LCSM_AFTER_ROUTE + LCSM_RREQ_SIZE + 1
};

void sgr_lcsm_command_add(lcsm_concentrator *self, const sgr_packet *packet)
{
    sgr_node *node = &self->node;
    if (packet->length > (size_t)node->mtu - LEAST_OVERHEAD) {
        sgr_drop(node, packet, SGR_LOSS_TOO_BIG);
        return;
    }
    lcsm_command *command = sgr_queue_add(&self->commands, sizeof *command + packet->length);
    if (!command) {
        sgr_drop(node, packet, SGR_LOSS_HOLD_FULL);
        return;
    }
    command->expires = node->now + sgr_ms(self->config.packet_hold_ms);
    command->length = (uint16_t)packet->length;
    sgr_lcsm_copy_pair(command->source, packet->source);
    sgr_lcsm_copy_pair(command->destination, packet->destination);
    sgr_copy(command->payload, packet->payload, packet->length);
    self->review = true;
}

lcsm_command *sgr_lcsm_command_end(lcsm_concentrator *self, lcsm_command *command, sgr_loss loss)
{
    if (loss != SGR_LOSS_NONE) {
        const sgr_packet packet = {
            .size = sizeof packet,
            .source = command->source,
            .destination = command->destination,
            .payload = command->payload,
            .length = command->length,
        };
        sgr_drop(&self->node, &packet, loss);
    }
    return sgr_queue_remove(&self->commands, command);
}

static sgr_loss why_no_route(const lcsm_concentrator *self, lcsm_index index)
{
    if (index == LCSM_NONE) {
        return self->topology.overflowed ? SGR_LOSS_TABLE_FULL : SGR_LOSS_NO_ROUTE;
    }
    return sgr_lcsm_at(self, index)->too_deep ? SGR_LOSS_ROUTE_TOO_LONG : SGR_LOSS_NO_ROUTE;
}

/* A command without a route waits for one whole discovery, if that starts in time. */
static bool has_hope(lcsm_concentrator *self, lcsm_command *command, lcsm_index index)
{
    const lcsm_discovery *discovery = &self->discovery;
    if (command->expires <= self->node.now) {
        return false;
    }
    bool under_way = discovery->pass > 0 || discovery->due;
    if (!command->stranded) {
        command->stranded = true;
        command->awaits = discovery->number;
        /* The discovery under way will do, unless it has already passed this meter. */
        if (discovery->pass > 0 && (index == LCSM_NONE || !sgr_lcsm_at(self, index)->found)) {
            command->awaits--;
        } else if (!discovery->due) {
            sgr_lcsm_want_repair(self);
        }
    }
    return under_way || (discovery->number == command->awaits && discovery->timer != 0 &&
                         discovery->timer < command->expires);
}

bool sgr_lcsm_commands_next(lcsm_concentrator *self)
{
    lcsm_command *command = self->review ? sgr_queue_next(&self->commands, NULL) : NULL;
    while (command) {
        lcsm_index index = sgr_lcsm_find(self, command->destination);
        if (index != LCSM_NONE && sgr_lcsm_at(self, index)->parent != LCSM_NONE) {
            if (command->expires >= self->node.now) {
                sgr_lcsm_job_begin(self, LCSM_RREQ, index, command);
                return true;
            }
            command = sgr_lcsm_command_end(self, command, SGR_LOSS_TIMEOUT);
        } else if (has_hope(self, command, index)) {
            sgr_timer_hasten(&self->node, &self->review_timer, command->expires - self->node.now);
            command = sgr_queue_next(&self->commands, command);
        } else {
            sgr_notify(&self->node, SGR_EVENT_DISCOVERY_FAILED, command->destination, 0);
            command = sgr_lcsm_command_end(self, command, why_no_route(self, index));
        }
    }
    self->review = false;
    return false;
}
