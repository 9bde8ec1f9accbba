/* Layer-by-layer discovery. Each meter of a layer is asked for its neighbours, and those that
 * answered over a good link are stamped as the next layer. A stamped meter answers no more, so the
 * work grows with the number of meters and not with the number of links. */
#include "lcsm/concentrator/concentrator.h"

enum {
    MOST_DOUBLINGS = 16,
    SMALL_CROWD = 4,
    CROWD_DOUBLINGS = 7,
    SLOTS_IN_LISTEN = 3, /* an expected NRES is allowed this fraction of `listen_ms` */
};

static void begin(lcsm_concentrator *self)
{
    lcsm_discovery *discovery = &self->discovery;
    sgr_lcsm_age_topology(self);
    discovery->number = discovery->number == UINT16_MAX ? 1 : (uint16_t)(discovery->number + 1);
    discovery->order[0] = LCSM_ROOT;
    discovery->found_last_time = discovery->found;
    discovery->found = discovery->stamped = discovery->layer_end = 1;
    discovery->found_before_pass = 0;
    discovery->explored = 0;
    discovery->answers = self->config.neighbours;
    discovery->pass = 1;
    discovery->fruitless = (uint8_t)sgr_min(discovery->fruitless + 1U, MOST_DOUBLINGS);
    discovery->due = discovery->repair_wanted = false;
    discovery->timer = 0;
    sgr_notify(&self->node, SGR_EVENT_SAVE, NULL, 0);
}

void sgr_lcsm_want_repair(lcsm_concentrator *self)
{
    lcsm_discovery *discovery = &self->discovery;
    if (discovery->pass > 0) {
        discovery->repair_wanted = true;
        return;
    }
    sgr_time earliest =
        discovery->ended + (sgr_ms(self->config.repair_delay_ms) << discovery->fruitless);
    sgr_timer_hasten(&self->node, &discovery->timer,
                     earliest > self->node.now ? earliest - self->node.now : 0);
}

static void end(lcsm_concentrator *self)
{
    lcsm_discovery *discovery = &self->discovery;
    discovery->pass = 0;
    discovery->ended = self->node.now;
    if (discovery->found > discovery->found_last_time) {
        discovery->fruitless = 0;
    }
    if (self->config.rediscovery_interval_ms > 0) {
        sgr_timer_start(&self->node, &discovery->timer,
                        sgr_ms(self->config.rediscovery_interval_ms));
    }
    if (discovery->repair_wanted || discovery->found == 1) {
        sgr_lcsm_want_repair(self);
    }
    self->review = true;
    sgr_notify(&self->node, SGR_EVENT_FORMED, NULL, discovery->found - 1U);
}

static void adopt(lcsm_concentrator *self, lcsm_index index)
{
    lcsm_place *meter = sgr_lcsm_at(self, index);
    if (sgr_lcsm_best_offer(self, index, true, &meter->parent) > 0) {
        meter->found = true;
        meter->stamped = false;
        self->discovery.order[self->discovery.found++] = index;
    }
}

static size_t good_offers(const lcsm_concentrator *self, const lcsm_place *meter)
{
    size_t count = 0;
    for (size_t i = 0; i < meter->offer_count; i++) {
        count += sgr_lcsm_offer_good(self, &meter->offers[i]);
    }
    return count;
}

void sgr_lcsm_hear_link(lcsm_concentrator *self, lcsm_index asker, const uint8_t *address,
                        uint8_t lqi_down, uint8_t lqi_up)
{
    lcsm_index index = sgr_lcsm_enrol(self, address);
    if (index == LCSM_NONE || index == asker) {
        return;
    }
    const lcsm_place *meter = sgr_lcsm_at(self, index);
    self->discovery.answers = (uint16_t)sgr_min(self->discovery.answers + 1U, UINT16_MAX);
    sgr_lcsm_at(self, asker)->was_answered = true;
    sgr_lcsm_add_offer(self, index, asker, (uint8_t)sgr_min(lqi_down, lqi_up));
    /* It has backups enough, and need not go on answering the rest of the layer. */
    if (self->discovery.pass > 0 && !meter->found &&
        good_offers(self, meter) >= self->config.parent_offers) {
        adopt(self, index);
    }
}

static void adopt_good_links(lcsm_concentrator *self)
{
    for (lcsm_index index = 1; index < self->topology.count; index++) {
        const lcsm_place *meter = sgr_lcsm_at(self, index);
        if (!meter->found && good_offers(self, meter) > 0) {
            adopt(self, index);
        }
    }
}

