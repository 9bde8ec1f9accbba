/* The meter (the paper's algorithm I). It answers and relays, and decides nothing about routes. */
#include "lcsm/store.h"

enum {
    LIST_ENTRIES = 8, /* neighbours in one NLREP */
    WEAK_ANSWERS = 2, /* NREQs below the threshold that are answered between two stamps */
};

/* All that a meter knows of the way to one concentrator. */
typedef struct uplink {
    lcsm_pair parent; /* these two are the route of a response */
    lcsm_pair concentrator;
    lcsm_pair discovery; /* the one that stamped this meter last */
    uint8_t layer;       /* 0 while the entry is unused */
} uplink;

typedef struct meter {
    sgr_node node;
    sgr_timer answer_timer; /* for the response to a GETN or an RREQ */
    sgr_timer nres_timer;
    sgr_timer deaf_timer; /* runs out in silence, and then paces the DFREADs */
    uint32_t silence_ms;
    uint32_t listen_ms;
    uint32_t answer_wait_ms;
    lcsm_store store;
    uint16_t response_bytes; /* for the readings or neighbours in one response */
    uint8_t nreq_copies;
    uint8_t dfread_copies;
    uint8_t uplink_count;
    bool follow_commands;

    bool deaf;
    uint8_t answer_type;
    uint8_t answer_uplink;
    uint8_t reader;      /* the uplink of the last RREQ */
    uint8_t put_off;     /* other concentrators' RREQs since then */
    uint8_t next_uplink; /* the entry that a new concentrator takes */
    uint8_t reading_number;
    uint8_t dfreads_sent;
    uint8_t weak_answers;
    uint8_t list_length;
    uint8_t asker[LCSM_ADDRESS]; /* whom the NRES goes to */
    uint8_t nres[2];             /* the LQI, and room for C/R */
    uint8_t list[LCSM_RESPONSE_SIZE + (LIST_ENTRIES * LCSM_NEIGHBOUR_SIZE) + 1];
    uplink uplinks[];
} meter;

static const uint8_t *concentrator_of(const uplink *way)
{
    return (const uint8_t *)&way->concentrator;
}

static uplink *find_uplink(const meter *self, const uint8_t *concentrator)
{
    for (size_t i = 0; i < self->uplink_count; i++) {
        const uplink *way = &self->uplinks[i];
        if (way->layer && (!concentrator || way->concentrator == sgr_lcsm_pair(concentrator))) {
            return (uplink *)way;
        }
    }
    return NULL;
}

static void wait_ms(meter *self, sgr_timer *timer, uint32_t milliseconds)
{
    sgr_timer_start(&self->node, timer, sgr_ms(milliseconds));
}

static void wait_at_random(meter *self, sgr_timer *timer, uint32_t spread_ms)
{
    /* The fixed part lets the copies of an NREQ pass first. */
    wait_ms(self, timer, (self->listen_ms / 4) + sgr_random_below(&self->node, spread_ms));
}

/* Responses */

static sgr_loss respond(meter *self, const uplink *way, uint8_t type, uint8_t *value, size_t length)
{
    lcsm_packet packet = {
        .source = self->node.address,
        .route = (const uint8_t *)way,
        .route_octets = 2 * LCSM_ADDRESS,
        .length = length,
        .sender_layer = way->layer,
        .type = type,
    };
    return sgr_lcsm_originate(&self->node, &packet, value);
}

/* NRES and DFREAD come from outside the tree, and cross one link. */
static void tell_neighbours(meter *self, uint8_t type, uint8_t *value, size_t length)
{
    lcsm_packet packet = {
        .source = self->node.address,
        .route = self->asker,
        .route_octets = type == LCSM_NRES ? LCSM_ADDRESS : 0,
        .length = length,
        .type = type,
    };
    sgr_lcsm_originate(&self->node, &packet, value);
}

static void report_neighbours(meter *self, uint8_t flags)
{
    self->list[LCSM_RESPONSE_FLAGS] = flags;
    respond(self, &self->uplinks[self->answer_uplink], LCSM_NLREP, self->list, self->list_length);
    self->list_length = LCSM_RESPONSE_SIZE;
}

