// A user's script with ns-3's default Wi-Fi. test_module.py puts the README's lines into it.

#include "ns3/inet-socket-address.h"
#include "ns3/internet-stack-helper.h"
#include "ns3/ipv4-address-helper.h"
#include "ns3/mobility-helper.h"
#include "ns3/simulator.h"
#include "ns3/string.h"
#include "ns3/udp-socket-factory.h"
#include "ns3/yans-wifi-helper.h"

#include <iostream>

using namespace ns3;

int main()
{
    // A row in which only neighbours hear each other.
    const NodeContainer nodes(4);
    MobilityHelper mobility;
    mobility.SetPositionAllocator("ns3::GridPositionAllocator", "DeltaX", StringValue("30"));
    mobility.Install(nodes);
    YansWifiPhyHelper phy;
    phy.SetChannel(YansWifiChannelHelper::Default().Create());
    WifiMacHelper mac;
    mac.SetType("ns3::AdhocWifiMac");
    const NetDeviceContainer devices = WifiHelper().Install(phy, mac, nodes);

    // README

    auto addresses = Ipv4AddressHelper("10.0.0.0", "255.0.0.0").Assign(devices);
    const InetSocketAddress collector(addresses.GetAddress(0), 9);
    auto root = Socket::CreateSocket(nodes.Get(0), UdpSocketFactory::GetTypeId());
    root->Bind(collector);
    root->SetIpRecvTtl(true);
    auto meter = Socket::CreateSocket(nodes.Get(3), UdpSocketFactory::GetTypeId());
    Simulator::Schedule(Seconds(20), [&] { meter->SendTo(Create<Packet>(100), 0, collector); });
    Simulator::Stop(Seconds(30));
    Simulator::Run();

    while (const Ptr<Packet> reading = root->Recv()) {
        SocketIpTtlTag ttl;
        reading->PeekPacketTag(ttl);
        std::cout << reading->GetSize() << " octets with TTL " << +ttl.GetTtl() << '\n';
    }
    Simulator::Destroy();
}
