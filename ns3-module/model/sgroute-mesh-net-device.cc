#include "sgroute-mesh-net-device.h"

#include "sgroute-compat.h"
#include "sgroute-listen.h"
#include "sgroute-lowpan.h"
#include "sgroute-mesh-host.h"

#include "ns3/channel.h"
#include "ns3/ipv4.h"
#include "ns3/ipv6-header.h"
#include "ns3/ipv6-l3-protocol.h"

namespace ns3::sgroute
{

NS_OBJECT_ENSURE_REGISTERED(MeshNetDevice);

namespace
{

Mac48Address
MeshMac(uint16_t shortAddress)
{
    const uint8_t octets[] =
        {2, 0, 0, 0, static_cast<uint8_t>(shortAddress >> 8), static_cast<uint8_t>(shortAddress)};
    Mac48Address mac;
    mac.CopyFrom(octets);
    return mac;
}

} // namespace

TypeId
MeshNetDevice::GetTypeId()
{
    static TypeId tid = TypeId("ns3::sgroute::MeshNetDevice")
                            .SetParent<SwitchedNetDevice>()
                            .SetGroupName("Sgroute");
    return tid;
}

MeshNetDevice::~MeshNetDevice() = default;

MeshNetDevice::MeshNetDevice(Ptr<Router> router, Ptr<NetDevice> below)
    : m_below(below)
{
    SetAddress(MeshMac(ShortAddressOf(below->GetAddress())));
    auto receiver = [this](Ptr<Packet> payload, uint16_t source, uint8_t /* hops */) {
        ForwardUp(payload,
                  LOWPAN_ETHERTYPE,
                  MeshMac(source),
                  Mac48Address::ConvertFrom(GetAddress()));
    };
    m_host = Create<MeshHost>(router, below, 0, receiver);
}

void
MeshNetDevice::DoInitialize()
{
    auto ipv4 = GetNode()->GetObject<Ipv4>();
    auto ipv6 = GetNode()->GetObject<Ipv6L3Protocol>();
    NS_ABORT_MSG_IF(
        (ipv4 && ipv4->GetInterfaceForDevice(this) >= 0) ||
            (ipv6 && ipv6->GetInterfaceForDevice(this) >= 0),
        "the mesh device on node "
            << GetNode()->GetId()
            << " carries no bare IP; give addresses to a SixLowPanHelper's devices over it");
    if (ipv6)
    {
        ConnectTrace(ipv6, "Tx", MakeCallback(&MeshNetDevice::Resolve, this));
    }
    SwitchedNetDevice::DoInitialize();
    if (IsLinkUp())
    {
        m_host->Start();
    }
}

void
MeshNetDevice::Switch(bool up)
{
    if (!up)
    {
        m_host->Stop();
    }
    else if (IsInitialized())
    {
        m_host->Start();
    }
}

// As in G3-PLC, an interface identifier that holds a short address needs no neighbour discovery,
// whose timers would run out long before a flood had crossed a power line.
void
MeshNetDevice::Resolve(Ptr<const Packet> packet, Ptr<Ipv6> ipv6, uint32_t interface)
{
    Ipv6Header header;
    packet->PeekHeader(header);
    Ipv6Address destination = header.GetDestination();
    Mac48Address mac = MeshMac(ShortAddressOf(destination));
    if (ipv6->GetNetDevice(interface)->GetAddress() == GetAddress() && !destination.IsMulticast() &&
        Ipv6Address::MakeAutoconfiguredAddress(mac, destination) == destination)
    {
        RememberNeighbour(ipv6, interface, destination, mac);
    }
}

bool
MeshNetDevice::Send(Ptr<Packet> packet, const Address& destination, uint16_t)
{
    auto to = Mac48Address::IsMatchingType(destination) ? Mac48Address::ConvertFrom(destination)
                                                        : MeshMac(ShortAddressOf(destination));
    // Only duplicate address detection sends to the node itself, and it must not hear an echo.
    if (to.IsGroup() || to == GetAddress())
    {
        return false;
    }
    m_host->Send(packet, ShortAddressOf(destination), false, 0);
    return IsLinkUp();
}

bool
MeshNetDevice::SendToRoot(Ptr<Packet> packet)
{
    m_host->Send(packet, 0, true, 0);
    return IsLinkUp();
}

Address
MeshNetDevice::GetMulticast(Ipv6Address group) const
{
    return group.IsSolicitedMulticast() ? MeshMac(ShortAddressOf(group))
                                        : Mac48Address::GetMulticast(group);
}

Ptr<Channel>
MeshNetDevice::GetChannel() const
{
    return m_below->GetChannel();
}

uint16_t
MeshNetDevice::GetMtu() const
{
    return m_host->GetPayloadMtu();
}

void
MeshNetDevice::DoDispose()
{
    m_host->Dispose();
    m_host = nullptr;
    m_below = nullptr;
    SwitchedNetDevice::DoDispose();
}

} // namespace ns3::sgroute
