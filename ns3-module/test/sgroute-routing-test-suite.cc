// Packets cross each protocol's network, in each way that it can be installed.

#include "sgroute-test-field.h"

#include "ns3/aodv-helper.h"
#include "ns3/application.h"
#include "ns3/boolean.h"
#include "ns3/global-value.h"
#include "ns3/ipv4-l3-protocol.h"
#include "ns3/ipv6-l3-protocol.h"
#include "ns3/olsr-helper.h"
#include "ns3/sgroute-lcsm-applications.h"
#include "ns3/uinteger.h"

namespace ns3::sgroute::test
{

namespace
{

//     0 - 1 - 2 ----- 5
//         |           |
//         3 - 4 - 6 --+
const Links DETOUR = {{0, 1}, {1, 2}, {2, 5}, {1, 3}, {3, 4}, {4, 6}, {6, 5}};
const Links ROW = {{0, 1}, {1, 2}, {2, 3}, {3, 4}};

enum class Stack
{
    IPV4,
    IPV6,
    MESH_UNDER,
};

struct Setup
{
    std::string protocol;
    Stack stack;
    Medium medium;
    Attributes attributes{};

    std::string Describe() const
    {
        const char* const stacks[] = {"IPv4", "IPv6", "mesh-under"};
        const char* const media[] = {"Wi-Fi",
                                     "LR-WPAN",
                                     "power line",
                                     "802.11ax",
                                     "a plain device"};
        std::string name = protocol;
        for (const auto& [attribute, value] : attributes)
        {
            name += " " + value;
        }
        return name + ", " + stacks[static_cast<int>(stack)] + " on " +
               media[static_cast<int>(medium)];
    }

    /// Long enough for a packet to cross the network and come back, even with a flood each way.
    Time GetStep() const
    {
        return Seconds(medium == Medium::PLC ? 120 : medium == Medium::LR_WPAN ? 15 : 5);
    }

    void InstallOn(Field& field) const
    {
        const AodvHelper aodv;
        const OlsrHelper olsr;
        const std::map<std::string, const Ipv4RoutingHelper*> stock = {{"ns3-aodv", &aodv},
                                                                       {"ns3-olsr", &olsr}};
        if (stock.count(protocol))
        {
            field.InstallIpv4([&](uint32_t) -> auto& { return *stock.at(protocol); });
        }
        else if (stack == Stack::IPV4)
        {
            field.InstallIpv4(protocol, attributes);
        }
        else
        {
            stack == Stack::IPV6 ? field.InstallIpv6(protocol, attributes)
                                 : field.InstallMeshUnder(protocol, attributes);
        }
    }
};

class SetupCase : public Case
{
  public:
    SetupCase(const std::string& what, const Setup& setup)
        : Case(setup.Describe() + " " + what),
          m_setup(setup)
    {
    }

  protected:
    Setup m_setup;
};

class RepairCase : public SetupCase
{
  public:
    explicit RepairCase(const Setup& setup)
        : SetupCase("goes round a failed relay", setup)
    {
    }

    void DoRun() override
    {
        Field field(m_setup.medium, DETOUR);
        m_setup.InstallOn(field);
        Time step = m_setup.GetStep();
        Echoes echoes(field, 5, 0, 200); // more than one LR-WPAN frame
        RunFor(step * 12);
        echoes.Run(6, step);
        NS_TEST_ASSERT_MSG_EQ(echoes.CountReturned(5), 5, "over three hops");
        NS_TEST_ASSERT_MSG_EQ(field.FindNextHop(5, 0), 2, "the short way comes first");
        field.Isolate(2);
        echoes.Run(30, step);
        NS_TEST_ASSERT_MSG_EQ(echoes.CountReturned(5), 5, "over five hops");
        NS_TEST_ASSERT_MSG_EQ(field.FindNextHop(5, 0), 6, "the long way is left");
    }
};

class StockOnPowerLineCase : public SetupCase
{
  public:
    explicit StockOnPowerLineCase(const std::string& protocol)
        : SetupCase("crosses four hops", {protocol, Stack::IPV4, Medium::PLC})
    {
    }

