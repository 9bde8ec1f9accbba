// The module behaves as ns-3's own do, and hears from the real MACs.

#include "sgroute-test-field.h"

#include "ns3/boolean.h"
#include "ns3/config.h"
#include "ns3/double.h"
#include "ns3/flow-monitor-helper.h"
#include "ns3/ipv6.h"
#include "ns3/output-stream-wrapper.h"
#include "ns3/sgroute-plc-helper.h"
#include "ns3/uinteger.h"
#include "ns3/wifi-mac-header.h"
#include "ns3/wifi-net-device.h"
#include "ns3/wifi-phy.h"

namespace ns3::sgroute::test
{

namespace
{

const Links THREE_HOPS = {{0, 1}, {1, 2}, {2, 3}};

class AttributesCase : public Case
{
  public:
    AttributesCase()
        : Case("attributes take ns-3's values, and those left alone follow the medium")
    {
    }

    void DoRun() override
    {
        Field radio(Medium::WIFI, THREE_HOPS);
        radio.InstallIpv4("loadng", {{"NetworkFrameTime", "3ms"}, {"NetworkNeighbours", "10"}});
        Field cable(Medium::PLC, THREE_HOPS);
        cable.InstallMeshUnder("loadng");
        RunFor(Seconds(1));
        TimeValue time;
        // LOADng's jitter is two frame times for each neighbour.
        radio.GetRouter(1)->GetAttribute("RreqMaxJitter", time);
        NS_TEST_EXPECT_MSG_EQ(time.Get(), MilliSeconds(60), "from the network's description");
        // 50 octets in robust mode take over 100 ms on CENELEC A, and 20 neighbours are assumed.
        cable.GetRouter(1)->GetAttribute("RreqMaxJitter", time);
        NS_TEST_EXPECT_MSG_GT(time.Get(), Seconds(4), "from the device");

        Ptr<Router> router = radio.GetRouter(2);
        Config::Set("/NodeList/2/$ns3::sgroute::Loadng/RouteHold", TimeValue(Minutes(2)));
        router->GetAttribute("RouteHold", time);
        NS_TEST_EXPECT_MSG_EQ(time.Get(), Seconds(120), "by path");
        UintegerValue whole;
        router->SetAttribute("MaxHops", UintegerValue(7));
        router->GetAttribute("MaxHops", whole);
        NS_TEST_EXPECT_MSG_EQ(whole.Get(), 7, "a whole number");
        BooleanValue flag;
        router->SetAttribute("SmartRreq", BooleanValue(true));
        router->GetAttribute("SmartRreq", flag);
        NS_TEST_EXPECT_MSG_EQ(flag.Get(), true, "a switch");

        for (const auto& [name, value] : Settings{{"MaxHops", "0"},
                                                  {"MaxHops", "256"},
                                                  {"MaxHops", "2.5"},
                                                  {"MaxHops", "3s"},
                                                  {"MaxHops", "nan"},
                                                  {"MaxHops", ""},
                                                  {"Metric", "fastest"},
                                                  {"RouteHold", "5parsecs"},
                                                  {"RetryDelay", "1us"},
                                                  {"MessageTypes", "1,2,3,4,5"}})
        {
            NS_TEST_EXPECT_MSG_EQ(router->SetAttributeFailSafe(name, StringValue(value)),
                                  false,
                                  name << " refuses " << value);
        }
    }

  private:
    using Settings = std::vector<std::pair<std::string, std::string>>;
};

class StreamsCase : public Case
{
  public:
    StreamsCase()
        : Case("AssignStreams fixes a run")
    {
    }

    void DoRun() override
    {
        std::vector<Time> first = ListMessageTimes(100);
        NS_TEST_ASSERT_MSG_GT(first.size(), 0, "something was sent");
        NS_TEST_EXPECT_MSG_EQ((first == ListMessageTimes(100)), true, "the same streams");
        NS_TEST_EXPECT_MSG_EQ((first == ListMessageTimes(200)), false, "other streams");
    }

