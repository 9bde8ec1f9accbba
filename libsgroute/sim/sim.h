/* The native engine: nodes running libsgroute on one medium, with traffic and a record of it all.
 * Nodes are named by index; each function ignores or refuses an index that does not exist. */
#ifndef SGR_SIM_SIM_H
#define SGR_SIM_SIM_H

#include "channel.h"
#include "record.h"

#include <sgroute/registry.h>

#define SGR_SIM_MAX_NODES 65000

typedef struct sgr_sim sgr_sim;

/* Null if memory ran out, or the nodes outnumber the addresses. */
sgr_sim *sgr_sim_new(const sgr_profile *profile, uint32_t nodes, uint8_t address_length,
                     uint64_t seed);
void sgr_sim_free(sgr_sim *sim);

/* Node `index` has the address that ends in index + 1: in 10.0.0.0/8 with 4 octets, and in
 * fd00::ff:fe00:0/112 with 16. */
void sgr_sim_address(uint32_t index, uint8_t address_length, uint8_t *address);
/* UINT32_MAX if it is no such address. */
uint32_t sgr_sim_index(const uint8_t *address, uint8_t address_length);

bool sgr_sim_set_link(sgr_sim *sim, const sgr_link_spec *link);

/* Gives a node its protocol, and leaves it switched off. Returns null, or a sentence on why not.
 * `battery_j` is 0 for mains power. */
const char *sgr_sim_install(sgr_sim *sim, uint32_t index, const sgr_family *family,
                            const void *config, bool root, double battery_j);

/* Switching on starts a node afresh, with the state that it saved if `remember`. One whose battery
 * has run out stays off. */
void sgr_sim_switch_on(sgr_sim *sim, uint32_t index, bool remember);
void sgr_sim_switch_off(sgr_sim *sim, uint32_t index);
sgr_error sgr_sim_become_root(sgr_sim *sim, uint32_t index);

/* Until then, other traffic from this node takes `load` of its time on the medium. */
void sgr_sim_congest(sgr_sim *sim, uint32_t index, double load, sgr_time until);
/* Whether the out-of-band channel carries frames. */
void sgr_sim_set_backhaul(sgr_sim *sim, bool up);

/* Hands a node bytes as if a neighbour had sent them. */
sgr_error sgr_sim_inject(sgr_sim *sim, uint32_t index, uint32_t sender, sgr_frame_kind kind,
                         const uint8_t *data, size_t length);

/* Adds readings in order of time. One whose time has come is offered at once; the others must not
 * come before any that is still waiting. */
sgr_error sgr_sim_offer(sgr_sim *sim, const sgr_reading *readings, size_t count);
/* The same for the first readings, without a copy: their fates are written in place, until more
 * are offered. They must last as long as the simulation runs. */
sgr_error sgr_sim_borrow_readings(sgr_sim *sim, sgr_reading *borrowed, size_t count);

/* Runs everything due before `until`, or at most `steps` things. Returns whether it got there. */
bool sgr_sim_run(sgr_sim *sim, sgr_time until, uint64_t steps);
sgr_time sgr_sim_now(const sgr_sim *sim);

/* Ends the run: every packet that a node or a queue still has is recorded as in flight. */
void sgr_sim_finish(sgr_sim *sim);

/* Whether memory ran out along the way, so that the record is not to be trusted. */
bool sgr_sim_failed(const sgr_sim *sim);

/* Null while the node is off. */
const sgr_node *sgr_sim_node(const sgr_sim *sim, uint32_t index);

const sgr_reading *sgr_sim_readings(const sgr_sim *sim, size_t *count);
sgr_node_record sgr_sim_node_record(const sgr_sim *sim, uint32_t index);
const sgr_control_record *sgr_sim_control(const sgr_sim *sim);

/* From now on, keeps each frame as it first goes out, as an sgr_captured. */
void sgr_sim_start_capture(sgr_sim *sim);
/* Returns what was kept since the last call. It is valid until the simulation next moves. */
const uint8_t *sgr_sim_take_capture(sgr_sim *sim, size_t *length);

#endif
