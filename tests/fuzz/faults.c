/* Seeded fault simulation: a random network suffers two minutes of faults, and must then mend.
 *
 *     faults PROTOCOL|all FIRST_SEED COUNT [--trace | --script FILE | --break RULE]
 *
 * It prints a digest of every frame, and the longest time that a network took to mend. */
#include "core/protocol.h"
#include "sabotage.h"
#include "sim/sim.h"
#include "world.h"

#include <inttypes.h>
#include <stdlib.h>

enum {
    ROUND_S = 10, /* each meter reports, and is sent a command, once in this long */
    FAULT_ROUNDS = 12,
    LONGEST_REPAIR_S = 1800,
    /* By then every retry and hold time has run out. */
    DRAIN_S = 600,
    /* A hop limit of 64, with a fifth of the frames repeated at each hop of a loop, explains less.
     */
    MOST_TRANSMISSIONS = 2000,
    /* For each node and round: a tenth of what the link could carry. */
    MOST_CONTROL_FRAMES = 1000,
};

static void link_nodes(world *self, uint32_t one, uint32_t other, bool both_ways)
{
    self->hears[one][other] |= one != other;
    self->hears[other][one] |= one != other && both_ways;
}

/* A tree of two-way links reaches everyone. Extra links, some of them one-way, offer shortcuts. */
static void wire(world *self)
{
    memset(self->hears, 0, sizeof self->hears);
    for (uint32_t node = 1; node < self->count; node++) {
        link_nodes(self, node, node - 1 - world_below(self, sgr_min(node, 3)), true);
    }
    for (uint32_t extra = world_below(self, 2U * self->count); extra > 0; extra--) {
        uint32_t one = world_below(self, self->count);
        uint32_t other = world_below(self, self->count);
        link_nodes(self, one, other, world_below(self, 2));
    }
}

/* Returns whether the tables suffice. */
static bool populate(world *self, uint64_t seed)
{
    self->chance = sgr_chance_for(seed, 0, 0);
    self->count = (uint8_t)(3 + world_below(self, SCRIPT_NODES - 2));
    /* Half of the clocks pass 2^32 ms during the faults. */
    self->origin = world_below(self, 2) ? (UINT64_C(1000) << 32U) - (100 * SECOND) : 0;
    self->now = self->scripted_until = self->origin;
    wire(self);
    uint8_t variant = (uint8_t)world_below(self, 2);
    uint8_t shrunk = world_below(self, 4) == 0 ? (uint8_t)(1 + world_below(self, UINT8_MAX)) : 0;
    self->scripted = (uint8_t)(seed % 3);
    if (self->script) {
        const uint8_t header[SCRIPT_HEADER] = {self->scripted, variant, shrunk};
        (void)fwrite(header, 1, sizeof header, self->script);
    }
    for (uint8_t i = 0; i < self->count; i++) {
        member *node = &self->members[i];
        memset(node, 0, offsetof(member, queue));
        node->world = self;
        node->index = i;
        node->config = config_for(self->family, i == 0, SCRIPT_NODES, variant);
        config_shrink(&node->config, self->family, shrunk);
        sgr_sim_address(i, self->family->address_length, node->address);
        world_switch_on(self, i, false);
    }
    return shrunk == 0;
}

static void switch_all(world *self, bool on)
{
    for (uint8_t i = 0; i < self->count; i++) {
        if (on) {
            world_switch_on(self, i, world_below(self, 2));
        } else {
            world_switch_off(self, i);
        }
    }
}

static void strike(world *self)
{
    uint8_t victim = (uint8_t)world_below(self, self->count);
    switch (world_below(self, 10)) {
    case 0:
        world_switch_off(self, victim);
        break;
    case 1:
    case 2:
        world_switch_off(self, victim);
        world_switch_on(self, victim, world_below(self, 2));
        break;
    case 3:
        self->far_side = world_below(self, UINT32_MAX);
        break;
    case 4:
        self->far_side = 0;
        switch_all(self, true);
        break;
    case 5:
        switch_all(self, false);
        world_run(self, world_below(self, 5 * SECOND));
        switch_all(self, true);
        break;
    case 6:
        wire(self);
        break;
    default:
        self->loss_percent = (uint8_t)world_below(self, 50);
        self->repeat_percent = (uint8_t)world_below(self, 20);
        self->delay_percent = (uint8_t)world_below(self, 30);
    }
}

static void check_bounds(world *self, uint32_t rounds)
{
    for (uint32_t i = 0; i < self->reading_count; i++) {
        if (self->readings[i].transmissions > MOST_TRANSMISSIONS) {
            self->fault = "a packet circulates without end";
        }
    }
    if (self->control_frames > MOST_CONTROL_FRAMES * rounds * self->count) {
        self->fault = "control traffic is not bounded";
    }
    self->control_frames = 0;
}

static void run_round(world *self, bool with_faults)
{
    uint32_t offers = 2U * (self->count - 1U);
    uint32_t fault_at = world_below(self, offers);
    for (uint32_t i = 0; i < offers; i++) {
        world_offer(self, (uint8_t)(1 + (i / 2)), i % 2);
        /* A fault lands at any moment, the middle of an exchange included. */
        sgr_time gap = ROUND_S * SECOND / offers;
        sgr_time before = with_faults && i == fault_at ? world_below(self, 20000) : 0;
        if (before) {
            world_run(self, before);
            strike(self);
        }
        world_run(self, gap - before);
    }
    check_bounds(self, 1);
}

