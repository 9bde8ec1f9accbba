/* Routes a packet over three LOADng nodes in a line. A queue in memory stands in for the radio.
 *
 *     cc three_nodes.c $(pkg-config --cflags --libs sgroute) && ./a.out
 */
#include <sgroute/loadng.h>

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    NODES = 3,
    MTU = 127,
    QUEUE = 16,
    HOP_US = 1000
};

typedef struct device {
    uint8_t address; /* also its place in the line */
    sgr_node *node;
} device;

typedef struct frame_on_air {
    uint8_t sender;
    uint8_t target;
    bool broadcast;
    sgr_frame_kind kind;
    size_t length;
    uint8_t bytes[MTU];
} frame_on_air;

static device devices[NODES];
static frame_on_air queue[QUEUE];
static size_t queued, carried;
static bool arrived;

static sgr_loss transmit(void *context, const sgr_frame *frame)
{
    if (queued - carried == QUEUE) {
        return SGR_LOSS_QUEUE_FULL;
    }
    frame_on_air *copy = &queue[queued++ % QUEUE];
    copy->sender = ((const device *)context)->address;
    copy->broadcast = !frame->neighbour;
    copy->target = frame->neighbour ? *frame->neighbour : 0;
    copy->kind = frame->kind;
    copy->length = frame->length + frame->tail_length;
    memcpy(copy->bytes, frame->data, frame->length);
    if (frame->tail) {
        memcpy(copy->bytes + frame->length, frame->tail, frame->tail_length);
    }
    return SGR_LOSS_NONE;
}

static void deliver(void *context, const sgr_packet *packet)
{
    printf("node %d got \"%.*s\" from node %d over %d hops\n", ((const device *)context)->address,
           (int)packet->length, (const char *)packet->payload, *packet->source, packet->hops);
    arrived = true;
}

/* Each node hears only the nodes next to it. */
static void carry(const frame_on_air *sent, sgr_time now)
{
    const sgr_frame frame = {
        .size = sizeof frame,
        .kind = sent->kind,
        .neighbour = &sent->sender,
        .data = sent->bytes,
        .length = sent->length,
        .lqi = SGR_LQI_BEST,
    };
    for (int i = 0; i < NODES; i++) {
        if (abs(i - sent->sender) == 1 && (sent->broadcast || i == sent->target)) {
            sgr_node_receive(devices[i].node, now, &frame);
        }
    }
}

static void start(device *self, const sgr_loadng_config *config)
{
    static const sgr_host host = {.size = sizeof host, .transmit = transmit, .deliver = deliver};
    const sgr_setup setup = {
        .size = sizeof setup,
        .protocol = sgr_loadng(),
        .config = config,
        .host = &host,
        .context = self,
        .address = &self->address,
        .address_length = 1,
        .mtu = MTU,
    };
    size_t bytes = sgr_node_size(&setup);
    sgr_error error = sgr_node_start(malloc(bytes), bytes, &setup, 0, &self->node);
    if (error != SGR_OK) {
        const char *problem = sgr_setup_problem(&setup);
        (void)fprintf(stderr, "cannot start: %s\n", problem ? problem : sgr_strerror(error));
        exit(EXIT_FAILURE);
    }
}

int main(void)
{
    const sgr_network network = {
        .size = sizeof network, .frame_time_us = HOP_US, .nodes = NODES, .no_link_acks = true};
    sgr_loadng_config config;
    sgr_config_defaults(sgr_loadng(), &network, false, &config, sizeof config);
    for (int i = 0; i < NODES; i++) {
        devices[i].address = (uint8_t)i;
        start(&devices[i], &config);
    }

    const char reading[] = "42.0 kWh";
    const sgr_packet packet = {
        .size = sizeof packet,
        .destination = &devices[2].address,
        .payload = (const uint8_t *)reading,
        .length = strlen(reading),
    };
    sgr_node_send(devices[0].node, 0, &packet);

    for (sgr_time now = 0; !arrived && now < 10000000; now += HOP_US) {
        if (carried < queued) {
            carry(&queue[carried % QUEUE], now);
            carried++;
        }
        for (int i = 0; i < NODES; i++) {
            if (sgr_node_deadline(devices[i].node) <= now) {
                sgr_node_tick(devices[i].node, now);
            }
        }
    }
    for (int i = 0; i < NODES; i++) {
        free(devices[i].node); /* a node lives at the start of its memory */
    }
    return arrived ? EXIT_SUCCESS : EXIT_FAILURE;
}
