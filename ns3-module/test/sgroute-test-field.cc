#include "sgroute-test-field.h"

#include "ns3/constant-position-mobility-model.h"
#include "ns3/inet-socket-address.h"
#include "ns3/inet6-socket-address.h"
#include "ns3/ipv4-address-helper.h"
#include "ns3/ipv4-list-routing-helper.h"
#include "ns3/ipv4-static-routing-helper.h"
#include "ns3/ipv6-address-helper.h"
#include "ns3/ipv6-list-routing-helper.h"
#include "ns3/ipv6-static-routing-helper.h"
#include "ns3/lr-wpan-helper.h"
#include "ns3/point-to-point-helper.h"
#include "ns3/propagation-delay-model.h"
#include "ns3/sgroute-plc-helper.h"
#include "ns3/simple-net-device-helper.h"
#include "ns3/simple-net-device.h"
#include "ns3/single-model-spectrum-channel.h"
#include "ns3/sixlowpan-helper.h"
#include "ns3/udp-socket-factory.h"
#include "ns3/yans-wifi-helper.h"

#include <functional>
#include <numeric>

namespace ns3::sgroute::test
{

namespace
{

constexpr double GOOD_SNR_DB = 25;
constexpr double NO_LINK_DB = -200;
constexpr uint16_t ECHO_PORT = 7;

NetDeviceContainer
InstallWifi(const NodeContainer& nodes, Ptr<PropagationLossModel> loss, Medium medium)
{
    auto channel = CreateObject<YansWifiChannel>();
    channel->SetPropagationLossModel(loss);
    channel->SetPropagationDelayModel(CreateObject<ConstantSpeedPropagationDelayModel>());
    YansWifiPhyHelper phy;
    phy.SetChannel(channel);
    phy.DisablePreambleDetectionModel();
    WifiHelper wifi;
    if (medium == Medium::WIFI)
    {
        wifi.SetStandard(WIFI_STANDARD_80211b);
        wifi.SetRemoteStationManager("ns3::sgroute::MaraWifiManager",
                                     "DataMode",
                                     StringValue("DsssRate2Mbps"));
    }
    else
    {
        wifi.SetStandard(WIFI_STANDARD_80211ax);
        wifi.SetRemoteStationManager("ns3::ConstantRateWifiManager",
                                     "DataMode",
                                     StringValue("HeMcs0"));
        phy.Set("ChannelSettings", StringValue("{36, 20, BAND_5GHZ, 0}"));
    }
    WifiMacHelper mac;
    mac.SetType("ns3::AdhocWifiMac");
    return wifi.Install(phy, mac, nodes);
}

NetDeviceContainer
InstallLrWpan(const NodeContainer& nodes, Ptr<PropagationLossModel> loss)
{
    auto channel = CreateObject<SingleModelSpectrumChannel>();
    channel->AddPropagationLossModel(loss);
    channel->SetPropagationDelayModel(CreateObject<ConstantSpeedPropagationDelayModel>());
    // The helper disposes of its channel when it goes, so it must outlast the simulation.
    auto helper = std::make_shared<LrWpanHelper>();
    Simulator::ScheduleDestroy([helper] {});
    helper->SetChannel(channel);
    NetDeviceContainer devices = helper->Install(nodes);
    for (uint32_t i = 0; i < devices.GetN(); i++)
    {
        const uint8_t octets[] = {0, static_cast<uint8_t>(i + 1)};
        Mac16Address address;
        address.CopyFrom(octets);
        devices.Get(i)->SetAddress(address);
    }
    return devices;
}

uint8_t
LastOctet(const Address& address)
{
    uint8_t octets[Address::MAX_SIZE] = {};
    return octets[address.CopyTo(octets) - 1];
}

} // namespace

Address
WithPort(const Address& address, uint16_t port)
{
    if (Ipv4Address::IsMatchingType(address))
    {
        return InetSocketAddress(Ipv4Address::ConvertFrom(address), port);
    }
    return Inet6SocketAddress(Ipv6Address::ConvertFrom(address), port);
}

void
Case::DoTeardown()
{
    Simulator::Destroy();
}

void
RunFor(Time time)
{
    Simulator::Stop(time);
    Simulator::Run();
}

Field::Field(Medium medium, const Links& links)
    : m_medium(medium),
      m_links(links),
      m_loss(CreateObject<MatrixPropagationLossModel>())
{
    for (auto [one, other] : links)
    {
        nodes.Create(std::max({one + 1, other + 1, nodes.GetN()}) - nodes.GetN());
    }
    for (uint32_t i = 0; i < nodes.GetN(); i++)
    {
        nodes.Get(i)->AggregateObject(CreateObject<ConstantPositionMobilityModel>());
    }
    m_loss->SetDefaultLoss(-2 * NO_LINK_DB);
    if (medium == Medium::PLC)
    {
        line = CreateObject<PlcChannel>();
        devices = SgroutePlcHelper().Install(nodes, line);
    }
    else if (medium == Medium::PLAIN)
    {
        devices = SimpleNetDeviceHelper().Install(nodes);
        for (uint32_t one = 0; one < nodes.GetN(); one++)
        {
            for (uint32_t other = 0; other < one; other++)
            {
                SetSnr(one, other, NO_LINK_DB);
            }
        }
    }
    else
    {
        devices = medium == Medium::LR_WPAN ? InstallLrWpan(nodes, m_loss)
                                            : InstallWifi(nodes, m_loss, medium);
    }
    for (auto [one, other] : links)
    {
        SetSnr(one, other, GOOD_SNR_DB);
    }
}

void
Field::SetSnr(uint32_t one, uint32_t other, double snrDb)
{
    if (line)
    {
        line->SetLinkSnr(devices.Get(one), devices.Get(other), snrDb);
        line->SetLinkSnr(devices.Get(other), devices.Get(one), snrDb);
        return;
    }
    if (auto plain = DynamicCast<SimpleChannel>(devices.Get(0)->GetChannel()))
    {
        auto change = snrDb > 0 ? &SimpleChannel::UnBlackList : &SimpleChannel::BlackList;
        auto first = DynamicCast<SimpleNetDevice>(devices.Get(one));
        auto second = DynamicCast<SimpleNetDevice>(devices.Get(other));
        std::invoke(change, *plain, first, second);
        std::invoke(change, *plain, second, first);
        return;
    }
    // Wi-Fi sends 16.02 dBm over noise of -93.97 dBm (20 MHz, and a noise figure of 7 dB).
    // LR-WPAN sends 0 dBm over noise of -106.99 dBm (5 MHz).
    double budgetDb = m_medium == Medium::LR_WPAN ? 106.99 : 109.99;
    m_loss->SetLoss(nodes.Get(one)->GetObject<MobilityModel>(),
                    nodes.Get(other)->GetObject<MobilityModel>(),
                    budgetDb - snrDb);
}

void
Field::Isolate(uint32_t node)
{
    for (auto [one, other] : m_links)
    {
        if (one == node || other == node)
        {
            SetSnr(one, other, NO_LINK_DB);
        }
    }
}

void
Field::InstallIpv4(const std::function<const Ipv4RoutingHelper&(uint32_t)>& routing)
{
    for (uint32_t i = 0; i < nodes.GetN(); i++)
    {
        Ipv4ListRoutingHelper list;
        list.Add(routing(i), 10);
        list.Add(Ipv4StaticRoutingHelper(), 0);
        InternetStackHelper internet;
        internet.SetIpv6StackInstall(false);
        internet.SetRoutingHelper(list);
        internet.Install(nodes.Get(i));
    }
    Ipv4InterfaceContainer interfaces = Ipv4AddressHelper("10.0.0.0", "255.0.0.0").Assign(devices);
    for (uint32_t i = 0; i < nodes.GetN(); i++)
    {
        addresses.emplace_back(interfaces.GetAddress(i));
    }
}

void
Field::InstallIpv4(const std::string& protocol, const Attributes& attributes)
{
    auto helper = MakeHelper<Ipv4SgrouteHelper>(protocol, attributes);
    InstallIpv4([&helper](uint32_t) -> auto& { return helper; });
    SgrouteHelper::SetRoot(nodes.Get(0));
}

void
Field::AssignIpv6(const NetDeviceContainer& below, bool withLowpan)
{
    NetDeviceContainer above = below;
    if (withLowpan)
    {
        SixLowPanHelper lowpan;
        above = lowpan.Install(below);
        lowpan.AddContext(above, 0, Ipv6Prefix("fd00::", 64), Days(10));
    }
    Ipv6InterfaceContainer interfaces = Ipv6AddressHelper("fd00::", Ipv6Prefix(64)).Assign(above);
    for (uint32_t i = 0; i < nodes.GetN(); i++)
    {
        addresses.emplace_back(interfaces.GetAddress(i, 1));
    }
    SgrouteHelper::SetRoot(nodes.Get(0));
}

void
Field::InstallIpv6(const std::string& protocol, const Attributes& attributes)
{
    Ipv6ListRoutingHelper list;
    list.Add(MakeHelper<Ipv6SgrouteHelper>(protocol, attributes), 10);
    list.Add(Ipv6StaticRoutingHelper(), 0);
    InternetStackHelper internet;
    internet.SetIpv4StackInstall(false);
    internet.SetRoutingHelper(list);
    internet.Install(nodes);
    AssignIpv6(devices, m_medium == Medium::LR_WPAN || m_medium == Medium::PLC);
}

void
Field::InstallMeshUnder(const std::string& protocol, const Attributes& attributes)
{
    NetDeviceContainer mesh = MakeHelper<SgrouteMeshHelper>(protocol, attributes).Install(devices);
    InternetStackHelper internet;
    internet.SetIpv4StackInstall(false);
    internet.Install(nodes);
    AssignIpv6(mesh, true);
}

uint32_t
Field::AddHeadEnd(const std::vector<uint32_t>& roots)
{
    auto headEnd = CreateObject<Node>();
    InternetStackHelper().Install(headEnd);
    bool isIpv4 = Ipv4Address::IsMatchingType(addresses[0]);
    addresses.push_back(isIpv4 ? Address(Ipv4Address("192.0.2.1")) : Ipv6Address("fd00:9::1"));
    Ipv4AddressHelper wires4("172.16.0.0", "255.255.255.0");
    Ipv6AddressHelper wires6("fd00:8::", Ipv6Prefix(64));
    for (uint32_t root : roots)
    {
        SgrouteHelper::SetRoot(nodes.Get(root));
        NetDeviceContainer wire = PointToPointHelper().Install(nodes.Get(root), headEnd);
        if (isIpv4)
        {
            Ipv4InterfaceContainer ends = wires4.Assign(wire);
            wires4.NewNetwork();
            for (uint32_t end : {0, 1})
            {
                auto [ipv4, interface] = ends.Get(end);
                Ipv4StaticRoutingHelper().GetStaticRouting(ipv4)->SetDefaultRoute(
                    ends.GetAddress(1 - end),
                    interface);
            }
            ends.Get(1).first->AddAddress(ends.Get(1).second, {"192.0.2.1", Ipv4Mask::GetOnes()});
            continue;
        }
        Ipv6InterfaceContainer ends = wires6.Assign(wire);
        wires6.NewNetwork();
        for (uint32_t end : {0, 1})
        {
            ends.SetForwarding(end, true);
            ends.SetDefaultRoute(end, 1 - end);
        }
        headEnd->GetObject<Ipv6>()->AddAddress(ends.GetInterfaceIndex(1),
                                               {"fd00:9::1", Ipv6Prefix(128)});
    }
    nodes.Add(headEnd);
    return nodes.GetN() - 1;
}

Ptr<Router>
Field::GetRouter(uint32_t node) const
{
    return nodes.Get(node)->GetObject<Router>();
}

int
Field::FindNextHop(uint32_t from, uint32_t to) const
{
    auto numberOf = [this](const Address& address) {
        const Address& first =
            Ipv4Address::IsMatchingType(address) ? addresses[0] : devices.Get(0)->GetAddress();
        return static_cast<uint8_t>(LastOctet(address) - LastOctet(first));
    };
    for (const Router::Route& route : GetRouter(from)->GetRoutes())
    {
        if (numberOf(route.destination) == to)
        {
            return numberOf(route.nextHop);
        }
    }
    return -1;
}

void
Field::CaptureTo(const std::string& path, uint32_t node)
{
    YansWifiPhyHelper wifi;
    LrWpanHelper lrWpan;
    // Its destructor needs a channel, which later releases make only for Install().
    lrWpan.SetChannel(CreateObject<SingleModelSpectrumChannel>());
    SgroutePlcHelper plc;
    PcapHelperForDevice* helpers[] = {&wifi, &lrWpan, &plc};
    helpers[static_cast<int>(m_medium)]->EnablePcap(path, devices.Get(node), true, true);
}

Echoes::Echoes(const Field& field, uint32_t from, uint32_t to, uint32_t octets)
    : m_target(WithPort(field.addresses[to], ECHO_PORT)),
      m_octets(octets),
      m_client(Socket::CreateSocket(field.nodes.Get(from), UdpSocketFactory::GetTypeId())),
      m_server(Socket::CreateSocket(field.nodes.Get(to), UdpSocketFactory::GetTypeId()))
{
    NS_ABORT_UNLESS(m_server->Bind(m_target) == 0);
    m_server->SetRecvCallback(MakeCallback(&Echoes::Reflect, this));
    m_client->SetRecvCallback(MakeCallback(&Echoes::Collect, this));
}

Ptr<Packet>
Echoes::MakeDatagram(uint8_t number) const
{
    std::vector<uint8_t> octets(m_octets);
    std::iota(octets.begin(), octets.end(), number);
    return Create<Packet>(octets.data(), octets.size());
}

void
Echoes::Send()
{
    m_client->SendTo(MakeDatagram(m_sent++), 0, m_target);
}

void
Echoes::Reflect(Ptr<Socket> socket)
{
    Address from;
    Ptr<Packet> datagram = socket->RecvFrom(from);
    datagram->RemoveAllPacketTags();
    datagram->RemoveAllByteTags();
    arrived++;
    socket->SendTo(datagram, 0, from);
}

void
Echoes::Collect(Ptr<Socket> socket)
{
    Ptr<Packet> datagram = socket->Recv();
    std::ostringstream returned;
    std::ostringstream expected;
    datagram->CopyData(&returned, datagram->GetSize());
    auto number = static_cast<uint8_t>(returned.str().at(0));
    MakeDatagram(number)->CopyData(&expected, m_octets);
    if (returned.str() == expected.str())
    {
        m_returned.insert(number);
    }
}

void
Echoes::Run(uint32_t count, Time interval)
{
    for (uint32_t i = 0; i < count; i++)
    {
        Simulator::ScheduleWithContext(m_client->GetNode()->GetId(),
                                       interval * i,
                                       &Echoes::Send,
                                       this);
    }
    RunFor(interval * count);
}

uint32_t
Echoes::CountReturned(uint32_t count) const
{
    return std::distance(m_returned.lower_bound(m_sent - count), m_returned.end());
}

} // namespace ns3::sgroute::test
