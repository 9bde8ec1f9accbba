#include "../model/sgroute-compat.h"
#include "../model/sgroute-mesh-host.h"
#include "radio.h"

#include "ns3/double.h"
#include "ns3/lr-wpan-mac-header.h"
#include "ns3/lr-wpan-mac.h"
#include "ns3/lr-wpan-net-device.h"
#include "ns3/lr-wpan-phy.h"
#include "ns3/mobility-model.h"
#include "ns3/single-model-spectrum-channel.h"
#include "ns3/trace-helper.h"

namespace ns3::sgroute::runner
{

namespace
{

class LrWpan : public Radio
{
  public:
    LrWpan(const Job& job, const NodeContainer& nodes)
        : Radio(job, nodes),
          m_queued(nodes.GetN()),
          m_arrived(nodes.GetN())
    {
        auto channel = CreateObject<SingleModelSpectrumChannel>();
        for (uint32_t i = 0; i < nodes.GetN(); i++)
        {
            auto device = CreateObject<LrWpanNetDevice>();
            device->SetChannel(channel);
            nodes.Get(i)->AddDevice(device);
            const uint8_t number[] = {static_cast<uint8_t>((i + 1) >> 8),
                                      static_cast<uint8_t>(i + 1)};
            Mac16Address address;
            address.CopyFrom(number);
            device->SetAddress(address);
            device->GetMac()->SetPanId(0);
            device->GetMac()->SetMacMaxFrameRetries(
                static_cast<uint8_t>(m_profile.settings.retries));
            device->GetPhy()->SetMobility(nodes.Get(i)->GetObject<MobilityModel>());
            Watch(i, device);
            devices.Add(device);
        }
        // The radios send at 0 dBm, so a received power is also the channel's gain.
        auto phy = DynamicCast<LrWpanNetDevice>(devices.Get(0))->GetPhy();
        double noiseDbm = (10 * std::log10(Integral(*phy->GetNoisePowerSpectralDensity()))) + 30;
        channel->AddPropagationLossModel(MakeLossModel(noiseDbm));
        channel->SetAttribute("MaxLossDb", DoubleValue(-(noiseDbm + m_profile.settings.floor_db)));
    }

    void Capture(const std::string& path) override
    {
        m_capture = PcapHelper().CreateFile(path, std::ios::out, PcapHelper::DLT_IEEE802_15_4);
    }

  private:
    static uint32_t NodeAt(Mac16Address address)
    {
        bool group = address.IsBroadcast() || address.IsMulticast();
        return group ? SGR_STATION_ALL : ShortAddressOf(address) - 1U;
    }

    static Signal Describe(Ptr<const Packet> frame, LrWpanMacHeader& header)
    {
        frame->PeekHeader(header);
        return {frame, header.IsData() ? NodeAt(header.GetShortDstAddr()) : SGR_STATION_NONE, 0};
    }

    void Watch(uint32_t node, Ptr<LrWpanNetDevice> device)
    {
        using Frame = Ptr<const Packet>;
        Listen<Frame>(device->GetPhy(), "PhyTxBegin", [this, node](const Frame& frame) {
            LrWpanMacHeader header;
            Sent(node, Describe(frame, header));
        });
        Listen<Frame>(device->GetMac(), "MacRx", [this, node](const Frame& frame) {
            LrWpanMacHeader header;
            Signal signal = Describe(frame, header);
            if (signal.target == node)
            {
                m_arrived[NodeAt(header.GetShortSrcAddr())] = true;
            }
            // An acknowledgement has no address, so it is for whoever has something to send.
            if (header.IsData() || m_queued[node] > 0)
            {
                Received(node, NodeAt(header.GetShortSrcAddr()), signal);
            }
        });
        Listen<Frame>(device->GetMac(), "MacTxOk", [this, node](const Frame& frame) {
            LrWpanMacHeader header;
            if (Describe(frame, header).target < SGR_STATION_NONE && !m_arrived[node])
            {
                vanished(frame);
            }
        });
        Listen<Frame>(device->GetMac(), "MacTxEnqueue", [this, node](const Frame&) {
            QueueChanged(node, ++m_queued[node]);
        });
        Listen<Frame>(device->GetMac(), "MacTxDequeue", [this, node](const Frame&) {
            QueueChanged(node, --m_queued[node]);
            m_arrived[node] = false;
        });
    }

    std::vector<uint32_t> m_queued;
    std::vector<bool> m_arrived; ///< Whether the frame that each node is sending has been received
};

} // namespace

std::unique_ptr<Bearer>
MakeLrWpan(const Job& job, const NodeContainer& nodes)
{
    return std::make_unique<LrWpan>(job, nodes);
}

} // namespace ns3::sgroute::runner
