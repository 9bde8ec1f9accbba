/* The paper's traffic classifier (Figure 5). */
#ifndef SGR_OMC_CLASSIFIER_H
#define SGR_OMC_CLASSIFIER_H

#include "rpl/ipv6.h"

/* The class, from 1, of a packet that was read: the one that has its DSCP, else the first that has
 * its destination or source port, else 0. A tunnel has the class of the packet inside. */
uint8_t sgr_omc_classify(const uint8_t dscp[IPV6_CLASSES], const uint16_t ports[IPV6_CLASSES],
                         const sgr_ipv6 *packet);

#endif