static void report_readings(meter *self)
{
    lcsm_store *store = &self->store;
    const uint8_t *first = sgr_lcsm_store_first(store);
    size_t length = 0;
    while (length < store->used) {
        size_t longer = length + sgr_lcsm_reading_size(first + length);
        if (length > 0 && longer > self->response_bytes) {
            break;
        }
        length = longer;
    }
    store->sent = (uint16_t)length;
    store->response[LCSM_RESPONSE_FLAGS] = length < store->used ? LCSM_MORE : 0;
    sgr_loss loss = respond(self, &self->uplinks[self->answer_uplink], LCSM_RRES, store->response,
                            LCSM_RESPONSE_SIZE + length);
    sgr_lcsm_drop_readings(&self->node, first, length, loss);
}

static void drop_response(sgr_node *node, const lcsm_packet *packet, sgr_loss loss)
{
    if (packet->type == LCSM_RRES) {
        sgr_lcsm_drop_readings(node, packet->value + LCSM_RESPONSE_SIZE,
                               packet->length - LCSM_RESPONSE_SIZE, loss);
    }
}

/* Layers fall at every hop, so a response cannot go round. */
static void relay_response(meter *self, lcsm_packet *packet)
{
    const uplink *way = find_uplink(self, packet->route + LCSM_ADDRESS);
    sgr_loss loss = way ? SGR_LOSS_LOOP : SGR_LOSS_NOT_JOINED;
    if (way && packet->sender_layer > way->layer) {
        packet->route = (const uint8_t *)way;
        packet->route_octets = 2 * LCSM_ADDRESS;
        packet->sender_layer = way->layer;
        loss = sgr_lcsm_transmit(&self->node, packet);
    }
    drop_response(&self->node, packet, loss);
}

/* Discovery */

static void hear_nreq(meter *self, const lcsm_packet *packet, const sgr_frame *frame)
{
    const uplink *way = find_uplink(self, packet->source);
    if (self->nres_timer || (way && way->discovery == sgr_lcsm_pair(packet->value))) {
        return;
    }
    if (frame->lqi < packet->value[LCSM_NREQ_THRESHOLD]) {
        if (self->weak_answers == WEAK_ANSWERS) {
            return;
        }
        self->weak_answers++;
    }
    sgr_lcsm_put_pair(self->asker, sgr_lcsm_pair(frame->neighbour));
    self->nres[0] = frame->lqi;
    /* It answers no other NREQ meanwhile, so one wrong field must not make it wait for weeks. */
    wait_at_random(self, &self->nres_timer,
                   sgr_min(sgr_lcsm_spread_ms(packet->value), self->silence_ms));
}

static void hear_nres(meter *self, const lcsm_packet *packet, uint8_t lqi)
{
    if (!self->answer_timer || self->answer_type != LCSM_GETN) {
        return;
    }
    if (self->list_length == sizeof self->list - 1 ||
        self->list_length - LCSM_RESPONSE_SIZE + LCSM_NEIGHBOUR_SIZE > self->response_bytes) {
        report_neighbours(self, LCSM_MORE);
    }
    uint8_t *entry = self->list + self->list_length;
    sgr_lcsm_put_pair(entry, sgr_lcsm_pair(packet->source));
    entry[2] = packet->value[0];
    entry[3] = lqi;
    self->list_length += LCSM_NEIGHBOUR_SIZE;
    sgr_timer planned = self->answer_timer;
    wait_ms(self, &self->answer_timer, self->listen_ms);
    if (planned > self->answer_timer) {
        self->answer_timer = planned;
    }
}

/* A GETN's value ends with an NREQ's. Returns how long to listen. */
static uint32_t ask_neighbours(meter *self, lcsm_packet *packet)
{
    sgr_lcsm_put_pair(self->list, sgr_lcsm_pair(packet->value));
    self->list_length = LCSM_RESPONSE_SIZE;
    packet->type = LCSM_NREQ;
    packet->value += LCSM_SEQUENCE;
    packet->length = LCSM_NREQ_SIZE;
    for (size_t copy = 0; copy < self->nreq_copies; copy++) {
        sgr_lcsm_transmit(&self->node, packet);
    }
    return sgr_lcsm_spread_ms(packet->value) + self->listen_ms;
}

/* Commands */

/* Whether an RREQ says that the response to number `last` has not arrived. A concentrator that has
 * restarted asks only for what it has missed since. */
static bool asks_again_for(const uint8_t *rreq, uint16_t last)
{
    uint16_t sequence = sgr_lcsm_u16(rreq);
    uint16_t unanswered = (uint16_t)(sequence - sgr_lcsm_u16(rreq + LCSM_RREQ_ACKNOWLEDGED));
    return (rreq[LCSM_RREQ_FLAGS] & LCSM_AGAIN) && (uint16_t)(sequence - last) < unanswered;
}

