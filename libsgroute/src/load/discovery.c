/* When to originate an RREQ (section 6.1): one discovery for each destination, in turn, with a rate
 * limit, a bounded number of retries, and a growing rest after each failure. */
#include "load/router.h"

enum {
    MOST_REST_DOUBLINGS = 6,
    MOST_DEFERRALS = 8,
    MOST_FLOODS_AHEAD = 32,
    /* Of the 256 RREQ IDs, no more than this are in the neighbours' tables at once. */
    IDS_IN_USE = 128,
    EXPIRY_ROUNDING_MS = 1049,
};

typedef enum stage {
    RESTING, /* after a failure, until `due` */
    QUEUED,  /* its next RREQ may go from `due` */
    WAITING, /* for an RREP, until `due` */
} stage;

typedef struct discovery {
    sgr_time due;
    uint8_t stage;
    uint8_t need; /* a load_need */
    uint8_t tries;
    uint8_t deferrals;
    uint8_t rest_doublings;
    uint8_t destination[];
} discovery;

void sgr_load_carve_discoveries(sgr_arena *arena, const sgr_setup *setup)
{
    const sgr_load_config *config = setup->config;
    sgr_table_carve(arena, offsetof(load, discoveries),
                    SGR_ROW_SHAPE(discovery, destination, setup->address_length, 0),
                    config->discoveries);
}

static bool is_urgent(const discovery *row)
{
    return row->need >= LOAD_NEED_OWN_MESSAGE;
}

static sgr_time later(sgr_time one, sgr_time other)
{
    return one > other ? one : other;
}

static void run_at(load *self, sgr_time time)
{
    sgr_timer_hasten(&self->node, &self->discovery_due,
                     later(time, self->node.now) - self->node.now);
}

/* In a full table, the memory of an old failure gives way. */
static discovery *row_for(load *self, const uint8_t *destination)
{
    discovery *row = sgr_table_put(&self->discoveries, destination);
    for (size_t i = 0; !row && i < self->discoveries.count; i++) {
        discovery *old = sgr_table_at(&self->discoveries, i);
        if (old->stage == RESTING) {
            sgr_table_remove(&self->discoveries, old);
            row = sgr_table_put(&self->discoveries, destination);
        }
    }
    return row;
}

sgr_loss sgr_load_discover(load *self, const uint8_t *destination, load_need need)
{
    discovery *row = row_for(self, destination);
    if (!row) {
        sgr_count_table_full(&self->node);
        return SGR_LOSS_TABLE_FULL;
    }
    if (row->stage == RESTING && self->node.now < row->due) {
        return SGR_LOSS_NO_ROUTE;
    }
    if (row->stage == RESTING) {
        row->stage = QUEUED;
        row->need = row->tries = row->deferrals = 0;
        /* One failure can set many routers asking at the same instant (RFC 5148 section 5.2). */
        row->due = self->node.now + sgr_jitter(&self->node, 0, self->config.retry_delay_ms);
        run_at(self, row->due);
    }
    if (need > row->need) {
        row->need = (uint8_t)need;
        run_at(self, row->due);
    }
    return SGR_LOSS_NONE;
}

void sgr_load_discovered(load *self, const uint8_t *destination)
{
    discovery *row = sgr_table_find(&self->discoveries, destination);
    if (row) {
        sgr_table_remove(&self->discoveries, row);
        sgr_load_unpark(self, destination, true);
        sgr_forward_review(&self->node);
    }
}

void sgr_load_seek_afresh(load *self, const uint8_t *destination)
{
    discovery *row = sgr_table_find(&self->discoveries, destination);
    if (row) {
        /* The ACCEPT must reach the device before an RREQ does. */
        sgr_time accepted = self->node.now + sgr_ms(self->config.rreq_max_jitter_ms);
        row->due = row->stage == RESTING ? 0 : later(row->due, accepted);
        row->tries = row->rest_doublings = 0;
        run_at(self, accepted);
    }
}

void sgr_load_note_flood(load *self)
{
    sgr_time flood = sgr_ms(self->config.rreq_min_interval_ms);
    sgr_time until = later(self->floods_until, self->node.now) + flood;
    if (self->config.defer_to_floods && until <= self->node.now + (MOST_FLOODS_AHEAD * flood)) {
        self->floods_until = until;
    }
}

