#include "sgroute-link.h"

#include "sgroute-compat.h"
#include "sgroute-plc-net-device.h"

#include "ns3/channel.h"
#include "ns3/lr-wpan-net-device.h"
#include "ns3/sixlowpan-net-device.h"
#include "ns3/tag.h"
#include "ns3/wifi-net-device.h"

namespace ns3::sgroute
{

namespace
{

/// How long a frame may take to reach the MAC. ARP and neighbour discovery give up within 4 s.
constexpr double PATIENCE_SECONDS = 5;

class TicketTag : public Tag
{
  public:
    static TypeId GetTypeId()
    {
        static TypeId tid = TypeId("ns3::sgroute::TicketTag")
                                .SetParent<Tag>()
                                .SetGroupName("Sgroute")
                                .AddConstructor<TicketTag>();
        return tid;
    }

    TypeId GetInstanceTypeId() const override
    {
        return GetTypeId();
    }

    uint32_t GetSerializedSize() const override
    {
        return sizeof number;
    }

    void Serialize(TagBuffer buffer) const override
    {
        buffer.WriteU64(number);
    }

    void Deserialize(TagBuffer buffer) override
    {
        number = buffer.ReadU64();
    }

    void Print(std::ostream& stream) const override
    {
        stream << "ticket=" << number;
    }