/* Returns how long the host has to answer. */
static uint32_t hear_rreq(meter *self, const lcsm_packet *packet, const uint8_t *sender)
{
    lcsm_store *store = &self->store;
    const uint8_t *value = packet->value;
    uint16_t last = sgr_lcsm_u16(store->response);
    /* Only the concentrator that the last RRES went to can have missed it. */
    bool again = self->reader == self->answer_uplink && asks_again_for(value, last);
    if (!again) {
        sgr_lcsm_store_cut(store, 0, store->sent);
    }
    self->reader = self->answer_uplink;
    self->put_off = 0;
    size_t at = LCSM_RREQ_SIZE;
    for (; at < sgr_lcsm_payload_offset(value); at += LCSM_READING_NAME) {
        sgr_lcsm_store_forget(&self->node, store, value + at);
    }
    sgr_lcsm_put_pair(store->response, sgr_lcsm_pair(value));
    if (!(value[LCSM_RREQ_FLAGS] & LCSM_HAS_PAYLOAD) || (again && sgr_lcsm_u16(value) == last)) {
        return 0;
    }
    const sgr_packet request = {
        .size = sizeof request,
        .source = packet->source,
        .destination = self->node.address,
        .previous_hop = sender,
        .payload = value + at,
        .length = packet->length - at,
        .hops = packet->sender_layer,
    };
    sgr_deliver(&self->node, &request);
    return self->answer_wait_ms;
}

static uplink *take_parent(meter *self, uplink *way, const lcsm_packet *packet,
                           const uint8_t *sender)
{
    bool joins = !way || self->deaf;
    if (!way) {
        way = &self->uplinks[self->next_uplink];
        self->next_uplink = (uint8_t)((self->next_uplink + 1U) % self->uplink_count);
        way->concentrator = sgr_lcsm_pair(packet->source);
        way->discovery = 0;
    }
    bool moves = way->parent != sgr_lcsm_pair(sender);
    way->parent = sgr_lcsm_pair(sender);
    way->layer = (uint8_t)(packet->sender_layer + 1);
    if (joins) {
        sgr_notify(&self->node, SGR_EVENT_JOINED, packet->source, 0);
    } else if (moves) {
        sgr_notify(&self->node, SGR_EVENT_PARENT_CHANGED, sender, 0);
    }
    return way;
}

/* A concentrator may yet ask again for the last RRES, so the others' rounds pass once in vain. */
static bool puts_off(meter *self, const lcsm_packet *packet, uint8_t asking)
{
    return packet->type == LCSM_RREQ && !(packet->value[LCSM_RREQ_FLAGS] & LCSM_HAS_PAYLOAD) &&
           self->store.sent > 0 && asking != self->reader && ++self->put_off < self->uplink_count;
}

static void hear_command(meter *self, lcsm_packet *packet, const uint8_t *sender)
{
    packet->route += LCSM_ADDRESS;
    packet->route_octets -= LCSM_ADDRESS;
    bool stamps = packet->route_octets == 0 && packet->type == LCSM_LPSTAMP;
    uplink *way = find_uplink(self, packet->source);
    if (stamps || self->follow_commands) {
        way = take_parent(self, way, packet, sender);
    }
    if (!way || packet->sender_layer >= way->layer) {
        return;
    }
    self->deaf = false;
    wait_ms(self, &self->deaf_timer, self->silence_ms);
    packet->sender_layer = way->layer;

    uint8_t asking = (uint8_t)(way - self->uplinks);
    if (stamps) {
        way->discovery = sgr_lcsm_pair(packet->value + LCSM_SEQUENCE);
        self->weak_answers = 0;
    }
    if (packet->route_octets > 0) {
        /* The concentrator still holds the payload, and answers for its fate. */
        sgr_lcsm_transmit(&self->node, packet);
    } else if (stamps || puts_off(self, packet, asking)) {
        uint8_t empty[LCSM_RESPONSE_SIZE + 1] = {packet->value[0], packet->value[1]};
        respond(self, way, (uint8_t)(packet->type + 1), empty, LCSM_RESPONSE_SIZE);
    } else {
        self->answer_type = packet->type;
        self->answer_uplink = asking;
        wait_ms(self, &self->answer_timer,
                packet->type == LCSM_GETN ? ask_neighbours(self, packet)
                                          : hear_rreq(self, packet, sender));
    }
}

