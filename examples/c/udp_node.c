/* A Linux host that runs any protocol in real time, with UDP datagrams for frames.
 *
 *     cc udp_node.c $(pkg-config --cflags --libs sgroute) -o udp_node
 *     ./udp_node loadng-ctp 1@127.0.0.1:7001 2@127.0.0.1:7002 &
 *     ./udp_node loadng-ctp 2@127.0.0.1:7002 1@127.0.0.1:7001
 *
 * The first station is this one, and the rest are its neighbours. Station 1 is the root and prints
 * what it receives; every other sends it a reading twice a second.
 */
#define _POSIX_C_SOURCE 200809L /* NOLINT(bugprone-reserved-identifier): POSIX asks for it */

#include <sgroute/registry.h>

#include <arpa/inet.h>
#include <errno.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <time.h>

enum {
    ROOT = 1,
    MOST_STATIONS = 32,
    MTU = 1280,
    QUEUE = 64,
    ATTEMPTS = 4,
    ACK_TIMEOUT_US = 50000,
    READING_INTERVAL_US = 500000,
};

/* The link layer's header: what follows, who sent it, and its number. */
enum {
    AT_TYPE,
    AT_SENDER,
    AT_SEQUENCE,
    HEADER
};

/* Any other type is an sgr_frame_kind, with WANTS_ACK added for a unicast. */
enum {
    TYPE_ACK = 0x40,
    WANTS_ACK = 0x80
};

typedef struct station {
    uint8_t number;
    struct sockaddr_in socket_address;
    int last_sequence;
} station;

typedef struct queued_frame {
    uint8_t target[SGR_MAX_ADDRESS];
    uint32_t note;
    size_t length;
    uint8_t datagram[HEADER + MTU];
} queued_frame;

typedef struct host {
    int socket;
    station stations[MOST_STATIONS]; /* the first is this one */
    int station_count;
    uint8_t address_length;
    sgr_node *node;
    queued_frame queue[QUEUE];
    unsigned queued;
    unsigned finished;
    uint8_t attempts;
    sgr_time retry_at;
} host;

static _Noreturn void fail(const char *what, const char *why)
{
    (void)fprintf(stderr, "udp_node: %s: %s\n", what, why);
    exit(EXIT_FAILURE);
}

static sgr_time clock_us(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return ((sgr_time)now.tv_sec * 1000000) + ((sgr_time)now.tv_nsec / 1000);
}

/* A station's address is zeros and then its number. */
static const uint8_t *address_of(const host *self, uint8_t number, uint8_t *address)
{
    memset(address, 0, SGR_MAX_ADDRESS);
    address[self->address_length - 1] = number;
    return address;
}

static void send_to(const host *self, const station *peer, const uint8_t *datagram, size_t length)
{
    /* A datagram that cannot be sent is a lost frame, which routing must cope with anyway. */
    (void)sendto(self->socket, datagram, length, 0, (const struct sockaddr *)&peer->socket_address,
                 sizeof peer->socket_address);
}

static station *find_neighbour(host *self, uint8_t number)
{
    for (int i = 1; i < self->station_count; i++) {
        if (self->stations[i].number == number) {
            return &self->stations[i];
        }
    }
    return NULL;
}

static sgr_loss transmit(void *context, const sgr_frame *frame)
{
    host *self = context;
    if (self->queued - self->finished == QUEUE) {
        return SGR_LOSS_QUEUE_FULL;
    }
    if (frame->length + frame->tail_length > MTU) {
        return SGR_LOSS_TOO_BIG;
    }
    queued_frame *copy = &self->queue[self->queued % QUEUE];
    copy->datagram[AT_TYPE] = (uint8_t)(frame->kind | (frame->neighbour ? WANTS_ACK : 0));
    copy->datagram[AT_SENDER] = self->stations[0].number;
    copy->datagram[AT_SEQUENCE] = (uint8_t)self->queued++;
    copy->note = frame->note;
    copy->length = frame->length + frame->tail_length;
    memcpy(copy->datagram + HEADER, frame->data, frame->length);
    if (frame->tail) {
        memcpy(copy->datagram + HEADER + frame->length, frame->tail, frame->tail_length);
    }
    if (frame->neighbour) {
        memcpy(copy->target, frame->neighbour, self->address_length);
    }
    return SGR_LOSS_NONE;
}

