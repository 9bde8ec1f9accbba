#include "profile.h"

#include "core/bytes.h"

#include <math.h>

/* G3-PLC's modulations. The thresholds are round figures, not measurements. */
#define G3_MODES                                                                      \
    {{.bits_per_tone = 1, .repetition = 4, .parity_octets = 8, .threshold_db = -1},   \
     {.bits_per_tone = 1, .repetition = 1, .parity_octets = 16, .threshold_db = 3.5}, \
     {.bits_per_tone = 2, .repetition = 1, .parity_octets = 16, .threshold_db = 6.5}, \
     {.bits_per_tone = 3, .repetition = 1, .parity_octets = 16, .threshold_db = 10.5}}

#define G3_MAC                                                                               \
    .access = SGR_ACCESS_G3, .power_line = true, .compresses_ipv6 = true, .modes = G3_MODES, \
    .mode_count = 4, .db_per_decade = 1.5, .capture_db = -3, .reserved_slots = 8,            \
    .min_exponent = 3, .max_exponent = 8, .max_backoffs = 50, .mtu = 1400, .header_octets = 14

#define CABLE_SETTINGS \
    .signal_db = 50, .cable_db_per_km = 60, .branch_db = 1, .phase_db = 10, .noise_spread_db = 5

#define COMMON_SETTINGS .noise_period_s = 600, .backhaul_delay_s = 0.005

#define MODEM_POWER                                                                    \
    .transmit_circuit_w = 0.25, .transmit_output_w = 0.5, .amplifier_efficiency = 0.5, \
    .receive_circuit_w = 0.25

#define G3_SETTINGS           \
    {COMMON_SETTINGS,         \
     CABLE_SETTINGS,          \
     MODEM_POWER,             \
     .retries = 5,            \
     .queue_frames = 32,      \
     .tone_map_ttl_s = 600,   \
     .tone_map_margin_db = 5, \
     .detect_db = -3,         \
     .sense_db = -3,          \
     .floor_db = -10}

#define CENELEC_SYMBOL_US 695.0
#define FCC_SYMBOL_US (695.0 / 3)

