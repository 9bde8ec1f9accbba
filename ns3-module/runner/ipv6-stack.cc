#include "stack.h"

#include "ns3/boolean.h"
#include "ns3/config.h"
#include "ns3/inet6-socket-address.h"
#include "ns3/internet-stack-helper.h"
#include "ns3/ipv6-address-helper.h"
#include "ns3/ipv6.h"
#include "ns3/sixlowpan-helper.h"
#include "ns3/udp-socket-factory.h"

namespace ns3::sgroute::runner
{

namespace
{

class Ipv6Stack : public Stack
{
  public:
    Ipv6Stack(const Job& job, const NodeContainer& nodes, Bearer& bearer, Witness& witness)
        : Stack(job, nodes, witness),
          m_dscp(job.GetTable<uint8_t>("dscp")),
          m_anycast(job.GetWhole("anycast"))
    {
        const Ipv6Address prefix("fd00::");
        NetDeviceContainer devices = bearer.devices;
        if (job.GetProfile().compresses_ipv6)
        {
            SixLowPanHelper lowpan;
            devices = lowpan.Install(devices);
            lowpan.AddContext(devices, 0, Ipv6Prefix("fd00::", 64), Years(100));
        }
        Config::SetDefault("ns3::Icmpv6L4Protocol::DAD", BooleanValue(false));
        auto helpers = MakeHelpers<Ipv6SgrouteHelper>(job);
        for (uint32_t i = 0; i < nodes.GetN(); i++)
        {
            InternetStackHelper internet;
            internet.SetIpv4StackInstall(false);
            internet.SetRoutingHelper(helpers[m_stations[i].setup]);
            internet.Install(nodes.Get(i));
            OpenSocket(i);
        }
        Ipv6InterfaceContainer interfaces =
            Ipv6AddressHelper(prefix, Ipv6Prefix(64)).Assign(devices);
        for (uint32_t i = 0; i < nodes.GetN(); i++)
        {
            m_addresses.push_back(interfaces.GetAddress(i, 1));
        }
        WatchRouters();
    }

    void Send(const Message& message) override
    {
        Ptr<Packet> payload = MakePayload(message);
        if (message.trafficClass > 0 && message.trafficClass <= m_dscp.size())
        {
            SocketIpv6TclassTag tag;
            tag.SetTclass(m_dscp[message.trafficClass - 1] << 2);
            payload->AddPacketTag(tag);
        }
        Ipv6Address to =
            message.anyRoot && m_anycast ? HeadEnd() : m_addresses[message.destination];
        SendDatagram(m_sockets[message.source],
                     payload,
                     Inet6SocketAddress(to, TRAFFIC_PORT),
                     message.id);
    }

    void SetUp(uint32_t node, bool up) override
    {
        auto ipv6 = m_nodes.Get(node)->GetObject<Ipv6>();
        if (up)
        {
            // An IPv6 interface loses its addresses when it goes down.
            ipv6->SetUp(1);
            ipv6->AddAddress(1, {m_addresses[node], Ipv6Prefix(64)});
        }
        else
        {
            ipv6->SetDown(1);
        }
    }

    void BecomeRoot(uint32_t node) override
    {
        Stack::BecomeRoot(node);
        auto ipv6 = m_nodes.Get(node)->GetObject<Ipv6>();
        ipv6->AddAddress(0, {HeadEnd(), Ipv6Prefix(128)});
        // Packets for that address come in by another interface.
        ipv6->SetAttribute("StrongEndSystemModel", BooleanValue(false));
    }

  private:
    /// Every root has this address.
    static Ipv6Address HeadEnd()
    {
        return "fd00:0:0:1::1";
    }

    void OpenSocket(uint32_t node)
    {
        auto socket = Socket::CreateSocket(m_nodes.Get(node), UdpSocketFactory::GetTypeId());
        socket->Bind(Inet6SocketAddress(Ipv6Address::GetAny(), TRAFFIC_PORT));
        socket->SetIpv6RecvHopLimit(true);
        socket->SetRecvCallback(Callback<void, Ptr<Socket>>([this, node](Ptr<Socket> readable) {
            Ptr<Packet> payload = readable->Recv();
            SocketIpv6HopLimitTag left;
            payload->PeekPacketTag(left);
            m_witness.Delivered(ReadId(payload), node, FIRST_TTL + 1 - left.GetHopLimit());
        }));
        m_sockets.push_back(socket);
    }

    std::vector<uint8_t> m_dscp; ///< Of each traffic class
    bool m_anycast;
    std::vector<Ipv6Address> m_addresses;
    std::vector<Ptr<Socket>> m_sockets;
};

} // namespace

std::unique_ptr<Stack>
MakeIpv6Stack(const Job& job, const NodeContainer& nodes, Bearer& bearer, Witness& witness)
{
    return std::make_unique<Ipv6Stack>(job, nodes, bearer, witness);
}

} // namespace ns3::sgroute::runner
