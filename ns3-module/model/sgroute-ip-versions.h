#ifndef SGROUTE_IP_VERSIONS_H
#define SGROUTE_IP_VERSIONS_H

/**
 * @file
 * IPv4 and IPv6 behind the same names, so that one routing protocol serves both.
 */

#include "sgroute-compat.h"
#include "sgroute-library.h"

#include "ns3/ipv4-l3-protocol.h"
#include "ns3/ipv4-route.h"
#include "ns3/ipv4-routing-protocol.h"
#include "ns3/ipv6-l3-protocol.h"
#include "ns3/ipv6-route.h"
#include "ns3/ipv6-routing-protocol.h"

namespace ns3::sgroute
{

struct V4
{
    using Address = Ipv4Address;
    using Header = Ipv4Header;
    using InterfaceAddress = Ipv4InterfaceAddress;
    using Route = Ipv4Route;
    using Routing = Ipv4RoutingProtocol;
    using Stack = Ipv4L3Protocol;

    static constexpr size_t ADDRESS_OCTETS = 4;
    static constexpr uint16_t ETHERTYPE = IPV4_ETHERTYPE;
    static constexpr uint8_t TUNNEL = 4; ///< RFC 2003

    static bool IsRoutable(const InterfaceAddress& address)
    {
        return !address.GetAddress().IsLocalhost();
    }

    static bool Covers(const InterfaceAddress& subnet, Address address)
    {
        return subnet.GetMask().IsMatch(subnet.GetAddress(), address);
    }

    /// Whether packets to an address cross one link and no more.
    static bool StaysOnLink(const InterfaceAddress& subnet, Address address)
    {
        return address.IsMulticast() || address.IsBroadcast() || address == subnet.GetBroadcast();
    }

    static uint8_t GetTtl(const Header& header)
    {
        return header.GetTtl();
    }

    static void SetTtl(Header& header, uint8_t ttl)
    {
        header.SetTtl(ttl);
        if (Node::ChecksumEnabled())
        {
            header.EnableChecksum();
        }
    }
};

struct V6
{
    using Address = Ipv6Address;
    using Header = Ipv6Header;
    using InterfaceAddress = Ipv6InterfaceAddress;
    using Route = Ipv6Route;
    using Routing = Ipv6RoutingProtocol;
    using Stack = Ipv6L3Protocol;

    static constexpr size_t ADDRESS_OCTETS = 16;
    static constexpr uint16_t ETHERTYPE = IPV6_ETHERTYPE;
    static constexpr uint8_t TUNNEL = 41; ///< RFC 2473

    static bool IsRoutable(const InterfaceAddress& address)
    {
        return address.GetScope() == InterfaceAddress::GLOBAL;
    }

    static bool Covers(const InterfaceAddress& subnet, Address address)
    {
        return subnet.GetPrefix().IsMatch(subnet.GetAddress(), address);
    }

    static bool StaysOnLink(const InterfaceAddress&, Address address)
    {
        return address.IsMulticast() || address.IsLinkLocal();
    }

    static uint8_t GetTtl(const Header& header)
    {
        return header.GetHopLimit();
    }

    static void SetTtl(Header& header, uint8_t ttl)
    {
        header.SetHopLimit(ttl);
    }
};

inline Bytes
OctetsOf(Ipv4Address address)
{
    Bytes octets(V4::ADDRESS_OCTETS);
    address.Serialize(octets.data());
    return octets;
}

inline Bytes
OctetsOf(Ipv6Address address)
{
    Bytes octets(V6::ADDRESS_OCTETS);
    address.Serialize(octets.data());
    return octets;
}

} // namespace ns3::sgroute

#endif
