#include "phy.h"

#include "core/bytes.h"

#include <math.h>

enum {
    REFERENCE_OCTETS = 100,
    REED_SOLOMON_BLOCK = 255,
    CONVOLUTION_TAIL_BITS = 6,
    G3_MAC_PAYLOAD = 400,
    G3_SECURITY_OCTETS = 10, /* auxiliary header and MIC */
    LOWPAN_FRAME = 127,
    FIRST_FRAGMENT_HEADER = 4, /* RFC 4944 section 5.3 */
    NEXT_FRAGMENT_HEADER = 5,
    FRAGMENT_UNIT = 8,
};

static double bit_rate(const sgr_profile *profile, uint8_t mode)
{
    double fixed = profile->modes[mode].bits_per_second;
    return fixed > 0 ? fixed : profile->settings.bit_rate;
}

double sgr_phy_duration_us(const sgr_profile *profile, double constant)
{
    return profile->access == SGR_ACCESS_CSMA_CD ? constant * 1e6 / bit_rate(profile, 0) : constant;
}

/* Reed-Solomon, then a rate-1/2 convolutional code, then repetition, spread over the tones. */
static uint32_t ofdm_symbols(const sgr_profile *profile, uint8_t mode, uint32_t octets)
{
    const sgr_mode *scheme = &profile->modes[mode];
    uint32_t bits =
        2U * scheme->repetition * ((8 * (octets + scheme->parity_octets)) + CONVOLUTION_TAIL_BITS);
    uint32_t step =
        (uint32_t)profile->band.tones * scheme->bits_per_tone * profile->band.symbol_step;
    return (bits + step - 1) / step * profile->band.symbol_step;
}

static double ofdm_us(const sgr_profile *profile, uint32_t symbols)
{
    return profile->preamble + ((profile->band.header_symbols + symbols) * profile->band.symbol_us);
}

double sgr_phy_airtime_us(const sgr_profile *profile, uint8_t mode, uint32_t octets)
{
    if (profile->access == SGR_ACCESS_IDEAL) {
        return profile->settings.hop_delay_s * 1e6;
    }
    if (profile->band.tones) {
        return ofdm_us(profile, ofdm_symbols(profile, mode, octets));
    }
    return profile->preamble + (octets * 8e6 / bit_rate(profile, mode));
}

uint8_t sgr_phy_ack_mode(const sgr_profile *profile, uint8_t mode)
{
    /* 802.11b's basic rates are its first two. */
    return profile->access == SGR_ACCESS_DCF && mode > 0 ? 1 : 0;
}

double sgr_phy_ack_us(const sgr_profile *profile, uint8_t mode)
{
    return profile->band.tones
               ? ofdm_us(profile, 0)
               : sgr_phy_airtime_us(profile, sgr_phy_ack_mode(profile, mode), profile->ack_octets);
}

uint32_t sgr_phy_largest_frame(const sgr_profile *profile, uint8_t mode)
{
    if (profile->access == SGR_ACCESS_UNSLOTTED) {
        return LOWPAN_FRAME;
    }
    if (!profile->band.tones) {
        return UINT16_MAX;
    }
    /* The most symbols whose padded contents still fit one Reed-Solomon block. */
    const sgr_mode *scheme = &profile->modes[mode];
    const sgr_band *band = &profile->band;
    uint32_t coded_bits = (uint32_t)band->tones * scheme->bits_per_tone;
    uint32_t expansion = 2U * scheme->repetition;
    uint32_t too_many_bits = (8 * (REED_SOLOMON_BLOCK + 1)) + CONVOLUTION_TAIL_BITS;
    uint32_t symbols = sgr_min(((too_many_bits * expansion) - 1) / coded_bits, band->max_symbols);
    symbols -= symbols % band->symbol_step;
    return (((symbols * coded_bits / expansion) - CONVOLUTION_TAIL_BITS) / 8) -
           scheme->parity_octets;
}

uint8_t sgr_phy_mode_for_rate(const sgr_profile *profile, double bits_per_second)
{
    uint8_t mode = 0;
    while (mode + 1 < profile->mode_count &&
           profile->modes[mode + 1].bits_per_second <= bits_per_second) {
        mode++;
    }
    return mode;
}

double sgr_phy_threshold_db(const sgr_profile *profile, uint8_t mode)
{
    return profile->modes[mode].threshold_db + profile->settings.threshold_shift_db;
}

