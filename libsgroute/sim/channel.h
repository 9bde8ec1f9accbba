/* From where nodes are to the SNR of the links between them. */
#ifndef SGR_SIM_CHANNEL_H
#define SGR_SIM_CHANNEL_H

#include "profile.h"

/* One direction of a link. */
typedef struct sgr_link_spec {
    uint32_t source;
    uint32_t target;
    float snr_db;     /* NaN if the link is given only by `pdr` */
    float pdr;        /* the share of frames that survive, whatever the SNR; 0 for no link */
    float distance_m; /* 0 if unknown */
} sgr_link_spec;

/* A length of cable between two buses. */
typedef struct sgr_cable {
    uint32_t from;
    uint32_t to;
    double length_m;
} sgr_cable;

/* Where a node is connected. */
typedef struct sgr_tap {
    uint32_t bus;
    uint8_t phases; /* a bit for each */
    bool root;
} sgr_tap;

typedef struct sgr_feeder {
    const sgr_cable *cables;
    size_t cable_count;
    const sgr_tap *taps; /* one for each node */
    uint32_t tap_count;
    uint32_t bus_count;
} sgr_feeder;

/* The distance beyond which nodes with positions do not affect each other. */
double sgr_channel_reach_m(const sgr_profile *profile);

/* The SNR of a link from its `distance_m`: through the air, or along an unbranched cable. */
double sgr_channel_snr_db(const sgr_profile *profile, uint64_t seed, const sgr_link_spec *link,
                          bool to_root);

/* Writes the links of a feeder that reach `floor_db`, as far as `capacity` allows, and returns how
 * many there are, or SIZE_MAX if memory ran out. A radio takes cable distance for distance. */
size_t sgr_channel_feeder(const sgr_profile *profile, uint64_t seed, const sgr_feeder *feeder,
                          sgr_link_spec *links, size_t capacity);

#endif