    void DoRun() override
    {
        Field field(Medium::PLC, ROW);
        field.line->SetAttribute("Profile", StringValue("g3-fcc"));
        m_setup.InstallOn(field);
        Echoes echoes(field, 4, 0, 50);
        RunFor(Seconds(60));
        echoes.Run(20, Seconds(2));
        // Their fixed timers were made for faster links, so some loss is their due.
        NS_TEST_ASSERT_MSG_GT(echoes.CountReturned(20), 10, "most echoes return");
    }
};

class LcsmCase : public Case
{
  public:
    LcsmCase()
        : Case("lcsm reads a meter, and goes round a failed relay")
    {
    }

    void DoRun() override
    {
        Field field(Medium::PLC, DETOUR);
        NetDeviceContainer mesh = SgrouteMeshHelper("lcsm").Install(field.devices);
        SgrouteHelper::SetRoot(field.nodes.Get(0));
        auto concentrator = CreateObject<LcsmConcentrator>();
        field.nodes.Get(0)->AddApplication(concentrator);
        field.nodes.Get(5)->AddApplication(
            CreateObjectWithAttributes<LcsmMeter>("ReadingSize", UintegerValue(77)));
        Listen<Ptr<const Packet>, const Address&>(
            concentrator,
            "Rx",
            [&](Ptr<const Packet> reading, const Address& from) {
                NS_TEST_EXPECT_MSG_EQ(reading->GetSize(), 77, "a whole reading");
                NS_TEST_EXPECT_MSG_EQ(from, mesh.Get(5)->GetAddress(), "from the meter");
            });
        auto countAnswers = [&](int polls) {
            uint64_t before = concentrator->GetReceived();
            for (int i = 0; i < polls; i++)
            {
                concentrator->Poll(mesh.Get(5)->GetAddress());
                RunFor(Minutes(2));
            }
            return concentrator->GetReceived() - before;
        };

        RunFor(Minutes(20));
        uint64_t answers = countAnswers(5);
        NS_TEST_ASSERT_MSG_EQ(answers, 5, "over three hops");
        NS_TEST_ASSERT_MSG_EQ(field.FindNextHop(5, 0), 2, "the short way comes first");
        field.Isolate(2);
        countAnswers(15);
        answers = countAnswers(5);
        NS_TEST_ASSERT_MSG_EQ(answers, 5, "over five hops");
    }
};

class MixedOlsrCase : public Case
{
  public:
    explicit MixedOlsrCase(uint32_t ours)
        : Case(std::string("olsr routes with ns-3's own, as the ") + (ours ? "odd" : "even") +
               " nodes"),
          m_ours(ours)
    {
    }

    void DoRun() override
    {
        Field field(Medium::WIFI, DETOUR);
        const auto ours = MakeHelper<Ipv4SgrouteHelper>("olsr", {{"Preset", "rfc3626"}});
        const OlsrHelper theirs;
        const Ipv4RoutingHelper* helpers[] = {&theirs, &ours};
        field.InstallIpv4([&](uint32_t node) -> auto& { return *helpers[node % 2 == m_ours]; });
        Echoes echoes(field, 5, 0, 100);
        RunFor(Seconds(30));
        echoes.Run(5, Seconds(1));
        NS_TEST_ASSERT_MSG_EQ(echoes.CountReturned(5), 5, "through 2 and 1");
        field.Isolate(2);
        RunFor(Seconds(40));
        echoes.Run(5, Seconds(1));
        NS_TEST_ASSERT_MSG_EQ(echoes.CountReturned(5), 5, "through 6, 4, 3 and 1");
    }

  private:
    uint32_t m_ours;
};

class HeadEndCase : public SetupCase
{
  public:
    explicit HeadEndCase(const Setup& setup)
        : SetupCase("reaches a wired head-end", setup)
    {
    }

