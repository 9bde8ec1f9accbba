/* What routers and roots share: memory, addresses, and sorting the frames that come and go. */
#include "sdn/node.h"

void sgr_sdn_layout(sgr_arena *arena, const sgr_setup *setup)
{
    const sgr_sdn_config *config = setup->config;
    uint32_t mtu = setup->mtu ? setup->mtu : 1280;
    sgr_queue_carve(arena, offsetof(sdn_node, held), config->held_bytes);
    uint8_t *scratch = sgr_arena_take(arena, mtu, 1);
    uint8_t *route_head = sgr_arena_take(arena, setup->root ? mtu : 0, 1);
    if (arena->base) {
        sdn_node *self = (sdn_node *)(void *)arena->base;
        self->scratch = scratch;
        self->route_head = route_head;
    }
}

void sgr_sdn_start(sdn_node *self, const sgr_setup *setup, const sdn_role *role)
{
    self->role = role;
    self->config = *(const sgr_sdn_config *)setup->config;
    self->rank = SGR_COST_INFINITE;
    sgr_sdn_to_ip(self, self->node.address, self->ip);
}

void sgr_sdn_to_ip(const sdn_node *self, const uint8_t *address, uint8_t ip[IPV6_ADDRESS])
{
    sgr_ipv6_from_node(self->config.prefix, address, self->node.address_length, ip);
}

bool sgr_sdn_from_ip(const sdn_node *self, const uint8_t *ip, uint8_t *address)
{
    return sgr_ipv6_to_node(ip, self->node.address_length, address) &&
           sgr_compare(ip, self->ip, IPV6_PREFIX) == 0;
}

uint32_t sgr_sdn_entry_digest(const sdn_node *self, uint8_t traffic_class, uint32_t rank,
                              const uint16_t ports[SGR_SDN_MAX_PARENTS])
{
    uint32_t hash = rank;
    for (size_t i = 0; i < SGR_SDN_MAX_PARENTS; i++) {
        hash = sdn_mix(hash, ports[i]);
    }
    uint32_t largest = sdn_digest_field(self, 1, UINT32_MAX);
    return sdn_digest_field(self, traffic_class, (hash % largest) + 1);
}

sgr_loss sgr_sdn_transmit(sdn_node *self, sgr_frame frame)
{
    frame.size = sizeof frame;
    if (frame.kind != SGR_FRAME_BACKHAUL) {
        self->arrived++;
    }
    return sgr_transmit(&self->node, &frame);
}

bool sgr_sdn_receive(sgr_node *node, const sgr_frame *frame)
{
    sdn_node *self = sdn_of(node);
    if (frame->kind == SGR_FRAME_DISCOVERY) {
        return sgr_sdn_discovery_receive(self, frame);
    }
    if (frame->kind == SGR_FRAME_BACKHAUL) {
        return sgr_sdn_channel_receive(self, frame->neighbour,
                                       sgr_reader_of(frame->data, frame->length));
    }
    return sgr_sdn_forward_receive(self, frame);
}

void sgr_sdn_sent(sgr_node *node, const sgr_frame *frame, const sgr_outcome *outcome)
{
    sdn_node *self = sdn_of(node);
    if (frame->kind != SGR_FRAME_BACKHAUL) {
        self->served++;
    }
    if (frame->neighbour) {
        self->role->outcome(self, frame, outcome);
    }
    bool is_packet = frame->kind == SGR_FRAME_DATA || frame->kind == SGR_FRAME_CONTROL;
    if (is_packet && outcome->loss != SGR_LOSS_NONE) {
        sgr_sdn_forward_failed(self, frame, outcome->loss);
    }
}
