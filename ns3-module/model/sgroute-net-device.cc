#include "sgroute-net-device.h"

#include "ns3/packet.h"

namespace ns3::sgroute
{

NS_OBJECT_ENSURE_REGISTERED(SwitchedNetDevice);

TypeId
SwitchedNetDevice::GetTypeId()
{
    static TypeId tid =
        TypeId("ns3::sgroute::SwitchedNetDevice").SetParent<NetDevice>().SetGroupName("Sgroute");
    return tid;
}

void
SwitchedNetDevice::SetUp(bool up)
{
    if (up != m_up)
    {
        m_up = up;
        Switch(up);
        m_linkChanges();
    }
}

void
SwitchedNetDevice::ForwardUp(Ptr<const Packet> packet,
                             uint16_t protocol,
                             Mac48Address from,
                             Mac48Address to)
{
    if (!m_promiscuousReceive.IsNull())
    {
        PacketType group = to.IsBroadcast() ? PACKET_BROADCAST : PACKET_MULTICAST;
        m_promiscuousReceive(this, packet, protocol, from, to, to.IsGroup() ? group : PACKET_HOST);
    }
    m_receive(this, packet, protocol, from);
}

void
SwitchedNetDevice::DoDispose()
{
    m_node = nullptr;
    m_receive.Nullify();
    m_promiscuousReceive.Nullify();
    NetDevice::DoDispose();
}

void
SwitchedNetDevice::SetIfIndex(uint32_t index)
{
    m_ifIndex = index;
}

uint32_t
SwitchedNetDevice::GetIfIndex() const
{
    return m_ifIndex;
}

void
SwitchedNetDevice::SetAddress(Address address)
{
    m_address = Mac48Address::ConvertFrom(address);
}

Address
SwitchedNetDevice::GetAddress() const
{
    return m_address;
}

bool
SwitchedNetDevice::SetMtu(uint16_t mtu)
{
    return mtu == GetMtu();
}

bool
SwitchedNetDevice::IsLinkUp() const
{
    return m_up;
}

void
SwitchedNetDevice::AddLinkChangeCallback(Callback<void> callback)
{
    m_linkChanges.ConnectWithoutContext(callback);
}

bool
SwitchedNetDevice::IsBroadcast() const
{
    return true;
}

Address
SwitchedNetDevice::GetBroadcast() const
{
    return Mac48Address::GetBroadcast();
}

bool
SwitchedNetDevice::IsMulticast() const
{
    return true;
}

Address
SwitchedNetDevice::GetMulticast(Ipv4Address group) const
{
    return Mac48Address::GetMulticast(group);
}

Address
SwitchedNetDevice::GetMulticast(Ipv6Address group) const
{
    return Mac48Address::GetMulticast(group);
}

bool
SwitchedNetDevice::IsBridge() const
{
    return false;
}

bool
SwitchedNetDevice::IsPointToPoint() const
{
    return false;
}

bool
SwitchedNetDevice::SendFrom(Ptr<Packet>, const Address&, const Address&, uint16_t)
{
    return false;
}

bool
SwitchedNetDevice::SupportsSendFrom() const
{
    return false;
}

Ptr<Node>
SwitchedNetDevice::GetNode() const
{
    return m_node;
}

void
SwitchedNetDevice::SetNode(Ptr<Node> node)
{
    m_node = node;
}

bool
SwitchedNetDevice::NeedsArp() const
{
    return true;
}

void
SwitchedNetDevice::SetReceiveCallback(ReceiveCallback callback)
{
    m_receive = callback;
}

void
SwitchedNetDevice::SetPromiscReceiveCallback(PromiscReceiveCallback callback)
{
    m_promiscuousReceive = callback;
}

} // namespace ns3::sgroute
