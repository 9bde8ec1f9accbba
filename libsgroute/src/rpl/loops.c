/* Loop detection (section 11.2), in packets that carry the RPL option. */
#include "rpl/router.h"

enum {
    DIGESTED_OCTETS = IPV6_HEADER + 20, /* reaches the checksum of TCP in a tunnel */
    RELAYED_DELAYS = 64, /* how long relayed packets are remembered, in retry delays */
};

/* Section 11.2.2.2, judged by the ranks that the sender may last have heard. */
static bool rank_inconsistent(const rpl *self, const rpl_packet *packet)
{
    const sgr_ipv6 *ip = &packet->ip;
    const rpl_plane *plane = &self->base;
    uint32_t sender = sgr_ipv6_get_u16(ip->head + ip->option_at + 2);
    if (sender == 0 || (ip->option_flags & RPL_FORWARDING_ERROR)) {
        return false;
    }
    if (ip->option_flags & RPL_DOWN) {
        return sender > plane->rank / plane->unit;
    }
    if (self->classes) {
        plane = self->classes->plane_of_sender(self, packet);
    }
    return plane->parent && sender < sgr_rpl_least_hops(plane);
}

/* While ranks climb round a loop, the rank check lets its packets pass, and lost acknowledgements
 * multiply them at each hop. So a packet that is back with fewer hops left is inconsistent too. */
static bool came_round(rpl *self, const sgr_ipv6 *packet)
{
    if (!sgr_current(&self->node, self->relayed_until)) {
        memset(self->relayed, 0, sizeof self->relayed);
        self->relayed_until = sgr_expiry_after(
            &self->node, sgr_saturating_mul(self->config.retry_delay_ms, RELAYED_DELAYS));
    }
    /* Turning down, or being sent back, may rightly take a packet past a node again. */
    uint32_t leg = packet->option_flags & (uint32_t)(RPL_DOWN | RPL_FORWARDING_ERROR);
    uint32_t digest = (leg << 11U) ^ sgr_ipv6_get_u16(packet->head + IPV6_DESTINATION_AT - 2) ^
                      ((uint32_t)packet->head[IPV6_HEADER - 1] << 24U);
    for (size_t i = 0; i < packet->tail_length && i < DIGESTED_OCTETS; i++) {
        digest = (digest ^ packet->tail[i]) * UINT32_C(0x01000193); /* FNV-1a's prime */
    }
    uint32_t *seen = &self->relayed[(digest >> 16U) % RPL_REMEMBERED_PACKETS];
    uint32_t mark = (digest & ~UINT32_C(0xFF)) | packet->head[IPV6_HOP_LIMIT_AT];
    if (*seen >> 8U == mark >> 8U && *seen > mark) {
        return true;
    }
    *seen = mark;
    return false;
}

bool sgr_rpl_may_relay(rpl *self, rpl_packet *packet)
{
    if (self->keeper) {
        self->keeper->on_relaying(self, packet);
    }
    bool inconsistent = came_round(self, &packet->ip) || rank_inconsistent(self, packet);
    /* The sender has missed this node's rank, its poison, or that it is a leaf (section 8.5). */
    if (inconsistent || sgr_rpl_public_rank(self, &self->base) == SGR_RPL_INFINITE_RANK) {
        sgr_rpl_spread_news(self);
    }
    if (!inconsistent) {
        return true;
    }
    packet->history |= RPL_INCONSISTENT;
    return !(packet->ip.option_flags & RPL_RANK_ERROR);
}
