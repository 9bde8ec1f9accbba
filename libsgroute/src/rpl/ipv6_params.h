/* The parameters of IPv6 packets, for each protocol that carries them. Define SGR_CONFIG first, as
 * a configuration struct with these fields. */
#ifndef SGR_RPL_IPV6_PARAMS_H
#define SGR_RPL_IPV6_PARAMS_H

#include "registry/family.h"
#include "rpl/ipv6.h"

#define SGR_IPV6_PARAMS                                                                            \
    SGR_PARAM(SGR_PARAM_INTEGER, "prefix", prefix, IPV6_PREFIX, 0, 255, 1, "", NULL,               \
              "Octets of the network's /64 prefix"),                                               \
        SGR_INTEGER("hop_limit", hop_limit, 1, 255, "", "IPv6 hop limit of a node's own packets"), \
        SGR_INTEGER("port", port, 1, 65535, "", "UDP port of payloads"),                           \
        SGR_PARAM(SGR_PARAM_INTEGER, "dscp", dscp, IPV6_CLASSES, 0, 63, 1, "", NULL,               \
                  "DSCP of each traffic class"),                                                   \
        SGR_SWITCH("ip_packets", ip_packets,                                                       \
                   "Take and deliver whole IPv6 packets, for a host that has an IP stack")

#endif
