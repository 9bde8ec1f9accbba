/* libFuzzer target: a live node of the protocol named by SGR_FUZZ, playing a script (script.h). */
#include "configs.h"
#include "core/protocol.h"
#include "rpl/ipv6.h"
#include "script.h"
#include "sim/sim.h"

#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t length);

enum {
    MTU = 1280,
    QUEUE = 16,
    MOST_TICKS = 300,
    MOST_TICKS_AT_ONE_TIME = 100,
};

typedef struct pending {
    sgr_frame frame;
    uint8_t neighbour[SGR_MAX_ADDRESS];
    uint8_t bytes[MTU];
} pending;

typedef struct stage {
    const sgr_family *family;
    sgr_node *node;
    sgr_time now;
    unsigned ticks;
    unsigned queued;
    unsigned finished;
    volatile uint8_t sum;
    pending queue[QUEUE];
} stage;

static sgr_loss transmit(void *context, const sgr_frame *frame)
{
    stage *self = context;
    if (self->queued - self->finished == QUEUE) {
        return SGR_LOSS_QUEUE_FULL;
    }
    pending *copy = &self->queue[self->queued % QUEUE];
    sgr_writer writer = sgr_writer_of(copy->bytes, sizeof copy->bytes);
    sgr_write_bytes(&writer, frame->data, frame->length);
    sgr_write_bytes(&writer, frame->tail, frame->tail_length);
    if (frame->kind != SGR_FRAME_DATA && !sgr_message_name(self->family, frame->message)) {
        abort();
    }
    if (writer.failed) {
        return SGR_LOSS_TOO_BIG;
    }
    copy->frame = (sgr_frame){sizeof(sgr_frame), frame->kind,   NULL,
                              copy->bytes,       writer.length, .note = frame->note};
    if (frame->neighbour) {
        copy->frame.neighbour =
            memcpy(copy->neighbour, frame->neighbour, self->family->address_length);
    }
    self->queued++;
    return SGR_LOSS_NONE;
}

static void deliver(void *context, const sgr_packet *packet)
{
    stage *self = context;
    for (size_t i = 0; i < packet->length; i++) {
        self->sum ^= packet->payload[i];
    }
}

static void drop(void *context, const sgr_packet *packet, sgr_loss loss)
{
    if (loss == SGR_LOSS_NONE || !sgr_loss_name(loss)) {
        abort();
    }
    deliver(context, packet);
}

static void wait_for(stage *self, sgr_time duration)
{
    sgr_time until = self->now + duration;
    unsigned repeats = 0;
    for (; sgr_node_deadline(self->node) <= until && self->ticks < MOST_TICKS; self->ticks++) {
        sgr_time deadline = sgr_node_deadline(self->node);
        repeats = deadline > self->now ? 0 : repeats + 1;
        if (repeats == MOST_TICKS_AT_ONE_TIME) {
            abort();
        }
        self->now = deadline > self->now ? deadline : self->now;
        sgr_node_tick(self->node, self->now);
    }
    self->now = until;
}

/* A mutation would almost never pass the checksum. */
static void mend_checksum(uint8_t *packet, size_t length)
{
    if (length >= IPV6_HEADER + 4 && packet[IPV6_NEXT_HEADER_AT] == IPV6_ICMP) {
        uint8_t *message = packet + IPV6_HEADER;
        message[2] = message[3] = 0;
        const sgr_ipv6 parts = {.head = packet,
                                .head_length = IPV6_HEADER,
                                .tail = message,
                                .tail_length = length - IPV6_HEADER,
                                .protocol = IPV6_ICMP};
        uint16_t sum = sgr_ipv6_checksum(&parts);
        message[2] = (uint8_t)(sum >> 8U);
        message[3] = (uint8_t)sum;
    }
}

/* Each frame gets memory of its own, so that reading past its end is caught. */
static void receive(stage *self, sgr_frame_kind kind, const uint8_t *peer, uint8_t lqi,
                    sgr_reader bytes)
{
    uint8_t *copy = malloc(bytes.left + !bytes.left);
    if (copy && bytes.at) {
        memcpy(copy, bytes.at, bytes.left);
        if (self->family->carrier == SGR_CARRIER_IPV6) {
            mend_checksum(copy, bytes.left);
        }
        const sgr_frame frame = {sizeof frame, kind, peer, copy, bytes.left, .lqi = lqi};
        sgr_node_receive(self->node, self->now, &frame);
    }
    free(copy);
}

