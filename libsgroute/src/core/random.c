/* A Weyl sequence through MurmurHash3's finaliser: four octets of state, and no bad seed.
 * It is for jitter and draws, not for secrets. */
#include "core/protocol.h"

#define GOLDEN_RATIO UINT32_C(0x9E3779B9)

static uint32_t mix(uint32_t value)
{
    value = (value ^ (value >> 16U)) * UINT32_C(0x85EBCA6B);
    value = (value ^ (value >> 13U)) * UINT32_C(0xC2B2AE35);
    return value ^ (value >> 16U);
}

void sgr_random_seed(sgr_node *node, uint32_t seed)
{
    /* Nodes that share a seed and power up together must still choose different delays. */
    node->random = seed;
    for (size_t i = 0; i < node->address_length; i++) {
        node->random = sgr_random(node) ^ node->address[i];
    }
    node->random = sgr_random(node);
}

uint32_t sgr_random(sgr_node *node)
{
    node->random += GOLDEN_RATIO;
    return mix(node->random);
}

uint32_t sgr_random_below(sgr_node *node, uint32_t bound)
{
    return (uint32_t)(((uint64_t)sgr_random(node) * bound) >> 32U);
}

sgr_time sgr_jitter(sgr_node *node, uint32_t min_ms, uint32_t max_ms)
{
    /* A span in microseconds takes up to 42 bits, which leaves 22 for the fraction. */
    sgr_time span = max_ms > min_ms ? sgr_ms(max_ms - min_ms) : 0;
    return sgr_ms(min_ms) + ((span * (sgr_random(node) >> 10U)) >> 22U);
}