static const sgr_profile profiles[] = {
    {
        .name = "ideal",
        .summary = "1 ms a hop and no collisions; a link loses frames by its pdr alone",
        .access = SGR_ACCESS_IDEAL,
        .modes = {{.threshold_db = -1}},
        .mode_count = 1,
        .range_snr_db = 3,
        .mtu = 2304,
        .settings = {COMMON_SETTINGS, CABLE_SETTINGS, MODEM_POWER, .retries = 7,
                     .queue_frames = 1024, .hop_delay_s = 0.001, .detect_db = 3, .floor_db = 3,
                     .range_m = 250, .path_loss_exponent = 4, .free_space_m = 1},
    },
    {
        .name = "802.11b",
        .summary = "Ad hoc Wi-Fi at 1 to 11 Mbit/s, two-ray ground, 250 m",
        .access = SGR_ACCESS_DCF,
        .modes = {{.bits_per_second = 1e6, .threshold_db = -5.4},
                  {.bits_per_second = 2e6, .threshold_db = -0.6},
                  {.bits_per_second = 5.5e6, .threshold_db = 2.6},
                  {.bits_per_second = 11e6, .threshold_db = 5.7}},
        .mode_count = 4,
        .db_per_decade = 1.3,
        .range_snr_db = 11.6, /* -82 dBm over the noise of 22 MHz and a 7 dB noise figure */
        .capture_db = 4,
        .preamble = 192,
        .slot = 20,
        .idle_gap = 50,
        .ack_gap = 10,
        .min_exponent = 5,
        .max_exponent = 10,
        .mtu = 2268,
        .header_octets = 36, /* MAC 24, LLC 8, checksum 4 */
        .ack_octets = 14,
        .ip_octets = 28,
        .settings = {COMMON_SETTINGS, .retries = 6, .queue_frames = 500, .queue_lifetime_s = 0.5,
                     .bit_rate = 11e6, .broadcast_bit_rate = 1e6, .detect_db = 11.6,
                     .sense_db = 11.6, .floor_db = -7.4, .range_m = 250, .path_loss_exponent = 4,
                     .free_space_m = 86.2, .transmit_circuit_w = 0.8, .transmit_output_w = 0.0049,
                     .amplifier_efficiency = 0.1, .receive_circuit_w = 0.6},
    },
    {
        .name = "802.15.4",
        .summary = "2.4 GHz low-power radio at 250 kbit/s, with 6LoWPAN",
        .access = SGR_ACCESS_UNSLOTTED,
        .compresses_ipv6 = true,
        .modes = {{.bits_per_second = 250e3, .threshold_db = -0.9}},
        .mode_count = 1,
        .db_per_decade = 1.1,
        .range_snr_db =
            0.4, /* where nine in ten 100-octet payloads arrive, with a little to spare */
        .capture_db = -5,
        .preamble = 192,
        .slot = 320,
        .idle_gap = 640,
        .ack_gap = 192,
        .min_exponent = 3,
        .max_exponent = 5,
        .max_backoffs = 4,
        .mtu = 1400,
        .header_octets = 11,
        .ack_octets = 5,
        .settings = {COMMON_SETTINGS, .retries = 3, .queue_frames = 64, .detect_db = -3,
                     .sense_db = 0, .floor_db = -8, .range_m = 100, .path_loss_exponent = 3,
                     .free_space_m = 1, .transmit_circuit_w = 0.042, .transmit_output_w = 0.001,
                     .amplifier_efficiency = 0.1, .receive_circuit_w = 0.056},
    },
    {
        .name = "g3-cenelec-a",
        .summary = "G3-PLC in the CENELEC A band, 36 to 91 kHz",
        G3_MAC,
        .band = {.tones = 36,
                 .header_symbols = 13,
                 .symbol_step = 4,
                 .max_symbols = 252,
                 .symbol_us = CENELEC_SYMBOL_US},
        .preamble = 6080,
        .slot = 2 * CENELEC_SYMBOL_US,
        .idle_gap = 8 * CENELEC_SYMBOL_US,
        .ack_gap = 8 * CENELEC_SYMBOL_US,
        .settings = G3_SETTINGS,
    },
    {
        .name = "g3-fcc",
        .summary = "G3-PLC in the FCC band, 155 to 488 kHz",
        G3_MAC,
        .band = {.tones = 72,
                 .header_symbols = 12,
                 .symbol_step = 1,
                 .max_symbols = 511,
                 .symbol_us = FCC_SYMBOL_US},
        .preamble = 6080.0 / 3,
        .slot = 2 * FCC_SYMBOL_US,
        .idle_gap = 10 * FCC_SYMBOL_US,
        .ack_gap = 10 * FCC_SYMBOL_US,
        .settings = G3_SETTINGS,
    },
    {
        .name = "plc-bus",
        .summary = "The LCSM paper's power-line bus: CSMA/CD at 2.4 kbit/s, or any other rate",
        .access = SGR_ACCESS_CSMA_CD,
        .power_line = true,
        .modes = {{.threshold_db = -1}},
        .mode_count = 1,
        .db_per_decade = 1.5,
        .capture_db = -3,
        .slot = 512,
        .idle_gap = 96,
        .ack_gap = 8,
        .max_exponent = 10,
        .max_backoffs = 15,
        .mtu = 1500,
        .header_octets = 7, /* two short addresses, sequence number, checksum */
        .ack_octets = 3,
        .settings = {COMMON_SETTINGS, CABLE_SETTINGS, MODEM_POWER, .retries = 5, .queue_frames = 64,
                     .bit_rate = 2400, .detect_db = -3, .sense_db = -3, .floor_db = -10},
    },
};

enum {
    IDEAL = 1U << SGR_ACCESS_IDEAL,
    WIFI = 1U << SGR_ACCESS_DCF,
    G3 = 1U << SGR_ACCESS_G3,
    BUS = 1U << SGR_ACCESS_CSMA_CD,
    RADIO = WIFI | 1U << SGR_ACCESS_UNSLOTTED,
    CABLE = G3 | BUS,
    SHARED = RADIO | CABLE,
    ALL = SHARED | IDEAL,
};