static void send(stage *self, const uint8_t *peer, uint8_t choice, uint16_t argument)
{
    static const uint8_t payload[2 * MTU] = {0};
    const sgr_packet packet = {
        .size = sizeof packet,
        .destination = choice >> 7U ? NULL : peer,
        .payload = payload,
        .length = argument % sizeof payload,
        .any_root = choice >> 7U || choice % 16 == 0,
        .traffic_class = (uint8_t)((choice >> 4U) % 8),
    };
    sgr_node_send(self->node, self->now, &packet);
}

static void report(stage *self, uint16_t argument)
{
    if (self->finished != self->queued) {
        const sgr_outcome outcome = {sizeof outcome,
                                     (sgr_loss)((argument & 0xFFU) % (SGR_LOSS_NODE_DOWN + 1)),
                                     (uint8_t)((argument >> 8U) + 1)};
        sgr_node_sent(self->node, self->now, &self->queue[self->finished % QUEUE].frame, &outcome);
        self->finished++;
    }
}

static void play_step(stage *self, sgr_reader *script)
{
    unsigned operation = sgr_read_u8(script) % (unsigned)SCRIPT_OPERATIONS;
    uint8_t choice = sgr_read_u8(script);
    uint16_t argument = sgr_read_u16(script);
    uint8_t peer[SGR_MAX_ADDRESS];
    sgr_sim_address(choice % 16U, self->family->address_length, peer);
    if (operation < SCRIPT_WAIT_MS) {
        sgr_reader bytes = sgr_read_part(script, sgr_min(argument, (uint32_t)script->left));
        receive(self, (sgr_frame_kind)operation, peer, (uint8_t)~(choice & 0xF0U), bytes);
    } else if (operation == SCRIPT_WAIT_MS || operation == SCRIPT_WAIT_S) {
        wait_for(self, sgr_ms(argument) * (operation == SCRIPT_WAIT_S ? 1000 : 1));
    } else if (operation == SCRIPT_SEND) {
        send(self, peer, choice, argument);
    } else if (operation == SCRIPT_OUTCOME) {
        report(self, argument);
    } else {
        sgr_node_become_root(self->node, self->now);
    }
}

static void list_routes(const stage *self)
{
    sgr_route route = {.size = sizeof route};
    size_t cursor = 0;
    while (sgr_node_next_route(self->node, self->now, &cursor, &route) == SGR_OK) {
        const sgr_packet packet = {.size = sizeof packet, .destination = route.destination};
        sgr_node_next_hop(self->node, self->now, &packet, route.next_hop);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t length)
{
    static const sgr_host host = {sizeof host, transmit, deliver, .drop = drop};
    static stage self;
    self.family = self.family ? self.family : family_named(getenv("SGR_FUZZ"));
    if (!self.family) {
        abort();
    }
    self.now = self.ticks = self.queued = self.finished = 0;

    sgr_reader script = sgr_reader_of(data, length);
    uint8_t index = sgr_read_u8(&script) % SCRIPT_NODES;
    config chosen = config_for(self.family, index == 0, SCRIPT_NODES, sgr_read_u8(&script));
    config_shrink(&chosen, self.family, sgr_read_u8(&script));
    config_flip(&chosen, self.family, sgr_read_u32(&script));
    uint8_t address[SGR_MAX_ADDRESS];
    sgr_sim_address(index, self.family->address_length, address);
    const sgr_setup setup = {
        .size = sizeof setup,
        .protocol = sgr_family_protocol(self.family, index == 0),
        .config = chosen.bytes,
        .host = &host,
        .context = &self,
        .address = address,
        .address_length = self.family->address_length,
        .root = index == 0,
        .mtu = MTU,
    };
    size_t size = sgr_node_size(&setup);
    void *memory = size ? malloc(size) : NULL;
    if (sgr_node_start(memory, size, &setup, 0, &self.node) == SGR_OK) {
        while (script.left > 0) {
            play_step(&self, &script);
        }
        list_routes(&self);
        sgr_node_stop(self.node, self.now);
    }
    free(memory);
    return 0;
}