    void DoRun() override
    {
        Field field(m_setup.medium, ROW);
        m_setup.InstallOn(field);
        Echoes echoes(field, 4, field.AddHeadEnd({0}), 300);
        RunFor(m_setup.GetStep() * 12);
        echoes.Run(5, m_setup.GetStep());
        NS_TEST_ASSERT_MSG_EQ(echoes.arrived, 5, "there");
        NS_TEST_ASSERT_MSG_EQ(echoes.CountReturned(5), 5, "and back");
    }
};

class DdsaCase : public Case
{
  public:
    DdsaCase()
        : Case("a packet reaches the gateway that DDSA drew, whatever relays prefer")
    {
    }

    void DoRun() override
    {
        // The source, 5, hangs off node 1: two hops from gateway 0 and four from gateway 4.
        Links links = ROW;
        links.emplace_back(1, 5);
        Field field(Medium::WIFI, links);
        field.InstallIpv4("olsr", {{"Metric", "hops"}, {"Gateway", "ddsa"}, {"Alpha", "0"}});
        Echoes echoes(field, 5, field.AddHeadEnd({0, 4}), 50);
        uint32_t throughFar = 0;
        Listen<Ptr<const Packet>>(field.nodes.Get(4)->GetDevice(2), "MacTx", [&](auto) {
            throughFar++;
        });
        RunFor(Seconds(60));
        echoes.Run(240, Seconds(0.1));
        NS_TEST_ASSERT_MSG_EQ(echoes.arrived, 240, "each arrives once");
        // Shares go as 1 / cost, so a third; 22 is three standard deviations.
        NS_TEST_ASSERT_MSG_EQ_TOL(static_cast<int>(throughFar), 80, 22, "the far gateway's share");
    }
};

class PingCase : public SetupCase
{
  public:
    explicit PingCase(const Setup& setup)
        : SetupCase("carries stock ping both ways", setup)
    {
    }

    void DoRun() override
    {
        GlobalValue::Bind("ChecksumEnabled", BooleanValue(true));
        Field field(m_setup.medium, ROW);
        m_setup.InstallOn(field);
        std::string medium = m_setup.medium == Medium::WIFI ? "wifi" : "lr-wpan";
        field.CaptureTo(CreateTempDirFilename(m_setup.attributes["Mode"] + "-" + medium + ".pcap"),
                        2);
        uint32_t replies[2] = {};
        Ping(field, 0, 4, Seconds(180), replies[0]);
        Ping(field, 4, 0, Seconds(200), replies[1]);
        RunFor(Seconds(220));
        GlobalValue::Bind("ChecksumEnabled", BooleanValue(false));
        NS_TEST_EXPECT_MSG_EQ(replies[0], 3, "from the root");
        NS_TEST_EXPECT_MSG_EQ(replies[1], 3, "to the root");
    }

