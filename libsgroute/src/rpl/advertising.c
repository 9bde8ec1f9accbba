/* Sending DIOs, and asking for them (section 8.3). */
#include "rpl/router.h"

enum {
    MOST_DIS_DOUBLINGS = 20
};

void sgr_rpl_spread_news(rpl *self)
{
    if (self->knows_dodag) {
        self->trickle.urgent = true;
        sgr_trickle_reset(&self->node, &self->trickle, &self->dodag.configuration);
    }
}

/* Section 8.5: a leaf offers itself to nobody. */
static uint16_t public_rank(const rpl *self, const rpl_plane *plane)
{
    return self->leaf ? SGR_RPL_INFINITE_RANK : plane->rank;
}

/* A floor rises only once two broadcasts in a row have told of the higher rank. */
static void note_advertised(rpl *self, bool to_all)
{
    bool rose = false;
    for (rpl_plane *plane = &self->base; plane; plane = plane->next) {
        uint16_t rank = public_rank(self, plane);
        uint16_t floor = (uint16_t)sgr_min(rank, to_all ? plane->advertised : plane->floor);
        rose = rose || floor > plane->floor;
        plane->floor = floor;
        plane->advertised = to_all ? rank : plane->advertised;
    }
    self->lowest_rank = (uint16_t)sgr_min(self->lowest_rank, public_rank(self, &self->base));
    if (rose) {
        sgr_rpl_choose_parents(self);
    }
}

static void send_dio(rpl *self, const uint8_t *neighbour)
{
    const rpl_message dio = {
        .type = RPL_DIO,
        .instance = self->dodag.instance,
        .version = self->dodag.version,
        .rank = public_rank(self, &self->base),
        .flags = self->dodag.flags,
        .sequence = self->dtsn,
        .dodag_id = self->dodag.id,
    };
    uint8_t buffer[RPL_MESSAGE_MAX];
    sgr_writer writer = sgr_rpl_compose(buffer, sizeof buffer, &dio);
    sgr_rpl_write_configuration(&writer, &self->dodag.configuration);
    sgr_rpl_write_prefix_information(&writer, self->address);
    if (self->classes && !self->leaf) {
        self->classes->write_dio(self, &writer);
    }
    if (sgr_rpl_send_on_link(self, &writer, neighbour) == SGR_LOSS_NONE) {
        note_advertised(self, !neighbour);
    }
}

sgr_loss sgr_rpl_send_dis(rpl *self, const uint8_t *neighbour)
{
    uint8_t buffer[RPL_MESSAGE_MAX];
    sgr_writer writer = sgr_rpl_compose(buffer, sizeof buffer, &(rpl_message){.type = RPL_DIS});
    return sgr_rpl_send_on_link(self, &writer, neighbour);
}

void sgr_rpl_start_soliciting(rpl *self, uint32_t after_ms)
{
    self->solicitations = 0;
    sgr_timer_start(&self->node, &self->solicitation,
                    sgr_jitter(&self->node, after_ms, after_ms + sgr_rpl_imin_ms(self)));
}

/* Each DIS sets off every neighbour's Trickle timer, so the pauses grow. */
static void solicit(rpl *self)
{
    sgr_rpl_send_dis(self, NULL);
    self->solicitations = (uint8_t)sgr_min(self->solicitations + 1U, MOST_DIS_DOUBLINGS);
    uint32_t pause_ms =
        sgr_min(sgr_trickle_interval_ms(&self->dodag.configuration, self->solicitations + 2U),
                self->config.dis_max_interval_ms);
    sgr_timer_start(&self->node, &self->solicitation,
                    sgr_jitter(&self->node, pause_ms - (pause_ms / 2), pause_ms));
}

/* Section 6.7.9 */
static bool matches(const rpl *self, sgr_reader predicates)
{
    uint8_t instance = sgr_read_u8(&predicates);
    uint8_t flags = sgr_read_u8(&predicates);
    const uint8_t *dodag_id = sgr_read_bytes(&predicates, IPV6_ADDRESS);
    uint8_t version = sgr_read_u8(&predicates);
    return (!(flags & RPL_MATCH_INSTANCE) || instance == self->dodag.instance) &&
           (!(flags & RPL_MATCH_DODAG) || sgr_rpl_same_address(dodag_id, self->dodag.id)) &&
           (!(flags & RPL_MATCH_VERSION) || version == self->dodag.version);
}

void sgr_rpl_on_dis(rpl *self, const rpl_received *dis)
{
    sgr_reader options = dis->message.options;
    sgr_reader predicates;
    bool selective = sgr_rpl_find_option(&options, RPL_SOLICITED_INFORMATION, &predicates);
    if (!self->knows_dodag || (selective && !matches(self, predicates))) {
        return;
    }
    if (!dis->multicast) {
        send_dio(self, dis->frame->neighbour);
        return;
    }
    /* Whoever asks for any DODAG at all is in none. This is how children learn that their parent
     * has restarted, before it can take one of them for its own parent. */
    rpl_neighbour *sender = selective ? NULL : sgr_rpl_find_neighbour(self, dis->frame->neighbour);
    if (sender && sender->rank != SGR_RPL_INFINITE_RANK) {
        sender->rank = SGR_RPL_INFINITE_RANK;
        sgr_rpl_choose_parents(self);
    }
    if (public_rank(self, &self->base) != SGR_RPL_INFINITE_RANK) {
        sgr_rpl_spread_news(self);
    }
}

void sgr_rpl_advertising_tick(rpl *self)
{
    bool announce = sgr_timer_due(&self->node, &self->announcement);
    if (sgr_trickle_tick(&self->node, &self->trickle, &self->dodag.configuration) || announce) {
        send_dio(self, NULL);
    }
    if (sgr_timer_due(&self->node, &self->solicitation)) {
        solicit(self);
    }
}