uint8_t sgr_phy_mode_for_snr(const sgr_profile *profile, double snr_db)
{
    uint8_t mode = (uint8_t)(profile->mode_count - 1);
    while (mode > 0 &&
           sgr_phy_threshold_db(profile, mode) + profile->settings.tone_map_margin_db > snr_db) {
        mode--;
    }
    return mode;
}

uint32_t sgr_phy_wrapped_octets(const sgr_profile *profile, uint32_t payload)
{
    if (profile->access != SGR_ACCESS_G3) {
        return payload;
    }
    if (payload <= G3_MAC_PAYLOAD) {
        return payload + G3_SECURITY_OCTETS;
    }
    const uint32_t each = (G3_MAC_PAYLOAD - NEXT_FRAGMENT_HEADER) / FRAGMENT_UNIT * FRAGMENT_UNIT;
    uint32_t fragments = (payload + each - 1) / each;
    return payload + (fragments * (G3_SECURITY_OCTETS + NEXT_FRAGMENT_HEADER)) -
           (NEXT_FRAGMENT_HEADER - FIRST_FRAGMENT_HEADER);
}

sgr_piece sgr_phy_piece(const sgr_profile *profile, uint8_t mode, uint32_t wrapped, uint32_t offset)
{
    uint32_t header = profile->header_octets;
    uint32_t room = sgr_phy_largest_frame(profile, mode) - header;
    if (profile->access == SGR_ACCESS_UNSLOTTED && wrapped > room) {
        uint32_t fragment_header = offset == 0 ? FIRST_FRAGMENT_HEADER : NEXT_FRAGMENT_HEADER;
        header += fragment_header;
        room -= fragment_header;
        room -= wrapped - offset > room ? room % FRAGMENT_UNIT : 0;
    }
    uint32_t carried = sgr_min(wrapped - offset, room);
    return (sgr_piece){.carried = carried, .octets = carried + header};
}

/* Bit errors are independent, and their rate falls by a decade for every `db_per_decade`. */
double sgr_phy_success(const sgr_profile *profile, double margin, uint32_t octets)
{
    double halvings = pow(margin, -10 / profile->db_per_decade) * octets / (double)REFERENCE_OCTETS;
    return exp2(-halvings);
}

double sgr_phy_link_delivery(const sgr_profile *profile, double snr_db, double pdr)
{
    if (isnan(snr_db)) {
        return pdr;
    }
    if (snr_db < profile->settings.detect_db) {
        return 0;
    }
    if (profile->access == SGR_ACCESS_IDEAL) {
        return pdr;
    }
    double margin = pow(10, (snr_db - sgr_phy_threshold_db(profile, 0)) / 10);
    return pdr * sgr_phy_success(profile, margin, REFERENCE_OCTETS);
}

uint8_t sgr_phy_lqi(double snr_db)
{
    return (uint8_t)fmax(0, fmin(SGR_LQI_BEST, 4 * (snr_db + 10)));
}

static uint8_t unicast_mode(const sgr_profile *profile)
{
    return profile->access == SGR_ACCESS_DCF
               ? sgr_phy_mode_for_rate(profile, profile->settings.bit_rate)
               : 0;
}

uint8_t sgr_phy_weak_lqi(const sgr_profile *profile)
{
    return sgr_phy_lqi(sgr_phy_threshold_db(profile, unicast_mode(profile)) + 4);
}

double sgr_phy_nominal_db(const sgr_profile *profile)
{
    double needed = sgr_phy_threshold_db(profile, (uint8_t)(profile->mode_count - 1));
    return fmax(needed, profile->settings.detect_db) + 20;
}

void sgr_phy_describe(const sgr_profile *profile, sgr_network *network)
{
    const uint32_t payload = 50;
    uint8_t mode = profile->access == SGR_ACCESS_DCF
                       ? sgr_phy_mode_for_rate(profile, profile->settings.broadcast_bit_rate)
                       : 0;
    uint32_t wrapped = sgr_phy_wrapped_octets(profile, payload + profile->ip_octets);
    double slots = ((1U << profile->min_exponent) - 1) / 2.0;
    slots += profile->reserved_slots;
    double access = sgr_phy_duration_us(profile, profile->idle_gap + (slots * profile->slot));
    double airtime = sgr_phy_airtime_us(profile, mode, wrapped + profile->header_octets);
    network->frame_time_us = (uint32_t)fmin(ceil(access + airtime), UINT32_MAX);
    network->weak_lqi = sgr_phy_weak_lqi(profile);
}
