/* The distributed OMC-RPL as users see it. */
#include "rpl/family.h"

#include <sgroute/omc.h>

#define SGR_CONFIG sgr_omc_config
#include "cost/omc_params.h"

static const sgr_param class_params[] = {
    SGR_OMC_WEIGHTS,
    SGR_SECONDS("window_s", window_ms, 1, "Omega: pause between measurements of queue and battery"),
    SGR_PARAM(SGR_PARAM_REAL, "hysteresis", hysteresis, 1, 0, UINT16_MAX, SGR_COST_ONE, "hops",
              NULL, "Change in a class's rank that is worth a new parent, or a DIO"),
    SGR_OMC_PORTS,
    {0},
};

const sgr_family sgr_omc_rpl_family = {
    .name = "omc-rpl",
    .summary =
        "RPL with a rank and parents for each traffic class, from congestion, loss and energy",
    .router = sgr_omc_rpl,
    .param_groups = (const sgr_param *const[]){class_params, sgr_rpl_params, NULL},
    .presets = sgr_omc_presets,
    .messages = sgr_rpl_messages,
    .format = &sgr_rpl_format,
    .carrier = SGR_CARRIER_IPV6,
    .address_length = 2,
};