/* Deaf meters */

static void carry_reading(meter *self, const lcsm_packet *packet)
{
    lcsm_store *store = &self->store;
    if (self->deaf || packet->length == 0) {
        return;
    }
    sgr_lcsm_store_forget(&self->node, store, packet->value);
    if (packet->length > (size_t)store->capacity - store->used ||
        packet->length > self->node.mtu - (size_t)LCSM_RRES_OVERHEAD) {
        sgr_lcsm_drop_readings(&self->node, packet->value, packet->length, SGR_LOSS_HOLD_FULL);
        return;
    }
    memmove(sgr_lcsm_store_first(store) + store->used, packet->value, packet->length);
    store->used = (uint16_t)(store->used + packet->length);
}

static void broadcast_reading(meter *self)
{
    lcsm_store *store = &self->store;
    if (!self->deaf) {
        self->deaf = true;
        sgr_lcsm_store_cut(store, 0, store->sent);
        if (self->uplinks[0].layer) {
            sgr_notify(&self->node, SGR_EVENT_LEFT, concentrator_of(self->uplinks), 0);
        }
    }
    if (store->used == 0) {
        return;
    }
    uint8_t *oldest = sgr_lcsm_store_first(store);
    tell_neighbours(self, LCSM_DFREAD, oldest, sgr_lcsm_reading_size(oldest));
    if (++self->dfreads_sent >= self->dfread_copies) {
        /* It cannot learn whether anyone heard, so its own copy ends unacknowledged. */
        self->dfreads_sent = 0;
        sgr_lcsm_store_evict(&self->node, store, SGR_LOSS_NO_ACK);
    }
    wait_at_random(self, &self->deaf_timer, 4 * self->listen_ms);
}

/* The node's operations */

static bool receive(sgr_node *node, const sgr_frame *frame)
{
    meter *self = (meter *)node;
    lcsm_packet packet;
    if (sgr_lcsm_read(frame->data, frame->length, &packet) != LCSM_SOUND) {
        return false;
    }
    if (packet.type == LCSM_NREQ) {
        hear_nreq(self, &packet, frame);
    } else if (packet.type == LCSM_DFREAD) {
        carry_reading(self, &packet);
    } else if (sgr_lcsm_pair(packet.route) != sgr_lcsm_pair(node->address)) {
        return true;
    } else if (packet.type == LCSM_NRES) {
        hear_nres(self, &packet, frame->lqi);
    } else if (sgr_lcsm_is_command(packet.type)) {
        hear_command(self, &packet, frame->neighbour);
    } else {
        relay_response(self, &packet);
    }
    return true;
}

static void sent(sgr_node *node, const sgr_frame *frame, const sgr_outcome *outcome)
{
    lcsm_packet packet;
    if (sgr_lcsm_read(frame->data, frame->length, &packet) == LCSM_SOUND) {
        drop_response(node, &packet, outcome->loss);
    }
}

static void send(sgr_node *node, const sgr_packet *packet)
{
    meter *self = (meter *)node;
    lcsm_store *store = &self->store;
    uint32_t room = sgr_min(store->capacity, node->mtu - (uint32_t)LCSM_RRES_OVERHEAD);
    if (packet->length > room - LCSM_READING_SIZE) {
        sgr_drop(node, packet, SGR_LOSS_TOO_BIG);
        return;
    }
    size_t size = LCSM_READING_SIZE + packet->length;
    while (store->used + size > store->capacity) {
        sgr_lcsm_store_evict(node, store, SGR_LOSS_HOLD_FULL);
    }
    uint8_t *reading = sgr_lcsm_store_first(store) + store->used;
    store->used = (uint16_t)(store->used + size);
    sgr_lcsm_put_pair(reading, sgr_lcsm_pair(packet->source));
    reading[LCSM_READING_NUMBER] = self->reading_number++;
    sgr_lcsm_put_pair(reading + LCSM_READING_DESTINATION,
                      packet->any_root ? LCSM_NOBODY : sgr_lcsm_pair(packet->destination));
    sgr_lcsm_put_u16(reading + LCSM_READING_LENGTH, packet->length);
    if (packet->length > 0) {
        memmove(reading + LCSM_READING_SIZE, packet->payload, packet->length);
    }
    if (self->answer_timer && self->answer_type == LCSM_RREQ) {
        wait_ms(self, &self->answer_timer, 0);
    } else if (!self->deaf_timer) {
        wait_at_random(self, &self->deaf_timer, self->listen_ms);
    }
}

