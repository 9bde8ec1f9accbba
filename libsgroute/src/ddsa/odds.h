/* DDSA over metrics that the caller reads out one at a time, so that it needs no array. */
#ifndef SGR_DDSA_ODDS_H
#define SGR_DDSA_ODDS_H

#include <sgroute/ddsa.h>

typedef struct ddsa_odds {
    uint32_t (*metric_at)(const void *source, size_t index);
    const void *source;
    size_t count;
    sgr_ddsa_metric kind;
    uint16_t alpha;

    size_t best; /* the first of the best gateways */
    uint32_t best_metric;
    uint64_t sum; /* of the weights of those that pass the threshold */
} ddsa_odds;

/* Algorithm 1. False if no gateway has a path. */
bool sgr_ddsa_find_best(ddsa_odds *odds);

/* Algorithms 2 to 4, after sgr_ddsa_find_best() has succeeded. */
size_t sgr_ddsa_choose(ddsa_odds *odds, uint32_t random);

#endif
