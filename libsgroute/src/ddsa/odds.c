#include "ddsa/odds.h"

enum {
    CERTAIN_BITS = 24
};

/* part / whole in 2^24ths, for part <= whole, without linking a 64-bit division into firmware. */
static uint32_t fraction(uint64_t part, uint64_t whole)
{
    if (part >= whole) {
        return SGR_DDSA_CERTAIN;
    }
    uint32_t quotient = 0;
    for (int bit = 0; bit < CERTAIN_BITS; bit++) {
        part <<= 1U;
        quotient <<= 1U;
        if (part >= whole) {
            part -= whole;
            quotient |= 1U;
        }
    }
    return quotient;
}

static uint32_t no_path(const ddsa_odds *odds)
{
    return odds->kind == SGR_DDSA_COST ? UINT32_MAX : 0;
}

bool sgr_ddsa_find_best(ddsa_odds *odds)
{
    odds->best_metric = no_path(odds);
    for (size_t i = 0; i < odds->count; i++) {
        uint32_t metric = odds->metric_at(odds->source, i);
        if (odds->kind == SGR_DDSA_COST ? metric < odds->best_metric : metric > odds->best_metric) {
            odds->best = i;
            odds->best_metric = metric;
        }
    }
    return odds->best_metric != no_path(odds);
}

/* A gateway's term in equation 1 or 2, over the best one's; 0 if algorithm 2 discards it. The sum
 * that the paper divides by stands on both sides of its threshold, so it cancels. */
static uint32_t weight_at(const ddsa_odds *odds, size_t index)
{
    uint32_t metric = odds->metric_at(odds->source, index);
    if (metric == odds->best_metric) {
        return SGR_DDSA_CERTAIN;
    }
    uint64_t lesser = odds->kind == SGR_DDSA_COST ? odds->best_metric : metric;
    uint64_t greater = odds->kind == SGR_DDSA_COST ? metric : odds->best_metric;
    bool discarded = greater == UINT32_MAX || lesser * SGR_DDSA_ALPHA_ONE < greater * odds->alpha;
    return discarded ? 0 : fraction(lesser, greater);
}

/* Algorithm 2 */
static void sum_weights(ddsa_odds *odds)
{
    odds->sum = 0;
    for (size_t i = 0; i < odds->count; i++) {
        odds->sum += weight_at(odds, i);
    }
}

/* Algorithm 3, as a running total. The total is what gets rounded, so it ends at exactly one. */
static uint32_t probability_through(const ddsa_odds *odds, size_t index, uint64_t *weights)
{
    *weights += weight_at(odds, index);
    return fraction(*weights, odds->sum);
}

/* Algorithm 4's test, made strict so that a draw of 0 cannot pick a discarded gateway. */
static bool reaches(uint64_t probability, uint32_t random)
{
    return probability > random >> (32U - CERTAIN_BITS);
}

size_t sgr_ddsa_choose(ddsa_odds *odds, uint32_t random)
{
    sum_weights(odds);
    uint64_t weights = 0;
    size_t index = 0;
    while (!reaches(probability_through(odds, index, &weights), random)) {
        index++;
    }
    return index;
}

static uint32_t array_item(const void *source, size_t index)
{
    return ((const uint32_t *)source)[index];
}

sgr_error sgr_ddsa_probabilities(const uint32_t *metrics, size_t count, sgr_ddsa_metric kind,
                                 uint16_t alpha, uint32_t *probabilities)
{
    if ((count > 0 && (!metrics || !probabilities)) || alpha > SGR_DDSA_ALPHA_ONE ||
        (kind != SGR_DDSA_COST && kind != SGR_DDSA_QUALITY)) {
        return SGR_ERR_ARGUMENT;
    }
    ddsa_odds odds = {
        .metric_at = array_item, .source = metrics, .count = count, .kind = kind, .alpha = alpha};
    bool any = sgr_ddsa_find_best(&odds);
    sum_weights(&odds);
    uint64_t weights = 0;
    uint32_t before = 0;
    for (size_t i = 0; i < count; i++) {
        uint32_t through = any ? probability_through(&odds, i, &weights) : 0;
        probabilities[i] = through - before;
        before = through;
    }
    return any ? SGR_OK : SGR_ERR_NO_ROUTE;
}

sgr_error sgr_ddsa_draw(const uint32_t *probabilities, size_t count, uint32_t random,
                        size_t *chosen)
{
    if ((count > 0 && !probabilities) || !chosen) {
        return SGR_ERR_ARGUMENT;
    }
    /* If a caller's probabilities fall short of one, the last gateway with any takes the rest. */
    uint64_t total = 0;
    for (size_t i = 0; i < count && !reaches(total, random); i++) {
        if (probabilities[i] > 0) {
            total += probabilities[i];
            *chosen = i;
        }
    }
    return total > 0 ? SGR_OK : SGR_ERR_NO_ROUTE;
}
