/* The simulator's random numbers: SplitMix64 (Steele, Lea and Flood, 2014). */
#ifndef SGR_SIM_CHANCE_H
#define SGR_SIM_CHANCE_H

#include <math.h>
#include <stdint.h>

typedef struct sgr_chance {
    uint64_t state;
} sgr_chance;

/* Independent streams of one seed. */
enum {
    SGR_STREAM_MEDIUM = 1,
    SGR_STREAM_NODES,
    SGR_STREAM_NOISE,
    SGR_STREAM_NOISE_OVER_TIME,
    SGR_STREAM_SHADOWING,
};

static inline uint64_t sgr_chance_next(sgr_chance *chance)
{
    chance->state += UINT64_C(0x9E3779B97F4A7C15);
    uint64_t value = chance->state;
    value = (value ^ (value >> 30U)) * UINT64_C(0xBF58476D1CE4E5B9);
    value = (value ^ (value >> 27U)) * UINT64_C(0x94D049BB133111EB);
    return value ^ (value >> 31U);
}

/* A generator that depends only on its arguments, so draws need no fixed order. */
static inline sgr_chance sgr_chance_for(uint64_t seed, uint64_t stream, uint64_t subject)
{
    sgr_chance chance = {seed};
    chance.state = sgr_chance_next(&chance) ^ stream;
    chance.state = sgr_chance_next(&chance) ^ subject;
    chance.state = sgr_chance_next(&chance);
    return chance;
}

static inline uint32_t sgr_chance_below(sgr_chance *chance, uint32_t bound)
{
    return (uint32_t)(((sgr_chance_next(chance) >> 32U) * bound) >> 32U);
}

/* From 0 up to, but never, 1. */
static inline double sgr_chance_uniform(sgr_chance *chance)
{
    return (double)(sgr_chance_next(chance) >> 11U) * 0x1p-53;
}

static inline double sgr_chance_exponential(sgr_chance *chance)
{
    return -log(1 - sgr_chance_uniform(chance));
}

/* Standard normal, by Box and Muller's method. */
static inline double sgr_chance_normal(sgr_chance *chance)
{
    const double full_turn = 6.283185307179586;
    double radius = sqrt(2 * sgr_chance_exponential(chance));
    return radius * cos(full_turn * sgr_chance_uniform(chance));
}

#endif
