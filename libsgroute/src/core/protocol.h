/* The inside of a node: what a protocol provides, and what the core offers it. */
#ifndef SGR_CORE_PROTOCOL_H
#define SGR_CORE_PROTOCOL_H

#include "core/memory.h"

#include <sgroute/node.h>

/* The first member of every protocol's state. */
struct sgr_node {
    /* The small fields come first, where a microcontroller's short instructions reach them. */
    uint8_t address[SGR_MAX_ADDRESS];
    uint8_t address_length;
    bool root;
    uint16_t mtu;
    sgr_error refusal; /* what a public call gets now: SGR_OK, SGR_ERR_BUSY or SGR_ERR_STOPPED */
    const sgr_protocol *protocol;
    const sgr_host *host;
    void *context;
    uint32_t random;
    uint32_t malformed;
    uint32_t table_full;
    uint32_t dropped;
    /* Inside a node, time counts from 1 at its start. So a zeroed timer is off, and behaviour
     * does not depend on where the host's clock began. The host's time is `epoch + now`. */
    sgr_time epoch;
    sgr_time now;
    sgr_time deadline;
};

/* What a zero in sgr_setup.mtu stands for. */
#define SGR_DEFAULT_MTU 1280

/* The octets of state that a protocol may keep across a restart. */
#define SGR_SAVED_STATE 8

struct sgr_protocol {
    uint16_t config_size;
    uint16_t state_size;
    uint8_t saved_tag; /* marks saved state as this protocol's; never changes once released */

    /* `config` is zeroed with its size set, and `network` has no zeros left. */
    void (*defaults)(void *config, const sgr_network *network, bool root);
    /* One sentence on what is wrong, or null. It must refuse whatever would be unsafe. */
    const char *(*problem)(const sgr_setup *setup);
    /* Carves the containers. See sgr_arena. */
    void (*layout)(sgr_arena *arena, const sgr_setup *setup);
    /* The state is zeroed and laid out. Copy settings and start timers, but call no callback.
     * `saved` is what `save` wrote, or null. */
    void (*start)(sgr_node *node, const sgr_setup *setup, const uint8_t *saved);
    /* Drops each packet held, with SGR_LOSS_NODE_DOWN. */
    void (*stop)(sgr_node *node);
    /* Must pass every running timer to sgr_timer_due(), which sets the next deadline. */
    void (*tick)(sgr_node *node);
    /* False if the frame is malformed, in which case nothing may have changed. */
    bool (*receive)(sgr_node *node, const sgr_frame *frame);
    /* A packet inside a lost frame must be sent again or given to sgr_drop(). */
    void (*sent)(sgr_node *node, const sgr_frame *frame, const sgr_outcome *outcome);
    /* `source` is set. `destination` is null only with `any_root`. */
    void (*send)(sgr_node *node, const sgr_packet *packet);
    /* The next-hop decision, with no side effects. Null if there is none. A role whose routes say
     * it all may leave this out. */
    const uint8_t *(*next_hop)(const sgr_node *node, sgr_time now, const sgr_packet *packet);
    /* Fills the zeroed `route` from the first usable entry at or after `*cursor`, and moves on.
     * A role that has `next_hop` may leave this out. */
    bool (*next_route)(const sgr_node *node, sgr_time now, size_t *cursor, sgr_route *route);

    /* The rest may be null. */
    const struct sgr_forwarding *forwarding; /* for protocols built on core/forward.h */
    void (*become_root)(sgr_node *node);
    void (*save)(const sgr_node *node, uint8_t saved[SGR_SAVED_STATE]);
    const uint8_t *(*check_saved)(const sgr_setup *setup);
};

/* The members of a role that keeps state across a restart. Other roles link no check for it. */
#define SGR_SAVES(tag, function) \
    .saved_tag = (tag), .save = (function), .check_saved = sgr_saved_state

/* Marks an idle node as busy, and moves its time on. */
sgr_error sgr_node_advance(sgr_node *node, sgr_time now);

/* Begins a public call, which ends with sgr_node_leave() if this gave SGR_OK. */
static inline sgr_error sgr_node_enter(sgr_node *node, bool arguments_valid, sgr_time now)
{
    return SGR_CALLER_GAVE(node) && arguments_valid ? sgr_node_advance(node, now)
                                                    : SGR_ERR_ARGUMENT;
}

