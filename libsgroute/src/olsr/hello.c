/* HELLO messages: link sensing and neighbour detection (sections 6 to 8). */
#include "olsr/router.h"

static void find_mention(const olsr *self, olsr_link *link, const olsr_message *hello)
{
    link->mentioned = false;
    olsr_entries entries = sgr_olsr_entries(hello);
    for (olsr_entry entry; !link->mentioned && sgr_olsr_next_entry(&entries, &entry);) {
        if (entry.address == self->address && sgr_olsr_link_code_valid(entry.link_code)) {
            link->mention = entry;
            link->mentioned = true;
        }
    }
}

/* Section 7.1.1 */
static void sense_link(olsr *self, olsr_link *link, const olsr_message *hello)
{
    link->heard_until = sgr_olsr_validity(self, hello);
    uint8_t type = link->mentioned ? sgr_olsr_link_type(link->mention.link_code) : OLSR_UNSPEC_LINK;
    if (type == OLSR_LOST_LINK) {
        link->symmetric_until = 0;
    } else if (type != OLSR_UNSPEC_LINK) {
        if (link->heard_until < link->symmetric_until) {
            sgr_olsr_links_changed(self);
        }
        link->symmetric_until = link->heard_until;
        link->until = sgr_expiry_after(&self->node, sgr_olsr_time_ms(hello->vtime) +
                                                        self->config.neighbour_hold_ms);
        sgr_olsr_learn_quality(self, link, &link->mention);
    }
    link->until = sgr_max(link->until, link->heard_until);
}

/* Section 8.4.1. A selector that has chosen others is kept until their TCs have had time to go
 * out, however long its HELLOs are valid. */
static void note_selector(olsr *self, olsr_link *link)
{
    if (sgr_olsr_neighbour_type(link->mention.link_code) == OLSR_MPR_NEIGH) {
        if (!sgr_olsr_alive(self, link->selector_until)) {
            sgr_olsr_stir(self);
        }
        link->selector_until = link->heard_until;
    } else if (link->selector_until) {
        sgr_expiry handover = sgr_expiry_after(&self->node, self->config.tc_interval_ms);
        link->selector_until = sgr_min(link->selector_until, handover);
    }
}

void sgr_olsr_receive_hello(olsr *self, olsr_link *link, const olsr_message *hello)
{
    uint32_t digest = sgr_olsr_digest(hello);
    if (digest != link->hello_digest) {
        link->hello_digest = digest;
        find_mention(self, link, hello);
    }
    link->hello_interval_ms = sgr_olsr_time_ms(sgr_olsr_htime(hello));
    link->packet_due = self->node.now + (sgr_ms(link->hello_interval_ms) * 3 / 2);

    /* The link may have lapsed since anything looked at it. */
    sgr_olsr_notice_link(self, link);
    sense_link(self, link, hello);
    sgr_olsr_notice_link(self, link);
    if (!link->was_symmetric) {
        return;
    }
    /* Section 8.1.1 */
    uint8_t willingness = (uint8_t)sgr_min(sgr_olsr_willingness(hello), OLSR_WILL_ALWAYS);
    if (willingness != link->willingness) {
        link->willingness = willingness;
        sgr_olsr_links_changed(self);
    }
    if (link->mentioned) {
        note_selector(self, link);
    }
    if (sgr_olsr_update_list(self, link->slot, hello, digest)) {
        self->mprs_valid_until = 0;
        sgr_olsr_arcs_changed(self, link->slot);
    }
}

/* Section 6.2 */
static uint8_t link_code_of(const olsr *self, const olsr_link *link)
{
    if (sgr_olsr_symmetric(self, link)) {
        return link->is_mpr ? OLSR_LINK_CODE(OLSR_MPR_NEIGH, OLSR_SYM_LINK)
                            : OLSR_LINK_CODE(OLSR_SYM_NEIGH, OLSR_SYM_LINK);
    }
    return sgr_olsr_alive(self, link->heard_until) ? OLSR_LINK_CODE(OLSR_NOT_NEIGH, OLSR_ASYM_LINK)
                                                   : OLSR_LINK_CODE(OLSR_NOT_NEIGH, OLSR_LOST_LINK);
}

static sgr_writer draft_hello(olsr *self, olsr_pace pace)
{
    olsr_type type = self->config.metric == SGR_OLSR_HOPS ? OLSR_HELLO : OLSR_LQ_HELLO;
    sgr_writer draft = sgr_olsr_draft(self, type, pace.hold_ms);
    sgr_olsr_write_hello_header(&draft, sgr_olsr_time_code(pace.interval_ms),
                                self->config.willingness);
    return draft;
}

/* Links that do not fit go into a further HELLO. */
static void write_group(olsr *self, sgr_writer *draft, uint8_t link_code, olsr_pace pace)
{
    size_t group = 0;
    for (const olsr_link *link = self->links; link < self->links + self->link_count; link++) {
        if (link_code_of(self, link) != link_code) {
            continue;
        }
        if (draft->capacity - draft->length < OLSR_GROUP_HEADER + (2 * OLSR_ADDRESS)) {
            sgr_olsr_send_draft(self, draft);
            *draft = draft_hello(self, pace);
            group = 0;
        }
        if (!group) {
            group = sgr_olsr_begin_group(draft, link_code);
        }
        const olsr_entry entry = sgr_olsr_entry_of(self, link);
        sgr_olsr_write_entry(draft, &entry);
        sgr_olsr_end_part(draft, group);
    }
}

void sgr_olsr_send_hello(olsr *self)
{
    static const uint8_t link_codes[] = {
        OLSR_LINK_CODE(OLSR_MPR_NEIGH, OLSR_SYM_LINK),
        OLSR_LINK_CODE(OLSR_SYM_NEIGH, OLSR_SYM_LINK),
        OLSR_LINK_CODE(OLSR_NOT_NEIGH, OLSR_ASYM_LINK),
        OLSR_LINK_CODE(OLSR_NOT_NEIGH, OLSR_LOST_LINK),
    };
    sgr_olsr_review_links(self);
    sgr_olsr_select_mprs(self);
    olsr_pace pace =
        sgr_olsr_pace(self, self->config.hello_interval_ms, self->config.neighbour_hold_ms);
    sgr_olsr_repeat(self, &self->hello, pace.interval_ms);
    sgr_writer draft = draft_hello(self, pace);
    for (size_t i = 0; i < SGR_COUNT_OF(link_codes); i++) {
        write_group(self, &draft, link_codes[i], pace);
    }
    sgr_olsr_send_draft(self, &draft);
}
