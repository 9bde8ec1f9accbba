// What ns-3's sockets, IP, address caches and MACs do above and below a router.

#include "sgroute-test-field.h"

#include "ns3/ipv4-address-helper.h"
#include "ns3/ipv4.h"
#include "ns3/ipv6-address-helper.h"
#include "ns3/ipv6.h"
#include "ns3/tcp-socket-factory.h"
#include "ns3/udp-socket-factory.h"
#include "ns3/uinteger.h"
#include "ns3/wifi-mac.h"
#include "ns3/wifi-mpdu.h"
#include "ns3/wifi-net-device.h"

namespace ns3::sgroute::test
{

namespace
{

const Links TWO_HOPS = {{0, 1}, {1, 2}};

/// A case for one protocol. Only OLSR runs on IPv4 here.
class ProtocolCase : public Case
{
  public:
    ProtocolCase(const std::string& protocol, const std::string& what)
        : Case(protocol + " " + what),
          m_protocol(protocol),
          m_isIpv4(protocol == "olsr")
    {
    }

  protected:
    void InstallOn(Field& field) const
    {
        m_isIpv4 ? field.InstallIpv4(m_protocol) : field.InstallIpv6(m_protocol);
    }

    std::string m_protocol;
    bool m_isIpv4;
};

class TcpCase : public ProtocolCase
{
  public:
    explicit TcpCase(const std::string& protocol)
        : ProtocolCase(protocol, "carries a TCP connection that was opened before the simulation")
    {
    }

    void DoRun() override
    {
        const uint32_t octets = 20'000;
        Field field(Medium::WIFI, TWO_HOPS);
        Address root = WithPort(InstallAlone(field), 4059);
        auto server = Socket::CreateSocket(field.nodes.Get(0), TcpSocketFactory::GetTypeId());
        auto client = Socket::CreateSocket(field.nodes.Get(2), TcpSocketFactory::GetTypeId());
        server->Bind(root);
        server->Listen();
        server->SetAcceptCallback(MakeNullCallback<bool, Ptr<Socket>, const Address&>(),
                                  MakeCallback(&TcpCase::Accept, this));
        NS_TEST_ASSERT_MSG_EQ(client->Connect(root), 0, "there is a route to try");
        client->Send(Create<Packet>(octets));
        RunFor(Seconds(120));
        NS_TEST_EXPECT_MSG_EQ(m_received, octets, "the whole stream");
    }

  private:
    /// Without list routing, where static routing would offer a route. Returns the root's address.
    Address InstallAlone(const Field& field) const
    {
        InternetStackHelper internet;
        m_isIpv4 ? internet.SetRoutingHelper(Ipv4SgrouteHelper(m_protocol))
                 : internet.SetRoutingHelper(Ipv6SgrouteHelper(m_protocol));
        internet.Install(field.nodes);
        SgrouteHelper::SetRoot(field.nodes.Get(0));
        if (m_isIpv4)
        {
            return Ipv4AddressHelper("10.0.0.0", "255.0.0.0").Assign(field.devices).GetAddress(0);
        }
        return Ipv6AddressHelper("fd00::", Ipv6Prefix(64)).Assign(field.devices).GetAddress(0, 1);
    }

    void Accept(Ptr<Socket> socket, const Address&)
    {
        socket->SetRecvCallback(MakeCallback(&TcpCase::Read, this));
    }

    void Read(Ptr<Socket> socket)
    {
        m_received += socket->Recv()->GetSize();
    }

    uint32_t m_received{0};
};

class HopLimitCase : public ProtocolCase
{
  public:
    explicit HopLimitCase(const std::string& protocol)
        : ProtocolCase(protocol, "takes a packet as far as its hop limit allows")
    {
    }

    void DoRun() override
    {
        Field field(Medium::WIFI, TWO_HOPS);
        InstallOn(field);
        Echoes toRoot(field, 2, 0, 50);
        Echoes toItself(field, 2, 2, 50);
        RunFor(Seconds(60));
        Ptr<Node> source = field.nodes.Get(2);
        Ptr<Object> ip = m_isIpv4 ? Ptr<Object>(source->GetObject<Ipv4>())
                                  : Ptr<Object>(source->GetObject<Ipv6>());
        for (uint32_t limit : {255, 2, 1})
        {
            ip->SetAttribute("DefaultTtl", UintegerValue(limit));
            toRoot.Run(1, Seconds(10));
            NS_TEST_EXPECT_MSG_EQ(toRoot.CountReturned(1), (limit >= 2), "with " << limit);
        }
        toItself.Run(1, Seconds(1));
        NS_TEST_EXPECT_MSG_EQ(toItself.CountReturned(1), 1, "its own address is no hop away");
    }
};

class ReplacementCase : public ProtocolCase
{
  public:
    explicit ReplacementCase(const std::string& protocol)
        : ProtocolCase(protocol, "reaches a new meter that has an old one's IP address")
    {
    }

