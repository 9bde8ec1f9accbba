#include "channel.h"

#include "chance.h"
#include "heap.h"

#include <stdlib.h>

/* Links that only a luckier draw than this many deviations would create are left out. */
#define LUCKIEST_DRAW 3.0
/* Keeps a link of exactly `range_m` usable, whatever the rounding. */
#define ROUNDING_DB 1e-4
/* Losses are summed as whole numbers, so that both directions of a path agree exactly. */
#define STEPS_PER_DB 1e9

static double path_loss_db(const sgr_settings *settings, double distance_m)
{
    double ratio = fmax(distance_m, 0.01) / settings->free_space_m;
    return 10 * (ratio > 1 ? settings->path_loss_exponent : 2) * log10(ratio);
}

static double radio_snr_db(const sgr_profile *profile, uint64_t seed, const sgr_link_spec *link)
{
    const sgr_settings *settings = &profile->settings;
    double snr_db = profile->range_snr_db + ROUNDING_DB +
                    path_loss_db(settings, settings->range_m) -
                    path_loss_db(settings, link->distance_m);
    if (settings->shadowing_db > 0) {
        uint64_t low = link->source < link->target ? link->source : link->target;
        uint64_t high = link->source ^ link->target ^ low;
        sgr_chance chance = sgr_chance_for(seed, SGR_STREAM_SHADOWING, high << 32U | low);
        snr_db += settings->shadowing_db * sgr_chance_normal(&chance);
    }
    return snr_db;
}

static double noise_db(const sgr_settings *settings, uint64_t seed, uint32_t node, bool root)
{
    sgr_chance chance = sgr_chance_for(seed, SGR_STREAM_NOISE, node);
    return root ? settings->root_noise_db : settings->noise_spread_db * sgr_chance_normal(&chance);
}

static double cable_budget_db(const sgr_settings *settings)
{
    double quietest = fmax(LUCKIEST_DRAW * settings->noise_spread_db, -settings->root_noise_db);
    return settings->signal_db + quietest - settings->floor_db;
}

double sgr_channel_reach_m(const sgr_profile *profile)
{
    const sgr_settings *settings = &profile->settings;
    if (profile->power_line) {
        return 1000 * cable_budget_db(settings) / fmax(settings->cable_db_per_km, 1e-6);
    }
    double loss_db = path_loss_db(settings, settings->range_m) + profile->range_snr_db +
                     ROUNDING_DB + (LUCKIEST_DRAW * settings->shadowing_db) - settings->floor_db;
    double exponent = loss_db > 0 ? settings->path_loss_exponent : 2;
    return settings->free_space_m * pow(10, loss_db / (10 * exponent));
}

double sgr_channel_snr_db(const sgr_profile *profile, uint64_t seed, const sgr_link_spec *link,
                          bool to_root)
{
    const sgr_settings *settings = &profile->settings;
    if (!profile->power_line) {
        return radio_snr_db(profile, seed, link);
    }
    return settings->signal_db - (settings->cable_db_per_km * link->distance_m / 1000) -
           noise_db(settings, seed, link->target, to_root);
}

/* A search for the path of least loss from one bus to every other. */
typedef struct search {
    const sgr_feeder *feeder;
    size_t *first_end; /* for each bus, its first cable end; an end is 2 x cable + side + 1 */
    size_t *next_end;
    uint32_t *cables_at;
    sgr_time *loss;
    double *distance_m;
    sgr_heap frontier;
    double db_per_m;
    double branch_db;
    double budget_db;
} search;

static bool search_init(search *self, const sgr_feeder *feeder)
{
    size_t buses = (size_t)feeder->bus_count + 1;
    self->feeder = feeder;
    self->first_end = calloc(buses, sizeof *self->first_end);
    self->next_end = calloc((2 * feeder->cable_count) + 1, sizeof *self->next_end);
    self->cables_at = calloc(buses, sizeof *self->cables_at);
    self->loss = calloc(buses, sizeof *self->loss);
    self->distance_m = calloc(buses, sizeof *self->distance_m);
    if (!sgr_heap_init(&self->frontier, feeder->bus_count) || !self->first_end || !self->next_end ||
        !self->cables_at || !self->loss || !self->distance_m) {
        return false;
    }
    for (size_t end = 1; end <= 2 * feeder->cable_count; end++) {
        const sgr_cable *cable = &feeder->cables[(end - 1) / 2];
        uint32_t bus = end % 2 ? cable->from : cable->to;
        self->next_end[end] = self->first_end[bus];
        self->first_end[bus] = end;
        self->cables_at[bus]++;
    }
    return true;
}