/* Whether a report and a command that were offered since then have arrived, for every meter. */
static bool all_served(const world *self, uint32_t first_reading)
{
    uint32_t served[2] = {1, 1};
    for (uint32_t i = first_reading; i < self->reading_count; i++) {
        const reading *each = &self->readings[i];
        served[each->downward] |= (uint32_t)each->delivered << each->meter;
    }
    return (served[0] & served[1]) == (UINT32_C(1) << self->count) - 1;
}

static uint32_t mend(world *self, bool tables_suffice)
{
    self->far_side = self->loss_percent = self->repeat_percent = self->delay_percent = 0;
    switch_all(self, true);
    uint32_t first_reading = self->reading_count;
    uint32_t limit_s = tables_suffice ? LONGEST_REPAIR_S : 6 * ROUND_S;
    uint32_t seconds = 0;
    for (; !self->fault && seconds < limit_s && !all_served(self, first_reading);
         seconds += ROUND_S) {
        run_round(self, false);
    }
    if (tables_suffice && !self->fault && !all_served(self, first_reading)) {
        self->fault = "a reachable meter is not served again";
    }
    return tables_suffice ? seconds : 0;
}

static bool all_accounted_for(const world *self)
{
    for (uint32_t i = 0; i < self->reading_count; i++) {
        if (!self->readings[i].delivered && !self->readings[i].dropped) {
            return false;
        }
    }
    return true;
}

static void drain(world *self, bool tables_suffice)
{
    for (uint32_t seconds = 0; !self->fault && seconds < DRAIN_S; seconds += 6 * ROUND_S) {
        world_run(self, 6 * SECOND * ROUND_S);
        check_bounds(self, 6);
    }
    for (uint8_t i = 0; i < self->count; i++) {
        sgr_node *node = self->members[i].node;
        uint32_t dropped = node ? node->dropped : 0;
        if (node && sgr_node_stop(node, self->now) == SGR_OK && node->dropped != dropped &&
            tables_suffice && !self->fault) {
            self->fault = "a node still holds a packet long after the last was offered";
        }
        world_switch_off(self, i);
    }
    if (!self->fault && !all_accounted_for(self)) {
        self->fault = "a packet was neither delivered nor dropped";
    }
}

/* Returns the seconds from the last fault until every meter was served. */
static uint32_t run_seed(world *self, uint64_t seed)
{
    self->fault = NULL;
    self->reading_count = self->delayed_count = self->control_frames = self->far_side = 0;
    self->loss_percent = self->repeat_percent = self->delay_percent = 0;
    bool tables_suffice = populate(self, seed);
    world_run(self, world_below(self, 60 * SECOND));
    check_bounds(self, 6);
    for (int round = 0; round < FAULT_ROUNDS && !self->fault; round++) {
        run_round(self, true);
    }
    uint32_t seconds = mend(self, tables_suffice);
    drain(self, tables_suffice);
    return seconds;
}

static bool take_option(world *self, int count, char **words)
{
    if (count == 1 && strcmp(words[0], "--trace") == 0) {
        self->trace = stdout;
    } else if (count == 2 && strcmp(words[0], "--script") == 0) {
        self->script = fopen(words[1], "wb");
    } else if (count == 2 && strcmp(words[0], "--break") == 0) {
        self->tamper = sabotage_find(words[1]);
    }
    return count == 0 || self->trace || self->script || self->tamper;
}

static bool run_seeds(world *self, uint64_t first, uint64_t count)
{
    const char *name = sgr_family_name(self->family);
    uint32_t failures = 0;
    uint32_t slowest_s = 0;
    self->digest = 0;
    for (uint64_t seed = first; seed < first + count; seed++) {
        uint32_t seconds = run_seed(self, seed);
        if (self->fault) {
            failures++;
            printf("%s; replay with: faults %s %" PRIu64 " 1 --trace\n", self->fault, name, seed);
        } else {
            slowest_s = sgr_max(slowest_s, seconds);
        }
    }
    printf("%s: %" PRIu64 " seeds, %" PRIu32 " failed, slowest repair %" PRIu32
           " s, trace %016" PRIx64 "\n",
           name, count, failures, slowest_s, self->digest);
    return failures == 0;
}

int main(int argc, char **argv)
{
    static world self;
    bool all = argc == 4 && strcmp(argv[1], "all") == 0;
    if (argc < 4 || !(all || family_named(argv[1])) || !take_option(&self, argc - 4, argv + 4)) {
        (void)fputs("usage: faults PROTOCOL|all FIRST_SEED COUNT"
                    " [--trace | --script FILE | --break RULE]\n",
                    stderr);
        return 2;
    }
    bool passed = true;
    for (size_t i = 0; family_at(i); i++) {
        self.family = family_at(i);
        if (all || self.family == family_named(argv[1])) {
            passed &= run_seeds(&self, strtoull(argv[2], NULL, 10), strtoull(argv[3], NULL, 10));
        }
    }
    return !passed || (self.script && fclose(self.script) != 0);
}