static inline void sgr_node_leave(sgr_node *node)
{
    node->refusal = SGR_OK;
}

/* Addresses */

/* The node's `address_length`, but a constant where the build fixes it. */
static inline uint8_t sgr_address_length(const sgr_node *node)
{
    return SGR_ADDRESS_OCTETS(node->address_length);
}

inline bool sgr_same(const sgr_node *node, const uint8_t *left, const uint8_t *right)
{
    if (SGR_ADDRESS_LENGTH == 2) {
        uint16_t one;
        uint16_t other;
        memcpy(&one, left, sizeof one);
        memcpy(&other, right, sizeof other);
        return one == other;
    }
    return sgr_compare(left, right, node->address_length) == 0;
}

inline void sgr_copy_address(const sgr_node *node, uint8_t *to, const uint8_t *from)
{
    if (SGR_ADDRESS_LENGTH == 2) {
        uint16_t address;
        memcpy(&address, from, sizeof address);
        memcpy(to, &address, sizeof address);
    } else {
        sgr_copy(to, from, node->address_length);
    }
}

/* The node's own address, or one that its host answers for. */
bool sgr_is_local(const sgr_node *node, const uint8_t *address);

/* Output */

sgr_loss sgr_transmit(sgr_node *node, const sgr_frame *frame);
/* A control frame goes to all if `neighbour` is null. */
sgr_frame sgr_control_frame(const uint8_t *neighbour, uint8_t message, const sgr_writer *bytes);
sgr_loss sgr_transmit_control(sgr_node *node, const uint8_t *neighbour, uint8_t message,
                              const sgr_writer *bytes);
void sgr_deliver(sgr_node *node, const sgr_packet *packet);
void sgr_drop(sgr_node *node, const sgr_packet *packet, sgr_loss loss);
void sgr_notify(sgr_node *node, sgr_event_type type, const uint8_t *address, uint32_t value);
/* Counts and reports an entry that was refused or evicted. */
void sgr_count_table_full(sgr_node *node);

/* The host's measurements: zeros where it has none. */
sgr_link sgr_ask_link(const sgr_node *node, const uint8_t *neighbour);
sgr_status sgr_ask_status(const sgr_node *node);

/* Timers: the node time at which one fires, or 0 when it is off. */
typedef sgr_time sgr_timer;

static inline sgr_time sgr_ms(uint32_t milliseconds)
{
    return (sgr_time)milliseconds * 1000U;
}

void sgr_timer_start(sgr_node *node, sgr_timer *timer, sgr_time delay);
/* Starts a timer unless it will fire sooner anyway. */
void sgr_timer_hasten(sgr_node *node, sgr_timer *timer, sgr_time delay);
/* Turns a timer off and returns true if its time has come. Otherwise keeps the node awake for it.
 */
bool sgr_timer_due(sgr_node *node, sgr_timer *timer);

/* Lifetimes of table entries, in half the room of a timer. They count units of 2^20 us (about a
 * second), so they last 142 years, and are checked on use: they never wake the node. */
typedef uint32_t sgr_expiry;

sgr_expiry sgr_expiry_after(const sgr_node *node, uint32_t milliseconds);

inline bool sgr_alive(sgr_time now, sgr_expiry expiry)
{
    return (sgr_expiry)(now >> 20U) < expiry;
}

/* Whether it is alive at the node's own time. */
inline bool sgr_current(const sgr_node *node, sgr_expiry expiry)
{
    return sgr_alive(node->now, expiry);
}

/* Random numbers */

void sgr_random_seed(sgr_node *node, uint32_t seed);
uint32_t sgr_random(sgr_node *node);
/* Uniform from 0 to bound - 1. */
uint32_t sgr_random_below(sgr_node *node, uint32_t bound);
/* A uniform delay, in microseconds, between two bounds in milliseconds (RFC 5148). */
sgr_time sgr_jitter(sgr_node *node, uint32_t min_ms, uint32_t max_ms);

/* For defaults: the milliseconds that a number of frames take, rounded up. */
uint32_t sgr_frames_ms(const sgr_network *network, uint32_t frames);

/* The protocol's part of some saved state, or null if that is damaged or another protocol's. */
const uint8_t *sgr_saved_state(const sgr_setup *setup);

#endif