static void give_up(load *self, discovery *row)
{
    row->stage = RESTING;
    row->due = self->node.now + (sgr_ms(self->config.net_traversal_time_ms) << row->rest_doublings);
    row->rest_doublings = (uint8_t)sgr_min(row->rest_doublings + 2U, MOST_REST_DOUBLINGS);
    sgr_notify(&self->node, SGR_EVENT_DISCOVERY_FAILED, row->destination, 0);
    if (self->joining) {
        self->joining->discovery_failed(self, row->destination);
    }
    sgr_load_unpark(self, row->destination, false);
    sgr_forward_review(&self->node);
}

/* While devices are still joining, a coordinator does not flood for one that could not answer. */
static sgr_time earliest_request(const load *self, const discovery *row)
{
    bool absent = self->node.now < self->admitting_until && !is_urgent(row) &&
                  !sgr_table_find(&self->members, row->destination);
    return later(later(row->due, self->next_rreq), absent ? self->admitting_until : 0);
}

/* A rate limit for each router does not keep many routers from flooding at once. So one that has
 * heard floods waits for them to pass, and then for a random time that doubles at each turn lost.
 * A root does not draw lots, since most discoveries are its own. */
static bool defers(load *self, discovery *row)
{
    if (self->node.now >= self->floods_until || is_urgent(row) ||
        row->deferrals >= MOST_DEFERRALS) {
        return false;
    }
    row->deferrals++;
    if (self->node.root) {
        self->next_rreq = self->floods_until;
    } else {
        uint32_t window = sgr_saturating_mul(self->config.rreq_min_interval_ms,
                                             UINT32_C(1) << (row->deferrals - 1U));
        row->due = self->floods_until + sgr_jitter(&self->node, 0, window);
    }
    return true;
}

static void request(load *self, discovery *row)
{
    const sgr_load_config *config = &self->config;
    uint32_t remembered_ms = sgr_saturating_add(config->request_hold_ms, EXPIRY_ROUNDING_MS);
    self->next_rreq =
        self->node.now + sgr_ms(sgr_max(config->rreq_min_interval_ms, remembered_ms / IDS_IN_USE));
    row->stage = WAITING;
    row->due = self->node.now + sgr_ms(config->net_traversal_time_ms);
    row->tries++;
    bool repair = row->need == LOAD_NEED_RELAYED_PACKET || row->need == LOAD_NEED_RELAYED_MESSAGE;
    sgr_load_request(self, row->destination, repair);
}

static bool goes_before(const discovery *one, const discovery *other)
{
    return is_urgent(one) != is_urgent(other) ? is_urgent(one) : one->due < other->due;
}

/* Ends the waits that are over, and returns the discovery whose turn it is, if any. */
static discovery *next_in_turn(load *self)
{
    discovery *chosen = NULL;
    for (size_t i = 0; i < self->discoveries.count; i++) {
        discovery *row = sgr_table_at(&self->discoveries, i);
        bool over = row->stage != RESTING && row->due <= self->node.now;
        if (over && !is_urgent(row) && sgr_load_via(self, row->destination)) {
            row->stage = RESTING; /* an RREQ from there has brought a route */
        } else if (over && row->tries > self->config.rreq_retries) {
            give_up(self, row);
        } else if (over) {
            row->stage = QUEUED;
            bool ready = earliest_request(self, row) <= self->node.now;
            chosen = ready && (!chosen || goes_before(row, chosen)) ? row : chosen;
        }
    }
    return chosen;
}

void sgr_load_run_discoveries(load *self)
{
    if (!sgr_timer_due(&self->node, &self->discovery_due)) {
        return;
    }
    discovery *chosen = next_in_turn(self);
    if (chosen && !defers(self, chosen)) {
        request(self, chosen);
    }
    for (size_t i = 0; i < self->discoveries.count; i++) {
        const discovery *row = sgr_table_at(&self->discoveries, i);
        if (row->stage != RESTING) {
            run_at(self, row->stage == WAITING ? row->due : earliest_request(self, row));
        }
    }
}
