/* What sets one medium apart from another: its timing, modulations and adjustable settings. */
#ifndef SGR_SIM_PROFILE_H
#define SGR_SIM_PROFILE_H

#include <sgroute/node.h>

typedef enum sgr_access {
    SGR_ACCESS_IDEAL,
    SGR_ACCESS_DCF,       /* IEEE 802.11: the back-off freezes while the channel is busy */
    SGR_ACCESS_G3,        /* G3-PLC: whoever loses a contention draws again, from a wider window */
    SGR_ACCESS_UNSLOTTED, /* IEEE 802.15.4: back off blind, then sense once */
    SGR_ACCESS_CSMA_CD,   /* IEEE 802.3: send when idle, and stop at a collision */
} sgr_access;

#define SGR_MAX_MODES 4

/* A modulation and coding scheme. */
typedef struct sgr_mode {
    double bits_per_second; /* 0 for OFDM, whose rate follows from the next three */
    uint8_t bits_per_tone;
    uint8_t repetition;
    uint8_t parity_octets;
    double threshold_db; /* the SNR at which half of all 100-octet frames arrive */
} sgr_mode;

/* An OFDM band of G3-PLC. */
typedef struct sgr_band {
    uint8_t tones;
    uint8_t header_symbols;
    uint8_t symbol_step;
    uint16_t max_symbols;
    double symbol_us;
} sgr_band;

/* The settings that users may change. sgr_setting_at() describes each. */
typedef struct sgr_settings {
    double retries;
    double queue_frames;
    double queue_lifetime_s;
    double bit_rate;
    double broadcast_bit_rate;
    double hop_delay_s;
    double tone_map_ttl_s;
    double tone_map_margin_db;
    double detect_db;
    double sense_db;
    double floor_db;
    double threshold_shift_db;
    double fading_db;
    double noise_swing_db;
    double noise_period_s;

    double range_m;
    double path_loss_exponent;
    double free_space_m;
    double shadowing_db;

    double signal_db;
    double cable_db_per_km;
    double branch_db;
    double phase_db;
    double noise_spread_db;
    double root_noise_db;

    double transmit_circuit_w;
    double transmit_output_w;
    double amplifier_efficiency;
    double receive_circuit_w;
    double backhaul_delay_s;
} sgr_settings;

typedef struct sgr_profile {
    const char *name;
    const char *summary;
    sgr_access access;
    bool power_line;
    bool compresses_ipv6; /* by 6LoWPAN */

    sgr_mode modes[SGR_MAX_MODES]; /* the most robust first */
    uint8_t mode_count;
    sgr_band band;
    double db_per_decade; /* SNR that makes bit errors ten times rarer */
    double range_snr_db;  /* the mean SNR at `range_m` */
    double capture_db;    /* a preamble must stand this far above noise and interference */

    /* In microseconds; under CSMA/CD, in bit times. */
    double preamble;
    double slot;
    double idle_gap; /* of silence before contention begins */
    double ack_gap;
    uint8_t reserved_slots; /* before the back-off: G3's contention-free slot and priority window */
    uint8_t min_exponent;
    uint8_t max_exponent;
    uint8_t max_backoffs; /* 0 for no limit */

    uint16_t mtu;
    uint8_t header_octets; /* of each frame on the medium, with its checksum */
    uint8_t ack_octets;
    uint8_t ip_octets; /* of the IP and UDP headers around a payload that has none of its own */

    sgr_settings settings;
} sgr_profile;

typedef struct sgr_setting {
    const char *name;
    const char *unit;
    const char *help;
    double minimum;
    double maximum;
    bool whole;
    size_t offset;
    unsigned accesses; /* a bit for each sgr_access that it applies to */
} sgr_setting;

/* Null past the last. A profile is plain data: copy one to change its settings. */
const sgr_profile *sgr_profile_at(size_t index);
const sgr_profile *sgr_profile_find(const char *name);
const sgr_setting *sgr_setting_at(const sgr_profile *profile, size_t index);
double sgr_setting_get(const sgr_setting *setting, const sgr_profile *profile);
/* False if the value is out of range. */
bool sgr_setting_set(const sgr_setting *setting, sgr_profile *profile, double value);
/* One sentence on why the settings do not fit together, or null. */
const char *sgr_profile_problem(const sgr_profile *profile);

#endif
