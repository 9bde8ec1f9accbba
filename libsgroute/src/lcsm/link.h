/* What both roles do with packets: put them on the link, and show readings to the host. */
#ifndef SGR_LCSM_LINK_H
#define SGR_LCSM_LINK_H

#include "core/protocol.h"
#include "lcsm/packet.h"

#include <sgroute/lcsm.h>

enum {
    LCSM_RESPONSE_BYTES = 256 /* readings share an RRES up to this size */
};

/* Sends to the first node of the route, or to all if there is none. */
sgr_loss sgr_lcsm_transmit(sgr_node *node, const lcsm_packet *packet);

/* The same for a new packet. It borrows the octet after the value for C/R. */
sgr_loss sgr_lcsm_originate(sgr_node *node, lcsm_packet *packet, uint8_t *value);

/* Fills a host's packet from a reading in its wire form. */
void sgr_lcsm_unpack(const uint8_t *reading, sgr_packet *packet);

void sgr_lcsm_defaults(void *config, const sgr_network *network, bool root);

static inline bool sgr_lcsm_address_valid(const sgr_setup *setup)
{
    return setup->address_length == LCSM_ADDRESS && sgr_lcsm_pair(setup->address) != LCSM_NOBODY;
}

#endif
