// Mesh-under on G3-PLC: stock UDP, IPv6 and 6LoWPAN over a mesh device, on a power line built from
// cables. The concentrator polls each meter once.
//
//     sgroute-g3-plc --protocol=load-g3

#include "ns3/command-line.h"
#include "ns3/internet-stack-helper.h"
#include "ns3/ipv6-address-helper.h"
#include "ns3/sgroute-helper.h"
#include "ns3/sgroute-plc-channel.h"
#include "ns3/sgroute-plc-helper.h"
#include "ns3/simulator.h"
#include "ns3/sixlowpan-helper.h"
#include "ns3/udp-echo-helper.h"
#include "ns3/uinteger.h"

#include <iostream>

using namespace ns3;

int
main(int argc, char* argv[])
{
    std::string protocol = "loadng-g3";
    uint32_t meters = 8;
    bool pcap = false;
    CommandLine commandLine(__FILE__);
    commandLine.AddValue("protocol", "load, load-g3 or loadng-g3", protocol);
    commandLine.AddValue("meters", "Meters, 200 m apart", meters);
    commandLine.AddValue("pcap", "Capture at the concentrator", pcap);
    commandLine.Parse(argc, argv);

    NodeContainer nodes;
    nodes.Create(meters + 1);
    auto line = CreateObject<sgroute::PlcChannel>();
    SgroutePlcHelper plc;
    NetDeviceContainer modems = plc.Install(nodes, line);
    for (uint32_t bus = 0; bus <= meters; bus++)
    {
        line->AddCable(bus, bus + 1, 200);
        line->Connect(modems.Get(bus), bus);
    }

    NetDeviceContainer mesh = SgrouteMeshHelper(protocol).Install(modems);
    SgrouteHelper::SetRoot(nodes.Get(0));
    InternetStackHelper internet;
    internet.SetIpv4StackInstall(false);
    internet.Install(nodes);
    Ipv6InterfaceContainer interfaces =
        Ipv6AddressHelper("fd00::", Ipv6Prefix(64)).Assign(SixLowPanHelper().Install(mesh));

    const uint16_t port = 9;
    uint32_t answers = 0;
    UdpEchoServerHelper(port).Install(nodes);
    for (uint32_t i = 1; i <= meters; i++)
    {
        UdpEchoClientHelper poll(interfaces.GetAddress(i, 1), port);
        poll.SetAttribute("MaxPackets", UintegerValue(1));
        ApplicationContainer client = poll.Install(nodes.Get(0));
        client.Start(Minutes(30 + i));
        client.Get(0)->TraceConnectWithoutContext(
            "Rx",
            Callback<void, Ptr<const Packet>>([&answers](Ptr<const Packet>) { answers++; }));
    }

    if (pcap)
    {
        plc.EnablePcap("sgroute-g3-plc", modems.Get(0));
    }
    Simulator::Stop(Minutes(35 + meters));
    Simulator::Run();
    std::cout << protocol << ": " << answers << " of " << meters << " readings arrived\n";
    Simulator::Destroy();
    return 0;
}
