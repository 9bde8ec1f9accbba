#ifndef SGROUTE_PLC_HELPER_H
#define SGROUTE_PLC_HELPER_H

#include "ns3/net-device-container.h"
#include "ns3/node-container.h"
#include "ns3/trace-helper.h"

namespace ns3
{

namespace sgroute
{
class PlcChannel;
}

/**
 * @ingroup sgroute
 * Puts nodes on a power line. The name leaves PlcHelper to other modules.
 */
class SgroutePlcHelper : public PcapHelperForDevice
{
  public:
    /// Gives each node a sgroute::PlcNetDevice on the channel.
    NetDeviceContainer Install(const NodeContainer& nodes, Ptr<sgroute::PlcChannel> channel) const;

  private:
    void EnablePcapInternal(std::string prefix,
                            Ptr<NetDevice> device,
                            bool promiscuous,
                            bool explicitFilename) override;
};

} // namespace ns3

#endif
