/* Control messages on their way out: delayed, tried again, routed, or parked until there is a
 * route. Each learns its next hop only as it leaves. */
#include "load/router.h"

typedef struct letter {
    sgr_timer due; /* a parked one is dropped then */
    load_message message;
    uint8_t tries;
    bool parked;
} letter;

void sgr_load_carve_outbox(sgr_arena *arena, uint16_t capacity)
{
    /* The queue puts a prefix before each record, and pads it. */
    uint32_t record = ((sizeof(letter) + SGR_NODE_ALIGN - 1) / SGR_NODE_ALIGN + 1) * SGR_NODE_ALIGN;
    sgr_queue_carve(arena, offsetof(load, outbox), capacity * record);
}

static letter *add(load *self, const load_message *message, uint8_t tries, sgr_time delay)
{
    letter *entry = sgr_queue_add(&self->outbox, sizeof *entry);
    if (!entry) {
        sgr_count_table_full(&self->node);
        return NULL;
    }
    entry->message = *message;
    entry->tries = tries;
    sgr_timer_start(&self->node, &entry->due, delay);
    return entry;
}

bool sgr_load_post(load *self, const load_message *message, sgr_time delay)
{
    return add(self, message, 0, delay) != NULL;
}

/* A routed message has tries enough for its link to break, and then for the repaired one. */
static bool try_again(load *self, const load_message *message, uint8_t tries)
{
    uint32_t limit = self->config.link_failures * (message->mesh.hops_left > 0 ? 2U : 1U);
    return tries + 1U < limit && add(self, message, (uint8_t)(tries + 1),
                                     sgr_jitter(&self->node, 0, self->config.retry_delay_ms));
}

void sgr_load_transmit(load *self, const uint8_t *neighbour, const load_message *message,
                       uint8_t tries)
{
    uint8_t buffer[LOAD_MAX_FRAME];
    sgr_writer writer = sgr_writer_of(buffer, sizeof buffer);
    sgr_load_write(&writer, message);
    sgr_frame frame = sgr_control_frame(neighbour, message->type, &writer);
    frame.note = tries;
    if (sgr_transmit(&self->node, &frame) == SGR_LOSS_QUEUE_FULL && neighbour) {
        try_again(self, message, tries);
    }
}

static const uint8_t *bound_for(const load_message *message)
{
    return message->type == LOAD_RREP ? message->originator.octets
                                      : message->mesh.destination.octets;
}

void sgr_load_park(load *self, const load_message *message, uint8_t tries)
{
    bool own =
        message->mesh.hops_left > 0 && sgr_is_local(&self->node, message->mesh.originator.octets);
    load_need need = own ? LOAD_NEED_OWN_MESSAGE : LOAD_NEED_RELAYED_MESSAGE;
    if (sgr_load_discover(self, bound_for(message), need) == SGR_LOSS_NONE) {
        letter *entry = add(self, message, tries, sgr_ms(self->config.request_hold_ms));
        if (entry) {
            entry->parked = true;
        }
    }
}

void sgr_load_unpark(load *self, const uint8_t *destination, bool found)
{
    for (letter *entry = sgr_queue_next(&self->outbox, NULL); entry;
         entry = sgr_queue_next(&self->outbox, entry)) {
        const load_message *message = &entry->message;
        if (!entry->parked || !sgr_same(&self->node, bound_for(message), destination)) {
            continue;
        }
        entry->parked = !found;
        sgr_timer_start(&self->node, &entry->due, 0);
        if (!found && message->type == LOAD_RREP) { /* the paper's section II */
            sgr_load_report(self, LOAD_ERROR_NO_ROUTE, destination, message->destination.octets,
                            NULL);
        }
    }
}

void sgr_load_address_to(const load *self, load_message *message, const uint8_t *destination)
{
    message->mesh = (load_mesh){
        .hops_left = self->config.max_hops,
        .originator = sgr_load_address(self, self->node.address),
        .destination = sgr_load_address(self, destination),
    };
}

/* An RERR is not worth a flood. */
void sgr_load_route_message(load *self, const load_message *message, uint8_t tries)
{
    const uint8_t *via = sgr_load_via(self, bound_for(message));
    if (via) {
        sgr_load_transmit(self, via, message, tries);
    } else if (message->type != LOAD_RERR) {
        sgr_load_park(self, message, tries);
    }
}

void sgr_load_relay_message(load *self, const sgr_frame *frame, const load_message *message)
{
    if (sgr_is_local(&self->node, bound_for(message))) {
        return;
    }
    /* A route that leads back to the sender, or on for ever, is a loop. */
    load_message onward = *message;
    onward.mesh.hops_left--;
    sgr_load_forget(self, bound_for(message), onward.mesh.hops_left > 0 ? frame->neighbour : NULL);
    if (onward.mesh.hops_left > 0) {
        sgr_load_route_message(self, &onward, 0);
    }
}

static void send(load *self, const load_message *message, uint8_t tries)
{
    if (message->mesh.hops_left > 0) {
        sgr_load_route_message(self, message, tries);
    } else if (message->type == LOAD_RREQ) {
        sgr_load_announce(self, message);
    } else if (message->type == LOAD_RREP) {
        sgr_load_pass_rrep(self, message, tries);
    } else if (message->type == LOAD_BEACON) {
        sgr_load_transmit(self, NULL, message, 0);
    } else if (message->type == LOAD_ACCEPT) {
        sgr_load_transmit(self, message->originator.octets, message, tries);
    } else if (message->type == LOAD_JOIN && self->agent.address.length > 0) {
        sgr_load_transmit(self, self->agent.address.octets, message, tries);
    }
}

void sgr_load_run_outbox(load *self)
{
    letter *entry = sgr_queue_next(&self->outbox, NULL);
    while (entry) {
        if (!sgr_timer_due(&self->node, &entry->due)) {
            entry = sgr_queue_next(&self->outbox, entry);
            continue;
        }
        letter leaving = *entry;
        entry = sgr_queue_remove(&self->outbox, entry);
        if (!leaving.parked) {
            send(self, &leaving.message, leaving.tries);
        }
    }
}

void sgr_load_unicast_ended(load *self, const uint8_t *neighbour, const load_message *message,
                            uint8_t tries, const sgr_outcome *outcome)
{
    bool broken = sgr_load_link_outcome(self, neighbour, outcome);
    bool routed = message->mesh.hops_left > 0;
    if (outcome->loss == SGR_LOSS_NONE) {
        if (message->type == LOAD_RREP) {
            sgr_load_rrep_passed(self, message, neighbour);
        } else if (routed) {
            sgr_load_confirm(self, bound_for(message), neighbour);
        }
        return;
    }
    if ((routed || !broken) && try_again(self, message, tries)) {
        return;
    }
    if (message->type == LOAD_RREP && outcome->loss == SGR_LOSS_NO_ACK) {
        sgr_load_rrep_stuck(self, message, neighbour);
    }
}