/* One only: the other meters that are left may have good links to it. */
static void adopt_best_weak_link(lcsm_concentrator *self)
{
    uint32_t best = 0;
    lcsm_index chosen = LCSM_NONE;
    for (lcsm_index index = 1; index < self->topology.count; index++) {
        lcsm_index parent = LCSM_NONE;
        uint32_t worth =
            sgr_lcsm_at(self, index)->found ? 0 : sgr_lcsm_best_offer(self, index, true, &parent);
        if (worth > best) {
            best = worth;
            chosen = index;
        }
    }
    if (chosen != LCSM_NONE) {
        adopt(self, chosen);
    }
}

/* Requests and answers get lost, so passes go on until one finds nobody new. */
static void next_layer(lcsm_concentrator *self)
{
    lcsm_discovery *discovery = &self->discovery;
    adopt_good_links(self);
    if (discovery->found == discovery->layer_end) {
        adopt_best_weak_link(self);
    }
    if (discovery->found > discovery->layer_end) {
        /* A large layer is a sign that many will answer its first meter. */
        discovery->answers = (uint16_t)sgr_min(discovery->found - (uint32_t)discovery->layer_end,
                                               self->config.neighbours);
        discovery->layer_end = discovery->found;
        return;
    }
    if (!self->collection.begun && discovery->found > 1) {
        self->collection.begun = self->collection.due = true;
    }
    if (discovery->found <= discovery->found_before_pass ||
        discovery->pass >= self->config.discovery_passes) {
        end(self);
        return;
    }
    discovery->pass++;
    discovery->found_before_pass = discovery->found;
    discovery->explored = 0;
}

/* As many are expected as answered the last NREQ. But a few answers may be all that got through
 * from a crowd, so a meter that had any allows for four times as many in each further pass. */
static void explore(lcsm_concentrator *self, lcsm_index index)
{
    lcsm_discovery *discovery = &self->discovery;
    lcsm_place *meter = sgr_lcsm_at(self, index);
    discovery->expected = discovery->answers;
    if (discovery->pass > 1 && meter->was_answered) {
        discovery->expected =
            (uint16_t)(SMALL_CROWD << sgr_min(2 * (discovery->pass - 2U), CROWD_DOUBLINGS));
    }
    discovery->answers = 0;
    meter->was_answered = false;
    sgr_lcsm_job_begin(self, LCSM_GETN, index, NULL);
}

bool sgr_lcsm_discovery_next(lcsm_concentrator *self)
{
    lcsm_discovery *discovery = &self->discovery;
    if (discovery->due) {
        begin(self);
    }
    if (discovery->pass == 0) {
        return false;
    }
    if (discovery->stamped < discovery->found) {
        sgr_lcsm_job_begin(self, LCSM_LPSTAMP, discovery->order[discovery->stamped], NULL);
    } else if (discovery->explored < discovery->layer_end) {
        explore(self, discovery->order[discovery->explored++]);
    } else {
        next_layer(self);
    }
    return true;
}

void sgr_lcsm_discovery_stamped(lcsm_concentrator *self, bool succeeded)
{
    lcsm_discovery *discovery = &self->discovery;
    if (succeeded) {
        discovery->stamped++;
        return;
    }
    /* It may yet answer another parent. Its offers go, or it would be adopted again for ever. */
    lcsm_place *meter = sgr_lcsm_at(self, discovery->order[discovery->stamped]);
    meter->found = false;
    meter->parent = LCSM_NONE;
    meter->offer_count = 0;
    discovery->order[discovery->stamped] = discovery->order[--discovery->found];
    discovery->layer_end = (lcsm_index)sgr_min(discovery->layer_end, discovery->found);
}

void sgr_lcsm_write_nreq(const lcsm_concentrator *self, sgr_writer *value)
{
    const lcsm_discovery *discovery = &self->discovery;
    uint32_t slots = discovery->expected + 1U;
    uint32_t slot_ms =
        sgr_saturating_add(self->config.listen_ms, SLOTS_IN_LISTEN - 1) / SLOTS_IN_LISTEN;
    sgr_write_u16(value, discovery->number);
    sgr_write_u32(value, sgr_saturating_mul(slots, slot_ms));
    /* Few are left after the first pass, so all of them may answer over any link. */
    bool first_of_several = discovery->pass == 1 && self->config.discovery_passes > 1;
    sgr_write_u8(value, first_of_several ? self->config.threshold_lqi : 0);
}
