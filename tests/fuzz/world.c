#include "world.h"

#include "sim/sim.h"

#include <inttypes.h>
#include <stdlib.h>

enum {
    HOP_US = 1000,
    ATTEMPTS = 4,
    LONGEST_DELAY_US = 200000,
    MOST_STEPS_AT_ONE_TIME = 100000,
};

/* A payload is this mark and a reading's number, so that it can be found in any protocol's frame.
 */
static const uint8_t mark[] = {0xC0, 0xFF, 0xEE, 0x5A, 0xA5, 0x0D};
#define PAYLOAD (sizeof mark + 2)

static reading *reading_at(world *self, const uint8_t *payload, size_t length)
{
    if (length < PAYLOAD || memcmp(payload, mark, sizeof mark) != 0) {
        return NULL;
    }
    uint32_t number = (uint32_t)payload[sizeof mark] << 8U | payload[sizeof mark + 1];
    return number < self->reading_count ? &self->readings[number] : NULL;
}

static void write_step(world *self, unsigned operation, uint8_t peer, size_t argument)
{
    const uint8_t step[] = {(uint8_t)operation, peer, (uint8_t)(argument >> 8U), (uint8_t)argument};
    (void)fwrite(step, 1, sizeof step, self->script);
}

/* Returns whether the node's script is being written. */
static bool script(const member *node, unsigned operation, uint8_t peer, size_t argument)
{
    world *self = node->world;
    if (!self->script || node->index != self->scripted) {
        return false;
    }
    sgr_time waited_ms = (self->now - self->scripted_until + 999) / 1000;
    if (waited_ms > 0) {
        write_step(self, SCRIPT_WAIT_MS, 0,
                   waited_ms > UINT16_MAX ? UINT16_MAX : (size_t)waited_ms);
    }
    self->scripted_until = self->now;
    write_step(self, operation, peer, argument);
    return true;
}

static sgr_loss transmit(void *context, const sgr_frame *frame)
{
    member *node = context;
    uint8_t length = node->world->family->address_length;
    if (node->stopping || node->queued - node->finished == WORLD_QUEUE) {
        return node->stopping ? SGR_LOSS_NODE_DOWN : SGR_LOSS_QUEUE_FULL;
    }
    parcel *copy = &node->queue[node->queued % WORLD_QUEUE];
    sgr_writer writer = sgr_writer_of(copy->bytes, sizeof copy->bytes);
    sgr_write_bytes(&writer, frame->data, frame->length);
    sgr_write_bytes(&writer, frame->tail, frame->tail_length);
    if (writer.failed) {
        return SGR_LOSS_TOO_BIG;
    }
    copy->length = writer.length;
    copy->note = frame->note;
    copy->kind = frame->kind;
    copy->source = node->index;
    copy->broadcast = !frame->neighbour;
    copy->target = SCRIPT_NODES;
    if (frame->neighbour) {
        memcpy(copy->address, frame->neighbour, length);
        copy->target = (uint8_t)sgr_min(sgr_sim_index(frame->neighbour, length), SCRIPT_NODES);
    }
    if (node->queued++ == node->finished) {
        node->next_sending = node->world->now + HOP_US;
    }
    return SGR_LOSS_NONE;
}

static void deliver(void *context, const sgr_packet *packet)
{
    const member *node = context;
    reading *found = reading_at(node->world, packet->payload, packet->length);
    if (!found || packet->length != PAYLOAD ||
        node->index != (found->downward ? found->meter : 0)) {
        node->world->fault = "a packet was delivered changed, or at the wrong node";
        return;
    }
    found->delivered = true;
}

static void drop(void *context, const sgr_packet *packet, sgr_loss loss)
{
    const member *node = context;
    reading *found = reading_at(node->world, packet->payload, packet->length);
    if (loss == SGR_LOSS_NONE) {
        node->world->fault = "a packet was dropped for no reason";
    }
    if (found) {
        found->dropped = true;
    }
}

static void notice(void *context, const sgr_event *event)
{
    member *node = context;
    if (event->type == SGR_EVENT_SAVE) {
        node->saved_length = sgr_node_save(node->node, node->saved);
    } else if (event->type == SGR_EVENT_MALFORMED) {
        node->world->fault = "a node found another's frame malformed";
    }
}

