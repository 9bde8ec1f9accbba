/* One job: a command to one meter, with its retries and the repair of its route.
 *
 * LCSM has no error packet, so silence is all that the concentrator sees of a broken link. It finds
 * the break by stamping the route's meters from the top down, and moves the first that does not
 * acknowledge to a backup. */
#include "lcsm/concentrator/concentrator.h"

enum {
    MOST_SETBACKS = 2 * LCSM_OFFERS,
    MOST_RESPONSES = 32,    /* from one meter, before the others get a turn */
    LISTENING_TIMEOUTS = 3, /* extra for a GETN, whose meter listens on while answers come */
};

/* A busy channel or a full queue says nothing about the route. */
static bool is_congestion(sgr_loss loss)
{
    return loss == SGR_LOSS_CHANNEL_BUSY || loss == SGR_LOSS_QUEUE_FULL;
}

static void finish(lcsm_concentrator *self, sgr_loss loss)
{
    lcsm_job *job = &self->job;
    if (job->type == LCSM_LPSTAMP) {
        /* After congestion the meter keeps its place, and the next job for it stamps it. */
        sgr_lcsm_discovery_stamped(self, loss == SGR_LOSS_NONE || is_congestion(loss));
    } else if (loss == SGR_LOSS_NO_ROUTE) {
        self->discovery.fruitless = 0;
        sgr_lcsm_want_repair(self);
    }
    /* Without a route, a command goes back to waiting for one. */
    if (job->command && loss != SGR_LOSS_NO_ROUTE) {
        sgr_lcsm_command_end(self, job->command, loss);
    }
    self->review = self->review || job->type == LCSM_LPSTAMP;
    *job = (lcsm_job){0};
}

/* The value lies in `scratch`, which has room for C/R after it. */
static sgr_loss transmit(lcsm_concentrator *self, lcsm_packet *command)
{
    command->source = self->node.address;
    command->value = self->scratch;
    self->scratch[command->length] = LCSM_COMMAND;
    return sgr_lcsm_transmit(&self->node, command);
}

static void listen_at_root(lcsm_concentrator *self)
{
    sgr_writer value = sgr_writer_of(self->scratch, LCSM_NREQ_SIZE);
    sgr_lcsm_write_nreq(self, &value);
    lcsm_packet packet = {.length = value.length, .type = LCSM_NREQ};
    for (size_t copy = 0; copy < self->config.nreq_copies; copy++) {
        transmit(self, &packet);
    }
    self->job.asked = LCSM_NREQ;
    sgr_timer_start(&self->node, &self->job.timer,
                    sgr_ms(sgr_lcsm_spread_ms(value.start)) + sgr_ms(self->config.listen_ms) + 1);
}

void sgr_lcsm_job_keep_listening(lcsm_concentrator *self)
{
    sgr_time quiet = sgr_ms(self->config.listen_ms);
    if (self->job.asked == LCSM_NREQ && self->job.timer < self->node.now + quiet) {
        sgr_timer_start(&self->node, &self->job.timer, quiet);
    }
}

static void write_rreq(lcsm_concentrator *self, sgr_writer *value)
{
    lcsm_job *job = &self->job;
    lcsm_place *meter = sgr_lcsm_at(self, job->target);
    size_t payload = job->command ? job->command->length : 0;
    size_t needed = LCSM_RREQ_SIZE + payload;
    if (!meter->unanswered) {
        meter->acknowledged = (uint16_t)(job->sequence - 1U);
    }
    sgr_write_u8(value, (uint8_t)((meter->unanswered ? LCSM_AGAIN : 0) |
                                  (job->command ? LCSM_HAS_PAYLOAD : 0)));
    sgr_write_u16(value, meter->acknowledged);
    sgr_lcsm_write_known(self, meter, value->capacity > needed ? value->capacity - needed : 0,
                         value);
    if (job->command) {
        sgr_write_bytes(value, job->command->payload, payload);
    }
    job->known_count = self->collection.known_count;
    meter->unanswered = true;
}

