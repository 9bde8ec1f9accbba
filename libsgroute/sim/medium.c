/* The medium's links and queues, and what it tells its user. */
#include "core/bytes.h"
#include "station.h"

#include <stdlib.h>

enum {
    TONE_MAP_RESPONSE_OCTETS = 8
};

#define SIGNAL_M_PER_NS 0.3
#define CABLE_VELOCITY_FACTOR 0.6

static double ratio(double decibels)
{
    return pow(10, decibels / 10);
}

static void derive_constants(sgr_medium *medium)
{
    const sgr_profile *profile = &medium->profile;
    const sgr_settings *settings = &profile->settings;
    medium->detect = (float)ratio(settings->detect_db);
    medium->sense = (float)ratio(settings->sense_db);
    medium->capture = (float)ratio(fmin(profile->capture_db, settings->detect_db));
    for (uint8_t mode = 0; mode < profile->mode_count; mode++) {
        medium->thresholds[mode] = ratio(sgr_phy_threshold_db(profile, mode));
    }
    medium->certain_margin = ratio(9 * profile->db_per_decade);
    medium->slot = whole_us(sgr_phy_duration_us(profile, profile->slot));
    medium->idle_gap = whole_us(sgr_phy_duration_us(profile, profile->idle_gap));
    medium->ack_gap = whole_us(sgr_phy_duration_us(profile, profile->ack_gap));
    medium->signals_vary = settings->fading_db > 0 || settings->noise_swing_db > 0;
}

sgr_medium *sgr_medium_new(const sgr_profile *profile, uint32_t stations, uint64_t seed,
                           const sgr_medium_user *user)
{
    sgr_medium *medium = calloc(1, sizeof *medium);
    if (!medium) {
        return NULL;
    }
    medium->profile = *profile;
    medium->user = *user;
    medium->seed = seed;
    medium->alone = SGR_STATION_NONE;
    medium->chance = sgr_chance_for(seed, SGR_STREAM_MEDIUM, 0);
    medium->stations = calloc((size_t)stations + 1, sizeof *medium->stations);
    medium->ears = calloc((size_t)stations + 1, sizeof *medium->ears);
    if (!sgr_heap_init(&medium->timers, TIMER_KINDS * stations) || !medium->stations ||
        !medium->ears) {
        sgr_medium_free(medium);
        return NULL;
    }
    medium->station_count = stations;
    for (uint32_t i = 0; i < stations; i++) {
        medium->ears[i].locked_on = SGR_STATION_NONE;
    }
    derive_constants(medium);
    return medium;
}

static void free_frames(queued *frame)
{
    while (frame) {
        queued *next = frame->next;
        free(frame);
        frame = next;
    }
}

void sgr_medium_free(sgr_medium *medium)
{
    if (!medium) {
        return;
    }
    for (uint32_t i = 0; medium->stations && i < medium->station_count; i++) {
        free(medium->stations[i].paths);
        free(medium->stations[i].audible);
        free(medium->stations[i].faints);
        free_frames(medium->stations[i].head);
    }
    free_frames(medium->spare);
    sgr_heap_free(&medium->timers);
    free(medium->stations);
    free(medium->ears);
    free(medium);
}

