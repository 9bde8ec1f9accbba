/* The application on every node. A payload starts with its reading's number, so a reading is
 * known wherever a copy of it ends, without anything travelling beside the frames. */
#include "engine.h"
#include "ledger.h"

static size_t reading_count(const sgr_sim *sim)
{
    return sim->readings.length / sizeof(sgr_reading);
}

static sgr_reading *reading_at(const sgr_sim *sim, size_t number)
{
    return (sgr_reading *)(void *)sim->readings.bytes + number;
}

static void send(sgr_sim *sim, uint32_t number, bool from_root)
{
    sgr_reading *reading = reading_at(sim, number);
    device *source = &sim->devices[from_root ? reading->root : reading->meter];
    bool is_request = from_root && reading->pattern == SGR_PATTERN_POLL;
    sgr_writer writer = sgr_writer_of(sim->payload, SGR_READING_ID_OCTETS);
    sgr_write_u32(&writer, is_request ? number | SGR_LEDGER_REQUEST : number);
    const sgr_packet packet = {
        .size = sizeof packet,
        .destination = sim->devices[from_root ? reading->meter : reading->root].address,
        .payload = sim->payload,
        .length =
            sgr_max(is_request ? reading->request_octets : reading->octets, SGR_READING_ID_OCTETS),
        .any_root = reading->pattern == SGR_PATTERN_REPORT,
        .traffic_class = reading->traffic_class,
    };
    reading->fate = SGR_FATE_OFFERED;
    if (!source->node) {
        sgr_ledger_lose(reading, number, SGR_LOSS_NODE_DOWN, sim->finished);
        return;
    }
    sgr_node_send(source->node, sim->now, &packet);
    sgr_sim_reschedule(source);
}

static void offer(sgr_sim *sim, size_t number)
{
    sgr_reading *reading = reading_at(sim, number);
    if (reading->pattern == SGR_PATTERN_REPORT && !sim->devices[reading->meter].node) {
        reading->fate = SGR_FATE_SKIPPED;
    } else {
        send(sim, (uint32_t)number, reading->pattern != SGR_PATTERN_REPORT);
    }
}

sgr_time sgr_sim_next_offer(sgr_sim *sim)
{
    for (; sim->next_reading < reading_count(sim); sim->next_reading++) {
        const sgr_reading *reading = reading_at(sim, sim->next_reading);
        if (reading->fate == SGR_FATE_WAITING) {
            return reading->offered_us;
        }
    }
    return SGR_NEVER;
}

static bool has_route(const sgr_sim *sim, uint32_t root, const sgr_reading *reading)
{
    const sgr_packet packet = {
        .size = sizeof packet,
        .destination = sim->devices[reading->meter].address,
        .traffic_class = reading->traffic_class,
    };
    uint8_t next_hop[SGR_MAX_ADDRESS];
    return sgr_node_next_hop(sim->devices[root].node, sim->now, &packet, next_hop) == SGR_OK;
}

/* The head-end behind the roots uses the meter's nearest, unless only another knows the way. */
static uint32_t root_for(const sgr_sim *sim, const sgr_reading *reading)
{
    if (sim->roots.length <= sizeof(uint32_t) || has_route(sim, reading->root, reading)) {
        return reading->root;
    }
    for (size_t at = 0; at < sim->roots.length; at += sizeof(uint32_t)) {
        uint32_t root = 0;
        memcpy(&root, sim->roots.bytes + at, sizeof root);
        if (has_route(sim, root, reading)) {
            return root;
        }
    }
    return reading->root;
}

void sgr_sim_offer_next(sgr_sim *sim)
{
    sgr_reading *reading = reading_at(sim, sim->next_reading);
    if (reading->pattern != SGR_PATTERN_REPORT) {
        reading->root = root_for(sim, reading);
    }
    offer(sim, sim->next_reading++);
}