  private:
    /// ns3::Ping took the place of ns3::Ping6 in 3.38.
    static void Ping(const Field& field, uint32_t from, uint32_t to, Time at, uint32_t& replies)
    {
        TypeId type;
        ObjectFactory factory;
        if (TypeId::LookupByNameFailSafe("ns3::Ping", &type))
        {
            factory = ObjectFactory("ns3::Ping",
                                    "Destination",
                                    AddressValue(field.addresses[to]),
                                    "Count",
                                    UintegerValue(3),
                                    "VerboseMode",
                                    StringValue("Silent"));
        }
        else
        {
            factory = ObjectFactory("ns3::Ping6",
                                    "RemoteIpv6",
                                    Ipv6AddressValue(Ipv6Address::ConvertFrom(field.addresses[to])),
                                    "MaxPackets",
                                    UintegerValue(3));
        }
        auto ping = factory.Create<Application>();
        ping->SetStartTime(at);
        field.nodes.Get(from)->AddApplication(ping);
        Listen<const Ipv6Header&, Ptr<const Packet>, uint32_t>(
            field.nodes.Get(from)->GetObject<Ipv6L3Protocol>(),
            "LocalDeliver",
            [&replies](const Ipv6Header& header, Ptr<const Packet> message, uint32_t) {
                const uint8_t echoReply = 129;
                uint8_t icmpType = 0;
                message->CopyData(&icmpType, 1);
                replies +=
                    header.GetNextHeader() == Ipv6Header::IPV6_ICMPV6 && icmpType == echoReply;
            });
    }
};

class RoutingSuite : public TestSuite
{
  public:
    RoutingSuite()
        : TestSuite("sgroute-routing")
    {
        const Attributes storing = {{"Mode", "storing"}};
        const Attributes nonStoring = {{"Mode", "non-storing"}};
        for (const Setup& setup : std::vector<Setup>{
                 {"loadng", Stack::IPV4, Medium::WIFI},
                 {"loadng", Stack::IPV6, Medium::WIFI},
                 {"loadng-ctp", Stack::IPV4, Medium::WIFI},
                 {"loadng-ctp", Stack::IPV6, Medium::LR_WPAN},
                 {"olsr", Stack::IPV4, Medium::WIFI},
                 {"olsr", Stack::IPV4, Medium::PLC},
                 {"loadng-ctp", Stack::IPV4, Medium::WIFI_AX},
                 {"rpl", Stack::IPV6, Medium::WIFI_AX},
                 {"olsr", Stack::IPV4, Medium::PLAIN},
                 {"rpl", Stack::IPV6, Medium::WIFI, storing},
                 {"rpl", Stack::IPV6, Medium::WIFI, nonStoring},
                 {"rpl", Stack::IPV6, Medium::LR_WPAN, storing},
                 {"rpl", Stack::IPV6, Medium::LR_WPAN, nonStoring},
                 {"rpl", Stack::IPV6, Medium::PLC},
                 {"omc-rpl", Stack::IPV6, Medium::WIFI, storing},
                 {"omc-rpl", Stack::IPV6, Medium::LR_WPAN, nonStoring},
                 {"omc-rpl-sdn", Stack::IPV6, Medium::LR_WPAN},
                 {"omc-rpl-sdn", Stack::IPV6, Medium::WIFI, {{"Channel", "in-band"}}},
                 {"load", Stack::MESH_UNDER, Medium::LR_WPAN},
                 {"load-g3", Stack::MESH_UNDER, Medium::PLC},
                 {"loadng-g3", Stack::MESH_UNDER, Medium::PLC},
             })
        {
            AddTestCase(new RepairCase(setup));
        }
        AddTestCase(new LcsmCase);
        AddTestCase(new StockOnPowerLineCase("ns3-aodv"));
        AddTestCase(new StockOnPowerLineCase("ns3-olsr"));
        AddTestCase(new MixedOlsrCase(0));
        AddTestCase(new MixedOlsrCase(1));
        AddTestCase(new DdsaCase);
        for (const Setup& setup : std::vector<Setup>{
                 {"loadng", Stack::IPV4, Medium::WIFI},
                 {"loadng-ctp", Stack::IPV4, Medium::WIFI},
                 {"loadng-ctp", Stack::IPV6, Medium::LR_WPAN},
                 {"olsr", Stack::IPV4, Medium::WIFI},
                 {"rpl", Stack::IPV6, Medium::LR_WPAN, nonStoring},
                 {"rpl", Stack::IPV6, Medium::WIFI, storing},
                 {"omc-rpl-sdn", Stack::IPV6, Medium::LR_WPAN},
             })
        {
            AddTestCase(new HeadEndCase(setup));
        }
        for (Medium medium : {Medium::WIFI, Medium::LR_WPAN})
        {
            AddTestCase(new PingCase({"rpl", Stack::IPV6, medium, storing}));
            AddTestCase(new PingCase({"rpl", Stack::IPV6, medium, nonStoring}));
        }
    }
} g_routingSuite;

} // namespace

} // namespace ns3::sgroute::test