void world_switch_on(world *self, uint8_t index, bool remember)
{
    static const sgr_host host = {sizeof host, transmit, deliver, drop, .event = notice};
    member *node = &self->members[index];
    if (node->node) {
        return;
    }
    const sgr_protocol *protocol = sgr_family_protocol(self->family, index == 0);
    const sgr_setup setup = {
        .size = sizeof setup,
        .protocol = self->tamper ? self->tamper(protocol) : protocol,
        .config = node->config.bytes,
        .host = &host,
        .context = node,
        .address = node->address,
        .address_length = self->family->address_length,
        .root = index == 0,
        .mtu = WORLD_MTU,
        .seed = world_below(self, UINT32_MAX),
        .saved = node->saved,
        .saved_length = remember ? node->saved_length : 0,
    };
    size_t size = sgr_node_size(&setup);
    node->memory = size ? malloc(size) : NULL;
    if (sgr_node_start(node->memory, size, &setup, self->now, &node->node) != SGR_OK) {
        self->fault = size ? "a node refused its saved state" : sgr_setup_problem(&setup);
        free(node->memory);
    }
}

static sgr_frame frame_of(const parcel *sent, const uint8_t *neighbour)
{
    return (sgr_frame){sizeof(sgr_frame), sent->kind,         neighbour,          sent->bytes,
                       sent->length,      .note = sent->note, .lqi = SGR_LQI_BEST};
}

static void finish_frame(member *node, sgr_loss loss, uint8_t attempts)
{
    const parcel *sent = &node->queue[node->finished % WORLD_QUEUE];
    const sgr_frame frame = frame_of(sent, sent->broadcast ? NULL : sent->address);
    const sgr_outcome outcome = {sizeof outcome, loss, attempts};
    script(node, SCRIPT_OUTCOME, 0, loss);
    sgr_node_sent(node->node, node->world->now, &frame, &outcome);
    node->finished++;
    node->next_sending = node->world->now + (HOP_US * (sgr_time)sgr_max(attempts, 1));
}

void world_switch_off(world *self, uint8_t index)
{
    member *node = &self->members[index];
    if (!node->node) {
        return;
    }
    node->stopping = true;
    while (node->finished != node->queued) {
        finish_frame(node, SGR_LOSS_NODE_DOWN, 0);
    }
    sgr_node_stop(node->node, self->now);
    node->stopping = false;
    node->node = NULL;
    free(node->memory);
}

void world_offer(world *self, uint8_t meter, bool downward)
{
    member *source = &self->members[downward ? 0 : meter];
    if (!source->node || self->reading_count == WORLD_READINGS) {
        return;
    }
    uint8_t payload[PAYLOAD];
    sgr_writer writer = sgr_writer_of(payload, sizeof payload);
    sgr_write_bytes(&writer, mark, sizeof mark);
    sgr_write_u16(&writer, (uint16_t)self->reading_count);
    self->readings[self->reading_count++] = (reading){self->now, meter, .downward = downward};
    const sgr_packet packet = {
        .size = sizeof packet,
        .destination = self->members[downward ? meter : 0].address,
        .payload = payload,
        .length = sizeof payload,
        .any_root = !downward,
    };
    script(source, SCRIPT_SEND, downward ? meter : 0, sizeof payload);
    sgr_node_send(source->node, self->now, &packet);
}

static bool happens(world *self, uint8_t percent)
{
    return percent > 0 && world_below(self, 100) < percent;
}

static void hand_over(world *self, const parcel *sent, uint8_t target)
{
    const member *node = &self->members[target];
    const sgr_frame frame = frame_of(sent, self->members[sent->source].address);
    if (script(node, sent->kind, sent->source, sent->length)) {
        (void)fwrite(sent->bytes, 1, sent->length, self->script);
    }
    sgr_node_receive(node->node, self->now, &frame);
}

static bool delay(world *self, const parcel *sent, uint8_t target)
{
    if (self->delayed_count == WORLD_DELAYED) {
        return false;
    }
    parcel *copy = &self->delayed[self->delayed_count++];
    memcpy(copy, sent, offsetof(parcel, bytes) + sent->length);
    copy->target = target;
    copy->due = self->now + 1 + world_below(self, LONGEST_DELAY_US);
    return true;
}

static bool crosses(world *self, const parcel *sent, uint8_t source, uint8_t target)
{
    if (source >= self->count || target >= self->count || !self->members[target].node) {
        return false;
    }
    bool same_side = !(((self->far_side >> source) ^ (self->far_side >> target)) & 1U);
    bool linked = sent->kind == SGR_FRAME_BACKHAUL || self->hears[source][target];
    return linked && same_side && !happens(self, self->loss_percent);
}

