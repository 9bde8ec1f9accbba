/* What both roles do with packets: put them on the link, and show readings to the host. */
#ifndef SGR_LCSM_LINK_H
#define SGR_LCSM_LINK_H

#include "core/protocol.h"
#include "lcsm/message.h"

#include <sgroute/lcsm.h>

enum {
    LCSM_RESPONSE_BYTES = 256 /* readings share an RRES up to this size */
};

/* Sends to the first node of the route, or to all if there is none. */
sgr_loss sgr_lcsm_transmit(sgr_node *node, const lcsm_packet *packet);

/* Fills a host's packet from a reading in its wire form, and returns where that ends. */
const uint8_t *sgr_lcsm_unpack(const uint8_t *reading, sgr_packet *packet);

/* defaults.c */
void sgr_lcsm_defaults(void *config, const sgr_network *network, bool root);
const char *sgr_lcsm_meter_problem(const sgr_setup *setup);
const char *sgr_lcsm_concentrator_problem(const sgr_setup *setup);

#endif
