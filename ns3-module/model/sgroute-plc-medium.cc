#include "sgroute-plc-medium.h"

#include "sgroute-plc-channel.h"
#include "sgroute-router.h"

#include "ns3/abort.h"

namespace ns3::sgroute
{

PlcMedium*
PlcMedium::Of(Ptr<Channel> channel)
{
    NS_ABORT_MSG_UNLESS(channel, "a PlcNetDevice is not attached to a channel");
    return StaticCast<PlcChannel>(channel)->m_medium.get();
}

void
PlcMedium::RequireUnbuilt(const char* change) const
{
    NS_ABORT_MSG_IF(m_medium, "cannot " << change << " once the power line is in use");
}

const sgr_profile&
PlcMedium::GetProfile() const
{
    return m_profile;
}

void
PlcMedium::SetProfile(const sgr_profile& profile)
{
    RequireUnbuilt("change a setting");
    m_profile = profile;
}

void
PlcMedium::SetStream(int64_t stream)
{
    m_seeds->SetStream(stream);
}

uint32_t
PlcMedium::Add(Ptr<PlcNetDevice> device)
{
    RequireUnbuilt("attach a device");
    m_devices.push_back(device);
    return m_stations[device->GetAddress()] = m_devices.size() - 1;
}

const std::vector<Ptr<PlcNetDevice>>&
PlcMedium::GetDevices() const
{
    return m_devices;
}

uint32_t
PlcMedium::GetStation(const Address& address) const
{
    auto found = m_stations.find(address);
    return found == m_stations.end() ? SGR_STATION_NONE : found->second;
}

uint32_t
PlcMedium::GetStation(Ptr<NetDevice> device) const
{
    uint32_t station = GetStation(device->GetAddress());
    NS_ABORT_MSG_IF(station == SGR_STATION_NONE,
                    "the device on node " << device->GetNode()->GetId()
                                          << " is not a PlcNetDevice of this channel");
    return station;
}

Mac48Address
PlcMedium::GetMac(uint32_t station) const
{
    return Mac48Address::ConvertFrom(m_devices[station]->GetAddress());
}

void
PlcMedium::SetLink(const sgr_link_spec& link)
{
    NS_ABORT_MSG_IF(link.source == link.target, "a link needs two different devices");
    if (!m_medium)
    {
        m_links.push_back(link);
        return;
    }
    NS_ABORT_MSG_UNLESS(sgr_medium_set_link(m_medium.get(), &link), "out of memory");
}

uint32_t
PlcMedium::NumberBus(uint32_t name)
{
    RequireUnbuilt("change the cables");
    return m_buses.emplace(name, m_buses.size()).first->second;
}

void
PlcMedium::AddCable(uint32_t fromBus, uint32_t toBus, double lengthMetres)
{
    m_cables.push_back({NumberBus(fromBus), NumberBus(toBus), lengthMetres});
}

void
PlcMedium::Connect(uint32_t station, uint32_t bus, uint8_t phases)
{
    m_taps[station] = {NumberBus(bus), phases, false};
}

std::vector<sgr_link_spec>
PlcMedium::FindCableLinks(uint64_t seed) const
{
    std::vector<uint32_t> stations;
    std::vector<sgr_tap> taps;
    for (auto [station, tap] : m_taps)
    {
        Ptr<Router> router = m_devices[station]->GetNode()->GetObject<Router>();
        tap.root = router && router->IsRoot();
        stations.push_back(station);
        taps.push_back(tap);
    }
    const sgr_feeder feeder{m_cables.data(),
                            m_cables.size(),
                            taps.data(),
                            static_cast<uint32_t>(taps.size()),
                            static_cast<uint32_t>(m_buses.size())};
    size_t count = sgr_channel_feeder(&m_profile, seed, &feeder, nullptr, 0);
    NS_ABORT_MSG_IF(count == SIZE_MAX, "out of memory");
    std::vector<sgr_link_spec> links(count);
    sgr_channel_feeder(&m_profile, seed, &feeder, links.data(), count);
    for (sgr_link_spec& link : links)
    {
        link.source = stations[link.source];
        link.target = stations[link.target];
    }
    return links;
}

sgr_medium*
PlcMedium::Get()
{
    if (m_medium)
    {
        return m_medium.get();
    }
    if (const char* problem = sgr_profile_problem(&m_profile))
    {
        NS_FATAL_ERROR(m_profile.name << ": " << problem);
    }
    sgr_medium_user user{};
    user.context = this;
    user.aired = [](void* self, const sgr_transfer* transfer) {
        static_cast<PlcMedium*>(self)->Aired(*transfer);
    };
    user.received = [](void* self, uint32_t station, const sgr_transfer* transfer, uint8_t lqi) {
        static_cast<PlcMedium*>(self)->Received(station, *transfer, lqi);
    };
    user.sent = [](void* self, const sgr_transfer* transfer, const sgr_outcome* outcome) {
        static_cast<PlcMedium*>(self)->Sent(*transfer, *outcome);
    };
    user.depleted = [](void* self, uint32_t station) {
        Simulator::ScheduleNow(
            [self, station] { static_cast<PlcMedium*>(self)->depleted(station); });
    };
    uint64_t seed = m_seeds->GetInteger(0, UINT32_MAX - 1);
    m_medium.reset(sgr_medium_new(&m_profile, m_devices.size(), seed, &user));
    NS_ABORT_MSG_UNLESS(m_medium, "out of memory");
    // A link that was given by itself overrides the cables.
    for (const auto& links : {FindCableLinks(seed), std::exchange(m_links, {})})
    {
        for (const sgr_link_spec& link : links)
        {
            SetLink(link);
        }
    }
    return m_medium.get();
}

sgr_loss
PlcMedium::Transmit(uint32_t station, const Frame& frame)
{
    if (frame.packet->GetSize() > m_profile.mtu)
    {
        return SGR_LOSS_TOO_BIG;
    }
    sgr_transfer transfer{};
    transfer.source = station;
    transfer.target = frame.to.IsGroup() ? SGR_STATION_ALL : GetStation(frame.to);
    transfer.octets = frame.packet->GetSize();
    transfer.note = ++m_lastNote;
    sgr_loss loss = sgr_medium_transmit(Get(), LibraryNow(), &transfer, nullptr, 0);
    if (loss == SGR_LOSS_NONE)
    {
        m_frames.emplace(transfer.note, frame);
        FollowDeadline();
    }
    return loss;
}

void
PlcMedium::SetUp(uint32_t station, bool up)
{
    sgr_medium_set_up(Get(), LibraryNow(), station, up);
    FollowDeadline();
}

void
PlcMedium::FollowDeadline()
{
    if (sgr_time deadline = sgr_medium_deadline(m_medium.get()); deadline < m_stepAt)
    {
        m_step.Cancel();
        m_stepAt = deadline;
        m_step = Simulator::Schedule(DelayUntil(deadline), &PlcMedium::Step, this);
    }
}

void
PlcMedium::Step()
{
    // One at a time, so that what a frame sets off in its receivers keeps its place in the order.
    if (sgr_medium_deadline(m_medium.get()) <= LibraryNow())
    {
        sgr_medium_step(m_medium.get());
    }
    m_stepAt = SGR_NEVER;
    FollowDeadline();
}

void
PlcMedium::Aired(const sgr_transfer& transfer)
{
    const Frame& frame = m_frames.at(transfer.note);
    m_devices[transfer.source]->Sniff(frame.packet,
                                      frame.protocol,
                                      GetMac(transfer.source),
                                      frame.to);
}

void
PlcMedium::Received(uint32_t station, const sgr_transfer& transfer, uint8_t lqi)
{
    const Frame& frame = m_frames.at(transfer.note);
    Simulator::ScheduleWithContext(m_devices[station]->GetNode()->GetId(),
                                   Time(0),
                                   &PlcNetDevice::Receive,
                                   m_devices[station],
                                   frame.packet->Copy(),
                                   frame.protocol,
                                   GetMac(transfer.source),
                                   frame.to,
                                   lqi);
}

void
PlcMedium::Sent(const sgr_transfer& transfer, const sgr_outcome& outcome)
{
    Frame frame = m_frames.extract(transfer.note).mapped();
    m_devices[transfer.source]->m_txEndTrace(frame.packet,
                                             outcome.attempts,
                                             sgr_loss_name(outcome.loss));
}

void
PlcMedium::Dispose()
{
    m_devices.clear();
    m_frames.clear();
}

} // namespace ns3::sgroute
