#ifndef SGROUTE_PLC_CHANNEL_H
#define SGROUTE_PLC_CHANNEL_H

#include "ns3/channel.h"
#include "ns3/net-device.h"

#include <memory>

namespace ns3::sgroute
{

class PlcMedium;

/**
 * @ingroup sgroute
 * A power line: sgroute's shared-medium model, with directed links that are given one by one or
 * follow from cables. Links may change at any time; everything else is fixed once the first frame
 * is sent.
 */
class PlcChannel : public Channel
{
  public:
    static TypeId GetTypeId();

    PlcChannel();
    ~PlcChannel() override;

    /// Changes a setting of the profile, by the name that it has in a scenario's [medium] table.
    void Set(const std::string& setting, double value);

    /// Adds or changes one direction of a link, by its signal-to-noise ratio.
    void SetLinkSnr(Ptr<NetDevice> from, Ptr<NetDevice> to, double snrDb);

    /// Adds or changes one direction of a link, by the share of frames that arrive. 0 cuts it.
    void SetLinkDelivery(Ptr<NetDevice> from, Ptr<NetDevice> to, double share);

    /// Lays a cable between two buses, which are numbered freely.
    void AddCable(uint32_t fromBus, uint32_t toBus, double lengthMetres);

    /// Connects a device to a bus. `phases` has a bit for each of the three.
    void Connect(Ptr<NetDevice> device, uint32_t bus, uint8_t phases = 7);

    /// @return the number of streams used
    int64_t AssignStreams(int64_t stream);

    std::size_t GetNDevices() const override;
    Ptr<NetDevice> GetDevice(std::size_t index) const override;

  protected:
    void DoDispose() override;

  private:
    friend class PlcMedium;

    void SetProfile(std::string name);
    std::string GetProfile() const;

    std::unique_ptr<PlcMedium> m_medium;
};

} // namespace ns3::sgroute

#endif