/* A backhaul is a stream, which neither repeats nor reorders. */
static void arrive(world *self, const parcel *sent, uint8_t target)
{
    bool orderly = sent->kind == SGR_FRAME_BACKHAUL;
    if (!orderly && happens(self, self->repeat_percent)) {
        delay(self, sent, target);
    }
    if (orderly || !happens(self, self->delay_percent) || !delay(self, sent, target)) {
        hand_over(self, sent, target);
    }
}

static void observe(world *self, const parcel *sent)
{
    const uint64_t prime = UINT64_C(0x100000001B3); /* FNV-1a's */
    self->digest = (self->digest ^ (self->now - self->origin)) * prime;
    self->digest = (self->digest ^ ((uint32_t)sent->source << 8U | sent->target)) * prime;
    for (size_t i = 0; i < sent->length; i++) {
        self->digest = (self->digest ^ sent->bytes[i]) * prime;
        reading *carried = reading_at(self, sent->bytes + i, sent->length - i);
        if (carried) {
            carried->transmissions++;
        }
    }
    self->control_frames += sent->kind != SGR_FRAME_DATA;
    if (self->trace) {
        (void)fprintf(self->trace, "%10" PRIu64 " ms %2u > %2d kind %d ",
                      (self->now - self->origin) / 1000, sent->source,
                      sent->broadcast ? -1 : sent->target, (int)sent->kind);
        for (size_t i = 0; i < sent->length; i++) {
            (void)fprintf(self->trace, "%02x", sent->bytes[i]);
        }
        (void)fputc('\n', self->trace);
    }
}

static void send_next(world *self, member *node)
{
    const parcel *sent = &node->queue[node->finished % WORLD_QUEUE];
    observe(self, sent);
    for (uint8_t target = 0; sent->broadcast && target < self->count; target++) {
        if (crosses(self, sent, node->index, target)) {
            arrive(self, sent, target);
        }
    }
    bool arrived = false;
    bool done = sent->broadcast;
    uint8_t attempts = done;
    for (; !done && attempts < ATTEMPTS; attempts++) {
        bool heard = crosses(self, sent, node->index, sent->target);
        arrived = arrived || heard;
        done = heard && crosses(self, sent, sent->target, node->index);
    }
    if (arrived) {
        arrive(self, sent, sent->target);
    }
    finish_frame(node, done ? SGR_LOSS_NONE : SGR_LOSS_NO_ACK, attempts);
}

/* A delayed frame waits for a node that is off, since its sender was told that it had arrived. */
static sgr_time due_time(const world *self, const parcel *late)
{
    return self->members[late->target].node ? late->due : SGR_NEVER;
}

/* Does the next thing that is due before `until`. False if there is none. */
static bool step(world *self, sgr_time until)
{
    sgr_time soonest = until;
    parcel *late = NULL;
    member *node = NULL;
    bool sending = false;
    for (parcel *each = self->delayed; each < self->delayed + self->delayed_count; each++) {
        if (due_time(self, each) < soonest) {
            soonest = each->due;
            late = each;
        }
    }
    for (member *each = self->members; each < self->members + self->count; each++) {
        sgr_time send = each->queued != each->finished ? each->next_sending : SGR_NEVER;
        sgr_time tick = sgr_node_deadline(each->node);
        if (send < soonest || tick < soonest) {
            sending = send <= tick;
            soonest = sending ? send : tick;
            node = each;
        }
    }
    self->now = soonest > self->now ? soonest : self->now;
    if (node && sending) {
        send_next(self, node);
    } else if (node) {
        sgr_node_tick(node->node, self->now);
    } else if (late) {
        hand_over(self, late, late->target);
        memmove(late, &self->delayed[--self->delayed_count], sizeof *late);
    }
    return node || late;
}

void world_run(world *self, sgr_time duration)
{
    sgr_time until = self->now + duration;
    sgr_time last = self->now;
    for (uint32_t repeats = 0; !self->fault && step(self, until); last = self->now) {
        repeats = self->now == last ? repeats + 1 : 0;
        if (repeats == MOST_STEPS_AT_ONE_TIME) {
            self->fault = "a node's deadline does not move on";
        }
    }
}
