// RPL over 6LoWPAN and LR-WPAN. Meters in a row report to a head-end, wired to the root.
//
//     sgroute-rpl-lr-wpan --ns3::sgroute::Rpl::Mode=storing --pcap
//     sgroute-rpl-lr-wpan --protocol=omc-rpl-sdn

#include "ns3/command-line.h"
#include "ns3/internet-stack-helper.h"
#include "ns3/ipv6-address-helper.h"
#include "ns3/ipv6-list-routing-helper.h"
#include "ns3/ipv6-static-routing-helper.h"
#include "ns3/lr-wpan-helper.h"
#include "ns3/mobility-helper.h"
#include "ns3/point-to-point-helper.h"
#include "ns3/sgroute-helper.h"
#include "ns3/sixlowpan-helper.h"
#include "ns3/string.h"
#include "ns3/udp-client-server-helper.h"
#include "ns3/uinteger.h"

#include <iostream>

using namespace ns3;

int
main(int argc, char* argv[])
{
    std::string protocol = "rpl";
    uint32_t meters = 5;
    bool pcap = false;
    CommandLine commandLine(__FILE__);
    commandLine.AddValue("protocol", "rpl, omc-rpl, omc-rpl-sdn or loadng-ctp", protocol);
    commandLine.AddValue("meters", "Meters, 70 m apart", meters);
    commandLine.AddValue("pcap", "Capture at the root", pcap);
    commandLine.Parse(argc, argv);

    NodeContainer mesh;
    mesh.Create(meters + 1);
    MobilityHelper mobility;
    mobility.SetPositionAllocator("ns3::GridPositionAllocator",
                                  "DeltaX",
                                  StringValue("70"),
                                  "GridWidth",
                                  UintegerValue(meters + 1));
    mobility.Install(mesh);
    LrWpanHelper lrWpan;
    NetDeviceContainer radios = lrWpan.Install(mesh);
    for (uint32_t i = 0; i < radios.GetN(); i++)
    {
        radios.Get(i)->SetAddress(Mac16Address::Allocate());
    }
    SixLowPanHelper sixLowPan;
    NetDeviceContainer lowpan = sixLowPan.Install(radios);
    sixLowPan.AddContext(lowpan, 0, Ipv6Prefix("fd00:1::", 64), Hours(1));

    // Static routing serves the root's wired side.
    Ipv6ListRoutingHelper routing;
    routing.Add(Ipv6SgrouteHelper(protocol), 10);
    routing.Add(Ipv6StaticRoutingHelper(), 0);
    InternetStackHelper internet;
    internet.SetIpv4StackInstall(false);
    auto headEnd = CreateObject<Node>();
    internet.Install(headEnd);
    internet.SetRoutingHelper(routing);
    internet.Install(mesh);
    SgrouteHelper::SetRoot(mesh.Get(0));

    Ipv6AddressHelper("fd00:1::", Ipv6Prefix(64)).Assign(lowpan);
    Ipv6InterfaceContainer wire = Ipv6AddressHelper("fd00:2::", Ipv6Prefix(64))
                                      .Assign(PointToPointHelper().Install(mesh.Get(0), headEnd));
    wire.SetForwarding(0, true);
    wire.SetDefaultRouteInAllNodes(0);

    const uint16_t port = 9;
    const uint32_t readings = 4;
    ApplicationContainer server = UdpServerHelper(port).Install(headEnd);
    UdpClientHelper meter(wire.GetAddress(1, 1), port);
    meter.SetAttribute("MaxPackets", UintegerValue(readings));
    meter.SetAttribute("Interval", TimeValue(Seconds(15)));
    meter.SetAttribute("PacketSize", UintegerValue(40));
    for (uint32_t i = 1; i <= meters; i++)
    {
        meter.Install(mesh.Get(i)).Start(Seconds(120 + (15.0 * i / meters)));
    }

    if (pcap)
    {
        lrWpan.EnablePcap("sgroute-rpl-lr-wpan", radios.Get(0));
    }
    Simulator::Stop(Seconds(200));
    Simulator::Run();
    std::cout << protocol << ": " << DynamicCast<UdpServer>(server.Get(0))->GetReceived() << " of "
              << readings * meters << " readings arrived\n";
    Simulator::Destroy();
    return 0;
}
