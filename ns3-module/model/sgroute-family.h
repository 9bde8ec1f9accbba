/* What the module needs of a protocol family beyond sgroute/registry.h. The library's private
 * header is not C++, so it is read from C. */
#ifndef SGROUTE_FAMILY_H
#define SGROUTE_FAMILY_H

#include <sgroute/registry.h>

/* Whether its frames are whole IPv6 packets. */
SGR_LINKAGE bool sgr_ns3_makes_ipv6(const sgr_family* family);

/* The UDP port of its control messages, or 0 if they do not travel in UDP. */
SGR_LINKAGE uint16_t sgr_ns3_udp_port(const sgr_family* family);

/* Adds what parameters cannot hold. Returns null, or a sentence on why it cannot run. */
SGR_LINKAGE const char* sgr_ns3_complete(const sgr_family* family, void* config);

#endif
