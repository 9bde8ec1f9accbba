/* One signal, from its start to its end, at every station that it reaches. */
#include "core/prefetch.h"
#include "station.h"

enum {
    JAM_BITS = 32,
    CACHED_STATIONS = 1000, /* so few stay in the cache without hints */
    HINT_AHEAD = 2,
};

/* The power of this frame, where it differs from frame to frame or from hour to hour. */
static float varied_power(sgr_medium *medium, const path *link)
{
    const sgr_settings *settings = &medium->profile.settings;
    double change_db =
        settings->fading_db > 0 ? settings->fading_db * sgr_chance_normal(&medium->chance) : 0;
    if (settings->noise_swing_db > 0) {
        /* Each station's noise changes at its own moment in the period. */
        double phase = (double)link->target / medium->station_count;
        uint64_t period =
            (uint64_t)(((double)medium->now * 1e-6 / settings->noise_period_s) + phase);
        sgr_chance noise =
            sgr_chance_for(medium->seed, SGR_STREAM_NOISE_OVER_TIME, period << 20U ^ link->target);
        change_db -= settings->noise_swing_db * sgr_chance_normal(&noise);
    }
    return link->power * (float)pow(10, change_db / 10);
}

static bool is_meant_for(const emission *signal, uint32_t index)
{
    return signal->target == index || signal->target == SGR_STATION_ALL;
}

/* CSMA/CD: a sender that hears another stops, after a short jam. */
static void detect_collision(sgr_medium *medium, uint32_t index)
{
    station *self = &medium->stations[index];
    if (medium->ears[index].emitting && !self->emission.is_ack && !self->emission.broken) {
        double jam_us = sgr_phy_duration_us(&medium->profile, JAM_BITS);
        self->emission.broken = true;
        set_timer(medium, TIMER_SIGNAL_END, index, medium->now + whole_us(jam_us));
    }
}

/* Returns the power that was there before. `worst_interference` means nothing to a station that is
 * not receiving, so it is updated without asking. */
static float add_signal(ear *listener, float power)
{
    float others = (float)listener->power;
    float interference = others + power - listener->locked_power;
    listener->power += power;
    listener->signals++;
    listener->worst_interference =
        interference > listener->worst_interference ? interference : listener->worst_interference;
    return others;
}

/* With the last signal the sum becomes exactly 0, so that rounding errors cannot pile up. */
static void remove_signal(ear *listener, float power)
{
    listener->power = (listener->power - power) * (--listener->signals > 0);
}

static void sort_out_paths(const sgr_medium *medium, station *self)
{
    self->audible_count = self->faint_count = 0;
    for (uint32_t i = 0; i < self->path_count; i++) {
        const path *link = &self->paths[i];
        if (link->power <= 0) {
            continue;
        }
        if (medium->signals_vary || link->power >= medium->detect || link->power >= medium->sense) {
            self->audible[self->audible_count++] = i;
        } else {
            self->faints[self->faint_count++] = (faint){link->target, link->power};
        }
    }
    self->paths_changed = false;
}

static void add_faints(sgr_medium *medium, const station *self)
{
    for (uint32_t i = 0; i < self->faint_count; i++) {
        add_signal(&medium->ears[self->faints[i].target], self->faints[i].power);
    }
}

static void begin_interfering(sgr_medium *medium, uint32_t source)
{
    if (medium->emitters++ == 0) {
        medium->alone = source;
        return;
    }
    if (medium->alone != SGR_STATION_NONE) {
        add_faints(medium, &medium->stations[medium->alone]);
        medium->alone = SGR_STATION_NONE;
    }
    add_faints(medium, &medium->stations[source]);
}

static void end_interfering(sgr_medium *medium, uint32_t source)
{
    const station *self = &medium->stations[source];
    uint32_t count = medium->alone == source ? 0 : self->faint_count;
    for (uint32_t i = 0; i < count; i++) {
        remove_signal(&medium->ears[self->faints[i].target], self->faints[i].power);
    }
    medium->alone = SGR_STATION_NONE;
    medium->emitters--;
}

