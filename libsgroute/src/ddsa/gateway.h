/* Gateway choice for any protocol that forwards through core/forward.h and knows several roots. */
#ifndef SGR_DDSA_GATEWAY_H
#define SGR_DDSA_GATEWAY_H

#include "core/forward.h"

#include <sgroute/ddsa.h>

#define SGR_GATEWAY_NONE SIZE_MAX

sgr_gateway_choice sgr_gateway_defaults(void);

/* For sgr_protocol.problem. */
const char *sgr_gateway_problem(const sgr_gateway_choice *choice);

/* For sgr_forwarding.choose_root: an index below `count`, or SGR_GATEWAY_NONE. `cost_at` is given
 * the node, and returns UINT32_MAX for a root with no usable route. */
size_t sgr_gateway_choose(sgr_node *node, const sgr_gateway_choice *choice, size_t count,
                          uint32_t (*cost_at)(const void *node, size_t index));

/* For sgr_protocol.send: sgr_forward_send(), once for each copy of an `any_root` packet. */
void sgr_gateway_send(sgr_node *node, const sgr_gateway_choice *choice, const sgr_packet *packet);

/* The rows of a parameter table (registry/family.h) for a field named `gateway`. */
#define SGR_GATEWAY_PARAMS                                                                      \
    SGR_PARAM(SGR_PARAM_CHOICE, "gateway", gateway.rule, 1, 0, SGR_GATEWAY_DDSA, 1, "",         \
              sgr_gateway_rule_names, "Send to the cheapest root, or draw one by DDSA"),        \
        SGR_FRACTION("alpha", gateway.alpha, SGR_DDSA_ALPHA_ONE,                                \
                     "DDSA leaves out roots that cost more than the cheapest divided by this"), \
        SGR_INTEGER("copies", gateway.copies, 1, 16, "",                                        \
                    "Copies sent of each reading, each with its own choice of root")

extern const char *const sgr_gateway_rule_names[];

#endif
