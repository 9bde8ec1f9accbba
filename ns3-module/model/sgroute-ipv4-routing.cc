#include "sgroute-ip-routing.h"

#include "ns3/arp-cache.h"
#include "ns3/inet-socket-address.h"
#include "ns3/ipv4-interface.h"
#include "ns3/udp-l4-protocol.h"

namespace ns3::sgroute
{

namespace
{

class Ipv4Routing : public IpRouting<V4>
{
  public:
    using IpRouting::IpRouting;

    static TypeId GetTypeId()
    {
        static TypeId tid = TypeId("ns3::sgroute::Ipv4Routing")
                                .SetParent<Ipv4RoutingProtocol>()
                                .SetGroupName("Sgroute");
        return tid;
    }

    void SetIpv4(Ptr<Ipv4> ipv4) override
    {
        Attach(ipv4);
    }

  private:
    Ptr<IpHost> MakeHost() override
    {
        return MakeRouteOverHost(m_router, m_device, this);
    }

    bool IsForThisNode(Ipv4Address destination, uint32_t interface) const override
    {
        return m_ip->IsDestinationAddress(destination, interface);
    }

    Ipv4Address GetLinkSource(Ipv4Address) const override
    {
        return m_subnet.GetAddress();
    }

    Ipv4Header Wrap(const Ipv4Header& inner, uint32_t octets) override
    {
        Ipv4Header outer;
        outer.SetProtocol(V4::TUNNEL);
        outer.SetPayloadSize(octets);
        outer.SetTos(inner.GetTos());
        outer.SetIdentification(m_tunnelled++);
        V4::SetTtl(outer, inner.GetTtl());
        return outer;
    }

    void Emit(const Outgoing& packet) override
    {
        const Ipv4Header& header = packet.header;
        auto route =
            MakeRoute(header.GetSource(), header.GetDestination(), m_device, packet.nextHop);
        if (packet.own)
        {
            m_ip->SendWithHeader(packet.payload, header, route);
        }
        else
        {
            packet.forwarder(route, packet.payload, header);
        }
    }

    void Listen(uint16_t port, ControlReceiver receiver) override
    {
        Bind(InetSocketAddress(Ipv4Address::GetAny(), port), std::move(receiver));
    }

    Ipv4Address FindSender(const Address& socketAddress) const override
    {
        return InetSocketAddress::ConvertFrom(socketAddress).GetIpv4();
    }

    void SendControl(Ptr<Packet> message, const Bytes& neighbour, uint16_t port) override
    {
        bool alone = m_subnet.GetMask() == Ipv4Mask::GetOnes();
        Ipv4Address all = alone ? Ipv4Address::GetBroadcast() : m_subnet.GetBroadcast();
        Ipv4Address to = neighbour.empty() ? all : FromOctets(neighbour);
        Ipv4Address from = m_subnet.GetAddress();
        SocketIpTtlTag ttl;
        ttl.SetTtl(1);
        message->AddPacketTag(ttl);
        m_ip->GetObject<UdpL4Protocol>()
            ->Send(message, from, to, port, port, MakeRoute(from, to, m_device));
    }

    void Remember(const Bytes& neighbour, const Address& mac) override
    {
        Ptr<ArpCache> cache = m_ip->GetInterface(m_interface)->GetArpCache();
        if (!cache)
        {
            return;
        }
        // An entry is overwritten, because another device may have taken the address over.
        ArpCache::Entry* entry = cache->Lookup(FromOctets(neighbour));
        entry = entry ? entry : cache->Add(FromOctets(neighbour));
        if (!entry->IsWaitReply())
        {
            entry->SetMacAddress(mac);
            entry->MarkPermanent();
        }
    }

    uint16_t m_tunnelled{0};
};

} // namespace

Ptr<Ipv4RoutingProtocol>
MakeIpv4Routing(Ptr<Router> router)
{
    return CreateObject<Ipv4Routing>(router);
}

} // namespace ns3::sgroute
