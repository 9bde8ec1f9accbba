/* The parameters and presets that both forms of OMC-RPL share. Define SGR_CONFIG first, as a
 * configuration struct with an sgr_omc_weights field named `weights`, and `ports`. */
#ifndef SGR_COST_OMC_PARAMS_H
#define SGR_COST_OMC_PARAMS_H

#include "registry/family.h"

#include <sgroute/omc_cost.h>

/* A weight that is still the default for the old number of classes becomes that for the new. */
static void sgr_omc_follow_classes(void *config, uint32_t classes)
{
    sgr_omc_weights *weights = &((SGR_CONFIG *)config)->weights;
    sgr_omc_weights before;
    sgr_omc_weights after;
    sgr_cost_omc_defaults(&before, weights->classes);
    sgr_cost_omc_defaults(&after, (uint8_t)classes);
    for (size_t i = 0; i < SGR_OMC_MAX_CLASSES; i++) {
        if (weights->alpha[i] == before.alpha[i]) {
            weights->alpha[i] = after.alpha[i];
        }
        if (weights->beta[i] == before.beta[i]) {
            weights->beta[i] = after.beta[i];
        }
    }
}

static void sgr_omc_apply_two_classes(void *config)
{
    sgr_cost_omc_defaults(&((SGR_CONFIG *)config)->weights, 2);
}

static void sgr_omc_apply_four_classes(void *config)
{
    sgr_cost_omc_defaults(&((SGR_CONFIG *)config)->weights, 4);
}

static const sgr_preset sgr_omc_presets[] = {
    {"two-classes", "Table 4's weights for two classes", sgr_omc_apply_two_classes},
    {"four-classes", "Table 4's weights for four classes, which are the default",
     sgr_omc_apply_four_classes},
    {0},
};

#define SGR_OMC_CLASSES                                                                         \
    {.name = "classes",                                                                         \
     .unit = "",                                                                                \
     .help = "Traffic classes; later ones count as the last. Default alpha and beta follow it", \
     .type = SGR_PARAM_INTEGER,                                                                 \
     .minimum = 1,                                                                              \
     .maximum = SGR_OMC_MAX_CLASSES,                                                            \
     .scale = 1,                                                                                \
     SGR_MEMBER(weights.classes),                                                               \
     .width = SGR_FIELD_SIZE(weights.classes),                                                  \
     .count = 1,                                                                                \
     .before_set = sgr_omc_follow_classes}

#define SGR_OMC_CLASS_WEIGHTS(name, field, help)                                       \
    SGR_PARAM(SGR_PARAM_REAL, name, field, SGR_OMC_MAX_CLASSES, 0, SGR_OMC_WEIGHT_ONE, \
              SGR_OMC_WEIGHT_ONE, "", NULL, help)

#define SGR_OMC_WEIGHTS                                                                        \
    SGR_OMC_CLASSES,                                                                           \
        SGR_OMC_CLASS_WEIGHTS("alpha", weights.alpha,                                          \
                              "Each class's weight of node congestion and delay"),             \
        SGR_OMC_CLASS_WEIGHTS("beta", weights.beta, "Each class's weight of link congestion"), \
        SGR_INTEGER("theta", weights.theta, 0, 1, "", "1 to count remaining energy, else 0"),  \
        SGR_FRACTION("gamma", weights.gamma, SGR_OMC_WEIGHT_ONE,                               \
                     "Weight of the newest sample of node congestion"),                        \
        SGR_FRACTION("max_link_loss", weights.max_link_loss, SGR_OMC_WEIGHT_ONE,               \
                     "Links that lose more of their frames are a last resort"),                \
        SGR_INTEGER("delay_unit_ns", weights.delay_unit_ns, 1, UINT32_MAX, "ns",               \
                    "The propagation delay that weighs as much as a full queue")

#define SGR_OMC_PORTS                                                                             \
    SGR_PARAM(SGR_PARAM_INTEGER, "ports", ports, SGR_OMC_MAX_CLASSES, 0, UINT16_MAX, 1, "", NULL, \
              "UDP or TCP port of each class, for packets whose DSCP is no class's; 0 for none")

#endif