static uint32_t path_position(const station *source, uint32_t target)
{
    uint32_t low = 0;
    uint32_t high = source->path_count;
    while (low < high) {
        uint32_t middle = (low + high) / 2;
        if (source->paths[middle].target < target) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low;
}

path *sgr_medium_path(const sgr_medium *medium, uint32_t source, uint32_t target)
{
    const station *from = &medium->stations[source];
    uint32_t position = path_position(from, target);
    bool found = position < from->path_count && from->paths[position].target == target;
    return found ? &from->paths[position] : NULL;
}

static bool grow_paths(station *source)
{
    uint32_t capacity = source->path_capacity + (source->path_capacity / 4) + 8;
    path *paths = realloc(source->paths, capacity * sizeof *paths);
    source->paths = paths ? paths : source->paths;
    uint32_t *audible = realloc(source->audible, capacity * sizeof *audible);
    source->audible = audible ? audible : source->audible;
    faint *faints = realloc(source->faints, capacity * sizeof *faints);
    source->faints = faints ? faints : source->faints;
    if (!paths || !audible || !faints) {
        return false;
    }
    source->path_capacity = capacity;
    return true;
}

static path *add_path(station *source, uint32_t target)
{
    if (source->path_count == source->path_capacity && !grow_paths(source)) {
        return NULL;
    }
    uint32_t position = path_position(source, target);
    /* A signal may be on its way over the links that are about to move. */
    for (uint32_t i = 0; i < source->audible_count; i++) {
        source->audible[i] += source->audible[i] >= position;
    }
    path *link = &source->paths[position];
    memmove(link + 1, link, (source->path_count++ - position) * sizeof *link);
    *link = (path){.target = target};
    return link;
}

bool sgr_medium_set_link(sgr_medium *medium, const sgr_link_spec *link)
{
    if (link->source >= medium->station_count || link->target >= medium->station_count ||
        link->source == link->target) {
        return false;
    }
    path *changed = sgr_medium_path(medium, link->source, link->target);
    changed = changed ? changed : add_path(&medium->stations[link->source], link->target);
    if (!changed) {
        return false;
    }
    double snr_db = isnan(link->snr_db) ? sgr_phy_nominal_db(&medium->profile) : link->snr_db;
    changed->power = link->pdr > 0 ? (float)ratio(fmin(snr_db, 100)) : 0;
    changed->pdr = link->pdr;
    medium->stations[link->source].paths_changed = true;
    changed->distance_m = link->distance_m > 0 ? link->distance_m : changed->distance_m;
    changed->lqi = sgr_phy_lqi(snr_db);
    if (link->pdr < 1) {
        /* A radio's LQI tracks its losses, so a lossy link reads as a weak one: the inverse of
         * sgr_cost_delivery(). */
        double weak = sgr_phy_weak_lqi(&medium->profile) - (32.0 * (1 - link->pdr));
        changed->lqi = (uint8_t)fmin(changed->lqi, fmax(0, round(weak)));
    }
    return true;
}

static void change_queue_length(const sgr_medium *medium, station *self, uint32_t length)
{
    self->totals.queue_frame_seconds +=
        self->queue_length * (double)(medium->now - self->queue_changed) * 1e-6;
    self->totals.queue_peak = sgr_max(self->totals.queue_peak, length);
    self->queue_changed = medium->now;
    self->queue_length = length;
}

/* Null if the queue is full, or memory is. */
static queued *new_frame(sgr_medium *medium, uint32_t index)
{
    if (medium->stations[index].queue_length >= medium->profile.settings.queue_frames) {
        return NULL;
    }
    queued *frame = medium->spare;
    if (frame) {
        medium->spare = frame->next;
    } else {
        frame = malloc(sizeof *frame + medium->profile.mtu);
    }
    if (frame) {
        memset(frame, 0, sizeof *frame);
    }
    return frame;
}

static void enqueue(sgr_medium *medium, queued *frame)
{
    uint32_t index = frame->transfer.source;
    station *self = &medium->stations[index];
    *(self->head ? &self->tail->next : &self->head) = frame;
    self->tail = frame;
    frame->since = medium->now;
    change_queue_length(medium, self, self->queue_length + 1);
    if (medium->ears[index].state == STATION_IDLE) {
        sgr_access_begin(medium, index);
    }
}

sgr_loss sgr_medium_transmit(sgr_medium *medium, sgr_time now, const sgr_transfer *transfer,
                             const uint8_t *tail, size_t tail_length)
{
    medium->now = now;
    if (medium->ears[transfer->source].state == STATION_DOWN) {
        return SGR_LOSS_NODE_DOWN;
    }
    if (transfer->length + tail_length > medium->profile.mtu || transfer->octets > INT16_MAX) {
        return SGR_LOSS_TOO_BIG;
    }
    queued *frame = new_frame(medium, transfer->source);
    if (!frame) {
        return SGR_LOSS_QUEUE_FULL;
    }
    sgr_writer writer = sgr_writer_of(frame->bytes, medium->profile.mtu);
    sgr_write_bytes(&writer, transfer->data, transfer->length);
    sgr_write_bytes(&writer, tail, tail_length);
    frame->transfer = *transfer;
    frame->transfer.data = frame->bytes;
    frame->transfer.length = (uint16_t)writer.length;
    enqueue(medium, frame);
    return SGR_LOSS_NONE;
}

void sgr_medium_finish(sgr_medium *medium, uint32_t index, sgr_loss loss)
{
    station *self = &medium->stations[index];
    queued *frame = self->head;
    const sgr_outcome outcome = {sizeof outcome, loss, self->total_attempts};
    self->head = frame->next;
    self->total_attempts = 0;
    change_queue_length(medium, self, self->queue_length - 1);
    if (medium->ears[index].state != STATION_DOWN) {
        medium->ears[index].state = STATION_IDLE;
        if (self->head) {
            sgr_access_begin(medium, index);
        }
    }
    if (!frame->is_tone_map) {
        medium->user.sent(medium->user.context, &frame->transfer, &outcome);
    }
    frame->next = medium->spare;
    medium->spare = frame;
}

static void answer_tone_map_request(sgr_medium *medium, uint32_t requester, const path *link)
{
    queued *frame = new_frame(medium, link->target);
    if (frame) {
        frame->transfer.source = link->target;
        frame->transfer.target = requester;
        frame->transfer.octets = TONE_MAP_RESPONSE_OCTETS;
        frame->is_tone_map = true;
        frame->tone_map_mode = sgr_phy_mode_for_snr(&medium->profile, (link->heard_lqi / 4.0) - 10);
        frame->tone_map_lqi = link->heard_lqi;
        enqueue(medium, frame);
    }
}

static void store_tone_map(sgr_medium *medium, const queued *response)
{
    path *link = sgr_medium_path(medium, response->transfer.target, response->transfer.source);
    if (link) {
        link->mode = response->tone_map_mode;
        link->reported_lqi = response->tone_map_lqi;
        link->tone_map_until_s =
            (uint32_t)(((double)medium->now * 1e-6) + medium->profile.settings.tone_map_ttl_s) + 1;
    }
}

void sgr_medium_accept(sgr_medium *medium, uint32_t source, path *link)
{
    station *sender = &medium->stations[source];
    if (link->serial != sender->serial) {
        link->serial = sender->serial;
        link->octets_received = 0;
    }
    uint32_t end = sender->offset + sender->piece.carried;
    if (sender->offset > link->octets_received || end <= link->octets_received) {
        return;
    }
    link->octets_received = (uint16_t)end;
    if (end < sender->wrapped) {
        return;
    }
    queued *frame = sender->head;
    if (frame->is_tone_map) {
        store_tone_map(medium, frame);
        return;
    }
    if (sender->wants_tone_map) {
        answer_tone_map_request(medium, source, link);
    }
    medium->user.received(medium->user.context, link->target, &frame->transfer, link->heard_lqi);
}

void sgr_medium_spend(sgr_medium *medium, uint32_t index, double joules)
{
    station *self = &medium->stations[index];
    bool had_charge = self->totals.energy_j < self->battery_j;
    self->totals.energy_j += joules;
    if (had_charge && self->totals.energy_j >= self->battery_j && medium->user.depleted) {
        medium->user.depleted(medium->user.context, index);
    }
}

void sgr_medium_set_battery(sgr_medium *medium, uint32_t index, double joules)
{
    medium->stations[index].battery_j = joules;
}

void sgr_medium_set_up(sgr_medium *medium, sgr_time now, uint32_t index, bool up)
{
    medium->now = now;
    station *self = &medium->stations[index];
    ear *listener = &medium->ears[index];
    if (up) {
        listener->state = listener->state == STATION_DOWN ? STATION_IDLE : listener->state;
        return;
    }
    listener->state = STATION_DOWN;
    listener->locked_on = SGR_STATION_NONE;
    listener->owes_ack = false;
    for (timer_kind kind = 0; kind < TIMER_KINDS; kind++) {
        set_timer(medium, kind, index, SGR_NEVER);
    }
    if (listener->emitting) {
        self->emission.broken = true;
        sgr_air_end(medium, index);
    }
    for (uint32_t i = 0; i < self->path_count; i++) {
        self->paths[i].tone_map_until_s = 0;
    }
    while (self->head) {
        sgr_medium_finish(medium, index, SGR_LOSS_NODE_DOWN);
    }
}

sgr_time sgr_medium_deadline(const sgr_medium *medium)
{
    return sgr_heap_soonest(&medium->timers);
}

void sgr_medium_step(sgr_medium *medium)
{
    medium->now = sgr_heap_soonest(&medium->timers);
    uint32_t name = sgr_heap_pop(&medium->timers);
    if (name >= timer_name(medium, TIMER_ACCESS, 0)) {
        sgr_access_timer(medium, name - timer_name(medium, TIMER_ACCESS, 0));
    } else if (name >= timer_name(medium, TIMER_ACK, 0)) {
        sgr_access_send_ack(medium, name - timer_name(medium, TIMER_ACK, 0));
    } else {
        sgr_air_end(medium, name);
    }
}

static sgr_tone_map tone_map(const sgr_profile *profile, uint8_t lqi, uint8_t mode)
{
    uint8_t tones = profile->band.tones;
    return (sgr_tone_map){true, lqi, tones ? mode : SGR_MODULATION_BPSK, tones, tones};
}

void sgr_medium_link(const sgr_medium *medium, uint32_t index, uint32_t neighbour, sgr_link *link)
{
    const sgr_profile *profile = &medium->profile;
    const path *inbound = sgr_medium_path(medium, neighbour, index);
    if (inbound && inbound->serial != 0) {
        uint8_t mode = sgr_phy_mode_for_snr(profile, (inbound->heard_lqi / 4.0) - 10);
        double speed = SIGNAL_M_PER_NS * (profile->power_line ? CABLE_VELOCITY_FACTOR : 1);
        link->inbound = tone_map(profile, inbound->heard_lqi, mode);
        link->propagation_ns = (uint32_t)fmin(inbound->distance_m / speed, UINT32_MAX);
    }
    /* An old tone map no longer chooses the modulation, but is still the best that is known. */
    const path *outbound = profile->band.tones ? sgr_medium_path(medium, index, neighbour) : NULL;
    if (outbound && outbound->tone_map_until_s != 0) {
        link->outbound = tone_map(profile, outbound->reported_lqi, outbound->mode);
    }
}

void sgr_medium_status(const sgr_medium *medium, uint32_t index, sgr_status *status)
{
    const station *self = &medium->stations[index];
    status->queue_length = (uint16_t)self->queue_length;
    status->queue_capacity = (uint16_t)medium->profile.settings.queue_frames;
    status->on_battery = self->battery_j > 0;
    double left = status->on_battery ? 1 - (self->totals.energy_j / self->battery_j) : 1;
    status->energy = (uint16_t)(fmax(left, 0) * UINT16_MAX);
}

sgr_station_totals sgr_medium_totals(const sgr_medium *medium, sgr_time now, uint32_t index)
{
    const station *self = &medium->stations[index];
    sgr_station_totals totals = self->totals;
    totals.queue_frame_seconds += self->queue_length * (double)(now - self->queue_changed) * 1e-6;
    return totals;
}
