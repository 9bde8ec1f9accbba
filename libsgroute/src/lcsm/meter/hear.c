/* What a meter does with each packet that it hears. */
#include "lcsm/meter/meter.h"

enum {
    WEAK_ANSWERS = 2 /* NREQs below the threshold that are answered between two stamps */
};

/* Uplinks */

static lcsm_uplink *find_uplink(const lcsm_meter *self, lcsm_pair concentrator)
{
    lcsm_uplink *way = self->uplinks;
    for (size_t left = self->uplink_count; left > 0; left--, way++) {
        if (sgr_lcsm_pair(way->concentrator) == concentrator) {
            return way;
        }
    }
    return NULL;
}

/* A full table starts afresh. Concentrators that are still there return with their next command. */
static lcsm_uplink *add_uplink(lcsm_meter *self, const uint8_t *concentrator)
{
    size_t index = self->uplink_count < self->most_uplinks ? self->uplink_count : 0;
    self->uplink_count = (uint8_t)(index + 1);
    lcsm_uplink *way = &self->uplinks[index];
    sgr_lcsm_put_pair(way->discovery, 0);
    way->layer = 0;
    sgr_lcsm_copy_pair(way->concentrator, concentrator);
    return way;
}

static void take_parent(lcsm_meter *self, lcsm_uplink *way, const lcsm_packet *command,
                        const uint8_t *sender)
{
    const lcsm_uplink before = *way;
    bool was_deaf = self->deaf;
    self->deaf = false;
    sgr_lcsm_copy_pair(way->parent, sender);
    way->layer = (uint8_t)(command->sender_layer + 1);
    if (was_deaf || before.layer == 0) {
        sgr_notify(self->node, SGR_EVENT_JOINED, command->source, 0);
    } else if (sgr_lcsm_pair(before.parent) != sgr_lcsm_pair(sender)) {
        sgr_notify(self->node, SGR_EVENT_PARENT_CHANGED, sender, 0);
    }
}

/* Layers fall at every hop, so a response cannot go round. */
static void relay_response(lcsm_meter *self, lcsm_packet *response, const lcsm_uplink *way)
{
    sgr_loss loss = way ? SGR_LOSS_LOOP : SGR_LOSS_NOT_JOINED;
    if (way && response->sender_layer > way->layer) {
        sgr_lcsm_route_up(response, way);
        loss = sgr_lcsm_transmit(self->node, response);
    }
    sgr_lcsm_drop_response(self, response, loss);
}

/* Discovery */

static void hear_nreq(lcsm_meter *self, const lcsm_packet *nreq, const sgr_frame *frame,
                      const lcsm_uplink *way)
{
    if (self->nres_timer || (way && sgr_lcsm_pair(way->discovery) == sgr_lcsm_pair(nreq->value))) {
        return;
    }
    self->nres[0] = frame->lqi;
    if (frame->lqi < nreq->value[LCSM_NREQ_THRESHOLD]) {
        if (self->weak_answers == WEAK_ANSWERS) {
            return;
        }
        self->weak_answers++;
    }
    sgr_lcsm_copy_pair(self->asker, frame->neighbour);
    /* It answers no other NREQ meanwhile, so one wrong field must not make it wait for weeks. */
    sgr_lcsm_wait_at_random(self, &self->nres_timer,
                            sgr_min(sgr_lcsm_spread_ms(nreq->value), self->silence_ms));
}

/* A GETN's value ends with that of the NREQ to broadcast. Returns how long to listen. */
static uint32_t hear_getn(lcsm_meter *self, lcsm_packet *packet)
{
    packet->type = LCSM_NREQ;
    packet->value += LCSM_SEQUENCE;
    packet->length = LCSM_NREQ_SIZE;
    for (size_t copy = 0; copy < self->nreq_copies; copy++) {
        sgr_lcsm_transmit(self->node, packet);
    }
    return sgr_lcsm_spread_ms(packet->value) + self->listen_ms;
}

static void hear_nres(lcsm_meter *self, const lcsm_packet *nres, const sgr_frame *frame)
{
    if (self->answer != LCSM_NLREP) {
        return;
    }
    if (self->listed == LCSM_LIST_OCTETS ||
        LCSM_RESPONSE_OVERHEAD + self->listed + LCSM_NEIGHBOUR_SIZE > self->node->mtu) {
        sgr_lcsm_send_list(self, LCSM_MORE);
    }
    uint8_t *entry = &self->list[LCSM_RESPONSE_SIZE + self->listed];
    self->listed += LCSM_NEIGHBOUR_SIZE;
    sgr_lcsm_copy_pair(entry, nres->source);
    entry[LCSM_NEIGHBOUR_LQI_DOWN] = nres->value[0];
    entry[LCSM_NEIGHBOUR_LQI_UP] = frame->lqi;

    /* It listens on while answers come. */
    sgr_timer planned = self->answer_timer;
    sgr_lcsm_wait(self, &self->answer_timer, self->listen_ms);
    if (planned > self->answer_timer) {
        self->answer_timer = planned;
    }
}

/* Readings */

static void hear_dfread(lcsm_meter *self, const lcsm_packet *dfread)
{
    if (self->deaf || dfread->length == 0) {
        return;
    }
    sgr_lcsm_store_forget(self, dfread->value);
    if (sgr_lcsm_store_fits(self, dfread->length) && dfread->length <= self->largest_reading) {
        sgr_lcsm_store_append(self, dfread->value, dfread->length);
    } else {
        sgr_lcsm_drop_readings(self, dfread->value, dfread->length, SGR_LOSS_HOLD_FULL);
    }
}