static void arrive(sgr_medium *medium, uint32_t source, const path *link)
{
    ear *listener = &medium->ears[link->target];
    float power = link->on_air;
    float others = add_signal(listener, power);
    if (listener->locked_on == SGR_STATION_NONE && power >= medium->detect &&
        power >= medium->capture * (1 + others) && !listener->emitting && !listener->owes_ack &&
        listener->state != STATION_DOWN) {
        listener->locked_on = source;
        listener->locked_power = power;
        listener->worst_interference = others;
    }
    if (power >= medium->sense) {
        listener->sensed++;
        if (listener->state == STATION_BACKING_OFF) {
            sgr_access_busy(medium, link->target);
        } else if (medium->profile.access == SGR_ACCESS_CSMA_CD) {
            detect_collision(medium, link->target);
        }
    }
}

void sgr_air_begin(sgr_medium *medium, uint32_t source, double microseconds)
{
    station *self = &medium->stations[source];
    ear *own = &medium->ears[source];
    own->emitting = true;
    own->owes_ack = false;
    own->locked_on = SGR_STATION_NONE;
    self->emitting_since = medium->now;
    self->totals.frames++;
    self->totals.octets += self->emission.octets;
    set_timer(medium, TIMER_SIGNAL_END, source, medium->now + whole_us(microseconds));
    if (medium->profile.access == SGR_ACCESS_IDEAL) {
        return;
    }
    if (medium->profile.access == SGR_ACCESS_CSMA_CD && own->sensed > 0) {
        detect_collision(medium, source);
    }
    if (self->paths_changed) {
        sort_out_paths(medium, self);
    }
    begin_interfering(medium, source);
    for (uint32_t i = 0; i < self->audible_count; i++) {
        path *link = &self->paths[self->audible[i]];
        link->on_air = medium->signals_vary ? varied_power(medium, link) : link->power;
        arrive(medium, source, link);
    }
}

static bool survives_pdr(sgr_medium *medium, const path *link)
{
    return link->pdr >= 1 || sgr_chance_uniform(&medium->chance) < link->pdr;
}

/* Whether a frame that was received to its end can be read. A loss counts as a collision if the
 * same draw would have let the frame through without the interference. */
static bool is_readable(sgr_medium *medium, const emission *signal, const path *link)
{
    const ear *listener = &medium->ears[link->target];
    double quiet_margin = listener->locked_power / medium->thresholds[signal->mode];
    double margin = quiet_margin / (1 + listener->worst_interference);
    if (margin >= medium->certain_margin) {
        return true;
    }
    double draw = sgr_chance_uniform(&medium->chance);
    if (draw < sgr_phy_success(&medium->profile, margin, signal->octets)) {
        return true;
    }
    if (listener->worst_interference > 0 &&
        draw < sgr_phy_success(&medium->profile, quiet_margin, signal->octets)) {
        medium->stations[link->target].totals.collisions++;
    }
    return false;
}

static void owe_ack(sgr_medium *medium, uint32_t index, uint32_t source)
{
    station *self = &medium->stations[index];
    medium->ears[index].owes_ack = true;
    self->ack_target = source;
    self->ack_mode = medium->stations[source].emission.mode;
    set_timer(medium, TIMER_ACK, index, medium->now + medium->ack_gap);
    if (medium->ears[index].state == STATION_BACKING_OFF) {
        sgr_access_busy(medium, index);
    }
}

static double seconds_on_air(const sgr_medium *medium, uint32_t source)
{
    return (double)(medium->now - medium->stations[source].emitting_since) * 1e-6;
}

/* Alishahi et al., equation 18. */
static void spend_receiving(sgr_medium *medium, uint32_t source, uint32_t index)
{
    sgr_medium_spend(medium, index,
                     medium->profile.settings.receive_circuit_w * seconds_on_air(medium, source));
}

static void receive(sgr_medium *medium, uint32_t source, path *link)
{
    const emission *signal = &medium->stations[source].emission;
    spend_receiving(medium, source, link->target);
    if (!is_readable(medium, signal, link) || !survives_pdr(medium, link)) {
        return;
    }
    if (signal->is_ack) {
        sgr_access_acknowledged(medium, link->target);
        return;
    }
    bool measured = medium->signals_vary && link->pdr >= 1;
    link->heard_lqi = measured ? sgr_phy_lqi(10 * log10((double)link->on_air)) : link->lqi;
    if (signal->target != SGR_STATION_ALL) {
        owe_ack(medium, link->target, source);
    }
    sgr_medium_accept(medium, source, link);
}