/* The frame keeps its slot until the node has seen it, since the node may queue others meanwhile.
 */
static void finish_frame(host *self, sgr_loss loss)
{
    const queued_frame *head = &self->queue[self->finished % QUEUE];
    const sgr_frame frame = {
        .size = sizeof frame,
        .kind = (sgr_frame_kind)(head->datagram[AT_TYPE] & ~WANTS_ACK),
        .neighbour = head->datagram[AT_TYPE] & WANTS_ACK ? head->target : NULL,
        .data = head->datagram + HEADER,
        .length = head->length,
        .note = head->note,
    };
    const sgr_outcome outcome = {.size = sizeof outcome, .loss = loss, .attempts = self->attempts};
    sgr_node_sent(self->node, clock_us(), &frame, &outcome);
    self->finished++;
    self->attempts = 0;
    self->retry_at = 0;
}

/* Sends the frame at the head of the queue, until it is acknowledged or the attempts run out. */
static void serve_queue(host *self)
{
    while (self->finished != self->queued && clock_us() >= self->retry_at) {
        const queued_frame *head = &self->queue[self->finished % QUEUE];
        bool unicast = head->datagram[AT_TYPE] & WANTS_ACK;
        if (self->attempts == ATTEMPTS) {
            finish_frame(self, SGR_LOSS_NO_ACK);
            continue;
        }
        for (int i = 1; i < self->station_count; i++) {
            if (!unicast || self->stations[i].number == head->target[self->address_length - 1]) {
                send_to(self, &self->stations[i], head->datagram, HEADER + head->length);
            }
        }
        self->attempts++;
        self->retry_at = clock_us() + ACK_TIMEOUT_US;
        if (!unicast) {
            finish_frame(self, SGR_LOSS_NONE);
        }
    }
}

static void receive(host *self)
{
    uint8_t datagram[HEADER + MTU];
    ssize_t length = recv(self->socket, datagram, sizeof datagram, 0);
    station *sender = length >= HEADER ? find_neighbour(self, datagram[AT_SENDER]) : NULL;
    if (!sender) {
        return;
    }
    if (datagram[AT_TYPE] == TYPE_ACK) {
        if (self->attempts > 0 && datagram[AT_SEQUENCE] == (uint8_t)self->finished) {
            finish_frame(self, SGR_LOSS_NONE);
        }
        return;
    }
    if (datagram[AT_TYPE] & WANTS_ACK) {
        const uint8_t ack[HEADER] = {TYPE_ACK, self->stations[0].number, datagram[AT_SEQUENCE]};
        send_to(self, sender, ack, sizeof ack);
    }
    if (sender->last_sequence == datagram[AT_SEQUENCE]) {
        return;
    }
    sender->last_sequence = datagram[AT_SEQUENCE];
    uint8_t neighbour[SGR_MAX_ADDRESS];
    const sgr_frame frame = {
        .size = sizeof frame,
        .kind = (sgr_frame_kind)(datagram[AT_TYPE] & ~WANTS_ACK),
        .neighbour = address_of(self, sender->number, neighbour),
        .data = datagram + HEADER,
        .length = (size_t)length - HEADER,
        .lqi = SGR_LQI_BEST,
    };
    sgr_node_receive(self->node, clock_us(), &frame);
}

static void deliver(void *context, const sgr_packet *packet)
{
    const host *self = context;
    uint32_t count = 0;
    if (packet->length == sizeof count) {
        memcpy(&count, packet->payload, sizeof count);
        printf("reading %u from %u over %u hops\n", ntohl(count),
               packet->source[self->address_length - 1], packet->hops);
        (void)fflush(stdout);
    }
}

static void send_reading(host *self, uint32_t count)
{
    uint8_t root[SGR_MAX_ADDRESS];
    uint32_t payload = htonl(count);
    const sgr_packet packet = {
        .size = sizeof packet,
        .destination = address_of(self, ROOT, root),
        .payload = (const uint8_t *)&payload,
        .length = sizeof payload,
        .any_root = true,
    };
    sgr_node_send(self->node, clock_us(), &packet);
}