/* A concentrator may yet ask again for the last RRES, so the others' rounds pass once in vain. */
static bool puts_off(lcsm_meter *self, const uint8_t *rreq)
{
    return sgr_lcsm_pair(self->asking->concentrator) != self->reader &&
           !(rreq[LCSM_RREQ_FLAGS] & LCSM_HAS_PAYLOAD) && self->oldest < self->unsent &&
           ++self->put_off < self->most_uplinks;
}

/* Whether the last RRES has not arrived. `acknowledged` stays the same until one does, but not
 * across a restart of the concentrator, which asks only for what it has missed since. */
static bool asks_again(const lcsm_meter *self, const uint8_t *rreq)
{
    return sgr_lcsm_pair(self->asking->concentrator) == self->reader &&
           (rreq[LCSM_RREQ_FLAGS] & LCSM_AGAIN) &&
           sgr_lcsm_pair(rreq + LCSM_RREQ_ACKNOWLEDGED) == self->acknowledged;
}

/* Returns how long the host has to answer. */
static uint32_t hear_rreq(lcsm_meter *self, const lcsm_packet *rreq, const sgr_frame *frame)
{
    size_t offset = sgr_lcsm_payload_offset(rreq->value);
    const sgr_packet request = {
        .size = sizeof request,
        .source = rreq->source,
        .destination = self->node->address,
        .previous_hop = frame->neighbour,
        .payload = rreq->value + offset,
        .length = rreq->length - offset,
        .hops = (uint8_t)rreq->sender_layer,
    };
    const uint8_t *known = rreq->value + LCSM_RREQ_SIZE;
    for (; known < request.payload; known += LCSM_READING_NAME) {
        sgr_lcsm_store_forget(self, known);
    }
    if (puts_off(self, rreq->value)) {
        return 0;
    }
    self->put_off = 0;
    if (!asks_again(self, rreq->value)) {
        self->reader = sgr_lcsm_pair(self->asking->concentrator);
        self->acknowledged = sgr_lcsm_pair(rreq->value + LCSM_RREQ_ACKNOWLEDGED);
        sgr_lcsm_store_release(self);
    } else if (sgr_lcsm_pair(self->rres) == sgr_lcsm_pair(self->list)) {
        return 0; /* the same sequence number, so the host has had the payload */
    }
    sgr_lcsm_copy_pair(self->rres, self->list);
    if (!(rreq->value[LCSM_RREQ_FLAGS] & LCSM_HAS_PAYLOAD)) {
        return 0;
    }
    sgr_deliver(self->node, &request);
    return self->answer_wait_ms;
}

/* Commands */

/* Only the latest is answered. Another concentrator, if it was waiting, will ask again. */
static void obey(lcsm_meter *self, lcsm_packet *command, const sgr_frame *frame, lcsm_uplink *way)
{
    self->asking = way;
    self->answer = (uint8_t)(command->type + 1);
    self->listed = 0;
    sgr_lcsm_copy_pair(self->list, command->value);
    uint32_t delay_ms = 0;
    if (command->type == LCSM_LPSTAMP) {
        sgr_lcsm_copy_pair(way->discovery, command->value + LCSM_SEQUENCE);
        self->weak_answers = 0;
    } else if (command->type == LCSM_GETN) {
        delay_ms = hear_getn(self, command);
    } else {
        delay_ms = hear_rreq(self, command, frame);
    }
    sgr_lcsm_wait(self, &self->answer_timer, delay_ms);
}

static void hear_command(lcsm_meter *self, lcsm_packet *command, const sgr_frame *frame,
                         lcsm_uplink *way)
{
    command->route += LCSM_ADDRESS;
    command->route_octets -= LCSM_ADDRESS;
    if (self->follow_commands || (command->route_octets == 0 && command->type == LCSM_LPSTAMP)) {
        way = way ? way : add_uplink(self, command->source);
        take_parent(self, way, command, frame->neighbour);
    }
    if (!way || command->sender_layer >= way->layer) {
        return;
    }
    command->sender_layer = way->layer;
    self->deaf = false;
    sgr_lcsm_wait(self, &self->deaf_timer, self->silence_ms);
    if (command->route_octets == 0) {
        obey(self, command, frame, way);
    } else {
        /* The concentrator still holds the payload, and answers for its fate. */
        sgr_lcsm_transmit(self->node, command);
    }
}

bool sgr_lcsm_meter_receive(lcsm_meter *self, const sgr_frame *frame)
{
    lcsm_packet packet;
    if (sgr_lcsm_read(frame->data, frame->length, &packet)) {
        return false;
    }
    /* A command comes from its concentrator, and a response names it after the parent. */
    bool downward = packet.type % 2 == 1;
    lcsm_uplink *way =
        find_uplink(self, sgr_lcsm_pair(downward ? packet.source : packet.route + LCSM_ADDRESS));
    if (packet.type == LCSM_NREQ) {
        hear_nreq(self, &packet, frame, way);
    } else if (packet.type == LCSM_DFREAD) {
        hear_dfread(self, &packet);
    } else if (sgr_lcsm_pair(packet.route) != sgr_lcsm_pair(self->node->address)) {
        return true;
    } else if (packet.type == LCSM_NRES) {
        hear_nres(self, &packet, frame);
    } else if (downward) {
        hear_command(self, &packet, frame, way);
    } else {
        relay_response(self, &packet, way);
    }
    return true;
}