static void tick(sgr_node *node)
{
    meter *self = (meter *)node;
    if (sgr_timer_due(node, &self->nres_timer)) {
        tell_neighbours(self, LCSM_NRES, self->nres, 1);
    }
    if (sgr_timer_due(node, &self->answer_timer)) {
        if (self->answer_type == LCSM_GETN) {
            report_neighbours(self, 0);
        } else {
            report_readings(self);
        }
    }
    if (sgr_timer_due(node, &self->deaf_timer)) {
        broadcast_reading(self);
    }
}

static const uint8_t *next_hop(const sgr_node *node, sgr_time now, const sgr_packet *packet)
{
    (void)now;
    return (const uint8_t *)find_uplink((const meter *)node,
                                        packet->any_root ? NULL : packet->destination);
}

static bool next_route(const sgr_node *node, sgr_time now, size_t *cursor, sgr_route *route)
{
    (void)now;
    const meter *self = (const meter *)node;
    /* Entries fill in order, so the first unused one ends the list. */
    if (self->deaf || *cursor >= self->uplink_count || !self->uplinks[*cursor].layer) {
        return false;
    }
    const uplink *way = &self->uplinks[(*cursor)++];
    sgr_lcsm_put_pair(route->destination, way->concentrator);
    sgr_lcsm_put_pair(route->next_hop, way->parent);
    route->hops = way->layer;
    return true;
}

static const char *problem(const sgr_setup *setup)
{
    const sgr_lcsm_config *config = setup->config;
    if (!sgr_lcsm_address_valid(setup)) {
        return SGR_WHY("address needs 2 octets, not FFFF");
    }
    if (!config->concentrators || config->reading_bytes < LCSM_READING_SIZE) {
        return SGR_WHY("concentrators or reading_bytes too small");
    }
    return NULL;
}

static void layout(sgr_arena *arena, const sgr_setup *setup)
{
    const sgr_lcsm_config *config = setup->config;
    arena->used = offsetof(meter, uplinks) + (config->concentrators * sizeof(uplink)) +
                  LCSM_RESPONSE_SIZE + (uint32_t)config->reading_bytes + 1;
}

static void start(sgr_node *node, const sgr_setup *setup, const uint8_t *saved)
{
    (void)saved;
    meter *self = (meter *)node;
    const sgr_lcsm_config *config = setup->config;
    memset(self->uplinks, 0,
           (config->concentrators * sizeof(uplink)) + LCSM_RESPONSE_SIZE + config->reading_bytes +
               1);
    self->store.response = (uint8_t *)&self->uplinks[config->concentrators];
    self->store.capacity = config->reading_bytes;
    /* A round skips a meter that was polled since the last, so two intervals can pass. */
    self->silence_ms = sgr_saturating_add(sgr_saturating_mul(config->collection_interval_ms, 2),
                                          config->deaf_margin_ms);
    /* Numbers from before a restart may still be on their way. */
    self->reading_number = (uint8_t)sgr_random(node);
    self->listen_ms = config->listen_ms;
    self->answer_wait_ms = config->answer_wait_ms;
    self->response_bytes =
        (uint16_t)sgr_min(LCSM_RESPONSE_BYTES, node->mtu - (uint32_t)LCSM_RRES_OVERHEAD);
    self->nreq_copies = config->nreq_copies;
    self->dfread_copies = config->dfread_copies;
    self->uplink_count = config->concentrators;
    self->follow_commands = config->follow_commands;
    wait_ms(self, &self->deaf_timer, self->silence_ms);
}

static void stop(sgr_node *node)
{
    const lcsm_store *store = &((meter *)node)->store;
    sgr_lcsm_drop_readings(node, sgr_lcsm_store_first(store), store->used, SGR_LOSS_NODE_DOWN);
}

const sgr_protocol *sgr_lcsm_meter(void)
{
    static const sgr_protocol protocol = {
        .config_size = sizeof(sgr_lcsm_config),
        .state_size = sizeof(meter),
        .defaults = SGR_DEFAULTS(sgr_lcsm_defaults),
        .problem = problem,
        .layout = layout,
        .start = start,
        .stop = stop,
        .tick = tick,
        .receive = receive,
        .sent = sent,
        .send = send,
        .next_hop = next_hop,
        .next_route = next_route,
    };
    return &protocol;
}
