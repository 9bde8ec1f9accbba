#include "sgroute-ip-routing.h"
#include "sgroute-lowpan.h"

#include "ns3/boolean.h"
#include "ns3/inet6-socket-address.h"
#include "ns3/udp-l4-protocol.h"

namespace ns3::sgroute
{

namespace
{

class Ipv6Routing : public IpRouting<V6>
{
  public:
    using IpRouting::IpRouting;

    static TypeId GetTypeId()
    {
        static TypeId tid = TypeId("ns3::sgroute::Ipv6Routing")
                                .SetParent<Ipv6RoutingProtocol>()
                                .SetGroupName("Sgroute");
        return tid;
    }

    void SetIpv6(Ptr<Ipv6> ipv6) override
    {
        Attach(ipv6);
    }

    Ptr<Ipv6Route> RouteOutput(Ptr<Packet> packet,
                               const Ipv6Header& header,
                               Ptr<NetDevice> device,
                               Socket::SocketErrno& error) override
    {
        Ptr<Ipv6Route> route = IpRouting::RouteOutput(packet, header, device, error);
        // The loopback's MTU is no limit, and only a packet's source may cut it up.
        if (route && packet && m_device && MakesIpv6() && !IsOwn(header.GetDestination()) &&
            packet->GetSize() + (2 * HEADER_ROOM) > m_device->GetMtu())
        {
            m_ip->SetPmtu(header.GetDestination(), m_device->GetMtu() - HEADER_ROOM);
        }
        return route;
    }

    /// The protocol finds its own routes, so those that others add do not concern it.
    void NotifyAddRoute(Ipv6Address, Ipv6Prefix, Ipv6Address, uint32_t, Ipv6Address) override
    {
    }

    void NotifyRemoveRoute(Ipv6Address, Ipv6Prefix, Ipv6Address, uint32_t, Ipv6Address) override
    {
    }

  private:
    /// For a tunnel, an RPL option and a source route of some thirty hops.
    static constexpr uint32_t HEADER_ROOM = 128;

    /// LL-MANET-Routers (RFC 5498).
    static Ipv6Address AllRouters()
    {
        return "ff02::6d";
    }

    bool MakesIpv6() const
    {
        return sgr_ns3_makes_ipv6(sgr_family_find(m_router->GetProtocol().c_str()));
    }

    Ptr<IpHost> MakeHost() override
    {
        if (MakesIpv6())
        {
            return MakeIpv6PacketHost(m_router, m_device, this);
        }
        NS_ABORT_MSG_IF(m_subnet.GetAddress().IsDocumentation(),
                        "ns-3 forwards nothing in 2001:db8::/32; give the mesh another prefix");
        // Every relay sends packets out by the interface that they came in on.
        m_ip->SetAttribute("SendIcmpv6Redirect", BooleanValue(false));
        return MakeRouteOverHost(m_router, m_device, this);
    }

    bool IsForThisNode(Ipv6Address destination, uint32_t) const override
    {
        return IsOwn(destination);
    }

    Ipv6Address GetLinkSource(Ipv6Address destination) const override
    {
        return m_ip->SourceAddressSelection(m_interface, destination);
    }

    Ipv6Header Wrap(const Ipv6Header& inner, uint32_t octets) override
    {
        Ipv6Header outer = inner;
        outer.SetNextHeader(V6::TUNNEL);
        outer.SetPayloadLength(octets);
        return outer;
    }

    void Emit(const Outgoing& packet) override
    {
        Ipv6Header header = packet.header;
        header.SetHopLimit(header.GetHopLimit() - (packet.own ? 0 : 1));
        Ptr<Packet> whole = packet.payload->Copy();
        whole->AddHeader(header);
        if (!packet.mac.IsInvalid() && DefeatsCompression(m_device, whole))
        {
            SendIpv6(m_device, whole, packet.mac, m_datagramTag);
            return;
        }
        // The stack's only way out takes a hop off.
        header.SetHopLimit(std::min(header.GetHopLimit() + 1, UINT8_MAX));
        packet.forwarder(
            m_device,
            MakeRoute(header.GetSource(), header.GetDestination(), m_device, packet.nextHop),
            packet.payload,
            header);
    }

    void Listen(uint16_t port, ControlReceiver receiver) override
    {
        m_ip->AddMulticastAddress(AllRouters(), m_interface);
        Bind(Inet6SocketAddress(Ipv6Address::GetAny(), port), std::move(receiver));
    }

    static Ipv6Address WithPrefixOf(Ipv6Address model, Ipv6Address address)
    {
        Bytes octets = OctetsOf(address);
        std::copy_n(OctetsOf(model).begin(), V6::ADDRESS_OCTETS / 2, octets.begin());
        return FromOctets(octets);
    }

    /// A router is known by its routable address, which a link-local one stands for if it can.
    Ipv6Address FindSender(const Address& socketAddress) const override
    {
        Ipv6Address sender = Inet6SocketAddress::ConvertFrom(socketAddress).GetIpv6();
        return sender.IsLinkLocal() ? WithPrefixOf(m_subnet.GetAddress(), sender) : sender;
    }

    void SendControl(Ptr<Packet> message, const Bytes& neighbour, uint16_t port) override
    {
        Ipv6Address own = m_subnet.GetAddress();
        Ipv6Address linkLocal = GetLinkSource(AllRouters());
        Ipv6Address from = WithPrefixOf(own, linkLocal) == own ? linkLocal : own;
        Ipv6Address to = neighbour.empty() ? AllRouters() : FromOctets(neighbour);
        SocketIpv6HopLimitTag hopLimit;
        hopLimit.SetHopLimit(1);
        message->AddPacketTag(hopLimit);
        m_ip->GetObject<UdpL4Protocol>()
            ->Send(message, from, to, port, port, MakeRoute(from, to, m_device));
    }

    void Remember(const Bytes& neighbour, const Address& mac) override
    {
        RememberNeighbour(m_ip, m_interface, FromOctets(neighbour), mac);
    }

    uint16_t m_datagramTag{0};
};

} // namespace

Ptr<Ipv6RoutingProtocol>
MakeIpv6Routing(Ptr<Router> router)
{
    return CreateObject<Ipv6Routing>(router);
}

} // namespace ns3::sgroute
