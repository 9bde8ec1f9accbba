#include "sgroute-plc-channel.h"

#include "sgroute-plc-medium.h"

#include "ns3/abort.h"
#include "ns3/string.h"

#include <cmath>

namespace ns3::sgroute
{

NS_OBJECT_ENSURE_REGISTERED(PlcChannel);

TypeId
PlcChannel::GetTypeId()
{
    static TypeId tid =
        TypeId("ns3::sgroute::PlcChannel")
            .SetParent<Channel>()
            .SetGroupName("Sgroute")
            .AddConstructor<PlcChannel>()
            .AddAttribute("Profile",
                          "g3-cenelec-a, g3-fcc, plc-bus or ideal; changing it resets the settings",
                          StringValue("g3-cenelec-a"),
                          MakeStringAccessor(&PlcChannel::SetProfile, &PlcChannel::GetProfile),
                          MakeStringChecker());
    return tid;
}

PlcChannel::PlcChannel()
    : m_medium(std::make_unique<PlcMedium>())
{
}

PlcChannel::~PlcChannel() = default;

void
PlcChannel::SetProfile(std::string name) // NOLINT(performance-unnecessary-value-param): accessor
{
    const sgr_profile* profile = sgr_profile_find(name.c_str());
    auto nameAt = [](size_t index) {
        return sgr_profile_at(index) ? sgr_profile_at(index)->name : nullptr;
    };
    if (!profile)
    {
        NS_FATAL_ERROR("unknown profile \"" << name << "\"; choose from " << Listed(nameAt));
    }
    m_medium->SetProfile(*profile);
}

std::string
PlcChannel::GetProfile() const
{
    return m_medium->GetProfile().name;
}

void
PlcChannel::Set(const std::string& setting, double value)
{
    sgr_profile profile = m_medium->GetProfile();
    for (size_t i = 0; const sgr_setting* row = sgr_setting_at(&profile, i); i++)
    {
        if (setting == row->name)
        {
            NS_ABORT_MSG_UNLESS(sgr_setting_set(row, &profile, value),
                                setting << " must be a " << (row->whole ? "whole " : "")
                                        << "number from " << row->minimum << " to " << row->maximum
                                        << ", not " << value);
            m_medium->SetProfile(profile);
            return;
        }
    }
    auto nameAt = [&profile](size_t index) {
        return sgr_setting_at(&profile, index) ? sgr_setting_at(&profile, index)->name : nullptr;
    };
    NS_FATAL_ERROR(profile.name << " has no setting \"" << setting << "\"; choose from "
                                << Listed(nameAt));
}

void
PlcChannel::SetLinkSnr(Ptr<NetDevice> from, Ptr<NetDevice> to, double snrDb)
{
    NS_ABORT_MSG_UNLESS(std::isfinite(snrDb), "a link's SNR must be finite, not " << snrDb);
    m_medium->SetLink(
        {m_medium->GetStation(from), m_medium->GetStation(to), static_cast<float>(snrDb), 1, 0});
}

void
PlcChannel::SetLinkDelivery(Ptr<NetDevice> from, Ptr<NetDevice> to, double share)
{
    NS_ABORT_MSG_UNLESS(share >= 0 && share <= 1,
                        "a link's delivery must be from 0 to 1, not " << share);
    m_medium->SetLink(
        {m_medium->GetStation(from), m_medium->GetStation(to), NAN, static_cast<float>(share), 0});
}

void
PlcChannel::AddCable(uint32_t fromBus, uint32_t toBus, double lengthMetres)
{
    NS_ABORT_MSG_UNLESS(lengthMetres >= 0 && std::isfinite(lengthMetres),
                        "the cable from bus " << fromBus << " to bus " << toBus << " cannot be "
                                              << lengthMetres << " m long");
    m_medium->AddCable(fromBus, toBus, lengthMetres);
}

void
PlcChannel::Connect(Ptr<NetDevice> device, uint32_t bus, uint8_t phases)
{
    NS_ABORT_MSG_UNLESS(phases >= 1 && phases <= 7, "phases must be from 1 to 7, not " << +phases);
    m_medium->Connect(m_medium->GetStation(device), bus, phases);
}

int64_t
PlcChannel::AssignStreams(int64_t stream)
{
    m_medium->SetStream(stream);
    return 1;
}

std::size_t
PlcChannel::GetNDevices() const
{
    return m_medium->GetDevices().size();
}

Ptr<NetDevice>
PlcChannel::GetDevice(std::size_t index) const
{
    return m_medium->GetDevices().at(index);
}

void
PlcChannel::DoDispose()
{
    m_medium->Dispose();
    Channel::DoDispose();
}

} // namespace ns3::sgroute