/* Returns the time that the addressee itself will take. */
static uint32_t write_value(lcsm_concentrator *self, sgr_writer *value)
{
    const lcsm_job *job = &self->job;
    const sgr_lcsm_config *config = &self->config;
    if (job->asked == LCSM_LPSTAMP) {
        /* A meter that this discovery has yet to find must stay free to answer it. */
        sgr_write_u16(value, job->stamp_sequence);
        sgr_write_u16(value, sgr_lcsm_at(self, job->addressee)->found ? self->discovery.number : 0);
        return 0;
    }
    sgr_write_u16(value, job->sequence);
    if (job->asked == LCSM_RREQ) {
        write_rreq(self, value);
        return config->answer_wait_ms;
    }
    sgr_lcsm_write_nreq(self, value);
    uint32_t spread_ms = value->failed ? 0 : sgr_lcsm_spread_ms(value->start + LCSM_SEQUENCE);
    return sgr_saturating_add(sgr_saturating_add(spread_ms, config->listen_ms),
                              sgr_saturating_mul(config->hop_timeout_ms, LISTENING_TIMEOUTS));
}

/* The jitter keeps two concentrators from retrying in step. */
static void await_response(lcsm_concentrator *self, uint32_t patience_ms)
{
    sgr_timer_start(&self->node, &self->job.timer,
                    sgr_ms(patience_ms) + sgr_jitter(&self->node, 0, self->config.hop_timeout_ms));
}

static void lose_first_hop(lcsm_concentrator *self, sgr_loss loss)
{
    self->job.link_loss = loss;
    /* Without an acknowledgement it may still have arrived, and its response will be taken. */
    await_response(self, self->config.hop_timeout_ms);
}

/* Sends `job->asked` to the meter at `position` in a path. */
static void ask(lcsm_concentrator *self, const lcsm_path *path, size_t position)
{
    lcsm_job *job = &self->job;
    size_t hops = path->length - position;
    uint8_t route[LCSM_MAX_LAYERS * LCSM_ADDRESS];
    for (size_t hop = 0; hop < hops; hop++) {
        const lcsm_place *meter = sgr_lcsm_at(self, path->meters[path->length - 1 - hop]);
        sgr_lcsm_copy_pair(route + (hop * LCSM_ADDRESS), meter->address);
    }
    size_t overhead = ((hops + 1) * LCSM_ADDRESS) + LCSM_AFTER_ROUTE + 1;
    sgr_writer value =
        sgr_writer_of(self->scratch, self->node.mtu > overhead ? self->node.mtu - overhead : 0);
    uint32_t own_ms = write_value(self, &value);
    if (value.failed) {
        sgr_lcsm_at(self, job->target)->too_deep = job->type == LCSM_LPSTAMP;
        finish(self, SGR_LOSS_ROUTE_TOO_LONG);
        return;
    }
    lcsm_packet packet = {
        .route = route,
        .route_octets = hops * LCSM_ADDRESS,
        .length = value.length,
        .type = job->asked,
    };
    job->patience_ms = sgr_saturating_add(
        sgr_saturating_mul(self->config.hop_timeout_ms, (uint32_t)hops + 1), own_ms);
    job->link_loss = SGR_LOSS_NONE;
    await_response(self, job->patience_ms);
    sgr_loss loss = transmit(self, &packet);
    if (loss != SGR_LOSS_NONE) {
        lose_first_hop(self, loss);
    }
}

static void proceed(lcsm_concentrator *self)
{
    lcsm_job *job = &self->job;
    lcsm_path path;
    if (!sgr_lcsm_plan(self, job->target, &path)) {
        finish(self, SGR_LOSS_NO_ROUTE);
        return;
    }
    for (size_t i = path.length; i > 0; i--) {
        if (!sgr_lcsm_at(self, path.meters[i - 1])->stamped) {
            job->addressee = path.meters[i - 1];
            job->asked = LCSM_LPSTAMP;
            job->stamp_sequence = job->tries > 0 ? job->stamp_sequence : ++self->sequence;
            ask(self, &path, i - 1);
            return;
        }
    }
    if (job->type == LCSM_LPSTAMP) {
        finish(self, SGR_LOSS_NONE);
        return;
    }
    job->addressee = job->target;
    job->asked = job->type;
    ask(self, &path, 0);
}

