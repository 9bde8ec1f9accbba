#include "sgroute-plc-net-device.h"

#include "sgroute-compat.h"
#include "sgroute-plc-channel.h"
#include "sgroute-plc-medium.h"

#include "ns3/ethernet-header.h"

namespace ns3::sgroute
{

NS_OBJECT_ENSURE_REGISTERED(PlcNetDevice);

namespace
{

/// Before 3.41, ns-3's 6LoWPAN labels its frames as IPv6, which Wireshark then fails to read.
uint16_t
TrueEtherType(Ptr<const Packet> packet, uint16_t label)
{
    uint8_t start[6] = {};
    packet->CopyData(start, sizeof start);
    bool isIpv6 = start[0] >> 4 == 6 && 40U + (start[4] << 8) + start[5] == packet->GetSize();
    return label == IPV6_ETHERTYPE && !isIpv6 ? LOWPAN_ETHERTYPE : label;
}

} // namespace

TypeId
PlcNetDevice::GetTypeId()
{
    static TypeId tid =
        TypeId("ns3::sgroute::PlcNetDevice")
            .SetParent<SwitchedNetDevice>()
            .SetGroupName("Sgroute")
            .AddConstructor<PlcNetDevice>()
            .AddTraceSource("MacTx",
                            "A packet came from the layer above",
                            MakeTraceSourceAccessor(&PlcNetDevice::m_txTrace),
                            "ns3::Packet::TracedCallback")
            .AddTraceSource("MacTxEnd",
                            "The MAC is done with a packet: its attempts, and \"none\" or a loss",
                            MakeTraceSourceAccessor(&PlcNetDevice::m_txEndTrace),
                            "ns3::sgroute::PlcNetDevice::TxEndTracedCallback")
            .AddTraceSource("MacRx",
                            "A packet arrived: its sender, and its LQI on G3-PLC's scale",
                            MakeTraceSourceAccessor(&PlcNetDevice::m_rxTrace),
                            "ns3::sgroute::PlcNetDevice::RxTracedCallback")
            .AddTraceSource("Sniffer",
                            "A packet first went out, or arrived, shown as an Ethernet frame",
                            MakeTraceSourceAccessor(&PlcNetDevice::m_snifferTrace),
                            "ns3::Packet::TracedCallback");
    return tid;
}

PlcNetDevice::PlcNetDevice() = default;
PlcNetDevice::~PlcNetDevice() = default;

void
PlcNetDevice::Attach(Ptr<PlcChannel> channel)
{
    m_channel = channel;
    m_station = PlcMedium::Of(channel)->Add(this);
}

bool
PlcNetDevice::Send(Ptr<Packet> packet, const Address& destination, uint16_t protocol)
{
    m_txTrace(packet);
    sgr_loss loss = PlcMedium::Of(m_channel)->Transmit(
        m_station,
        {packet, protocol, Mac48Address::ConvertFrom(destination)});
    if (loss != SGR_LOSS_NONE)
    {
        m_txEndTrace(packet, 0, sgr_loss_name(loss));
    }
    return loss == SGR_LOSS_NONE;
}

void
PlcNetDevice::Receive(Ptr<const Packet> packet,
                      uint16_t protocol,
                      Mac48Address from,
                      Mac48Address to,
                      uint8_t lqi)
{
    Sniff(packet, protocol, from, to);
    m_rxTrace(packet, from, lqi);
    ForwardUp(packet, protocol, from, to);
}

void
PlcNetDevice::Sniff(Ptr<const Packet> packet, uint16_t protocol, Mac48Address from, Mac48Address to)
{
    if (!m_snifferTrace.IsEmpty())
    {
        EthernetHeader header(false);
        header.SetSource(from);
        header.SetDestination(to);
        header.SetLengthType(TrueEtherType(packet, protocol));
        Ptr<Packet> frame = packet->Copy();
        frame->AddHeader(header);
        m_snifferTrace(frame);
    }
}

void
PlcNetDevice::Switch(bool up)
{
    PlcMedium::Of(m_channel)->SetUp(m_station, up);
}

Ptr<Channel>
PlcNetDevice::GetChannel() const
{
    return m_channel;
}

uint16_t
PlcNetDevice::GetMtu() const
{
    return PlcMedium::Of(m_channel)->GetProfile().mtu;
}

void
PlcNetDevice::DoDispose()
{
    m_channel = nullptr;
    SwitchedNetDevice::DoDispose();
}

} // namespace ns3::sgroute