  private:
    std::vector<Time> ListMessageTimes(int64_t stream)
    {
        Field field(Medium::PLC, THREE_HOPS);
        field.InstallIpv4("loadng-ctp");
        int64_t used = SgrouteHelper::AssignStreams(field.nodes, stream);
        NS_TEST_EXPECT_MSG_EQ(used, 4, "one for each router");
        field.line->AssignStreams(stream + used);
        std::vector<Time> times;
        Listen<Ptr<const Packet>>(field.GetRouter(3), "Rx", [&](auto) { times.push_back(Now()); });
        RunFor(Minutes(10));
        Simulator::Destroy();
        return times;
    }
};

class TracesCase : public Case
{
  public:
    TracesCase()
        : Case("trace sources and the routing table show a collection tree")
    {
    }

    void DoRun() override
    {
        Field field(Medium::WIFI, THREE_HOPS);
        field.InstallIpv4("loadng-ctp", {{"Metric", "hops"}});
        std::map<std::string, int> seen;
        for (uint32_t i = 0; i < 4; i++)
        {
            Listen<Ptr<const Packet>, const std::string&>(
                field.GetRouter(i),
                "Tx",
                [&](auto, const std::string& message) { seen[message]++; });
            Listen<const std::string&, uint32_t>(
                field.GetRouter(i),
                "Event",
                [&](const std::string& name, auto) { seen[name]++; });
        }
        RunFor(Seconds(30));
        // Yi and Clausen: each router sends each broadcast once, and an RREP crosses 1 + 2 + 3
        // links.
        for (const char* message : {"RREQ_TRIGGER", "HELLO", "RREQ_BUILD"})
        {
            NS_TEST_EXPECT_MSG_EQ(seen[message], 4, message);
        }
        NS_TEST_EXPECT_MSG_EQ(seen["RREP"], 6, "downward routes");
        NS_TEST_EXPECT_MSG_EQ(seen["joined"], 3, "every meter");

        std::ostringstream table;
        field.nodes.Get(3)->GetObject<Ipv4>()->GetRoutingProtocol()->PrintRoutingTable(
            Create<OutputStreamWrapper>(&table));
        NS_TEST_EXPECT_MSG_NE(table.str().find("10.0.0.1        10.0.0.3        3"),
                              std::string::npos,
                              table.str());
    }
};

class FlowMonitorCase : public Case
{
  public:
    explicit FlowMonitorCase(const std::string& protocol)
        : Case("FlowMonitor follows packets through " + protocol),
          m_protocol(protocol)
    {
    }

    void DoRun() override
    {
        Field field(Medium::LR_WPAN, THREE_HOPS);
        m_protocol == "load" ? field.InstallMeshUnder(m_protocol) : field.InstallIpv6(m_protocol);
        Echoes echoes(field, 3, 0, 150);
        RunFor(Seconds(180));
        FlowMonitorHelper helper;
        Ptr<FlowMonitor> monitor = helper.InstallAll();
        echoes.Run(5, Seconds(20));
        uint32_t whole = 0;
        for (const auto& [flow, statistics] : monitor->GetFlowStats())
        {
            whole += statistics.txPackets == 5 && statistics.rxPackets == 5;
        }
        NS_TEST_EXPECT_MSG_EQ(whole, 2, "a flow each way");
    }

  private:
    std::string m_protocol;
};

class InterfaceCase : public Case
{
  public:
    explicit InterfaceCase(const std::string& protocol)
        : Case(protocol + " stops with its interface, and starts with it again"),
          m_protocol(protocol)
    {
    }

    void DoRun() override
    {
        Field field(Medium::WIFI, THREE_HOPS);
        bool isIpv4 = m_protocol != "rpl";
        isIpv4 ? field.InstallIpv4(m_protocol) : field.InstallIpv6(m_protocol);
        Ptr<Node> relay = field.nodes.Get(1);
        Echoes echoes(field, 3, 0, 50);
        RunFor(Seconds(60));
        NS_TEST_ASSERT_MSG_EQ(field.FindNextHop(1, 0), 0, "the relay has joined");

        isIpv4 ? relay->GetObject<Ipv4>()->SetDown(1) : relay->GetObject<Ipv6>()->SetDown(1);
        echoes.Run(3, Seconds(5));
        NS_TEST_EXPECT_MSG_EQ(echoes.arrived, 0, "nothing passes");
        NS_TEST_EXPECT_MSG_EQ(field.GetRouter(1)->GetRoutes().size(), 0, "no routes are left");

        isIpv4 ? relay->GetObject<Ipv4>()->SetUp(1) : relay->GetObject<Ipv6>()->SetUp(1);
        if (!isIpv4)
        {
            relay->GetObject<Ipv6>()->AddAddress(
                1,
                {Ipv6Address::ConvertFrom(field.addresses[1]), Ipv6Prefix(64)});
        }
        echoes.Run(30, Seconds(5));
        NS_TEST_EXPECT_MSG_EQ(echoes.CountReturned(5), 5, "traffic resumes");
    }