static void depart(sgr_medium *medium, uint32_t source, path *link, sgr_time reserved_until)
{
    const emission *signal = &medium->stations[source].emission;
    uint32_t index = link->target;
    ear *listener = &medium->ears[index];
    remove_signal(listener, link->on_air);
    bool was_sensed = link->on_air >= medium->sense;
    bool was_locked = listener->locked_on == source;
    if (was_locked) {
        listener->locked_on = SGR_STATION_NONE;
    }
    if (!is_meant_for(signal, index)) {
        if (was_locked && reserved_until) {
            medium->stations[index].reserved_until = reserved_until;
        }
    } else if (was_locked && !signal->broken) {
        receive(medium, source, link);
    } else if (link->on_air >= medium->detect && listener->state != STATION_DOWN &&
               medium->ears[source].state != STATION_DOWN) {
        medium->stations[index].totals.collisions++;
    }
    if (was_sensed && --listener->sensed == 0 && listener->state == STATION_DEFERRING) {
        sgr_access_idle(medium, index);
    }
}

static void hint(const sgr_medium *medium, uint32_t source, uint32_t index)
{
    if (medium->ears[index].locked_on == source && medium->user.arriving) {
        SGR_PREFETCH(&medium->stations[index].battery_j);
        SGR_PREFETCH(&medium->stations[index].totals.energy_j);
        medium->user.arriving(medium->user.context, index);
    }
}

/* Whoever overhears a unicast keeps quiet for its acknowledgement; 802.15.4 has no such rule. */
static void end_shared(sgr_medium *medium, uint32_t source)
{
    station *self = &medium->stations[source];
    const emission *signal = &self->emission;
    sgr_time reserved_until = 0;
    if (!signal->is_ack && !signal->broken && signal->target != SGR_STATION_ALL &&
        medium->profile.access != SGR_ACCESS_UNSLOTTED) {
        reserved_until = medium->now + medium->ack_gap +
                         whole_us(sgr_phy_ack_us(&medium->profile, signal->mode));
    }
    end_interfering(medium, source);
    bool hinting = signal->target == SGR_STATION_ALL && medium->station_count > CACHED_STATIONS;
    for (uint32_t i = 0; i < self->audible_count; i++) {
        if (hinting && i + HINT_AHEAD < self->audible_count) {
            hint(medium, source, self->paths[self->audible[i + HINT_AHEAD]].target);
        }
        depart(medium, source, &self->paths[self->audible[i]], reserved_until);
    }
}

static bool crosses_ideally(sgr_medium *medium, const path *link)
{
    return link && link->power >= medium->detect &&
           medium->ears[link->target].state != STATION_DOWN && survives_pdr(medium, link);
}

static bool receive_ideally(sgr_medium *medium, uint32_t source, path *link)
{
    if (!crosses_ideally(medium, link)) {
        return false;
    }
    link->heard_lqi = link->lqi;
    spend_receiving(medium, source, link->target);
    sgr_medium_accept(medium, source, link);
    return true;
}

/* Returns whether an acknowledgement came back. It takes no time, but needs the reverse link. */
static bool end_ideal(sgr_medium *medium, uint32_t source)
{
    station *self = &medium->stations[source];
    uint32_t target = self->emission.target;
    if (self->emission.broken) {
        return false;
    }
    if (target == SGR_STATION_ALL) {
        for (uint32_t i = 0; i < self->path_count; i++) {
            receive_ideally(medium, source, &self->paths[i]);
        }
        return false;
    }
    if (!receive_ideally(medium, source, sgr_medium_path(medium, source, target))) {
        return false;
    }
    medium->stations[target].totals.frames++;
    return crosses_ideally(medium, sgr_medium_path(medium, target, source));
}

void sgr_air_end(sgr_medium *medium, uint32_t source)
{
    const sgr_settings *settings = &medium->profile.settings;
    ear *own = &medium->ears[source];
    bool acknowledged = false;
    if (medium->profile.access == SGR_ACCESS_IDEAL) {
        acknowledged = end_ideal(medium, source);
    } else {
        end_shared(medium, source);
    }
    own->emitting = false;

    /* Alishahi et al., equation 17. */
    double watts = settings->transmit_circuit_w +
                   (settings->transmit_output_w / settings->amplifier_efficiency);
    sgr_medium_spend(medium, source, watts * seconds_on_air(medium, source));

    if (own->state == STATION_SENDING) {
        sgr_access_piece_sent(medium, source);
    } else if (own->state == STATION_DEFERRING) {
        sgr_access_idle(medium, source);
    }
    if (acknowledged) {
        sgr_access_acknowledged(medium, source);
    }
}
