/* The arithmetic of one frame: how long it takes, how it is cut up, and whether it arrives. */
#ifndef SGR_SIM_PHY_H
#define SGR_SIM_PHY_H

#include "profile.h"

/* One of the profile's timing constants, in microseconds. */
double sgr_phy_duration_us(const sgr_profile *profile, double constant);

/* `octets` counts everything after the preamble, link-layer header included. */
double sgr_phy_airtime_us(const sgr_profile *profile, uint8_t mode, uint32_t octets);
double sgr_phy_ack_us(const sgr_profile *profile, uint8_t mode);
uint8_t sgr_phy_ack_mode(const sgr_profile *profile, uint8_t mode);
uint32_t sgr_phy_largest_frame(const sgr_profile *profile, uint8_t mode);

/* The fastest mode that is no faster than a rate. */
uint8_t sgr_phy_mode_for_rate(const sgr_profile *profile, double bits_per_second);
/* The fastest mode that leaves the tone map's margin. */
uint8_t sgr_phy_mode_for_snr(const sgr_profile *profile, double snr_db);

/* A payload with what the adaptation layer adds before it is cut into pieces. */
uint32_t sgr_phy_wrapped_octets(const sgr_profile *profile, uint32_t payload);

typedef struct sgr_piece {
    uint32_t carried; /* of the wrapped octets */
    uint32_t octets;  /* on the medium */
} sgr_piece;

/* The piece of a wrapped payload that starts at `offset`. */
sgr_piece sgr_phy_piece(const sgr_profile *profile, uint8_t mode, uint32_t wrapped,
                        uint32_t offset);

double sgr_phy_threshold_db(const sgr_profile *profile, uint8_t mode);
/* The chance that a frame arrives. `margin` is its SINR over the mode's threshold, as a ratio. */
double sgr_phy_success(const sgr_profile *profile, double margin, uint32_t octets);

/* The chance that a 100-octet frame crosses a quiet link in the most robust mode. `snr_db` is NaN
 * for a link given only by its `pdr`. */
double sgr_phy_link_delivery(const sgr_profile *profile, double snr_db, double pdr);

uint8_t sgr_phy_lqi(double snr_db);
uint8_t sgr_phy_weak_lqi(const sgr_profile *profile);
/* The SNR of a link that is given only by its `pdr`. */
double sgr_phy_nominal_db(const sgr_profile *profile);

/* Fills in the medium's part of a network's description. */
void sgr_phy_describe(const sgr_profile *profile, sgr_network *network);

#endif
