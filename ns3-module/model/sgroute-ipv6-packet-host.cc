#include "sgroute-compat.h"
#include "sgroute-framing.h"
#include "sgroute-ip-host.h"
#include "sgroute-lowpan.h"

#include "ns3/ipv4.h"
#include "ns3/ipv6-header.h"
#include "ns3/node.h"
#include "ns3/traffic-control-layer.h"

namespace ns3::sgroute
{

namespace
{

/**
 * ns-3's IPv6 can neither add RPL's headers nor read them, so this host sits below it. It takes
 * over what the device receives, and the stack sees only plain packets for this node, or for the
 * world beyond a root.
 */
class Ipv6PacketHost : public IpHost
{
  public:
    Ipv6PacketHost(Ptr<Router> router, Ptr<NetDevice> device, IpStack* stack)
        : IpHost(router, device, stack)
    {
        m_framing = Create<Framing>(
            GetLink(),
            [this](sgr_frame_kind kind, const Address& from, Ptr<const Packet> packet) {
                ReceiveFrom(kind, from, packet);
            });
        m_framing->Listen();
        device->SetReceiveCallback(MakeCallback(&Ipv6PacketHost::Intercept, this));
    }

    void Route(Datagram datagram) override
    {
        SendPayload(datagram.whole, {}, true, 0);
    }

    void Dispose() override
    {
        m_framing->Dispose();
        Host::Dispose();
    }

  private:
    static constexpr uint8_t ICMPV6_RPL = 155;

    void Adjust(void* config) const override
    {
        sgr_param_set(sgr_param_find(m_family, "ip_packets"), config, 0, true);
        NS_ABORT_MSG_UNLESS(NeighbourAt(m_device->GetAddress()) == GetAddress(),
                            m_router->GetProtocol()
                                << " on node " << GetNode()->GetId()
                                << " needs an IPv6 address that is formed from its MAC address");
    }

    /// The node's own prefix with the interface identifier of a MAC address.
    Bytes NeighbourAt(const Address& mac) const
    {
        Bytes address = GetAddress();
        Ipv6Address::MakeAutoconfiguredAddress(mac, Ipv6Address::Deserialize(address.data()))
            .Serialize(address.data());
        return address;
    }

    /// The inverse of NeighbourAt() (RFC 4291 appendix A).
    Address FindMac(const uint8_t* neighbour) const override
    {
        const uint8_t* id = neighbour + 8;
        const uint8_t octets[] =
            {static_cast<uint8_t>(id[0] ^ 0x02), id[1], id[2], id[5], id[6], id[7]};
        Mac48Address mac;
        mac.CopyFrom(octets);
        return mac;
    }

    bool Intercept(Ptr<NetDevice>, Ptr<const Packet> packet, uint16_t protocol, const Address& from)
    {
        Ipv6Header header;
        if (protocol == Framing::GetEtherType(SGR_FRAME_DISCOVERY))
        {
            ReceiveFrom(SGR_FRAME_DISCOVERY, from, packet);
        }
        else if (protocol != IPV6_ETHERTYPE || !GetLibraryNode() || packet->GetSize() <= 40)
        {
            PassUp(packet, protocol, from);
        }
        else
        {
            uint8_t start[41];
            packet->CopyData(start, sizeof start);
            packet->PeekHeader(header);
            bool isRpl =
                header.GetNextHeader() == Ipv6Header::IPV6_ICMPV6 && start[40] == ICMPV6_RPL;
            Ipv6Address to = header.GetDestination();
            if (isRpl || !(to.IsLinkLocal() || to.IsMulticast()))
            {
                ReceiveFrom(isRpl ? SGR_FRAME_CONTROL : SGR_FRAME_DATA, from, packet);
            }
            else
            {
                PassUp(packet, protocol, from);
            }
        }
        return true;
    }

    void ReceiveFrom(sgr_frame_kind kind, const Address& from, Ptr<const Packet> packet)
    {
        if (GetLibraryNode())
        {
            Receive(kind, NeighbourAt(from), packet);
        }
    }

    void PassUp(Ptr<const Packet> packet, uint16_t protocol, const Address& from)
    {
        auto ipv4 = GetNode()->GetObject<Ipv4>();
        bool speaksIpv4 = ipv4 && ipv4->GetInterfaceForDevice(m_device) >= 0;
        if (protocol == IPV6_ETHERTYPE ||
            (speaksIpv4 && (protocol == IPV4_ETHERTYPE || protocol == ARP_ETHERTYPE)))
        {
            GetNode()->GetObject<TrafficControlLayer>()->Receive(m_device,
                                                                 packet,
                                                                 protocol,
                                                                 from,
                                                                 m_device->GetAddress(),
                                                                 NetDevice::PACKET_HOST);
        }
    }

    bool Carry(const sgr_frame& frame, Ptr<Packet> packet) override
    {
        Address to =
            frame.neighbour ? FindMac(frame.neighbour) : GetLink()->GetDevice()->GetBroadcast();
        return frame.kind == SGR_FRAME_DISCOVERY ? m_framing->Send(frame.kind, to, packet)
                                                 : SendIpv6(m_device, packet, to, m_datagramTag);
    }

    void Deliver(const sgr_packet& packet) override
    {
        Later([this, whole = PayloadOf(packet)] {
            PassUp(whole, IPV6_ETHERTYPE, m_device->GetAddress());
        });
    }

    Ptr<Framing> m_framing;
    uint16_t m_datagramTag{0};
};

} // namespace

Ptr<IpHost>
MakeIpv6PacketHost(Ptr<Router> router, Ptr<NetDevice> device, IpStack* stack)
{
    return Create<Ipv6PacketHost>(router, device, stack);
}

} // namespace ns3::sgroute