static bool offers_valid(const sgr_sim *sim, const sgr_reading *readings, size_t count)
{
    sgr_time latest = sim->now;
    for (size_t i = reading_count(sim); i > sim->next_reading && latest == sim->now; i--) {
        const sgr_reading *waiting = reading_at(sim, i - 1);
        latest = waiting->fate == SGR_FATE_WAITING ? waiting->offered_us : latest;
    }
    for (const sgr_reading *reading = readings; reading < readings + count; reading++) {
        if (reading->meter >= sim->device_count || reading->root >= sim->device_count ||
            reading->pattern > SGR_PATTERN_COMMAND || reading->traffic_class > 8 ||
            reading->fate != SGR_FATE_WAITING ||
            (reading->offered_us != sim->now && reading->offered_us < latest)) {
            return false;
        }
        latest = reading->offered_us > latest ? reading->offered_us : latest;
    }
    return !sim->finished && count < SGR_LEDGER_REQUEST - reading_count(sim);
}

static sgr_error offer_those_due(sgr_sim *sim, size_t first)
{
    for (size_t number = first; number < reading_count(sim); number++) {
        if (reading_at(sim, number)->offered_us == sim->now) {
            offer(sim, number);
        }
    }
    sgr_sim_answer_polls(sim);
    return sim->failed ? SGR_ERR_MEMORY : SGR_OK;
}

sgr_error sgr_sim_borrow_readings(sgr_sim *sim, sgr_reading *borrowed, size_t count)
{
    if (count == 0) {
        return SGR_OK;
    }
    if (sim->readings.bytes || !offers_valid(sim, borrowed, count)) {
        return SGR_ERR_ARGUMENT;
    }
    size_t length = count * sizeof *borrowed;
    sim->readings = (sgr_buffer){(uint8_t *)borrowed, length, length, .borrowed = true};
    return offer_those_due(sim, 0);
}

sgr_error sgr_sim_offer(sgr_sim *sim, const sgr_reading *readings, size_t count)
{
    if (count == 0) {
        return SGR_OK;
    }
    if (!offers_valid(sim, readings, count)) {
        return SGR_ERR_ARGUMENT;
    }
    size_t first = reading_count(sim);
    sgr_sim_append(sim, &sim->readings, readings, count * sizeof *readings);
    return offer_those_due(sim, first);
}

/* Null for a payload that no application here sent. */
static sgr_reading *reading_in(const sgr_sim *sim, const sgr_packet *packet, uint32_t *id)
{
    sgr_reader reader = sgr_reader_of(packet->payload, packet->length);
    *id = sgr_read_u32(&reader);
    return reader.failed ? NULL
                         : sgr_ledger_find((void *)sim->readings.bytes, reading_count(sim), *id);
}

void sgr_sim_on_deliver(void *context, const sgr_packet *packet)
{
    const device *self = context;
    sgr_sim *sim = self->sim;
    uint32_t id = 0;
    sgr_reading *reading = reading_in(sim, packet, &id);
    const sgr_arrival arrival = {sim->now, self->index, self->root, packet->hops};
    if (reading && sgr_ledger_arrive(reading, id, &arrival)) {
        id &= ~SGR_LEDGER_REQUEST;
        sgr_sim_append(sim, &sim->polls_heard, &id, sizeof id);
    }
}

void sgr_sim_on_drop(void *context, const sgr_packet *packet, sgr_loss loss)
{
    const device *self = context;
    uint32_t id = 0;
    sgr_reading *reading = reading_in(self->sim, packet, &id);
    if (reading) {
        sgr_ledger_lose(reading, id, loss, self->sim->finished);
    }
}

void sgr_sim_answer_polls(sgr_sim *sim)
{
    for (size_t at = 0; at < sim->polls_heard.length; at += sizeof(uint32_t)) {
        uint32_t number = 0;
        memcpy(&number, sim->polls_heard.bytes + at, sizeof number);
        send(sim, number, false);
    }
    sim->polls_heard.length = 0;
}

const sgr_reading *sgr_sim_readings(const sgr_sim *sim, size_t *count)
{
    *count = reading_count(sim);
    return (const sgr_reading *)(const void *)sim->readings.bytes;
}