    void DoRun() override
    {
        Field field(Medium::WIFI, {{0, 1}, {0, 2}});
        InstallOn(field);
        Echoes before(field, 0, 1, 50);
        RunFor(Seconds(30));
        before.Run(1, Seconds(10));
        NS_TEST_ASSERT_MSG_EQ(before.CountReturned(1), 1, "the old meter");

        field.Isolate(1);
        Readdress(field.nodes.Get(2), field.addresses[2], field.addresses[1]);
        field.addresses[2] = field.addresses[1];
        Echoes after(field, 0, 2, 50);
        after.Run(20, Seconds(10));
        NS_TEST_EXPECT_MSG_EQ(after.CountReturned(3), 3, "the new meter");
    }

  private:
    void Readdress(Ptr<Node> node, const Address& from, const Address& to) const
    {
        if (m_isIpv4)
        {
            node->GetObject<Ipv4>()->RemoveAddress(1, Ipv4Address::ConvertFrom(from));
            node->GetObject<Ipv4>()->AddAddress(1, {Ipv4Address::ConvertFrom(to), "255.0.0.0"});
            return;
        }
        node->GetObject<Ipv6>()->RemoveAddress(1, Ipv6Address::ConvertFrom(from));
        node->GetObject<Ipv6>()->AddAddress(1, {Ipv6Address::ConvertFrom(to), Ipv6Prefix(64)});
    }
};

class SwallowedCase : public Case
{
  public:
    SwallowedCase()
        : Case("packets that IP drops on their way to the MAC do not fill its queue")
    {
    }

    void DoRun() override
    {
        Field field(Medium::LR_WPAN, {{0, 1}});
        field.InstallIpv6("loadng", {{"QueueFrames", "4"}});
        int timeouts = 0;
        Listen<Ptr<const Packet>, const std::string&>(
            field.GetRouter(1),
            "Drop",
            [&](auto, auto& reason) { timeouts += reason == "timeout"; });
        auto socket = Socket::CreateSocket(field.nodes.Get(1), UdpSocketFactory::GetTypeId());
        for (int i = 0; i < 6; i++)
        {
            RunFor(Seconds(10));
            // ns-3 forwards nothing to the prefix for documentation.
            socket->SendTo(Create<Packet>(10), 0, WithPort(Ipv6Address("2001:db8::1"), 9));
        }
        Echoes echoes(field, 1, 0, 20);
        echoes.Run(3, Seconds(10));
        NS_TEST_EXPECT_MSG_EQ(timeouts, 6, "each is accounted for");
        NS_TEST_EXPECT_MSG_EQ(echoes.CountReturned(3), 3, "the link still works");
    }
};

class WifiFragmentsCase : public Case
{
  public:
    WifiFragmentsCase()
        : Case("a packet has not arrived when Wi-Fi's first fragment of it has")
    {
    }

    void DoRun() override
    {
        Field field(Medium::WIFI, {{0, 1}});
        field.InstallIpv4("loadng");
        auto device = DynamicCast<WifiNetDevice>(field.devices.Get(1));
        device->GetRemoteStationManager()->SetFragmentationThreshold(256);
        Echoes echoes(field, 1, 0, 600);
        echoes.Run(1, Seconds(5));
        NS_TEST_ASSERT_MSG_EQ(echoes.CountReturned(1), 1, "in three fragments");

        int broken = 0;
        Listen<const std::string&, uint32_t>(field.GetRouter(1), "Event", [&](auto& name, auto) {
            broken += name == "link_broken";
        });
        Listen<Ptr<const WifiMpdu>>(device->GetMac(), "AckedMpdu", [&](auto) { field.Isolate(0); });
        echoes.Run(1, Seconds(30));
        NS_TEST_EXPECT_MSG_EQ(broken, 1, "the second fragment's fate is the packet's");
    }
};

class ContextCase : public Case
{
  public:
    ContextCase()
        : Case("a router's trace sources fire in the context of its node")
    {
    }

    void DoRun() override
    {
        // Both the power line and the controller's channel serve many nodes from one event.
        Field field(Medium::PLC, TWO_HOPS);
        field.InstallIpv6("omc-rpl-sdn");
        std::map<bool, int> calls;
        for (uint32_t i = 0; i < field.nodes.GetN(); i++)
        {
            auto count = [&calls, id = field.nodes.Get(i)->GetId()](const auto&...) {
                calls[Simulator::GetContext() == id]++;
            };
            Listen<Ptr<const Packet>>(field.GetRouter(i), "Rx", count);
            Listen<Ptr<const Packet>, const std::string&>(field.GetRouter(i), "Tx", count);
        }
        RunFor(Minutes(30));
        NS_TEST_EXPECT_MSG_GT(calls[true], 0, "in its own");
        NS_TEST_EXPECT_MSG_EQ(calls[false], 0, "in another");
    }
};

class StackSuite : public TestSuite
{
  public:
    StackSuite()
        : TestSuite("sgroute-stack")
    {
        for (const char* protocol : {"olsr", "loadng", "rpl"})
        {
            AddTestCase(new TcpCase(protocol));
            AddTestCase(new HopLimitCase(protocol));
        }
        AddTestCase(new ReplacementCase("olsr"));
        AddTestCase(new ReplacementCase("loadng"));
        AddTestCase(new SwallowedCase);
        AddTestCase(new WifiFragmentsCase);
        AddTestCase(new ContextCase);
    }
} g_stackSuite;

} // namespace

} // namespace ns3::sgroute::test