#define SETTING(field, accesses, low, high, whole, unit, help) \
    {#field, unit, help, low, high, whole, offsetof(sgr_settings, field), accesses}

static const sgr_setting settings[] = {
    SETTING(retries, ALL, 0, 100, true, "", "Attempts at a unicast after the first"),
    SETTING(queue_frames, ALL, 1, 65535, true, "", "Frames that a node's link layer can queue"),
    SETTING(queue_lifetime_s, WIFI, 0.001, 1e6, false, "s",
            "Age at which a queued frame is dropped"),
    SETTING(hop_delay_s, IDEAL, 1e-6, 60, false, "s", "Time that one frame takes"),
    SETTING(bit_rate, WIFI | BUS, 10, 1e9, false, "bit/s", "Rate of unicasts"),
    SETTING(broadcast_bit_rate, WIFI, 1e6, 11e6, false, "bit/s", "Rate of broadcasts"),
    SETTING(tone_map_ttl_s, G3, 0, 1e7, false, "s",
            "Life of a tone map; 0 keeps every frame in robust mode"),
    SETTING(tone_map_margin_db, G3, 0, 60, false, "dB", "SNR to spare when choosing a modulation"),
    SETTING(detect_db, SHARED, -30, 100, false, "dB", "Least SNR at which a frame is noticed"),
    SETTING(sense_db, SHARED, -30, 200, false, "dB", "Least SNR at which a signal blocks sending"),
    SETTING(floor_db, SHARED, -60, 100, false, "dB", "Signals below this SNR are left out"),
    SETTING(threshold_shift_db, SHARED, -30, 60, false, "dB",
            "Added to the SNR that every modulation needs"),
    SETTING(fading_db, SHARED, 0, 30, false, "dB", "Deviation of the signal from frame to frame"),
    SETTING(noise_swing_db, SHARED, 0, 30, false, "dB", "Deviation of a node's noise over time"),
    SETTING(noise_period_s, SHARED, 0.001, 1e7, false, "s", "How long one noise level lasts"),
    SETTING(range_m, RADIO | IDEAL, 0.1, 1e6, false, "m", "Length of the longest usable link"),
    SETTING(path_loss_exponent, RADIO, 1.5, 8, false, "", "Beyond free_space_m"),
    SETTING(free_space_m, RADIO, 0.01, 1e6, false, "m", "Distance up to which the exponent is 2"),
    SETTING(shadowing_db, RADIO, 0, 30, false, "dB", "Deviation of the signal from link to link"),
    SETTING(signal_db, CABLE | IDEAL, 0, 150, false, "dB", "SNR with no loss and average noise"),
    SETTING(cable_db_per_km, CABLE | IDEAL, 0, 1000, false, "dB/km", "Loss along a loaded cable"),
    SETTING(branch_db, CABLE | IDEAL, 0, 30, false, "dB", "Loss at each branch that is passed"),
    SETTING(phase_db, CABLE | IDEAL, 0, 100, false, "dB", "Loss between nodes that share no phase"),
    SETTING(noise_spread_db, CABLE | IDEAL, 0, 30, false, "dB",
            "Deviation of noise from node to node, which makes links asymmetric"),
    SETTING(root_noise_db, CABLE | IDEAL, -60, 60, false, "dB", "Noise at a root, above average"),
    SETTING(transmit_circuit_w, ALL, 0, 1000, false, "W", "Power of the transmitter's circuits"),
    SETTING(transmit_output_w, ALL, 0, 1000, false, "W", "Power sent; counts for energy only"),
    SETTING(amplifier_efficiency, ALL, 0.001, 1, false, "", "Power sent over power drawn"),
    SETTING(receive_circuit_w, ALL, 0, 1000, false, "W", "Power of the receiver's circuits"),
    SETTING(backhaul_delay_s, ALL, 1e-6, 3600, false, "s", "Delay of an out-of-band channel"),
};

const sgr_profile *sgr_profile_at(size_t index)
{
    return index < SGR_COUNT_OF(profiles) ? &profiles[index] : NULL;
}

const sgr_profile *sgr_profile_find(const char *name)
{
    for (size_t i = 0; i < SGR_COUNT_OF(profiles); i++) {
        if (strcmp(profiles[i].name, name) == 0) {
            return &profiles[i];
        }
    }
    return NULL;
}

const sgr_setting *sgr_setting_at(const sgr_profile *profile, size_t index)
{
    for (size_t i = 0; i < SGR_COUNT_OF(settings); i++) {
        if ((settings[i].accesses & (1U << profile->access)) && index-- == 0) {
            return &settings[i];
        }
    }
    return NULL;
}

double sgr_setting_get(const sgr_setting *setting, const sgr_profile *profile)
{
    double value = 0;
    memcpy(&value, (const uint8_t *)&profile->settings + setting->offset, sizeof value);
    return value;
}

bool sgr_setting_set(const sgr_setting *setting, sgr_profile *profile, double value)
{
    bool valid = value >= setting->minimum && value <= setting->maximum &&
                 (!setting->whole || value == floor(value));
    if (valid) {
        memcpy((uint8_t *)&profile->settings + setting->offset, &value, sizeof value);
    }
    return valid;
}

static bool has_rate(const sgr_profile *profile, double bits_per_second)
{
    for (size_t i = 0; i < profile->mode_count; i++) {
        if (profile->modes[i].bits_per_second == bits_per_second) {
            return true;
        }
    }
    return false;
}

const char *sgr_profile_problem(const sgr_profile *profile)
{
    const sgr_settings *chosen = &profile->settings;
    if (profile->access == SGR_ACCESS_DCF &&
        !(has_rate(profile, chosen->bit_rate) && has_rate(profile, chosen->broadcast_bit_rate))) {
        return "bit_rate and broadcast_bit_rate must be 1e6, 2e6, 5.5e6 or 11e6";
    }
    if (chosen->floor_db > chosen->detect_db) {
        return "floor_db is above detect_db";
    }
    return NULL;
}