static void search_free(search *self)
{
    sgr_heap_free(&self->frontier);
    free(self->first_end);
    free(self->next_end);
    free(self->cables_at);
    free(self->loss);
    free(self->distance_m);
}

static void search_from(search *self, uint32_t origin)
{
    for (uint32_t bus = 0; bus < self->feeder->bus_count; bus++) {
        self->loss[bus] = SGR_NEVER;
    }
    self->loss[origin] = 0;
    self->distance_m[origin] = 0;
    sgr_heap_set(&self->frontier, origin, 0);
    while (self->frontier.count > 0) {
        uint32_t bus = sgr_heap_pop(&self->frontier);
        uint32_t branches =
            bus != origin && self->cables_at[bus] > 2 ? self->cables_at[bus] - 2 : 0;
        for (size_t end = self->first_end[bus]; end; end = self->next_end[end]) {
            const sgr_cable *cable = &self->feeder->cables[(end - 1) / 2];
            uint32_t far = end % 2 ? cable->to : cable->from;
            double step_db = (branches * self->branch_db) + (cable->length_m * self->db_per_m);
            if (((double)self->loss[bus] / STEPS_PER_DB) + step_db > self->budget_db) {
                continue;
            }
            sgr_time loss = self->loss[bus] + (sgr_time)(step_db * STEPS_PER_DB);
            if (loss < self->loss[far]) {
                self->loss[far] = loss;
                self->distance_m[far] = self->distance_m[bus] + cable->length_m;
                sgr_heap_set(&self->frontier, far, loss);
            }
        }
    }
}

static bool follows_cables(const sgr_profile *profile)
{
    return profile->power_line || profile->access == SGR_ACCESS_IDEAL;
}

static sgr_link_spec link_between(const sgr_profile *profile, uint64_t seed, const search *paths,
                                  uint32_t source, uint32_t target)
{
    const sgr_settings *settings = &profile->settings;
    const sgr_tap *from = &paths->feeder->taps[source];
    const sgr_tap *to = &paths->feeder->taps[target];
    sgr_link_spec link = {source, target, .pdr = 1,
                          .distance_m = (float)paths->distance_m[to->bus]};
    if (!follows_cables(profile)) {
        link.snr_db = (float)radio_snr_db(profile, seed, &link);
        return link;
    }
    double loss_db = (double)paths->loss[to->bus] / STEPS_PER_DB;
    loss_db += from->phases & to->phases ? 0 : settings->phase_db;
    link.snr_db =
        (float)(settings->signal_db - loss_db - noise_db(settings, seed, target, to->root));
    return link;
}

size_t sgr_channel_feeder(const sgr_profile *profile, uint64_t seed, const sgr_feeder *feeder,
                          sgr_link_spec *links, size_t capacity)
{
    const sgr_settings *settings = &profile->settings;
    search paths = {.db_per_m = 1, .budget_db = sgr_channel_reach_m(profile)};
    if (follows_cables(profile)) {
        paths.db_per_m = settings->cable_db_per_km / 1000;
        paths.branch_db = settings->branch_db;
        paths.budget_db = cable_budget_db(settings);
    }
    size_t count = search_init(&paths, feeder) ? 0 : SIZE_MAX;
    for (uint32_t source = 0; count != SIZE_MAX && source < feeder->tap_count; source++) {
        search_from(&paths, feeder->taps[source].bus);
        for (uint32_t target = 0; target < feeder->tap_count; target++) {
            if (target == source || paths.loss[feeder->taps[target].bus] == SGR_NEVER) {
                continue;
            }
            sgr_link_spec link = link_between(profile, seed, &paths, source, target);
            if (link.snr_db >= settings->floor_db && count++ < capacity) {
                links[count - 1] = link;
            }
        }
    }
    search_free(&paths);
    return count;
}
