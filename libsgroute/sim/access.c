/* When a station sends: carrier sense, back-off, acknowledgements and retries. */
#include "core/bytes.h"
#include "station.h"

enum {
    G3_FAIRNESS_LIMIT = 25, /* lost contentions after which the window shrinks back */
    G3_ROBUST_AFTER = 2,    /* failed attempts after which a tone map is distrusted */
    LOWPAN_CCA_US = 128,
    LOWPAN_TURNAROUND_US = 192,
};

static sgr_time later(sgr_time one, sgr_time other)
{
    return one > other ? one : other;
}

static void wait_until(sgr_medium *medium, uint32_t index, station_state state, sgr_time time)
{
    medium->ears[index].state = (uint8_t)state;
    set_timer(medium, TIMER_ACCESS, index, time);
}

static uint32_t draw_slots(sgr_medium *medium, const station *self)
{
    return sgr_chance_below(&medium->chance, UINT32_C(1) << self->exponent);
}

static void widen_window(const sgr_medium *medium, station *self)
{
    self->exponent = (uint8_t)sgr_min(self->exponent + 1U, medium->profile.max_exponent);
}

/* Counts `slots` down through silence, which may have to be waited for. */
static void count_down(sgr_medium *medium, uint32_t index)
{
    station *self = &medium->stations[index];
    if (channel_busy(&medium->ears[index])) {
        wait_until(medium, index, STATION_DEFERRING, SGR_NEVER);
        return;
    }
    self->counting_from = later(medium->now, self->reserved_until) + medium->idle_gap;
    wait_until(medium, index, STATION_BACKING_OFF,
               self->counting_from + (self->slots * medium->slot));
}

static void contend(sgr_medium *medium, uint32_t index)
{
    station *self = &medium->stations[index];
    switch (medium->profile.access) {
    case SGR_ACCESS_IDEAL:
        wait_until(medium, index, STATION_TURNING, medium->now);
        return;
    case SGR_ACCESS_UNSLOTTED: {
        sgr_time start =
            self->last_sent ? later(medium->now, self->last_sent + medium->idle_gap) : medium->now;
        wait_until(medium, index, STATION_BACKING_OFF,
                   start + (draw_slots(medium, self) * medium->slot) + LOWPAN_CCA_US);
        return;
    }
    case SGR_ACCESS_DCF: {
        /* A new frame that finds the channel long idle needs no back-off. As in ns-3, nor does one
         * that answers or relays the frame whose signal is just ending. */
        const ear *own = &medium->ears[index];
        bool idle = own->owes_ack ? own->sensed <= 1 : !channel_busy(own);
        sgr_time longest_backoff = medium->idle_gap + (medium->slot << self->exponent);
        bool at_ease = self->attempts == 0 && idle && medium->now >= self->reserved_until &&
                       medium->now >= self->last_sent + longest_backoff;
        self->slots = at_ease ? 0 : draw_slots(medium, self);
        break;
    }
    case SGR_ACCESS_G3: {
        bool follows_on = self->offset > 0 && self->attempts == 0 && self->backoffs == 0;
        self->slots = follows_on ? 0 : medium->profile.reserved_slots + draw_slots(medium, self);
        break;
    }
    case SGR_ACCESS_CSMA_CD:
        self->slots = 0;
        if (self->exponent > 0) {
            wait_until(medium, index, STATION_PAUSING,
                       medium->now + (draw_slots(medium, self) * medium->slot));
            return;
        }
        break;
    }
    count_down(medium, index);
}

static void begin_piece(sgr_medium *medium, uint32_t index)
{
    station *self = &medium->stations[index];
    self->attempts = 0;
    self->backoffs = 0;
    self->exponent = medium->profile.min_exponent;
    contend(medium, index);
}

void sgr_access_begin(sgr_medium *medium, uint32_t index)
{
    station *self = &medium->stations[index];
    self->serial = self->serial == UINT32_MAX ? 1 : self->serial + 1;
    self->wrapped =
        sgr_max(sgr_phy_wrapped_octets(&medium->profile, self->head->transfer.octets), 1);
    self->offset = 0;
    self->aired = false;
    begin_piece(medium, index);
}

