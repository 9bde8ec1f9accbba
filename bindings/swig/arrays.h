/* Whole arrays in and out of the C libraries, so that Python never loops over links or packets.
 * Each function that returns an object returns null with an exception set if memory ran out. */
#ifndef SGR_BINDINGS_ARRAYS_H
#define SGR_BINDINGS_ARRAYS_H

#define PY_SSIZE_T_CLEAN
#include <Python.h>

#include "sim/sim.h"

/* A copy of a profile in a bytearray, or None past the last. */
PyObject *profile_copy(size_t index);
/* (name, summary, power_line) */
PyObject *profile_facts(const sgr_profile *profile);

const char *param_choice(const sgr_param *param, size_t index);
void preset_apply(const sgr_preset *preset, void *config);
/* (carrier, port) */
PyObject *family_carrier(const sgr_family *family);
PyObject *address_of(uint32_t index, uint8_t address_length);

/* Fills in each link's SNR from its distance. */
void measure_links(const sgr_profile *profile, uint64_t seed, sgr_link_spec *measured, size_t count,
                   const uint8_t *is_root, size_t nodes);
/* Bytes of sgr_link_spec, or how many links there are if that is more than `most`. */
PyObject *feeder_links(const sgr_profile *profile, uint64_t seed, const sgr_cable *cables,
                       size_t cable_count, const sgr_tap *taps, size_t tap_count, uint32_t buses,
                       size_t most);
/* Bytes of double: sgr_phy_link_delivery() of each. */
PyObject *link_deliveries(const sgr_profile *profile, const sgr_link_spec *links, size_t count);

bool sim_set_links(sgr_sim *sim, const sgr_link_spec *links, size_t count);
/* Bytes of the structs in record.h. */
PyObject *sim_readings(const sgr_sim *sim);
PyObject *sim_node_records(const sgr_sim *sim, uint32_t nodes);
PyObject *sim_control(const sgr_sim *sim);
PyObject *sim_take_capture(sgr_sim *sim);

typedef struct route_record {
    uint32_t node;
    uint32_t destination; /* UINT32_MAX for an address that is no node's */
    uint32_t next_hop;
    uint32_t parent;
    uint32_t cost;
    uint8_t hops;
    uint8_t traffic_class;
} route_record;

/* Bytes of route_record: one node's routes, to roots alone if `is_root` is not empty. */
PyObject *sim_routes(const sgr_sim *sim, uint32_t index, uint8_t address_length,
                     const uint8_t *is_root, size_t nodes);

#endif
