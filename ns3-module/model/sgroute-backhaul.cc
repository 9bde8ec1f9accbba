#include "sgroute-backhaul.h"

#include "sgroute-host.h"

#include "ns3/boolean.h"
#include "ns3/channel.h"

namespace ns3::sgroute
{

NS_OBJECT_ENSURE_REGISTERED(Backhaul);

TypeId
Backhaul::GetTypeId()
{
    static TypeId tid = TypeId("ns3::sgroute::Backhaul")
                            .SetParent<Object>()
                            .SetGroupName("Sgroute")
                            .AddAttribute("Delay",
                                          "Time from a node to the controller, or back",
                                          TimeValue(MilliSeconds(5)),
                                          MakeTimeAccessor(&Backhaul::m_delay),
                                          MakeTimeChecker(Time(0)))
                            .AddAttribute("Up",
                                          "Whether messages arrive",
                                          BooleanValue(true),
                                          MakeBooleanAccessor(&Backhaul::m_up),
                                          MakeBooleanChecker());
    return tid;
}

Ptr<Backhaul>
Backhaul::Of(Ptr<NetDevice> device)
{
    Ptr<Channel> channel = device->GetChannel();
    NS_ABORT_MSG_UNLESS(channel, "sgroute needs a device that is attached to a channel");
    if (!channel->GetObject<Backhaul>())
    {
        channel->AggregateObject(CreateObject<Backhaul>());
    }
    return channel->GetObject<Backhaul>();
}

void
Backhaul::Attach(const Bytes& address, Host* host)
{
    m_hosts[address] = host;
}

void
Backhaul::Detach(const Bytes& address)
{
    m_hosts.erase(address);
}

void
Backhaul::Send(const Bytes& from,
               const Bytes& to,
               Ptr<const Packet> packet,
               const std::function<void(const sgr_outcome&)>& done)
{
    uint32_t sender = m_hosts.at(from)->GetNode()->GetId();
    Simulator::ScheduleWithContext(sender, m_delay, [this, from, to, packet, done] {
        auto target = m_hosts.find(to);
        bool arrives = m_up && target != m_hosts.end();
        if (arrives)
        {
            Host* host = target->second;
            host->Later([host, from, packet] { host->Receive(SGR_FRAME_BACKHAUL, from, packet); });
        }
        done({sizeof(sgr_outcome), arrives ? SGR_LOSS_NONE : SGR_LOSS_NO_ACK, 1});
    });
}

} // namespace ns3::sgroute