/* Someone else has the channel. */
static void back_off_again(sgr_medium *medium, uint32_t index)
{
    station *self = &medium->stations[index];
    if (++self->backoffs > medium->profile.max_backoffs) {
        /* Giving up calls the user, which must wait until no signal is half-way through starting.
         */
        wait_until(medium, index, STATION_GIVING_UP, medium->now);
        return;
    }
    widen_window(medium, self);
    if (medium->profile.access == SGR_ACCESS_G3 && self->backoffs >= G3_FAIRNESS_LIMIT) {
        self->exponent = medium->profile.min_exponent;
    }
    contend(medium, index);
}

void sgr_access_busy(sgr_medium *medium, uint32_t index)
{
    station *self = &medium->stations[index];
    sgr_access access = medium->profile.access;
    if (access == SGR_ACCESS_UNSLOTTED) {
        return;
    }
    /* Noticing a signal takes time, so stations that chose the same slot collide. */
    sgr_time due = sgr_heap_time_of(&medium->timers, timer_name(medium, TIMER_ACCESS, index));
    sgr_time blind = access == SGR_ACCESS_CSMA_CD ? 0 : medium->slot / 2;
    const ear *listener = &medium->ears[index];
    if (due <= medium->now + blind && !listener->owes_ack && !listener->emitting) {
        return;
    }
    bool had_begun = medium->now >= self->counting_from;
    if (access == SGR_ACCESS_G3 && had_begun) {
        back_off_again(medium, index);
        return;
    }
    if (access == SGR_ACCESS_DCF && had_begun) {
        self->slots -=
            sgr_min(self->slots, (uint32_t)((medium->now - self->counting_from) / medium->slot));
    }
    wait_until(medium, index, STATION_DEFERRING, SGR_NEVER);
}

void sgr_access_idle(sgr_medium *medium, uint32_t index)
{
    count_down(medium, index);
}

static uint8_t choose_g3_mode(sgr_medium *medium, station *self)
{
    const sgr_transfer *transfer = &self->head->transfer;
    const path *link = transfer->target < medium->station_count
                           ? sgr_medium_path(medium, transfer->source, transfer->target)
                           : NULL;
    bool trusted = link && medium->now < link->tone_map_until_s * UINT64_C(1000000) &&
                   self->total_attempts < G3_ROBUST_AFTER + 1;
    self->wants_tone_map =
        !trusted && link && !self->head->is_tone_map && medium->profile.settings.tone_map_ttl_s > 0;
    return trusted ? link->mode : 0;
}

static uint8_t choose_mode(sgr_medium *medium, station *self)
{
    const sgr_profile *profile = &medium->profile;
    sgr_transfer *transfer = &self->head->transfer;
    if (profile->access == SGR_ACCESS_G3) {
        return choose_g3_mode(medium, self);
    }
    if (profile->access != SGR_ACCESS_DCF) {
        return 0;
    }
    double usual = transfer->target == SGR_STATION_ALL ? profile->settings.broadcast_bit_rate
                                                       : profile->settings.bit_rate;
    uint8_t mode =
        sgr_phy_mode_for_rate(profile, transfer->rate_kbps ? transfer->rate_kbps * 1e3 : usual);
    transfer->rate_kbps = (uint32_t)(profile->modes[mode].bits_per_second / 1e3);
    return mode;
}

static void send_piece(sgr_medium *medium, uint32_t index)
{
    station *self = &medium->stations[index];
    const queued *frame = self->head;
    self->attempts++;
    self->total_attempts = (uint8_t)sgr_max(self->total_attempts, self->attempts);
    uint8_t mode = choose_mode(medium, self);
    self->piece = sgr_phy_piece(&medium->profile, mode, self->wrapped, self->offset);
    self->emission =
        (emission){.target = frame->transfer.target, .octets = self->piece.octets, .mode = mode};
    medium->ears[index].state = STATION_SENDING;
    if (!self->aired && !frame->is_tone_map && medium->user.aired) {
        medium->user.aired(medium->user.context, &frame->transfer);
    }
    self->aired = true;
    sgr_air_begin(medium, index, sgr_phy_airtime_us(&medium->profile, mode, self->piece.octets));
}

