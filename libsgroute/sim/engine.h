/* The inside of the native engine: sim.c runs the loop, hosting.c stands between each node and
 * the medium, and traffic.c offers readings and records their fates. */
#ifndef SGR_SIM_ENGINE_H
#define SGR_SIM_ENGINE_H

#include "chance.h"
#include "heap.h"
#include "medium.h"
#include "registry/family.h"
#include "sim.h"

/* Bytes that grow at the end. */
typedef struct sgr_buffer {
    uint8_t *bytes;
    size_t length;
    size_t capacity;
    bool borrowed; /* so it grows into a copy, and is not freed */
} sgr_buffer;

typedef struct device {
    sgr_node *node; /* null while it is off */
    sgr_sim *sim;
    const sgr_family *family;
    uint32_t index;
    uint8_t address[SGR_MAX_ADDRESS];
    bool root;
    bool switching_off;
    uint8_t saved_length;
    uint8_t saved[SGR_SAVED_MAX];
    uint32_t starts;
    void *config;
    void *memory;
    size_t memory_size;
    double filler_gap_us;
    sgr_time congested_until;
    sgr_node_record record;
} device;

/* A frame on the out-of-band channel. */
typedef struct backhaul_frame {
    struct backhaul_frame *next;
    sgr_time arrival;
    sgr_transfer transfer;
    uint8_t bytes[];
} backhaul_frame;

typedef enum device_timer {
    DEVICE_TICK,
    DEVICE_FILLER,
    DEVICE_DEPLETED,
    DEVICE_TIMERS,
} device_timer;

struct sgr_sim {
    sgr_profile profile;
    sgr_medium *medium;
    sgr_time now;
    uint64_t seed;
    sgr_chance chance;
    sgr_heap timers; /* named index x DEVICE_TIMERS + device_timer */
    device *devices;
    sgr_node **nodes; /* the memory of each device, packed for the cache */
    uint32_t device_count;
    sgr_buffer roots; /* their indices */
    uint8_t address_length;
    bool finished;
    bool failed;
    bool capturing;
    bool backhaul_down;

    sgr_buffer readings;
    size_t next_reading;
    sgr_buffer polls_heard; /* reading numbers, to answer once the meter's callback has returned */
    uint8_t *payload;       /* zeros, after room for a reading's number */

    backhaul_frame *backhaul_head;
    backhaul_frame *backhaul_tail;
    sgr_control_record control;
    sgr_buffer capture;
};

/* sim.c */
void sgr_sim_append(sgr_sim *sim, sgr_buffer *buffer, const void *bytes, size_t length);

static inline void sgr_sim_set_timer(const device *self, device_timer timer, sgr_time time)
{
    sgr_heap_set(&self->sim->timers, (self->index * DEVICE_TIMERS) + timer, time);
}

/* To be called after every call into a node. */
static inline void sgr_sim_reschedule(const device *self)
{
    sgr_time deadline = sgr_node_deadline(self->node);
    if (deadline != sgr_heap_time_of(&self->sim->timers, self->index * DEVICE_TIMERS)) {
        sgr_sim_set_timer(self, DEVICE_TICK, deadline);
    }
}

/* hosting.c */
sgr_medium_user sgr_sim_medium_user(sgr_sim *sim);
sgr_setup sgr_sim_setup(device *self);
void sgr_sim_step_backhaul(sgr_sim *sim);
void sgr_sim_send_filler(device *self);

/* traffic.c */
sgr_time sgr_sim_next_offer(sgr_sim *sim);
void sgr_sim_offer_next(sgr_sim *sim);
void sgr_sim_answer_polls(sgr_sim *sim);
void sgr_sim_on_deliver(void *context, const sgr_packet *packet);
void sgr_sim_on_drop(void *context, const sgr_packet *packet, sgr_loss loss);

#endif
