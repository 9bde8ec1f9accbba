#include "sgroute-link.h"
#include "sgroute-listen.h"
#include "sgroute-plc-medium.h"
#include "sgroute-plc-net-device.h"

#include "ns3/channel.h"

namespace ns3::sgroute
{

namespace
{

class PlcLink : public Link
{
  public:
    explicit PlcLink(Ptr<PlcNetDevice> device)
        : Link(device),
          m_medium(PlcMedium::Of(device->GetChannel())),
          m_station(m_medium->GetStation(device->GetAddress()))
    {
    }

    void Connect(Ptr<NetDevice> device)
    {
        Ptr<PlcLink> self = this;
        ConnectTrace(device, "MacTx", MakeCallback(&PlcLink::Queued, self));
        ConnectTrace(device, "MacTxEnd", MakeCallback(&PlcLink::Finished, self));
        ConnectTrace(device, "MacRx", MakeCallback(&PlcLink::Received, self));
    }

    void Describe(const Address& neighbour, sgr_link& link) const override
    {
        if (uint32_t other = m_medium->GetStation(neighbour); other < SGR_STATION_NONE)
        {
            sgr_medium_link(m_medium->Get(), m_station, other, &link);
        }
    }

    void Describe(sgr_status& status) const override
    {
        sgr_medium_status(m_medium->Get(), m_station, &status);
    }

  private:
    const sgr_profile* GetProfile() const override
    {
        return &m_medium->GetProfile();
    }

    void Finished(Ptr<const Packet> packet, uint8_t attempts, const std::string& loss)
    {
        Ended(packet, LossNamed(loss), attempts);
    }

    void Received(Ptr<const Packet>, const Address& from, uint8_t lqi)
    {
        Heard({from, lqi});
    }

    PlcMedium* m_medium;
    uint32_t m_station;
};

} // namespace

Ptr<Link>
MakePlcLink(Ptr<NetDevice> device)
{
    auto plc = DynamicCast<PlcNetDevice>(device);
    if (!plc)
    {
        return nullptr;
    }
    auto link = Create<PlcLink>(plc);
    link->Connect(plc);
    return link;
}

} // namespace ns3::sgroute
