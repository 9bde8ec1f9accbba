#include "sgroute-tunnel.h"

#include "sgroute-ip-versions.h"

#include "ns3/ipv4-interface.h"
#include "ns3/ipv6-interface.h"

namespace ns3::sgroute
{

namespace
{

/// The hops in the tunnel count against the packet inside.
template <typename Ip>
IpL4Protocol::RxStatus
Unwrap(Ptr<Packet> packet, const typename Ip::Header& outer, Ptr<NetDevice> device)
{
    typename Ip::Header inner;
    packet->RemoveHeader(inner);
    Ip::SetTtl(inner, Ip::GetTtl(outer));
    packet->AddHeader(inner);
    Address self = device->GetAddress();
    device->GetNode()->GetObject<typename Ip::Stack>()->Receive(device,
                                                                packet,
                                                                Ip::ETHERTYPE,
                                                                self,
                                                                self,
                                                                NetDevice::PACKET_HOST);
    return IpL4Protocol::RX_OK;
}

} // namespace

TypeId
TunnelExit::GetTypeId()
{
    static TypeId tid =
        TypeId("ns3::sgroute::TunnelExit").SetParent<IpL4Protocol>().SetGroupName("Sgroute");
    return tid;
}

TunnelExit::TunnelExit(int protocolNumber)
    : m_protocolNumber(protocolNumber)
{
}

int
TunnelExit::GetProtocolNumber() const
{
    return m_protocolNumber;
}

IpL4Protocol::RxStatus
TunnelExit::Receive(Ptr<Packet> packet, const Ipv4Header& outer, Ptr<Ipv4Interface> in)
{
    return Unwrap<V4>(packet, outer, in->GetDevice());
}

IpL4Protocol::RxStatus
TunnelExit::Receive(Ptr<Packet> packet, const Ipv6Header& outer, Ptr<Ipv6Interface> in)
{
    return Unwrap<V6>(packet, outer, in->GetDevice());
}

void
TunnelExit::SetDownTarget(DownTargetCallback)
{
}

void
TunnelExit::SetDownTarget6(DownTargetCallback6)
{
}

IpL4Protocol::DownTargetCallback
TunnelExit::GetDownTarget() const
{
    return {};
}

IpL4Protocol::DownTargetCallback6
TunnelExit::GetDownTarget6() const
{
    return {};
}

} // namespace ns3::sgroute
