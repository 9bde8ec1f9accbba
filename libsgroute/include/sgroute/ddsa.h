/* The Dynamic DAP Selection Algorithm (Okabayashi, Passos and Albuquerque): a gateway is drawn for
 * each packet, with odds that follow the metric of the path to it.
 *
 * These functions keep no state and know no routing protocol. */
#ifndef SGROUTE_DDSA_H
#define SGROUTE_DDSA_H

#include <sgroute/base.h>

/* Alpha is in 10,000ths. */
#define SGR_DDSA_ALPHA_ONE 10000U

/* Probabilities are in 2^24ths. */
#define SGR_DDSA_CERTAIN 16777216U

/* UINT32_MAX stands for an infinite metric. An infinite cost or a zero quality means that there is
 * no path. Gateways with a zero cost or an infinite quality share all packets equally. */
typedef enum sgr_ddsa_metric {
    SGR_DDSA_COST = 0, /* lower is better: equation 2 */
    SGR_DDSA_QUALITY,  /* higher is better: equation 1 */
} sgr_ddsa_metric;

/* Algorithms 1 to 3. Writes `count` probabilities that add up to SGR_DDSA_CERTAIN. A gateway gets
 * none if it is less than `alpha` times as good as the best. With no path to any gateway, they are
 * all 0 and the result is SGR_ERR_NO_ROUTE. An alpha above one gives SGR_ERR_ARGUMENT. */
SGR_API sgr_error sgr_ddsa_probabilities(const uint32_t *metrics, size_t count,
                                         sgr_ddsa_metric kind, uint16_t alpha,
                                         uint32_t *probabilities);

/* Algorithm 4. `random` is uniform over all 32 bits. A gateway of probability 0 is never chosen;
 * if there is no other, the result is SGR_ERR_NO_ROUTE. */
SGR_API sgr_error sgr_ddsa_draw(const uint32_t *probabilities, size_t count, uint32_t random,
                                size_t *chosen);

typedef enum sgr_gateway_rule {
    SGR_GATEWAY_BEST = 0, /* the paper's Multi-DAP */
    SGR_GATEWAY_DDSA,
} sgr_gateway_rule;

/* How a protocol picks the root for an `any_root` packet. It stands inside configuration structs,
 * so it has no `size` and never grows. */
typedef struct sgr_gateway_choice {
    uint16_t alpha;
    uint8_t rule;   /* an sgr_gateway_rule */
    uint8_t copies; /* of each packet, each with its own draw; 0 counts as 1 */
} sgr_gateway_choice;

#endif