static bool head_is_stale(const sgr_medium *medium, const station *self)
{
    double lifetime_s = medium->profile.settings.queue_lifetime_s;
    return lifetime_s > 0 && (double)(medium->now - self->head->since) >= lifetime_s * 1e6;
}

/* As in ns-3, frames expire when the station wins the channel, which goes to the first one left. */
static void take_channel(sgr_medium *medium, uint32_t index)
{
    const station *self = &medium->stations[index];
    while (self->head && head_is_stale(medium, self)) {
        sgr_medium_finish(medium, index, SGR_LOSS_TIMEOUT);
        set_timer(medium, TIMER_ACCESS, index, SGR_NEVER);
    }
    if (self->head) {
        send_piece(medium, index);
    }
}

static void next_piece(sgr_medium *medium, uint32_t index)
{
    station *self = &medium->stations[index];
    self->last_sent = medium->now;
    self->offset += self->piece.carried;
    if (self->offset < self->wrapped) {
        begin_piece(medium, index);
    } else {
        sgr_medium_finish(medium, index, SGR_LOSS_NONE);
    }
}

static void retry(sgr_medium *medium, uint32_t index)
{
    station *self = &medium->stations[index];
    self->last_sent = medium->now;
    if (self->attempts > medium->profile.settings.retries) {
        sgr_medium_finish(medium, index, SGR_LOSS_NO_ACK);
        return;
    }
    self->backoffs = 0;
    /* 802.15.4 starts each attempt from its smallest window; the others double it. */
    uint32_t doublings = medium->profile.access == SGR_ACCESS_UNSLOTTED ? 0 : self->attempts;
    self->exponent =
        (uint8_t)sgr_min(medium->profile.min_exponent + doublings, medium->profile.max_exponent);
    contend(medium, index);
}

void sgr_access_timer(sgr_medium *medium, uint32_t index)
{
    const ear *listener = &medium->ears[index];
    bool blind = medium->profile.access == SGR_ACCESS_UNSLOTTED;
    if (listener->state == STATION_AWAITING_ACK) {
        retry(medium, index);
    } else if (listener->state == STATION_GIVING_UP) {
        sgr_medium_finish(medium, index, SGR_LOSS_CHANNEL_BUSY);
    } else if (listener->state == STATION_PAUSING) {
        count_down(medium, index);
    } else if (blind && (listener->state == STATION_BACKING_OFF ? channel_busy(listener)
                                                                : listener->owes_ack)) {
        back_off_again(medium, index);
    } else if (blind && listener->state == STATION_BACKING_OFF) {
        wait_until(medium, index, STATION_TURNING, medium->now + LOWPAN_TURNAROUND_US);
    } else {
        take_channel(medium, index);
    }
}

void sgr_access_piece_sent(sgr_medium *medium, uint32_t index)
{
    station *self = &medium->stations[index];
    if (self->emission.broken) {
        self->attempts--; /* a collision that it noticed has a limit of its own */
        back_off_again(medium, index);
    } else if (self->emission.target == SGR_STATION_ALL) {
        next_piece(medium, index);
    } else {
        sgr_time patience = medium->ack_gap + medium->slot +
                            whole_us(sgr_phy_ack_us(&medium->profile, self->emission.mode));
        wait_until(medium, index, STATION_AWAITING_ACK,
                   medium->now + (medium->profile.access == SGR_ACCESS_IDEAL ? 0 : patience));
    }
}

void sgr_access_acknowledged(sgr_medium *medium, uint32_t index)
{
    if (medium->ears[index].state == STATION_AWAITING_ACK) {
        set_timer(medium, TIMER_ACCESS, index, SGR_NEVER);
        next_piece(medium, index);
    }
}

void sgr_access_send_ack(sgr_medium *medium, uint32_t index)
{
    station *self = &medium->stations[index];
    self->emission = (emission){
        .target = self->ack_target,
        .octets = sgr_max(medium->profile.ack_octets, 1),
        .mode = sgr_phy_ack_mode(&medium->profile, self->ack_mode),
        .is_ack = true,
    };
    sgr_air_begin(medium, index, sgr_phy_ack_us(&medium->profile, self->ack_mode));
}
