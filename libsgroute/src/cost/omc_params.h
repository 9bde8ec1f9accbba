/* The parameters that both forms of OMC-RPL share, for a configuration struct with an
 * sgr_omc_weights field named `weights`. */
#ifndef SGR_COST_OMC_PARAMS_H
#define SGR_COST_OMC_PARAMS_H

#include "registry/family.h"

#include <sgroute/omc_cost.h>

#define SGR_OMC_CLASS_WEIGHTS(name, field, help)                                       \
    SGR_PARAM(SGR_PARAM_REAL, name, field, SGR_OMC_MAX_CLASSES, 0, SGR_OMC_WEIGHT_ONE, \
              SGR_OMC_WEIGHT_ONE, "", NULL, help)

#define SGR_OMC_WEIGHTS                                                                        \
    SGR_INTEGER("classes", weights.classes, 1, SGR_OMC_MAX_CLASSES, "",                        \
                "traffic classes; later ones count as the last"),                              \
        SGR_OMC_CLASS_WEIGHTS("alpha", weights.alpha,                                          \
                              "each class's weight of node congestion and delay"),             \
        SGR_OMC_CLASS_WEIGHTS("beta", weights.beta, "each class's weight of link congestion"), \
        SGR_INTEGER("theta", weights.theta, 0, 1, "", "1 to count remaining energy, else 0"),  \
        SGR_FRACTION("gamma", weights.gamma, SGR_OMC_WEIGHT_ONE,                               \
                     "weight of the newest sample of node congestion"),                        \
        SGR_FRACTION("max_link_loss", weights.max_link_loss, SGR_OMC_WEIGHT_ONE,               \
                     "links that lose more of their frames are a last resort"),                \
        SGR_INTEGER("delay_unit_ns", weights.delay_unit_ns, 1, UINT32_MAX, "ns",               \
                    "the propagation delay that weighs as much as a full queue")

#endif
