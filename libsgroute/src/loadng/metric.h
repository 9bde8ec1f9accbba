/* A path's metric in 128ths, and as the IEEE 754 single that carries it (appendix B). The
 * conversion takes integers alone, with a float's significand at the top of 32 bits. */
#ifndef SGR_LOADNG_METRIC_H
#define SGR_LOADNG_METRIC_H

#include <sgroute/base.h>

/* The metric of a path whose metric type is HOP_COUNT, or one that we do not know. It loses to any
 * real metric, as in section 11.2, step 8.1. */
#define LOADNG_NO_METRIC UINT32_MAX
#define LOADNG_MOST_METRIC (LOADNG_NO_METRIC - 1)

#define FLOAT_FRACTION_BITS 23U
#define FLOAT_EXPONENT_BITS 8U
#define FLOAT_NEGATIVE_ZERO UINT32_C(0x80000000)
#define FLOAT_INFINITY UINT32_C(0x7F800000)
#define FLOAT_LEADING_ONE UINT32_C(0x80000000)
/* The biased exponent at which that significand counts 128ths: 127 + 31 - 7. */
#define FLOAT_EXPONENT_OF_128THS 151U

static inline uint32_t sgr_loadng_float_of(uint32_t metric)
{
    if (metric == 0 || metric == LOADNG_NO_METRIC) {
        return metric ? FLOAT_INFINITY : 0;
    }
    uint32_t exponent = FLOAT_EXPONENT_OF_128THS;
    for (; !(metric & FLOAT_LEADING_ONE); metric <<= 1U) {
        exponent--;
    }
    return exponent << FLOAT_FRACTION_BITS | (metric - FLOAT_LEADING_ONE) >> FLOAT_EXPONENT_BITS;
}

/* A negative number or a NaN would make a path look better as it grows. */
static inline bool sgr_loadng_float_valid(uint32_t bits)
{
    return bits <= FLOAT_INFINITY || bits == FLOAT_NEGATIVE_ZERO;
}

static inline uint32_t sgr_loadng_metric_of(uint32_t bits)
{
    uint32_t exponent = (uint8_t)(bits >> FLOAT_FRACTION_BITS);
    if (exponent > FLOAT_EXPONENT_OF_128THS) {
        return bits == FLOAT_INFINITY ? LOADNG_NO_METRIC : LOADNG_MOST_METRIC;
    }
    uint32_t shift = FLOAT_EXPONENT_OF_128THS - exponent;
    return shift < 32 ? (FLOAT_LEADING_ONE | bits << FLOAT_EXPONENT_BITS) >> shift : 0;
}

#endif
