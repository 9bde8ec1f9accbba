/* TC messages (section 9). */
#include "olsr/router.h"

/* Section 9.5. An originator's newest message is believed whatever its ANSN, because otherwise one
 * that restarted would be ignored for a whole hold time. */
void sgr_olsr_receive_tc(olsr *self, uint16_t slot, const olsr_message *tc, bool newest)
{
    olsr_peer *peer = &self->peers[slot];
    uint16_t ansn = sgr_olsr_body_number(tc);
    if (ansn != peer->ansn) {
        if (!newest && sgr_olsr_alive(self, peer->topology.until) &&
            sgr_sequence_newer(peer->ansn, ansn)) {
            return;
        }
        peer->ansn = ansn;
        sgr_olsr_clear_list(&peer->topology);
    }
    if (sgr_olsr_update_list(self, slot, tc, sgr_olsr_digest(tc))) {
        sgr_olsr_arcs_changed(self, slot);
    }
}

/* Sections 9.2 and 15.1 */
static bool belongs_in_tc(const olsr *self, const olsr_link *link)
{
    uint8_t redundancy = self->config.tc_redundancy;
    return sgr_olsr_symmetric(self, link) && self->config.willingness != OLSR_WILL_NEVER &&
           (sgr_olsr_alive(self, link->selector_until) || (redundancy == 1 && link->is_mpr) ||
            redundancy == 2);
}

/* Returns whether there are any. */
static bool choose_advertised(olsr *self)
{
    bool any = false;
    for (olsr_link *link = self->links; link < self->links + self->link_count; link++) {
        bool advertised = belongs_in_tc(self, link);
        self->advertised_changed = self->advertised_changed || advertised != link->advertised;
        link->advertised = advertised;
        any = any || advertised;
    }
    if (self->advertised_changed) {
        self->advertised_changed = false;
        self->ansn++;
    }
    return any;
}

static sgr_writer draft_tc(olsr *self, uint32_t hold_ms)
{
    olsr_type type = self->config.metric == SGR_OLSR_HOPS ? OLSR_TC : OLSR_LQ_TC;
    sgr_writer draft = sgr_olsr_draft(self, type, hold_ms);
    sgr_olsr_write_body_number(&draft, self->ansn);
    return draft;
}

/* Section 9.3 */
void sgr_olsr_send_tc(olsr *self)
{
    olsr_pace pace =
        sgr_olsr_pace(self, self->config.tc_interval_ms, self->config.topology_hold_ms);
    sgr_olsr_repeat(self, &self->tc, pace.interval_ms);
    if (choose_advertised(self)) {
        /* A few empty TCs withdraw the last links, even where those are held for much longer. */
        self->withdrawing_until =
            sgr_expiry_after(&self->node, sgr_min(pace.hold_ms, 3 * pace.interval_ms));
    } else if (!sgr_olsr_alive(self, self->withdrawing_until)) {
        return;
    }
    sgr_writer draft = draft_tc(self, pace.hold_ms);
    for (const olsr_link *link = self->links; link < self->links + self->link_count; link++) {
        if (!link->advertised) {
            continue;
        }
        if (draft.capacity - draft.length < 2 * OLSR_ADDRESS) {
            sgr_olsr_send_draft(self, &draft);
            draft = draft_tc(self, pace.hold_ms);
        }
        const olsr_entry entry = sgr_olsr_entry_of(self, link);
        sgr_olsr_write_entry(&draft, &entry);
    }
    sgr_olsr_send_draft(self, &draft);
}
