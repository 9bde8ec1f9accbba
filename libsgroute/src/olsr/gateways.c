/* HNA messages (section 12), and the choice among the gateways to the head-end. */
#include "ddsa/gateway.h"
#include "olsr/router.h"

static uint32_t head_end_netmask(const olsr *self)
{
    uint8_t prefix = self->config.head_end_prefix;
    return prefix == 0 ? 0 : UINT32_MAX << (32U - prefix);
}

static uint32_t head_end(const olsr *self)
{
    return sgr_olsr_u32(self->config.head_end) & head_end_netmask(self);
}

static bool holds(const olsr_association *association, sgr_time now, uint32_t address)
{
    return sgr_alive(now, association->until) &&
           ((address ^ association->network) & association->netmask) == 0;
}

/* Whether an association covers the whole of the head-end's network. */
static bool leads_to_head_end(const olsr *self, const olsr_association *association)
{
    return association->netmask <= head_end_netmask(self) &&
           holds(association, self->node.now, head_end(self));
}

static void forget_lapsed(olsr *self)
{
    for (size_t i = self->association_count; i-- > 0;) {
        if (!sgr_olsr_alive(self, self->associations[i].until)) {
            self->associations[i] = self->associations[--self->association_count];
        }
    }
}

/* Section 12.5. In a full set, only a gateway takes the place of another network. */
static void associate(olsr *self, const olsr_association *heard)
{
    olsr_association *dispensable = NULL;
    for (size_t i = 0; i < self->association_count; i++) {
        olsr_association *known = &self->associations[i];
        if (known->gateway == heard->gateway && known->network == heard->network &&
            known->netmask == heard->netmask) {
            known->until = heard->until;
            return;
        }
        dispensable = leads_to_head_end(self, known) ? dispensable : known;
    }
    if (self->association_count < self->config.networks) {
        self->associations[self->association_count++] = *heard;
        return;
    }
    sgr_count_table_full(&self->node);
    if (dispensable && leads_to_head_end(self, heard)) {
        *dispensable = *heard;
    }
}

void sgr_olsr_receive_hna(olsr *self, uint16_t slot, const olsr_message *hna)
{
    for (const uint8_t *at = sgr_olsr_body(hna); at < hna->bytes + hna->size; at += OLSR_NETWORK) {
        uint32_t netmask = sgr_olsr_u32(at + OLSR_ADDRESS);
        /* olsr.org's smart gateways put other data where the netmask should be. */
        if ((~netmask & (~netmask + 1)) == 0) {
            const olsr_association heard = {
                .network = sgr_olsr_u32(at) & netmask,
                .netmask = netmask,
                .until = sgr_olsr_validity(self, hna),
                .gateway = slot,
            };
            associate(self, &heard);
        }
    }
    sgr_olsr_review_held(self);
}

/* Section 12.3 */
void sgr_olsr_send_hna(olsr *self)
{
    olsr_pace pace = sgr_olsr_pace(self, self->config.hna_interval_ms, self->config.hna_hold_ms);
    sgr_olsr_repeat(self, &self->hna, pace.interval_ms);
    sgr_writer draft = sgr_olsr_draft(self, OLSR_HNA, pace.hold_ms);
    sgr_write_u32(&draft, head_end(self));
    sgr_write_u32(&draft, head_end_netmask(self));
    sgr_olsr_send_draft(self, &draft);
}

/* Section 12.6 */
const olsr_path *sgr_olsr_path_to_network(const olsr *self, sgr_time now, uint32_t address)
{
    /* The least netmask that counts. A default route leads out of the mesh, so not to a router. */
    uint64_t netmask = sgr_olsr_find(self, address) == OLSR_NO_SLOT ? 0 : 1;
    /* Two gateways would pass a packet for their own network back and forth. */
    if (self->node.root && (address & head_end_netmask(self)) == head_end(self)) {
        netmask = (uint64_t)head_end_netmask(self) + 1;
    }
    const olsr_path *best = NULL;
    for (size_t i = 0; i < self->association_count; i++) {
        const olsr_association *association = &self->associations[i];
        if (!holds(association, now, address) || association->netmask < netmask) {
            continue;
        }
        const olsr_path *path = sgr_olsr_path_to(self, now, association->gateway);
        if (path && (!best || association->netmask > netmask || path->cost < best->cost)) {
            best = path;
            netmask = association->netmask;
        }
    }
    return best;
}

/* A gateway that announces the head-end in two networks still counts once. */
static bool names_gateway(const olsr *self, size_t index)
{
    const olsr_association *own = &self->associations[index];
    for (const olsr_association *other = self->associations; other < own; other++) {
        if (other->gateway == own->gateway && leads_to_head_end(self, other)) {
            return false;
        }
    }
    return leads_to_head_end(self, own);
}

static uint32_t gateway_cost(const void *node, size_t index)
{
    const olsr *self = node;
    const olsr_path *path =
        names_gateway(self, index)
            ? sgr_olsr_path_to(self, self->node.now, self->associations[index].gateway)
            : NULL;
    return path ? path->cost : SGR_COST_INFINITE;
}

static void set_joined(olsr *self, bool joined)
{
    if (joined != self->joined) {
        self->joined = joined;
        sgr_notify(&self->node, joined ? SGR_EVENT_JOINED : SGR_EVENT_LEFT, self->gateway, 0);
    }
}

static const uint8_t *choose_gateway(olsr *self, const sgr_gateway_choice *choice)
{
    size_t index = sgr_gateway_choose(&self->node, choice, self->association_count, gateway_cost);
    if (index != SGR_GATEWAY_NONE) {
        sgr_olsr_address_at(self, self->associations[index].gateway, self->gateway);
    }
    set_joined(self, index != SGR_GATEWAY_NONE);
    return self->joined ? self->gateway : NULL;
}

const uint8_t *sgr_olsr_choose_root(sgr_node *node, const sgr_packet *packet)
{
    (void)packet;
    olsr *self = sgr_olsr_of(node);
    return node->root ? node->address : choose_gateway(self, &self->config.gateway);
}

/* While joined this looks only at the HNAs, which stop coming once the way is lost, so that an
 * idle router searches for no paths. */
void sgr_olsr_review_gateways(olsr *self)
{
    forget_lapsed(self);
    bool announced = false;
    for (size_t i = 0; i < self->association_count && !announced; i++) {
        announced = leads_to_head_end(self, &self->associations[i]);
    }
    if (!self->node.root && announced != self->joined) {
        choose_gateway(self, &(const sgr_gateway_choice){.rule = SGR_GATEWAY_BEST});
    }
}
