/* OMC-RPL (Alishahi, Yaghmaee and Pourreza) without its controller: RPL in which every node has a
 * rank, a preferred parent and reserved parents for each class of traffic.
 *
 * Fill the configuration with sgr_config_defaults(), then change what you need. The parameter
 * reference explains each field. The host's `status` and `link` callbacks feed the ranks. */
#ifndef SGROUTE_OMC_H
#define SGROUTE_OMC_H

#include <sgroute/omc_cost.h>
#include <sgroute/rpl.h>

typedef struct sgr_omc_config {
    union {
        sgr_rpl_config rpl;    /* its `size` is that of the whole sgr_omc_config */
        uint64_t reserved[24]; /* lets `rpl` grow without moving what follows */
    };
    sgr_omc_weights weights;
    uint32_t window_ms;
    uint16_t hysteresis;                 /* in 128ths of a hop */
    uint16_t ports[SGR_OMC_MAX_CLASSES]; /* UDP or TCP, of each class; 0 for none */
} sgr_omc_config;

/* A root or a router. */
SGR_API const sgr_protocol *sgr_omc_rpl(void);

#endif
