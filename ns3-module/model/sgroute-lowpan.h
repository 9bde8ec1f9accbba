#ifndef SGROUTE_LOWPAN_H
#define SGROUTE_LOWPAN_H

/**
 * @file
 * Ways round what ns-3's IPv6 and 6LoWPAN lack for a mesh.
 */

#include "ns3/ipv6.h"
#include "ns3/net-device.h"
#include "ns3/packet.h"

namespace ns3::sgroute
{

/// Makes or corrects a permanent entry, so that neighbour discovery never asks for the address.
void RememberNeighbour(Ptr<Ipv6> ipv6, uint32_t interface, Ipv6Address address, const Address& mac);

/**
 * Whether a device would damage an IPv6 packet. ns-3's 6LoWPAN cannot compress routing headers or
 * tunnels, and it reads a context as a mask, so that fd00:9::1 passes for part of fd00::/64.
 */
bool DefeatsCompression(Ptr<NetDevice> device, Ptr<const Packet> packet);

/**
 * Sends a whole IPv6 packet through a device. One that defeats compression goes to the device below
 * instead, with only its IPv6 header compressed, which RFC 6282 allows and ns-3 reads correctly.
 * `datagramTag` numbers such packets' fragments.
 */
bool SendIpv6(Ptr<NetDevice> device, Ptr<Packet> packet, const Address& to, uint16_t& datagramTag);

} // namespace ns3::sgroute

#endif