/* A command that waited for a new route keeps its number, so the meter sees a repeat. */
static uint16_t number_for(lcsm_concentrator *self, lcsm_command *command)
{
    if (!command) {
        return ++self->sequence;
    }
    if (!command->begun) {
        command->begun = true;
        command->sequence = ++self->sequence;
    }
    return command->sequence;
}

void sgr_lcsm_job_begin(lcsm_concentrator *self, uint8_t type, lcsm_index target,
                        lcsm_command *command)
{
    self->job = (lcsm_job){
        .type = type, .target = target, .command = command, .sequence = number_for(self, command)};
    if (target == LCSM_ROOT) {
        listen_at_root(self);
    } else if (sgr_lcsm_at(self, target)->parent == LCSM_NONE && type == LCSM_GETN) {
        finish(self, SGR_LOSS_NONE);
    } else {
        proceed(self);
    }
}

static void hear_rres(lcsm_concentrator *self, bool more)
{
    lcsm_job *job = &self->job;
    lcsm_place *meter = sgr_lcsm_at(self, job->target);
    meter->unanswered = false;
    meter->told = job->known_count;
    if (job->command) {
        meter->polled = true;
        sgr_lcsm_command_end(self, job->command, SGR_LOSS_NONE);
        job->command = NULL;
    }
    if (more && ++job->responses < MOST_RESPONSES) {
        job->sequence = ++self->sequence;
        job->tries = 0;
        proceed(self);
    } else {
        finish(self, SGR_LOSS_NONE);
    }
}

void sgr_lcsm_job_response(lcsm_concentrator *self, lcsm_index from, const lcsm_packet *packet)
{
    lcsm_job *job = &self->job;
    uint16_t sequence = sgr_lcsm_u16(packet->value);
    bool more = packet->value[LCSM_RESPONSE_FLAGS] & LCSM_MORE;
    if (packet->type == LCSM_LPACK) {
        if (job->asked == LCSM_LPSTAMP && from == job->addressee &&
            sequence == job->stamp_sequence) {
            sgr_lcsm_at(self, from)->stamped = true;
            job->tries = 0;
            proceed(self);
        }
    } else if (packet->type != job->type + 1U || from != job->target || sequence != job->sequence) {
        return;
    } else if (packet->type == LCSM_RRES) {
        hear_rres(self, more);
    } else if (more) {
        await_response(self, job->patience_ms);
    } else {
        finish(self, SGR_LOSS_NONE);
    }
}

void sgr_lcsm_job_link_lost(lcsm_concentrator *self, const lcsm_packet *packet, sgr_loss loss)
{
    const lcsm_job *job = &self->job;
    uint16_t awaited = job->asked == LCSM_LPSTAMP ? job->stamp_sequence : job->sequence;
    if (packet->type == job->asked && packet->type != LCSM_NREQ &&
        sgr_lcsm_u16(packet->value) == awaited) {
        lose_first_hop(self, loss);
    }
}

/* Every try at one command has failed. */
static void handle_setback(lcsm_concentrator *self)
{
    lcsm_job *job = &self->job;
    if (is_congestion(job->link_loss) || ++job->setbacks > MOST_SETBACKS) {
        finish(self, job->link_loss ? job->link_loss : SGR_LOSS_TIMEOUT);
        return;
    }
    lcsm_path path;
    if (job->checked && job->asked == LCSM_LPSTAMP) {
        sgr_lcsm_break_link(self, job->addressee);
    } else if (job->checked && sgr_lcsm_trace(self, job->target, &path)) {
        /* Stamps get through, but longer frames do not. */
        sgr_lcsm_shun_weakest(self, &path);
    }
    if (sgr_lcsm_plan(self, job->target, &path)) {
        for (size_t i = 0; i < path.length; i++) {
            sgr_lcsm_at(self, path.meters[i])->stamped = false;
        }
    }
    job->checked = true;
    job->tries = 0;
    proceed(self);
}

void sgr_lcsm_job_timeout(lcsm_concentrator *self)
{
    lcsm_job *job = &self->job;
    if (job->asked == LCSM_NREQ) {
        finish(self, SGR_LOSS_NONE);
    } else if (job->tries < self->config.retries) {
        job->tries++;
        proceed(self);
    } else {
        handle_setback(self);
    }
}