  private:
    std::string m_protocol;
};

class FeedbackCase : public Case
{
  public:
    FeedbackCase(Medium medium, const std::string& name)
        : Case("the " + name + " MAC reports signal quality, a dead link and a full queue"),
          m_medium(medium)
    {
    }

    void DoRun() override
    {
        Field field(m_medium, {{0, 1}});
        // With these weights G3's cost falls from 50 to 0 as LQI, 4 x (SNR + 10), goes from 0 to
        // 200.
        field.SetSnr(0, 1, 15.1);
        field.InstallIpv6("loadng",
                          {{"Metric", "g3"},
                           {"Kq", "50"},
                           {"LowLqi", "0"},
                           {"HighLqi", "200"},
                           {"Kr", "0"},
                           {"Km", "0"},
                           {"Kc", "0"},
                           {"Kh", "0"},
                           {"Krt", "0"},
                           {"UnknownReverse", "0"}});
        std::vector<std::string> drops;
        Listen<Ptr<const Packet>, const std::string&>(
            field.GetRouter(1),
            "Drop",
            [&](auto, auto& reason) { drops.push_back(reason); });
        int broken = 0;
        Listen<const std::string&, uint32_t>(field.GetRouter(1), "Event", [&](auto& name, auto) {
            broken += name == "link_broken";
        });
        Echoes echoes(field, 1, 0, 20);
        RunFor(Seconds(5));
        echoes.Run(1, Minutes(2));
        NS_TEST_ASSERT_MSG_EQ(field.GetRouter(1)->GetRoutes().size(), 1, "a route");
        NS_TEST_EXPECT_MSG_EQ(field.GetRouter(1)->GetRoutes()[0].cost, 25, "LQI 100");

        echoes.Run(600, NanoSeconds(1));
        NS_TEST_EXPECT_MSG_GT(std::count(drops.begin(), drops.end(), "queue_full"), 0, "a burst");
        RunFor(Minutes(5));

        broken = 0;
        field.Isolate(0);
        echoes.Run(1, Minutes(2));
        NS_TEST_EXPECT_MSG_EQ(broken, 1, "unacknowledged unicasts break the link");
    }

  private:
    Medium m_medium;
};

class MaraCase : public Case
{
  public:
    MaraCase()
        : Case("MARA sends fast on a strong link, and slowly on a weak one")
    {
    }

    void DoRun() override
    {
        Field field(Medium::WIFI, {{0, 1}, {0, 2}});
        field.SetSnr(0, 2, 1); // enough for 2 Mbit/s, and not for 5.5
        field.InstallIpv4("olsr", {{"Metric", "mara"}});
        std::map<uint32_t, std::set<uint64_t>> rates; // by the size of the frame
        std::set<uint64_t> broadcastRates;
        Listen<Ptr<const Packet>, uint16_t, WifiTxVector, MpduInfo, uint16_t>(
            DynamicCast<WifiNetDevice>(field.devices.Get(0))->GetPhy(),
            "MonitorSnifferTx",
            [&](Ptr<const Packet> frame, uint16_t, const WifiTxVector& vector, auto...) {
                WifiMacHeader header;
                frame->PeekHeader(header);
                (header.GetAddr1().IsGroup() ? broadcastRates : rates[frame->GetSize()])
                    .insert(vector.GetMode().GetDataRate(vector));
            });
        Echoes strong(field, 0, 1, 100);
        Echoes weak(field, 0, 2, 200);
        RunFor(Seconds(240));
        strong.Run(3, Seconds(1));
        weak.Run(3, Seconds(1));
        const uint32_t headers = 24 + 8 + 20 + 8 + 4;
        NS_TEST_EXPECT_MSG_EQ(broadcastRates.size(), 4, "probes go at every rate");
        NS_TEST_ASSERT_MSG_EQ(strong.CountReturned(3) + weak.CountReturned(3), 6, "both work");
        NS_TEST_EXPECT_MSG_EQ(*rates[100 + headers].begin(), 11'000'000, "the strong link");
        NS_TEST_EXPECT_MSG_LT(*rates[200 + headers].rbegin(), 5'500'000, "the weak link");
    }
};

class CablesCase : public Case
{
  public:
    CablesCase()
        : Case("a power line's links follow from its cables")
    {
    }