static station parse_station(const char *text)
{
    station parsed = {.socket_address.sin_family = AF_INET, .last_sequence = -1};
    char *at = NULL;
    char *end = NULL;
    char ip[INET_ADDRSTRLEN] = "";
    unsigned long number = strtoul(text, &at, 10);
    const char *colon = strchr(at, ':');
    unsigned long port = colon ? strtoul(colon + 1, &end, 10) : 0;
    if (*at == '@' && colon && (size_t)(colon - at) <= sizeof ip) {
        memcpy(ip, at + 1, (size_t)(colon - at) - 1);
    }
    if (number < 1 || number > UINT8_MAX || port < 1 || port > UINT16_MAX || *end != '\0' ||
        inet_pton(AF_INET, ip, &parsed.socket_address.sin_addr) != 1) {
        fail(text, "a station is NUMBER@IPV4:PORT, with a number from 1 to 255");
    }
    parsed.number = (uint8_t)number;
    parsed.socket_address.sin_port = htons((uint16_t)port);
    return parsed;
}

static void start_node(host *self, const sgr_family *family)
{
    static const sgr_host callbacks = {
        .size = sizeof callbacks, .transmit = transmit, .deliver = deliver};
    static const sgr_network network = {
        .size = sizeof network, .frame_time_us = 2000, .nodes = 16, .neighbours = 8, .depth = 4};
    uint8_t address[SGR_MAX_ADDRESS];
    bool root = self->stations[0].number == ROOT;
    const sgr_protocol *protocol = sgr_family_protocol(family, root);
    void *config = malloc(sgr_family_config_size(family));
    sgr_config_defaults(protocol, &network, root, config, sgr_family_config_size(family));
    /* This host has no channel besides the mesh, so a controller must be reached through it. */
    const sgr_param *channel = sgr_param_find(family, "channel");
    for (uint32_t i = 0; channel && channel->choices[i]; i++) {
        if (strcmp(channel->choices[i], "in-band") == 0) {
            sgr_param_set(channel, config, 0, i);
        }
    }

    self->address_length = sgr_family_address_length(family);
    const sgr_setup setup = {
        .size = sizeof setup,
        .protocol = protocol,
        .config = config,
        .host = &callbacks,
        .context = self,
        .address = address_of(self, self->stations[0].number, address),
        .address_length = self->address_length,
        .root = root,
        .mtu = MTU,
        .seed = (uint32_t)clock_us(),
    };
    size_t bytes = sgr_node_size(&setup);
    sgr_error error = sgr_node_start(malloc(bytes), bytes, &setup, clock_us(), &self->node);
    if (error != SGR_OK) {
        fail("cannot start", sgr_strerror(error));
    }
    free(config);
}

static sgr_time sooner(sgr_time one, sgr_time other)
{
    return one < other ? one : other;
}

int main(int argc, char **argv)
{
    static host self;
    if (argc < 4 || argc - 2 > MOST_STATIONS) {
        fail("usage", "udp_node PROTOCOL SELF NEIGHBOUR...");
    }
    const sgr_family *family = sgr_family_find(argv[1]);
    if (!family) {
        fail(argv[1], "unknown protocol");
    }
    for (int i = 2; i < argc; i++) {
        self.stations[self.station_count++] = parse_station(argv[i]);
    }
    self.socket = socket(AF_INET, SOCK_DGRAM, 0);
    const struct sockaddr_in *own = &self.stations[0].socket_address;
    if (self.socket < 0 || bind(self.socket, (const struct sockaddr *)own, sizeof *own) != 0) {
        fail(argv[2], strerror(errno));
    }
    start_node(&self, family);

    sgr_time next_reading = clock_us();
    for (uint32_t readings = 0;;) {
        if (clock_us() >= next_reading) {
            next_reading += READING_INTERVAL_US;
            if (self.stations[0].number != ROOT) {
                send_reading(&self, ++readings);
            }
        }
        if (clock_us() >= sgr_node_deadline(self.node)) {
            sgr_node_tick(self.node, clock_us());
        }
        serve_queue(&self);

        sgr_time wake = sooner(next_reading, sgr_node_deadline(self.node));
        wake = self.attempts > 0 ? sooner(wake, self.retry_at) : wake;
        sgr_time now = clock_us();
        struct pollfd readable = {.fd = self.socket, .events = POLLIN};
        if (poll(&readable, 1, wake > now ? (int)((wake - now + 999) / 1000) : 0) > 0) {
            receive(&self);
        }
    }
}
