#include "sgroute-plc-helper.h"

#include "../model/sgroute-plc-channel.h"
#include "../model/sgroute-plc-net-device.h"

namespace ns3
{

NetDeviceContainer
SgroutePlcHelper::Install(const NodeContainer& nodes, Ptr<sgroute::PlcChannel> channel) const
{
    NetDeviceContainer devices;
    for (auto node = nodes.Begin(); node != nodes.End(); node++)
    {
        auto device = CreateObject<sgroute::PlcNetDevice>();
        device->SetAddress(Mac48Address::Allocate());
        (*node)->AddDevice(device);
        device->Attach(channel);
        devices.Add(device);
    }
    return devices;
}

void
SgroutePlcHelper::EnablePcapInternal(std::string prefix,
                                     Ptr<NetDevice> device,
                                     bool /* promiscuous */,
                                     bool explicitFilename)
{
    if (auto modem = DynamicCast<sgroute::PlcNetDevice>(device))
    {
        PcapHelper pcap;
        std::string name = explicitFilename ? prefix : pcap.GetFilenameFromDevice(prefix, modem);
        pcap.HookDefaultSink(modem,
                             "Sniffer",
                             pcap.CreateFile(name, std::ios::out, PcapHelper::DLT_EN10MB));
    }
}

} // namespace ns3