    void DoRun() override
    {
        NodeContainer nodes(4);
        auto line = CreateObject<PlcChannel>();
        line->Set("noise_spread_db", 0);
        NetDeviceContainer modems = SgroutePlcHelper().Install(nodes, line);
        line->AddCable(10, 20, 195);
        line->AddCable(20, 30, 2000);
        line->Connect(modems.Get(0), 10, 1);
        line->Connect(modems.Get(1), 20, 1);
        line->Connect(modems.Get(2), 20, 2);
        line->Connect(modems.Get(3), 30, 1);
        std::map<uint32_t, int> heard;
        for (uint32_t i = 1; i < 4; i++)
        {
            Listen<Ptr<const Packet>, const Address&, uint8_t>(
                modems.Get(i),
                "MacRx",
                [&heard, i](auto, auto&, uint8_t lqi) { heard[i] = lqi; });
        }
        modems.Get(0)->Send(Create<Packet>(50), modems.Get(0)->GetBroadcast(), 0x88B5);
        RunFor(Seconds(1));
        // 50 dB less 60 dB/km is 38.3 dB, and LQI is 4 x (SNR + 10).
        NS_TEST_EXPECT_MSG_EQ(heard[1], 193, "on the same phase");
        NS_TEST_EXPECT_MSG_EQ(heard[2], 153, "10 dB less on another");
        NS_TEST_EXPECT_MSG_EQ(heard.count(3), 0, "out of reach");
    }
};

class DisposalCase : public Case
{
  public:
    DisposalCase(const std::string& protocol, Medium medium)
        : Case(protocol + " lets go of everything when the simulation is destroyed"),
          m_protocol(protocol),
          m_medium(medium)
    {
    }

    void DoRun() override
    {
        auto witness = std::make_shared<int>();
        {
            Field field(m_medium, THREE_HOPS);
            m_protocol == "olsr"   ? field.InstallIpv4(m_protocol)
            : m_protocol == "load" ? field.InstallMeshUnder(m_protocol)
                                   : field.InstallIpv6(m_protocol);
            Listen<Ptr<const Packet>>(field.GetRouter(3), "Rx", [witness](auto) {});
            Echoes echoes(field, 3, 0, 200);
            RunFor(Seconds(60));
            echoes.Run(5, MicroSeconds(100)); // and stop with them under way
            Simulator::Destroy();
        }
        NS_TEST_EXPECT_MSG_EQ(witness.use_count(), 1, "the router, and so its node, was freed");
    }

  private:
    std::string m_protocol;
    Medium m_medium;
};

class ConventionsSuite : public TestSuite
{
  public:
    ConventionsSuite()
        : TestSuite("sgroute-conventions")
    {
        AddTestCase(new AttributesCase);
        AddTestCase(new StreamsCase);
        AddTestCase(new TracesCase);
        for (const char* protocol : {"loadng", "rpl", "load"})
        {
            AddTestCase(new FlowMonitorCase(protocol));
        }
        AddTestCase(new InterfaceCase("loadng-ctp"));
        AddTestCase(new InterfaceCase("rpl"));
        AddTestCase(new FeedbackCase(Medium::WIFI, "Wi-Fi"));
        AddTestCase(new FeedbackCase(Medium::WIFI_AX, "802.11ax"));
        AddTestCase(new FeedbackCase(Medium::LR_WPAN, "LR-WPAN"));
        AddTestCase(new FeedbackCase(Medium::PLC, "power-line"));
        AddTestCase(new MaraCase);
        AddTestCase(new CablesCase);
        AddTestCase(new DisposalCase("olsr", Medium::WIFI));
        AddTestCase(new DisposalCase("rpl", Medium::LR_WPAN));
        AddTestCase(new DisposalCase("load", Medium::PLC));
    }
} g_conventionsSuite;

} // namespace

} // namespace ns3::sgroute::test