    uint64_t number{0};
};

Ptr<NetDevice>
BelowLowpan(Ptr<NetDevice> device)
{
    auto lowpan = DynamicCast<SixLowPanNetDevice>(device);
    return lowpan ? lowpan->GetNetDevice() : device;
}

} // namespace

Ptr<Link>
Link::For(Ptr<NetDevice> device)
{
    device = BelowLowpan(device);
    Ptr<Link> link = MakeWifiLink(device);
    link = link ? link : MakeLrWpanLink(device);
    link = link ? link : MakePlcLink(device);
    return link ? link : Create<Link>(device);
}

bool
Link::IsKnown(Ptr<NetDevice> device)
{
    device = BelowLowpan(device);
    return DynamicCast<WifiNetDevice>(device) || DynamicCast<LrWpanNetDevice>(device) ||
           DynamicCast<PlcNetDevice>(device);
}

Link::Link(Ptr<NetDevice> device)
    : m_device(device)
{
}

Ptr<NetDevice>
Link::GetDevice() const
{
    return m_device;
}

bool
Link::HasFeedback() const
{
    return GetProfile() != nullptr;
}

bool
Link::HasEtherTypes() const
{
    return true;
}

const sgr_profile*
Link::GetProfile() const
{
    return nullptr;
}

void
Link::LimitQueue(uint16_t)
{
}

sgr_loss
Link::Send(Ptr<Packet> packet, Frame frame, const std::function<bool()>& push)
{
    if (!HasFeedback())
    {
        return push() ? SGR_LOSS_NONE : SGR_LOSS_QUEUE_FULL;
    }
    auto status = Sized<sgr_status>();
    Describe(status);
    if (status.queue_length >= status.queue_capacity)
    {
        return SGR_LOSS_QUEUE_FULL;
    }
    // Tags travel on to other nodes, so no two links may use one number.
    static uint64_t issued = 0;
    TicketTag tag;
    tag.number = ++issued;
    packet->ReplacePacketTag(tag);
    Ticket& ticket = m_tickets[tag.number];
    ticket.frame = std::move(frame);
    PrepareNext();
    if (!push())
    {
        sgr_loss loss = ticket.outcome.loss ? ticket.outcome.loss : SGR_LOSS_TOO_BIG;
        m_tickets.erase(tag.number);
        return loss;
    }
    if (!ticket.reachedMac)
    {
        Simulator::Schedule(Seconds(PATIENCE_SECONDS),
                            &Link::GiveUpUnlessQueued,
                            Ptr<Link>(this),
                            tag.number);
    }
    return SGR_LOSS_NONE;
}

// IP, address resolution and queue discs each drop packets, and the MAC never hears of those.
void
Link::GiveUpUnlessQueued(uint64_t number)
{
    auto found = m_tickets.find(number);
    if (found != m_tickets.end() && !found->second.reachedMac)
    {
        found->second.outcome.loss = SGR_LOSS_TIMEOUT;
        Settle(number);
    }
}

Link::Tickets::iterator
Link::Find(Ptr<const Packet> piece)
{
    TicketTag tag;
    return piece->PeekPacketTag(tag) ? m_tickets.find(tag.number) : m_tickets.end();
}

void
Link::Queued(Ptr<const Packet> piece)
{
    if (auto found = Find(piece); found != m_tickets.end())
    {
        found->second.pieces++;
        found->second.reachedMac = true;
    }
}

void
Link::Attempted(Ptr<const Packet> piece)
{
    if (auto found = Find(piece); found != m_tickets.end())
    {
        found->second.attempts++;
    }
}

void
Link::Ended(Ptr<const Packet> piece, sgr_loss loss, uint8_t attempts)
{
    auto found = Find(piece);
    if (found == m_tickets.end() || found->second.pieces == 0)
    {
        return;
    }
    Ticket& ticket = found->second;
    ticket.outcome.attempts = std::max({ticket.outcome.attempts, ticket.attempts, attempts});
    ticket.outcome.loss = ticket.outcome.loss ? ticket.outcome.loss : loss;
    ticket.attempts = 0;
    if (--ticket.pieces == 0)
    {
        // The protocol may send again at once, which a MAC cannot take from inside its own trace.
        Simulator::ScheduleWithContext(m_device->GetNode()->GetId(),
                                       Time(0),
                                       &Link::Settle,
                                       Ptr<Link>(this),
                                       found->first);
    }
}

void
Link::Settle(uint64_t number)
{
    auto found = m_tickets.find(number);
    if (found != m_tickets.end() && found->second.pieces == 0)
    {
        Ticket ticket = std::move(m_tickets.extract(found).mapped());
        PrepareNext();
        ticket.frame.done(ticket.outcome);
    }
}

void
Link::Abandon()
{
    for (auto& [number, ticket] : std::exchange(m_tickets, {}))
    {
        ticket.outcome.loss = SGR_LOSS_NODE_DOWN;
        ticket.frame.done(ticket.outcome);
    }
}

void
Link::PrepareNext()
{
}

const Link::Frame*
Link::GetNext(bool broadcast) const
{
    for (const auto& [number, ticket] : m_tickets)
    {
        if (ticket.frame.to.IsInvalid() == broadcast)
        {
            return &ticket.frame;
        }
    }
    return nullptr;
}

size_t
Link::CountFrames() const
{
    return m_tickets.size();
}

void
Link::Heard(const Reception& reception)
{
    m_reception = reception;
    m_receivedAt = Now();
    m_lqi[reception.from] = reception.lqi;
}

Link::Reception
Link::GetReception() const
{
    return m_receivedAt == Now() ? m_reception : Reception{};
}

void
Link::Describe(sgr_network& network) const
{
    if (HasFeedback())
    {
        sgr_phy_describe(GetProfile(), &network);
    }
    network.no_link_acks = !HasFeedback();
    Ptr<Channel> channel = m_device->GetChannel();
    network.nodes = channel ? channel->GetNDevices() : 0;
}

void
Link::Describe(const Address& neighbour, sgr_link& link) const
{
    if (auto heard = m_lqi.find(neighbour); heard != m_lqi.end())
    {
        link.inbound = {true, heard->second, SGR_MODULATION_BPSK, 0, 0};
    }
}

void
Link::Describe(sgr_status&) const
{
}

void
Link::Dispose()
{
    m_tickets.clear();
    m_device = nullptr;
}

} // namespace ns3::sgroute
