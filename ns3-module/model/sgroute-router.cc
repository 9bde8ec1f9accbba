#include "sgroute-router.h"

#include "sgroute-host.h"
#include "sgroute-parameter.h"

#include "ns3/abort.h"
#include "ns3/boolean.h"
#include "ns3/ipv4-address.h"
#include "ns3/ipv6-address.h"
#include "ns3/mac16-address.h"
#include "ns3/node.h"
#include "ns3/string.h"
#include "ns3/uinteger.h"

#include <iomanip>
#include <sstream>

namespace ns3::sgroute
{

namespace
{

/// The type of each protocol, in the library's order.
const std::vector<TypeId>&
ProtocolTypes()
{
    static const std::vector<TypeId> types = [] {
        std::vector<TypeId> made;
        for (size_t i = 0; const sgr_family* family = sgr_family_at(i); i++)
        {
            TypeId type = TypeId("ns3::sgroute::" + CamelCase(sgr_family_name(family)))
                              .SetParent<Router>()
                              .SetGroupName("Sgroute")
                              .AddConstructor<Router>();
            Parameter::AddAttributes(type, family);
            made.push_back(type);
        }
        return made;
    }();
    return types;
}

[[maybe_unused]] const bool g_protocolsRegistered = !ProtocolTypes().empty();

void
ApplyPreset(const sgr_family* family, const std::string& name, void* config)
{
    auto nameAt = [family](size_t index) {
        const sgr_preset* preset = sgr_preset_at(family, index);
        return preset ? preset->name : nullptr;
    };
    size_t index = 0;
    while (nameAt(index) && name != nameAt(index))
    {
        index++;
    }
    NS_ABORT_MSG_UNLESS(nameAt(index),
                        sgr_family_name(family)
                            << " has no preset \"" << name << "\"; it has: " << Listed(nameAt));
    sgr_preset_at(family, index)->apply(config);
}

Address
AddressOf(const uint8_t* octets, size_t length)
{
    if (length == 4)
    {
        return Ipv4Address::Deserialize(octets);
    }
    if (length == 16)
    {
        return Ipv6Address::Deserialize(octets);
    }
    const uint8_t last[] = {length > 1 ? octets[length - 2] : uint8_t{0}, octets[length - 1]};
    Mac16Address address;
    address.CopyFrom(last);
    return address;
}

std::string
AddressText(const Address& address)
{
    std::ostringstream text;
    if (Ipv4Address::IsMatchingType(address))
    {
        text << Ipv4Address::ConvertFrom(address);
    }
    else if (Ipv6Address::IsMatchingType(address))
    {
        text << Ipv6Address::ConvertFrom(address);
    }
    else
    {
        text << Mac16Address::ConvertFrom(address);
    }
    return text.str();
}

} // namespace

TypeId
Router::GetTypeId()
{
    static TypeId tid =
        TypeId("ns3::sgroute::Router")
            .SetParent<Object>()
            .SetGroupName("Sgroute")
            .AddAttribute("Preset",
                          "A named set of values, applied over the defaults",
                          StringValue(""),
                          MakeStringAccessor(&Router::m_preset),
                          MakeStringChecker())
            .AddAttribute("NetworkNodes",
                          "For defaults: nodes in the network; 0 for the devices on the channel",
                          UintegerValue(0),
                          MakeUintegerAccessor(&Router::m_nodes),
                          MakeUintegerChecker<uint32_t>())
            .AddAttribute("NetworkRoots",
                          "For defaults: roots in the network",
                          UintegerValue(1),
                          MakeUintegerAccessor(&Router::m_roots),
                          MakeUintegerChecker<uint16_t>(1))
            .AddAttribute("NetworkNeighbours",
                          "For defaults: the most nodes that one node hears",
                          UintegerValue(20),
                          MakeUintegerAccessor(&Router::m_neighbours),
                          MakeUintegerChecker<uint16_t>(1))
            .AddAttribute("NetworkDepth",
                          "For defaults: hops from a root to its farthest node",
                          UintegerValue(10),
                          MakeUintegerAccessor(&Router::m_depth),
                          MakeUintegerChecker<uint16_t>(1))
            .AddAttribute("NetworkPayload",
                          "For defaults: octets in the largest packet",
                          UintegerValue(1280),
                          MakeUintegerAccessor(&Router::m_payload),
                          MakeUintegerChecker<uint16_t>(1))
            .AddAttribute("NetworkFrameTime",
                          "For defaults: time to broadcast 50 octets; 0 for the device's kind",
                          TimeValue(Time(0)),
                          MakeTimeAccessor(&Router::m_frameTime),
                          MakeTimeChecker(Time(0), Hours(1)))
            .AddAttribute("NetworkUpwardOnly",
                          "For defaults: roots send nothing to other nodes",
                          BooleanValue(false),
                          MakeBooleanAccessor(&Router::m_upwardOnly),
                          MakeBooleanChecker())
            .AddAttribute("QueueFrames",
                          "Frames that may wait in an LR-WPAN MAC, whose own queue is unbounded",
                          UintegerValue(64),
                          MakeUintegerAccessor(&Router::m_queueFrames),
                          MakeUintegerChecker<uint16_t>(1))
            .AddTraceSource("Tx",
                            "A routing message went to the link, with the name of its type",
                            MakeTraceSourceAccessor(&Router::m_txTrace),
                            "ns3::sgroute::Router::PacketTracedCallback")
            .AddTraceSource("Rx",
                            "A routing message arrived",
                            MakeTraceSourceAccessor(&Router::m_rxTrace),
                            "ns3::Packet::TracedCallback")
            .AddTraceSource("Drop",
                            "A packet ended here undelivered, with a reason such as \"no_route\"",
                            MakeTraceSourceAccessor(&Router::m_dropTrace),
                            "ns3::sgroute::Router::PacketTracedCallback")
            .AddTraceSource("Event",
                            "Something happened, such as \"joined\" or \"link_broken\"",
                            MakeTraceSourceAccessor(&Router::m_eventTrace),
                            "ns3::sgroute::Router::EventTracedCallback");
    return tid;
}

TypeId
Router::GetProtocolTypeId(const std::string& protocol)
{
    auto nameAt = [](size_t index) {
        return sgr_family_at(index) ? sgr_family_name(sgr_family_at(index)) : nullptr;
    };
    for (size_t i = 0; nameAt(i); i++)
    {
        if (protocol == nameAt(i))
        {
            return ProtocolTypes()[i];
        }
    }
    NS_FATAL_ERROR("unknown protocol \"" << protocol << "\"; choose from " << Listed(nameAt));
}

std::string
Router::GetProtocol() const
{
    const auto& types = ProtocolTypes();
    auto found = std::find(types.begin(), types.end(), GetInstanceTypeId());
    NS_ABORT_MSG_IF(found == types.end(), "only the routing helpers can create a router");
    return sgr_family_name(sgr_family_at(found - types.begin()));
}

bool
Router::IsRoot() const
{
    return m_root;
}

void
Router::BecomeRoot()
{
    if (m_host && m_host->GetLibraryNode())
    {
        m_host->BecomeRoot();
    }
    m_root = true;
}

std::vector<uint8_t>
Router::Configure() const
{
    auto network = Sized<sgr_network>();
    if (m_host)
    {
        m_host->GetLink()->Describe(network);
    }
    network.nodes = m_nodes ? m_nodes : network.nodes;
    network.roots = m_roots;
    network.neighbours = m_neighbours;
    network.depth = m_depth;
    network.payload = m_payload;
    network.upward_only = m_upwardOnly;
    if (!m_frameTime.IsZero())
    {
        network.frame_time_us = static_cast<uint32_t>(m_frameTime.GetMicroSeconds());
    }

    const sgr_family* family = sgr_family_find(GetProtocol().c_str());
    Bytes config(sgr_family_config_size(family));
    const sgr_protocol* role = sgr_family_protocol(family, m_root);
    sgr_config_defaults(role, &network, m_root, config.data(), config.size());
    if (!m_preset.empty())
    {
        ApplyPreset(family, m_preset, config.data());
    }
    for (const auto& [index, text] : m_chosen)
    {
        Parameter::Write(sgr_param_at(family, index), text, config.data());
    }
    return config;
}

std::vector<Router::Route>
Router::GetRoutes() const
{
    std::vector<Route> routes;
    const sgr_node* node = m_host ? m_host->GetLibraryNode() : nullptr;
    auto route = Sized<sgr_route>();
    size_t cursor = 0;
    while (node && sgr_node_next_route(node, LibraryNow(), &cursor, &route) == SGR_OK)
    {
        size_t length = m_host->GetAddress().size();
        routes.push_back({AddressOf(route.destination, length),
                          AddressOf(route.next_hop, length),
                          route.has_parent ? AddressOf(route.parent, length) : Address(),
                          route.hops,
                          route.traffic_class,
                          static_cast<double>(route.cost) / SGR_COST_ONE});
    }
    return routes;
}

void
Router::PrintRoutes(std::ostream& stream, Time::Unit unit) const
{
    std::ostringstream table;
    if (m_host)
    {
        table << "Node: " << m_host->GetNode()->GetId() << ", ";
    }
    table << "Time: " << Now().As(unit) << ", " << GetProtocol() << " routing table\n";
    int width = m_host && m_host->GetAddress().size() == 16 ? 40 : 16;
    auto row = [&](const auto& to, const auto& via, auto hops, auto cost, auto trafficClass) {
        table << std::left << std::setw(width) << to << std::setw(width) << via << std::setw(6)
              << hops << std::setw(10) << cost << trafficClass << '\n';
    };
    row("Destination", "Next hop", "Hops", "Cost", "Class");
    for (const Route& route : GetRoutes())
    {
        row(AddressText(route.destination),
            AddressText(route.nextHop),
            +route.hops,
            route.cost,
            +route.trafficClass);
    }
    stream << table.str() << '\n';
}

void
Router::SetBatteryCallback(const Callback<double>& remaining)
{
    m_battery = remaining;
}

void
Router::ForgetSavedState()
{
    m_saved.clear();
}

int64_t
Router::AssignStreams(int64_t stream)
{
    m_seeds->SetStream(stream);
    return 1;
}

void
Router::DoDispose()
{
    m_battery.Nullify();
    Object::DoDispose();
}

} // namespace ns3::sgroute
