#include "../model/sgroute-compat.h"
#include "../model/sgroute-mesh-host.h"
#include "radio.h"

#include "ns3/double.h"
#include "ns3/propagation-delay-model.h"
#include "ns3/string.h"
#include "ns3/uinteger.h"
#include "ns3/wifi-mac-queue.h"
#include "ns3/wifi-mac.h"
#include "ns3/wifi-net-device.h"
#include "ns3/yans-wifi-helper.h"

namespace ns3::sgroute::runner
{

namespace
{

class Wifi : public Radio
{
  public:
    Wifi(const Job& job, const NodeContainer& nodes)
        : Radio(job, nodes)
    {
        // Thermal noise in the 20 MHz that ns-3 measures, at 290 K, and its default noise figure of
        // 7 dB.
        const double noiseDbm = (10 * std::log10(1.3803e-23 * 290 * 20e6)) + 30 + 7;
        const sgr_settings& settings = m_profile.settings;
        auto channel = CreateObject<YansWifiChannel>();
        channel->SetPropagationLossModel(MakeLossModel(noiseDbm));
        channel->SetPropagationDelayModel(CreateObject<ConstantSpeedPropagationDelayModel>());

        YansWifiPhyHelper phy;
        phy.SetChannel(channel);
        phy.SetPreambleDetectionModel("ns3::ThresholdPreambleDetectionModel",
                                      "MinimumRssi",
                                      DoubleValue(noiseDbm + settings.detect_db));
        phy.Set("CcaSensitivity", DoubleValue(noiseDbm + settings.sense_db));
        phy.Set("RxSensitivity", DoubleValue(noiseDbm + settings.floor_db));

        WifiHelper wifi;
        wifi.SetStandard(WIFI_STANDARD_80211b);
        wifi.SetRemoteStationManager("ns3::sgroute::MaraWifiManager",
                                     "DataMode",
                                     ModeAt(settings.bit_rate),
                                     "NonUnicastMode",
                                     ModeAt(settings.broadcast_bit_rate));
        WifiMacHelper mac;
        mac.SetType("ns3::AdhocWifiMac");
        devices = wifi.Install(phy, mac, nodes);
        for (uint32_t i = 0; i < devices.GetN(); i++)
        {
            Watch(i, DynamicCast<WifiNetDevice>(devices.Get(i)));
        }
    }

    void Capture(const std::string& path) override
    {
        m_capture = PcapHelper().CreateFile(path, std::ios::out, PcapHelper::DLT_IEEE802_11);
    }

  private:
    StringValue ModeAt(double bitsPerSecond) const
    {
        const char* const names[] = {"DsssRate1Mbps",
                                     "DsssRate2Mbps",
                                     "DsssRate5_5Mbps",
                                     "DsssRate11Mbps"};
        return {names[sgr_phy_mode_for_rate(&m_profile, bitsPerSecond)]};
    }

    static uint32_t NodeAt(Mac48Address address)
    {
        return address.IsGroup() ? SGR_STATION_ALL : ShortAddressOf(address) - 1U;
    }

    static Signal Describe(Ptr<const Packet> frame,
                           const WifiMacHeader& header,
                           WifiTxVector vector)
    {
        return {frame,
                header.IsData() ? NodeAt(header.GetAddr1()) : SGR_STATION_NONE,
                static_cast<double>(vector.GetMode().GetDataRate(vector))};
    }

    void Watch(uint32_t node, Ptr<WifiNetDevice> device)
    {
        NS_ABORT_UNLESS(NodeAt(device->GetMac()->GetAddress()) == node);
        SetWifiAttempts(device,
                        UintegerValue(static_cast<uint64_t>(m_profile.settings.retries) + 1));
        Ptr<WifiMacQueue> queue = device->GetMac()->GetTxopQueue(AC_BE_NQOS);
        queue->SetMaxSize({PACKETS, static_cast<uint32_t>(m_profile.settings.queue_frames)});
        queue->SetMaxDelay(Seconds(m_profile.settings.queue_lifetime_s));
        Listen<uint32_t, uint32_t>(
            queue,
            "PacketsInQueue",
            [this, node](uint32_t, uint32_t length) { QueueChanged(node, length); });
        Listen<WifiMacDropReason, Ptr<const WifiMpdu>>(
            device->GetMac(),
            "DroppedMpdu",
            [this, node](WifiMacDropReason reason, Ptr<const WifiMpdu> mpdu) {
                lost(node, mpdu->GetPacket(), WifiLoss(reason));
            });
        Listen<Ptr<const Packet>, uint16_t, WifiTxVector, MpduInfo, uint16_t>(
            device->GetPhy(),
            "MonitorSnifferTx",
            [this,
             node](Ptr<const Packet> frame, uint16_t, WifiTxVector vector, MpduInfo, uint16_t) {
                WifiMacHeader header;
                frame->PeekHeader(header);
                Sent(node, Describe(frame, header, vector));
            });
        Listen<Ptr<const Packet>, uint16_t, WifiTxVector, MpduInfo, SignalNoiseDbm, uint16_t>(
            device->GetPhy(),
            "MonitorSnifferRx",
            [this, node](Ptr<const Packet> frame, uint16_t, WifiTxVector vector, auto...) {
                WifiMacHeader header;
                frame->PeekHeader(header);
                if (header.GetAddr1().IsGroup() || NodeAt(header.GetAddr1()) == node)
                {
                    Received(node, NodeAt(header.GetAddr2()), Describe(frame, header, vector));
                }
            });
    }
};

} // namespace

std::unique_ptr<Bearer>
MakeWifi(const Job& job, const NodeContainer& nodes)
{
    return std::make_unique<Wifi>(job, nodes);
}

} // namespace ns3::sgroute::runner
