// ns-3's own OLSR in the LOADng-CTP paper's scenario, with nothing of sgroute's: the baseline of
// speed.py. Standard input has a line "x y" in metres for each node, the root first.

#include "ns3/command-line.h"
#include "ns3/config.h"
#include "ns3/constant-position-mobility-model.h"
#include "ns3/double.h"
#include "ns3/inet-socket-address.h"
#include "ns3/internet-stack-helper.h"
#include "ns3/ipv4-address-helper.h"
#include "ns3/olsr-helper.h"
#include "ns3/random-variable-stream.h"
#include "ns3/simulator.h"
#include "ns3/string.h"
#include "ns3/udp-socket-factory.h"
#include "ns3/yans-wifi-helper.h"

#include <iostream>

using namespace ns3;

namespace
{

constexpr double INTERVAL_S = 5;
constexpr double START_S = 15;
constexpr double STOP_S = 95;
constexpr double DURATION_S = 100;
constexpr uint32_t READING_OCTETS = 512;
constexpr uint16_t PORT = 9;

struct Tally {
    uint64_t sent{0};
    uint64_t delivered{0};
    uint64_t frames{0};
};

NodeContainer ReadNodes(std::istream &input)
{
    NodeContainer nodes;
    for (Vector position; input >> position.x >> position.y;) {
        auto place = CreateObject<ConstantPositionMobilityModel>();
        place->SetPosition(position);
        nodes.Add(CreateObject<Node>());
        nodes.Get(nodes.GetN() - 1)->AggregateObject(place);
    }
    NS_ABORT_MSG_UNLESS(input.eof() && nodes.GetN() > 1,
                        "standard input, line " << nodes.GetN() + 1 << ": expected \"x y\"");
    return nodes;
}

NetDeviceContainer InstallRadios(const NodeContainer &nodes)
{
    YansWifiChannelHelper channel;
    channel.SetPropagationDelay("ns3::ConstantSpeedPropagationDelayModel");
    channel.AddPropagationLoss("ns3::TwoRayGroundPropagationLossModel", "Frequency",
                               DoubleValue(914e6), "HeightAboveZ", DoubleValue(1.5));
    YansWifiPhyHelper phy;
    phy.SetChannel(channel.Create());
    // At 250 m this falls to the -82 dBm below which ns-3 detects no preamble.
    phy.Set("TxPowerStart", DoubleValue(6.9));
    phy.Set("TxPowerEnd", DoubleValue(6.9));

    WifiHelper wifi;
    wifi.SetStandard(WIFI_STANDARD_80211b);
    wifi.SetRemoteStationManager("ns3::ConstantRateWifiManager", "DataMode",
                                 StringValue("DsssRate11Mbps"));
    WifiMacHelper mac;
    mac.SetType("ns3::AdhocWifiMac");
    return wifi.Install(phy, mac, nodes);
}

void Report(Ptr<Socket> socket, InetSocketAddress root, Tally *tally)
{
    if (Now() < Seconds(STOP_S)) {
        tally->sent++;
        socket->SendTo(Create<Packet>(READING_OCTETS), 0, root);
        Simulator::Schedule(Seconds(INTERVAL_S), &Report, socket, root, tally);
    }
}

void Collect(Tally *tally, Ptr<Socket> socket)
{
    while (socket->Recv()) {
        tally->delivered++;
    }
}

void CountFrame(Tally *tally, Ptr<const Packet>, double)
{
    tally->frames++;
}

} // namespace

int main(int argc, char *argv[])
{
    CommandLine(__FILE__).Parse(argc, argv);
    NodeContainer nodes = ReadNodes(std::cin);
    NetDeviceContainer devices = InstallRadios(nodes);
    InternetStackHelper internet;
    internet.SetIpv6StackInstall(false);
    internet.SetRoutingHelper(OlsrHelper());
    internet.Install(nodes);
    auto interfaces = Ipv4AddressHelper("10.0.0.0", "255.0.0.0").Assign(devices);

    Tally tally;
    const InetSocketAddress root(interfaces.GetAddress(0), PORT);
    auto phase = CreateObject<UniformRandomVariable>();
    for (uint32_t i = 0; i < nodes.GetN(); i++) {
        auto socket = Socket::CreateSocket(nodes.Get(i), UdpSocketFactory::GetTypeId());
        socket->Bind(InetSocketAddress(Ipv4Address::GetAny(), PORT));
        socket->SetRecvCallback(MakeBoundCallback(&Collect, &tally));
        if (i > 0) {
            Time first = Seconds(START_S + phase->GetValue(0, INTERVAL_S));
            Simulator::ScheduleWithContext(i, first, &Report, socket, root, &tally);
        }
    }
    Config::ConnectWithoutContext("/NodeList/*/DeviceList/*/Phy/PhyTxBegin",
                                  MakeBoundCallback(&CountFrame, &tally));

    Simulator::Stop(Seconds(DURATION_S));
    Simulator::Run();
    Simulator::Destroy();
    std::cout << "{\"sent\": " << tally.sent << ", \"delivered\": " << tally.delivered
              << ", \"frames\": " << tally.frames << "}\n";
}
