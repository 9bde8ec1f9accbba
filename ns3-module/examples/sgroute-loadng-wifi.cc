// Meters on a grid report to a concentrator over ad hoc Wi-Fi. The only lines that differ between
// ns-3's AODV and LOADng are those that choose the routing helper.
//
//     sgroute-loadng-wifi --protocol=aodv
//     sgroute-loadng-wifi --protocol=loadng-ctp --ns3::sgroute::LoadngCtp::Metric=hops

#include "ns3/aodv-helper.h"
#include "ns3/command-line.h"
#include "ns3/flow-monitor-helper.h"
#include "ns3/internet-stack-helper.h"
#include "ns3/ipv4-address-helper.h"
#include "ns3/mobility-helper.h"
#include "ns3/sgroute-helper.h"
#include "ns3/string.h"
#include "ns3/udp-client-server-helper.h"
#include "ns3/uinteger.h"
#include "ns3/yans-wifi-helper.h"

#include <iostream>

using namespace ns3;

int
main(int argc, char* argv[])
{
    std::string protocol = "loadng-ctp";
    uint32_t side = 4;
    bool printRoutes = false;
    bool pcap = false;
    CommandLine commandLine(__FILE__);
    commandLine.AddValue("protocol", "aodv, loadng, loadng-ctp or olsr", protocol);
    commandLine.AddValue("side", "Nodes along each side of the grid", side);
    commandLine.AddValue("printRoutes", "Print the concentrator's routes", printRoutes);
    commandLine.AddValue("pcap", "Capture at the concentrator", pcap);
    commandLine.Parse(argc, argv);

    NodeContainer nodes;
    nodes.Create(side * side);
    MobilityHelper mobility;
    mobility.SetPositionAllocator("ns3::GridPositionAllocator",
                                  "DeltaX",
                                  StringValue("40"),
                                  "DeltaY",
                                  StringValue("40"),
                                  "GridWidth",
                                  UintegerValue(side));
    mobility.Install(nodes);

    WifiHelper wifi;
    wifi.SetStandard(WIFI_STANDARD_80211b);
    wifi.SetRemoteStationManager("ns3::ConstantRateWifiManager",
                                 "DataMode",
                                 StringValue("DsssRate11Mbps"));
    WifiMacHelper mac;
    mac.SetType("ns3::AdhocWifiMac");
    YansWifiPhyHelper phy;
    phy.SetChannel(YansWifiChannelHelper::Default().Create());
    NetDeviceContainer devices = wifi.Install(phy, mac, nodes);

    InternetStackHelper internet;
    if (protocol == "aodv")
    {
        internet.SetRoutingHelper(AodvHelper());
        internet.Install(nodes);
    }
    else
    {
        internet.SetRoutingHelper(Ipv4SgrouteHelper(protocol));
        internet.Install(nodes);
        SgrouteHelper::SetRoot(nodes.Get(0));
    }
    Ipv4InterfaceContainer interfaces = Ipv4AddressHelper("10.0.0.0", "255.0.0.0").Assign(devices);

    const uint16_t port = 9;
    const uint32_t readings = 4;
    ApplicationContainer server = UdpServerHelper(port).Install(nodes.Get(0));
    UdpClientHelper meter(interfaces.GetAddress(0), port);
    meter.SetAttribute("MaxPackets", UintegerValue(readings));
    meter.SetAttribute("Interval", TimeValue(Seconds(5)));
    meter.SetAttribute("PacketSize", UintegerValue(100));
    for (uint32_t i = 1; i < nodes.GetN(); i++)
    {
        meter.Install(nodes.Get(i)).Start(Seconds(20 + (5.0 * i / nodes.GetN())));
    }

    if (printRoutes)
    {
        Ipv4RoutingHelper::PrintRoutingTableAt(Seconds(44),
                                               nodes.Get(0),
                                               Create<OutputStreamWrapper>(&std::cout));
    }
    if (pcap)
    {
        phy.EnablePcap("sgroute-loadng-wifi", devices.Get(0));
    }
    FlowMonitorHelper flows;
    Ptr<FlowMonitor> monitor = flows.InstallAll();
    Simulator::Stop(Seconds(45));
    Simulator::Run();

    uint64_t frames = 0;
    for (const auto& [flow, statistics] : monitor->GetFlowStats())
    {
        frames += statistics.rxPackets + statistics.timesForwarded;
    }
    std::cout << protocol << ": " << DynamicCast<UdpServer>(server.Get(0))->GetReceived() << " of "
              << readings * (nodes.GetN() - 1) << " readings arrived; unicasts crossed " << frames
              << " links\n";
    Simulator::Destroy();
    return 0;
}
