/* Sending DIOs, and asking for them (section 8.3). */
#include "rpl/router.h"

enum {
    MOST_DIS_DOUBLINGS = 20
};

void sgr_rpl_spread_news(rpl *self)
{
    if (self->knows_dodag) {
        self->trickle.urgent = true;
        sgr_trickle_reset(&self->node, &self->trickle, &self->configuration);
    }
}

void sgr_rpl_tell_of_rank(rpl *self, const rpl_plane *plane)
{
    uint32_t change = sgr_rpl_rank_change(self, plane);
    uint32_t notable = sgr_rpl_notable_change(plane);
    if (change >= notable) {
        sgr_rpl_spread_news(self);
    } else if (2 * change >= notable) {
        self->trickle.urgent = true;
    }
}

/* A DIO is consistent if it comes from further up, and changes nothing. */
void sgr_rpl_count_dio(rpl *self, const rpl_neighbour *sender, uint32_t rank)
{
    const rpl_plane *plane = &self->base;
    if (plane->parent && rank / plane->unit < plane->rank / plane->unit &&
        (!sender || sender->rank == rank)) {
        sgr_trickle_hear(&self->trickle);
    }
}

/* A floor rises only once two broadcasts in a row have told of the higher rank. */
static void note_advertised(rpl *self, bool to_all)
{
    bool rose = false;
    for (rpl_plane *plane = &self->base; plane; plane = plane->next) {
        uint32_t rank = sgr_rpl_public_rank(self, plane);
        uint32_t before = plane->floor;
        if (to_all) {
            plane->floor = plane->advertised;
            plane->advertised = rank;
        }
        plane->floor = sgr_min(plane->floor, rank);
        if (plane->floor > before) {
            rose = true;
        }
    }
    if (rose) {
        sgr_rpl_choose_parents(self);
    }
}

static void send_dio(rpl *self, const uint8_t *neighbour)
{
    uint32_t rank = sgr_rpl_public_rank(self, &self->base);
    sgr_ipv6_put_u16(self->dodag.rank, (uint16_t)rank);
    size_t length = sizeof self->dio - sizeof self->class_options;
    if (self->classes) {
        length += self->classes->write_dio(self);
    }
    if (sgr_rpl_send_on_link(self, RPL_DIO, neighbour, self->dio, length) == SGR_LOSS_NONE) {
        self->lowest_rank = sgr_min(self->lowest_rank, rank);
        note_advertised(self, !neighbour);
    }
}

sgr_loss sgr_rpl_send_dis(rpl *self, const uint8_t *neighbour)
{
    static const rpl_dis dis = {0};
    return sgr_rpl_send_on_link(self, RPL_DIS, neighbour, &dis, sizeof dis);
}

void sgr_rpl_start_soliciting(rpl *self, uint32_t after_ms)
{
    self->solicitations = 0;
    sgr_rpl_wait(self, &self->solicitation, after_ms, after_ms + self->imin_ms);
}

/* Each DIS sets off every neighbour's Trickle timer, so the pauses grow. */
static void solicit(rpl *self)
{
    sgr_rpl_send_dis(self, NULL);
    self->solicitations = (uint8_t)sgr_min(self->solicitations + 1U, MOST_DIS_DOUBLINGS);
    uint32_t pause_ms =
        sgr_min(sgr_trickle_interval_ms(&self->configuration, self->solicitations + 2U),
                self->config.dis_max_interval_ms);
    sgr_rpl_wait(self, &self->solicitation, pause_ms - (pause_ms / 2), pause_ms);
}

/* Section 6.7.9 */
static bool matches(const rpl_dio *dodag, const rpl_solicited_information *asked)
{
    return (!(asked->flags & RPL_MATCH_INSTANCE) || asked->instance == dodag->instance) &&
           (!(asked->flags & RPL_MATCH_VERSION) || asked->version == dodag->version) &&
           (!(asked->flags & RPL_MATCH_DODAG) || sgr_ipv6_same(asked->dodag_id, dodag->dodag_id));
}

void sgr_rpl_on_dis(rpl *self, const rpl_packet *packet, const rpl_message *message)
{
    const rpl_solicited_information *asked =
        sgr_rpl_find_option(message, RPL_SOLICITED_INFORMATION, NULL);
    if (!self->knows_dodag || (asked && !matches(&self->dodag, asked))) {
        return;
    }
    if (!sgr_rpl_to_all(packet)) {
        send_dio(self, packet->frame->neighbour);
        return;
    }
    /* Whoever asks for any DODAG at all is in none. This is how children learn that their parent
     * has restarted, before it can take one of them for its own parent. */
    rpl_neighbour *sender = asked ? NULL : sgr_rpl_find_neighbour(self, packet->frame->neighbour);
    if (sender && sender->rank != SGR_RPL_INFINITE_RANK) {
        sender->rank = SGR_RPL_INFINITE_RANK;
        sgr_rpl_choose_parents(self);
    }
    if (sgr_rpl_public_rank(self, &self->base) != SGR_RPL_INFINITE_RANK) {
        sgr_rpl_spread_news(self);
    }
}

void sgr_rpl_advertising_tick(rpl *self)
{
    bool announce = sgr_timer_due(&self->node, &self->announcement);
    if (sgr_trickle_tick(&self->node, &self->trickle, &self->configuration) || announce) {
        send_dio(self, NULL);
    }
    if (sgr_timer_due(&self->node, &self->solicitation)) {
        solicit(self);
    }
}
