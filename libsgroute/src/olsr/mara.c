#include "olsr/mara.h"

#include "core/bytes.h"

enum {
    RATIO_BITS = 6,
    RATIO_FULL = (1U << RATIO_BITS) - 1,
    STEP = 64, /* scores are in 256ths of a deviation, and the table has four steps to one */
};

/* `midpoint` is the SNR, in tenths of a dB, at which half the frames arrive. Only the differences
 * matter, because the SNR is both inferred from these curves and fed back into them. */
static const struct {
    uint16_t kbps;
    int16_t midpoint;
} rates[MARA_RATES] = {{1000, -54}, {2000, -6}, {5500, 26}, {11000, 57}};

/* The standard normal distribution function from 0 to 3.75, where it passes 0.9999. */
static const uint16_t normal[] = {32768, 39236, 45315, 50683, 55138, 58611, 61157, 62910,
                                  64044, 64734, 65128, 65340, 65447, 65497, 65520, 65529};

/* (1 + erf(score / sqrt 2)) / 2, for a score in 256ths. */
static uint16_t delivery_at(int32_t score)
{
    uint32_t distance = (uint32_t)(score < 0 ? -score : score);
    uint32_t step = distance / STEP;
    uint32_t upper = SGR_RATIO_ONE;
    if (step + 1 < SGR_COUNT_OF(normal)) {
        upper =
            normal[step] + ((uint32_t)(normal[step + 1] - normal[step]) * (distance % STEP) / STEP);
    }
    return (uint16_t)(score < 0 ? SGR_RATIO_ONE - upper : upper);
}

/* The inverse. Ratios of 0 and 1 are moved inwards to the end of the table. */
static int32_t score_of(uint16_t ratio)
{
    uint32_t upper = sgr_clamp(sgr_max(ratio, SGR_RATIO_ONE - ratio), normal[0],
                               normal[SGR_COUNT_OF(normal) - 1]);
    uint32_t step = 0;
    while (normal[step + 1] < upper) {
        step++;
    }
    uint32_t span = (uint32_t)(normal[step + 1] - normal[step]);
    int32_t distance = (int32_t)((step * STEP) + ((upper - normal[step]) * STEP / span));
    return ratio < normal[0] ? -distance : distance;
}

uint32_t sgr_mara_rate_kbps(uint8_t rate)
{
    return rates[rate].kbps;
}

uint8_t sgr_mara_report(const uint16_t ratios[MARA_RATES])
{
    uint32_t rate = MARA_RATES - 1;
    while (rate > 0 && ratios[rate] <= SGR_RATIO_ONE / 4 + 1) {
        rate--;
    }
    uint32_t ratio = (((uint32_t)ratios[rate] * RATIO_FULL) + (SGR_RATIO_ONE / 2)) / SGR_RATIO_ONE;
    return (uint8_t)(rate << RATIO_BITS | ratio);
}

bool sgr_mara_reports_differ(uint8_t one, uint8_t other)
{
    uint32_t high = sgr_max(one & RATIO_FULL, other & RATIO_FULL);
    uint32_t low = sgr_min(one & RATIO_FULL, other & RATIO_FULL);
    return one >> RATIO_BITS != other >> RATIO_BITS || high - low > high / 8;
}

mara_choice sgr_mara_choose(uint8_t report, uint16_t deviation)
{
    uint8_t probed = report >> RATIO_BITS;
    uint16_t measured = (uint16_t)((uint32_t)(report & RATIO_FULL) * SGR_RATIO_ONE / RATIO_FULL);
    int32_t score = score_of(measured);
    mara_choice best = {0};
    for (uint8_t rate = 0; rate <= probed; rate++) {
        int32_t margin = (int32_t)(rates[probed].midpoint - rates[rate].midpoint) * 256 / deviation;
        uint16_t forward = rate == probed ? measured : delivery_at(score + margin);
        uint32_t goodput = (uint32_t)forward * rates[rate].kbps / rates[MARA_RATES - 1].kbps;
        if (goodput > best.goodput) {
            best = (mara_choice){.goodput = (uint16_t)goodput, .rate = rate};
        }
    }
    return best;
}
