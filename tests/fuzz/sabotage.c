#include "sabotage.h"

#include "core/forward.h"

static const sgr_protocol *sound;
static sgr_protocol broken;

static sgr_protocol *copy_of(const sgr_protocol *protocol)
{
    sound = protocol;
    broken = *protocol;
    return &broken;
}

static void ignore_outcome(sgr_node *node, const sgr_frame *frame, const sgr_outcome *outcome)
{
    if (frame->kind != SGR_FRAME_DATA) {
        sound->sent(node, frame, outcome);
    }
}

/* Loses a packet without saying so. */
static const sgr_protocol *forget(const sgr_protocol *protocol)
{
    copy_of(protocol)->sent = ignore_outcome;
    return &broken;
}

static bool send_data_back(sgr_node *node, const sgr_frame *frame)
{
    if (frame->kind != SGR_FRAME_DATA) {
        return sound->receive(node, frame);
    }
    sgr_transmit(node, frame);
    return true;
}

/* Passes packets to and fro with no hop limit. */
static const sgr_protocol *bounce(const sgr_protocol *protocol)
{
    copy_of(protocol)->receive = send_data_back;
    return &broken;
}

static bool repeat_control(sgr_node *node, const sgr_frame *frame)
{
    sgr_frame again = *frame;
    again.neighbour = NULL;
    if (frame->kind == SGR_FRAME_CONTROL) {
        sgr_transmit(node, &again);
    }
    return sound->receive(node, frame);
}

/* Floods with no duplicate filter. */
static const sgr_protocol *storm(const sgr_protocol *protocol)
{
    copy_of(protocol)->receive = repeat_control;
    return &broken;
}

static void keep_a_copy(sgr_node *node, const sgr_packet *packet)
{
    static const uint8_t nobody[SGR_MAX_ADDRESS] = {0xEE, 0xEE};
    sgr_forwarder *self = (sgr_forwarder *)node;
    sound->send(node, packet);
    if (self->held.used == 0) {
        sgr_packet copy = {sizeof copy, nobody, .payload = packet->payload, .any_root = true};
        self->hold_ms = UINT32_MAX;
        sound->send(node, &copy);
    }
}

static sgr_loss wait_for_ever(sgr_node *node, const sgr_packet *packet)
{
    return packet->destination ? sound->forwarding->no_route(node, packet) : SGR_LOSS_NONE;
}

/* Never lets go of a held packet. */
static const sgr_protocol *hoard(const sgr_protocol *protocol)
{
    static sgr_forwarding rules;
    rules = *protocol->forwarding;
    rules.choose_root = NULL;
    rules.no_route = wait_for_ever;
    copy_of(protocol)->send = keep_a_copy;
    broken.forwarding = &rules;
    return &broken;
}

static void tick_at_first(sgr_node *node)
{
    if (node->now < sgr_ms(20000)) {
        sound->tick(node);
    }
}

/* Stops running its timers, so it mends nothing. */
static const sgr_protocol *stall(const sgr_protocol *protocol)
{
    copy_of(protocol)->tick = tick_at_first;
    return &broken;
}

tamper *sabotage_find(const char *name)
{
    static const struct {
        const char *name;
        tamper *apply;
    } kinds[] = {{"forget", forget},
                 {"bounce", bounce},
                 {"storm", storm},
                 {"hoard", hoard},
                 {"stall", stall}};
    for (size_t i = 0; i < SGR_COUNT_OF(kinds); i++) {
        if (strcmp(name, kinds[i].name) == 0) {
            return kinds[i].apply;
        }
    }
    return NULL;
}
