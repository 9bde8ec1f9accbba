/* An OLSR router's life: memory, start, timers and its sequence numbers. */
#include "olsr/router.h"

#include "ddsa/gateway.h"

enum {
    /* The counters are saved once in this many messages, and restored twice as far ahead. */
    SAVE_INTERVAL = 4096,
};

/* At a multiple of their size, so that none lies across two cache lines. */
static olsr_peer *take_peers(sgr_arena *arena, uint32_t slots)
{
    uint8_t *room = sgr_arena_take(arena, slots + 1, sizeof(olsr_peer));
    return room ? (olsr_peer *)(void *)(room + (-(uintptr_t)room % sizeof(olsr_peer))) : NULL;
}

static void layout(sgr_arena *arena, const sgr_setup *setup)
{
    const sgr_olsr_config *config = setup->config;
    uint32_t slots = sgr_olsr_slots(config);
    uint16_t mtu = setup->mtu ? setup->mtu : SGR_DEFAULT_MTU;
    olsr measuring;
    olsr *self = arena->base ? (olsr *)(void *)arena->base : &measuring;

    self->search = sgr_arena_take(arena, 1, sizeof *self->search);
    self->links = sgr_arena_take(arena, config->neighbours, sizeof *self->links);
    self->directory = sgr_arena_take(arena, slots, sizeof *self->directory);
    self->peers = take_peers(arena, slots);
    self->hello_lists = sgr_arena_take(arena, slots, sizeof *self->hello_lists);
    self->marks = sgr_arena_take(arena, slots, sizeof *self->marks);
    olsr_search search = {.paths = sgr_arena_take(arena, slots, sizeof *search.paths)};
    search.heap = sgr_arena_take(arena, slots + 1, sizeof *search.heap);
    if (self->search) {
        *self->search = search;
    }
    self->mara_choices = sgr_arena_take(arena, config->metric == SGR_OLSR_MARA ? MARA_REPORTS : 0,
                                        sizeof *self->mara_choices);
    self->associations = sgr_arena_take(arena, config->networks, sizeof *self->associations);
    self->bundle = sgr_writer_of(sgr_arena_take(arena, mtu, 1), mtu);
    self->draft = sgr_arena_take(arena, mtu, 1);
    self->arcs = sgr_arena_take(arena, config->links, sizeof *self->arcs);
    self->leftovers_until = sgr_arena_take(arena, config->links, sizeof *self->leftovers_until);
    sgr_queue_carve(arena, offsetof(olsr, forwarder.held), config->held_bytes);
}

static void become_root(sgr_node *node)
{
    olsr *self = sgr_olsr_of(node);
    node->root = true;
    sgr_olsr_stir(self);
    sgr_olsr_hurry(self, &self->hna, self->config.hna_interval_ms);
    sgr_forward_review(node);
}

static void start(sgr_node *node, const sgr_setup *setup, const uint8_t *saved)
{
    olsr *self = sgr_olsr_of(node);
    sgr_olsr_config *config = &self->config;
    memcpy(config, setup->config, sizeof *config);
    sgr_olsr_resolve_holds(config);
    self->forwarder.hold_ms = config->packet_hold_ms;
    self->forwarder.retry_delay_ms = config->retry_delay_ms;
    self->forwarder.max_hops = config->max_hops;
    /* Enough to break one link and then a second. */
    self->forwarder.max_failures = (uint8_t)sgr_min(2U * config->link_failures, UINT8_MAX);
    self->address = sgr_olsr_u32(node->address);
    sgr_olsr_start_peers(self);
    if (saved) {
        self->message_sequence = (uint16_t)(sgr_olsr_u16(saved) + (2 * SAVE_INTERVAL));
        self->ansn = (uint16_t)(sgr_olsr_u16(saved + 2) + (2 * SAVE_INTERVAL));
    }
    sgr_olsr_hurry(self, &self->hello, config->hello_interval_ms);
    sgr_olsr_hurry(self, &self->tc, config->tc_interval_ms);
    if (config->metric == SGR_OLSR_MARA) {
        sgr_olsr_start_mara(self);
    }
    if (node->root) {
        become_root(node);
    }
}

static void save(const sgr_node *node, uint8_t saved[SGR_SAVED_STATE])
{
    const olsr *self = (const olsr *)node;
    sgr_writer writer = sgr_writer_of(saved, SGR_SAVED_STATE);
    /* Rounded down, so that a restored counter asks to be saved at its first use. */
    sgr_write_u16(&writer, (uint16_t)(self->message_sequence / SAVE_INTERVAL * SAVE_INTERVAL));
    sgr_write_u16(&writer, self->ansn);
}

uint16_t sgr_olsr_next_sequence(olsr *self)
{
    if (++self->message_sequence % SAVE_INTERVAL == 1) {
        sgr_notify(&self->node, SGR_EVENT_SAVE, NULL, 0);
    }
    return self->message_sequence;
}

static void tick(sgr_node *node)
{
    olsr *self = sgr_olsr_of(node);
    if (sgr_timer_due(node, &self->hello.timer)) {
        sgr_olsr_send_hello(self);
        sgr_olsr_review_gateways(self);
        sgr_olsr_sweep_peers(self);
    }
    if (sgr_timer_due(node, &self->tc.timer)) {
        sgr_olsr_send_tc(self);
    }
    if (sgr_timer_due(node, &self->hna.timer)) {
        sgr_olsr_send_hna(self);
    }
    if (sgr_timer_due(node, &self->probe)) {
        sgr_olsr_send_probe(self);
    }
    if (sgr_timer_due(node, &self->flush)) {
        sgr_olsr_flush(self);
    }
    sgr_forward_tick(node);
}

static void send_packet(sgr_node *node, const sgr_packet *packet)
{
    sgr_gateway_send(node, &sgr_olsr_of(node)->config.gateway, packet);
}

static void sent(sgr_node *node, const sgr_frame *frame, const sgr_outcome *outcome)
{
    if (frame->kind == SGR_FRAME_DATA) {
        sgr_forward_sent(node, frame, outcome);
    }
}

const sgr_protocol *sgr_olsr(void)
{
    static const sgr_protocol protocol = {
        .config_size = sizeof(sgr_olsr_config),
        .state_size = sizeof(olsr),
        .defaults = SGR_DEFAULTS(sgr_olsr_defaults),
        .problem = sgr_olsr_problem,
        .layout = layout,
        .start = start,
        .stop = sgr_forward_stop,
        .tick = tick,
        .receive = sgr_olsr_receive,
        .sent = sent,
        .send = send_packet,
        .next_hop = sgr_olsr_next_hop,
        .next_route = sgr_olsr_next_route,
        .forwarding = &sgr_olsr_forwarding,
        .become_root = become_root,
        SGR_SAVES('O', save),
    };
    return &protocol;
}
