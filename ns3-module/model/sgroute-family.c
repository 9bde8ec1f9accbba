#include "sgroute-family.h"

#include "registry/family.h"

bool
sgr_ns3_makes_ipv6(const sgr_family* family)
{
    return family->carrier == SGR_CARRIER_IPV6;
}

uint16_t
sgr_ns3_udp_port(const sgr_family* family)
{
    return family->carrier == SGR_CARRIER_UDP ? family->port : 0;
}

const char*
sgr_ns3_complete(const sgr_family* family, void* config)
{
    return family->complete ? family->complete(config) : NULL;
}
