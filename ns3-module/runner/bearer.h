#ifndef SGROUTE_RUNNER_BEARER_H
#define SGROUTE_RUNNER_BEARER_H

#include "../model/sgroute-listen.h"
#include "job.h"

#include "ns3/net-device-container.h"
#include "ns3/node-container.h"
#include "ns3/pcap-file-wrapper.h"

#include <functional>
#include <memory>

namespace ns3::sgroute::runner
{

/// A scenario's medium in ns-3: a device for each node, the links, and what was spent on them.
class Bearer
{
  public:
    /// Wi-Fi, LR-WPAN, or the power-line channel for every other medium.
    static std::unique_ptr<Bearer> Make(const Job& job, const NodeContainer& nodes);

    virtual ~Bearer() = default;

    virtual void SetLink(const sgr_link_spec& link) = 0;
    virtual void SetUp(uint32_t node, bool up) = 0;
    virtual void SetBattery(uint32_t node, double joules) = 0;
    virtual sgr_station_totals GetTotals(uint32_t node) = 0;

    /// Writes every frame to a file as its sender puts it on the medium.
    virtual void Capture(const std::string& path) = 0;

    NetDeviceContainer devices;
    std::function<void(uint32_t node)> depleted;
    /// A MAC has given up on a packet. LR-WPAN never calls it: only sgroute's protocols run there.
    std::function<void(uint32_t node, Ptr<const Packet>, sgr_loss)> lost{[](const auto&...) {}};

    /// A MAC took another frame's acknowledgement for its own, so only the runner knows of the
    /// loss.
    std::function<void(Ptr<const Packet>)> vanished;

  protected:
    Ptr<PcapFileWrapper> m_capture;
};

std::unique_ptr<Bearer> MakeWifi(const Job& job, const NodeContainer& nodes);
std::unique_ptr<Bearer> MakeLrWpan(const Job& job, const NodeContainer& nodes);

} // namespace ns3::sgroute::runner

#endif
