#include "sgroute-lcsm-applications.h"

#include "sgroute-compat.h"

#include "ns3/abort.h"
#include "ns3/simulator.h"
#include "ns3/uinteger.h"

namespace ns3::sgroute
{

NS_OBJECT_ENSURE_REGISTERED(LcsmMeter);
NS_OBJECT_ENSURE_REGISTERED(LcsmConcentrator);

TypeId
LcsmApplication::GetTypeId()
{
    static TypeId tid =
        TypeId("ns3::sgroute::LcsmApplication")
            .SetParent<Application>()
            .SetGroupName("Sgroute")
            .AddAttribute("Interval",
                          "Time between a meter's readings, or a concentrator's polls; 0 for none",
                          TimeValue(Time(0)),
                          MakeTimeAccessor(&LcsmApplication::m_interval),
                          MakeTimeChecker(Time(0)));
    return tid;
}

void
LcsmApplication::StartApplication()
{
    Ptr<Node> node = GetNode();
    for (uint32_t i = 0; !m_device && i < node->GetNDevices(); i++)
    {
        m_device = DynamicCast<MeshNetDevice>(node->GetDevice(i));
    }
    NS_ABORT_MSG_UNLESS(m_device, "node " << node->GetId() << " has no MeshNetDevice for LCSM");
    node->RegisterProtocolHandler(MakeCallback(&LcsmApplication::Handle, this),
                                  LOWPAN_ETHERTYPE,
                                  m_device);
    if (!m_interval.IsZero())
    {
        Repeat();
    }
}

void
LcsmApplication::StopApplication()
{
    m_next.Cancel();
    GetNode()->UnregisterProtocolHandler(MakeCallback(&LcsmApplication::Handle, this));
    m_device = nullptr;
}

void
LcsmApplication::Repeat()
{
    Tick();
    m_next = Simulator::Schedule(m_interval, &LcsmApplication::Repeat, this);
}

void
LcsmApplication::Handle(Ptr<NetDevice>,
                        Ptr<const Packet> packet,
                        uint16_t,
                        const Address& from,
                        const Address&,
                        NetDevice::PacketType)
{
    if (m_device)
    {
        Receive(packet, from);
    }
}

void
LcsmApplication::DoDispose()
{
    m_device = nullptr;
    Application::DoDispose();
}

TypeId
LcsmMeter::GetTypeId()
{
    static TypeId tid = TypeId("ns3::sgroute::LcsmMeter")
                            .SetParent<LcsmApplication>()
                            .SetGroupName("Sgroute")
                            .AddConstructor<LcsmMeter>()
                            .AddAttribute("ReadingSize",
                                          "Octets in a reading",
                                          UintegerValue(32),
                                          MakeUintegerAccessor(&LcsmMeter::m_readingSize),
                                          MakeUintegerChecker<uint16_t>(1))
                            .AddTraceSource("Tx",
                                            "A reading was taken",
                                            MakeTraceSourceAccessor(&LcsmMeter::m_txTrace),
                                            "ns3::Packet::TracedCallback");
    return tid;
}

Ptr<Packet>
LcsmMeter::TakeReading()
{
    auto reading = Create<Packet>(m_readingSize);
    m_txTrace(reading);
    return reading;
}

void
LcsmMeter::Receive(Ptr<const Packet>, const Address& from)
{
    m_device->Send(TakeReading(), from, 0);
}

void
LcsmMeter::Tick()
{
    m_device->SendToRoot(TakeReading());
}

TypeId
LcsmConcentrator::GetTypeId()
{
    static TypeId tid = TypeId("ns3::sgroute::LcsmConcentrator")
                            .SetParent<LcsmApplication>()
                            .SetGroupName("Sgroute")
                            .AddConstructor<LcsmConcentrator>()
                            .AddTraceSource("Rx",
                                            "A reading arrived from a meter",
                                            MakeTraceSourceAccessor(&LcsmConcentrator::m_rxTrace),
                                            "ns3::Packet::AddressTracedCallback");
    return tid;
}

void
LcsmConcentrator::Poll(const Address& meter)
{
    NS_ABORT_MSG_UNLESS(m_device, "a concentrator can poll only while it is running");
    m_device->Send(Create<Packet>(1), meter, 0);
}

uint64_t
LcsmConcentrator::GetReceived() const
{
    return m_received;
}

void
LcsmConcentrator::Receive(Ptr<const Packet> packet, const Address& from)
{
    m_received++;
    m_rxTrace(packet, from);
}

void
LcsmConcentrator::Tick()
{
    for (const Router::Route& route : GetNode()->GetObject<Router>()->GetRoutes())
    {
        Poll(route.destination);
    }
}

} // namespace ns3::sgroute
