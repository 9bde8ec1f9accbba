#include "sgroute-helper.h"

#include "../model/sgroute-ip-routing.h"
#include "../model/sgroute-mesh-net-device.h"

namespace ns3
{

namespace
{

const sgr_family*
FamilyNamed(const std::string& protocol)
{
    return sgr_family_find(protocol.c_str());
}

} // namespace

SgrouteHelper::SgrouteHelper(const std::string& protocol)
{
    m_factory.SetTypeId(sgroute::Router::GetProtocolTypeId(protocol));
}

void
SgrouteHelper::Set(const std::string& name, const AttributeValue& value)
{
    TypeId type = m_factory.GetTypeId();
    TypeId::AttributeInformation attribute;
    NS_ABORT_MSG_UNLESS(type.LookupAttributeByName(name, &attribute),
                        type.GetName() << " has no attribute \"" << name << "\"; --PrintAttributes="
                                       << type.GetName() << " lists them");
    NS_ABORT_MSG_UNLESS(attribute.checker->CreateValidValue(value),
                        type.GetName() << "::" << name << " must be "
                                       << attribute.checker->GetUnderlyingTypeInformation());
    m_factory.Set(name, value);
}

Ptr<sgroute::Router>
SgrouteHelper::MakeRouter(Ptr<Node> node) const
{
    NS_ABORT_MSG_IF(node->GetObject<sgroute::Router>(),
                    "node " << node->GetId() << " has an sgroute router already");
    auto router = m_factory.Create<sgroute::Router>();
    node->AggregateObject(router);
    return router;
}

void
SgrouteHelper::SetRoot(Ptr<Node> node)
{
    auto router = node->GetObject<sgroute::Router>();
    NS_ABORT_MSG_UNLESS(router, "install sgroute on node " << node->GetId() << " before SetRoot()");
    router->BecomeRoot();
}

int64_t
SgrouteHelper::AssignStreams(const NodeContainer& nodes, int64_t stream)
{
    int64_t used = 0;
    for (auto node = nodes.Begin(); node != nodes.End(); node++)
    {
        auto router = (*node)->GetObject<sgroute::Router>();
        used += router ? router->AssignStreams(stream + used) : 0;
    }
    return used;
}

Ipv4SgrouteHelper::Ipv4SgrouteHelper(const std::string& protocol)
    : SgrouteHelper(protocol)
{
    NS_ABORT_MSG_UNLESS(sgr_ns3_udp_port(FamilyNamed(protocol)),
                        protocol << " does not run over IPv4; use "
                                 << (sgr_ns3_makes_ipv6(FamilyNamed(protocol))
                                         ? "Ipv6SgrouteHelper"
                                         : "SgrouteMeshHelper"));
}

Ipv4SgrouteHelper*
Ipv4SgrouteHelper::Copy() const
{
    return new Ipv4SgrouteHelper(*this);
}

Ptr<Ipv4RoutingProtocol>
Ipv4SgrouteHelper::Create(Ptr<Node> node) const
{
    return sgroute::MakeIpv4Routing(MakeRouter(node));
}

Ipv6SgrouteHelper::Ipv6SgrouteHelper(const std::string& protocol)
    : SgrouteHelper(protocol)
{
    const sgr_family* family = FamilyNamed(protocol);
    NS_ABORT_MSG_UNLESS(sgr_ns3_udp_port(family) || sgr_ns3_makes_ipv6(family),
                        protocol << " runs below IP; use SgrouteMeshHelper");
}

Ipv6SgrouteHelper*
Ipv6SgrouteHelper::Copy() const
{
    return new Ipv6SgrouteHelper(*this);
}

Ptr<Ipv6RoutingProtocol>
Ipv6SgrouteHelper::Create(Ptr<Node> node) const
{
    return sgroute::MakeIpv6Routing(MakeRouter(node));
}

SgrouteMeshHelper::SgrouteMeshHelper(const std::string& protocol)
    : SgrouteHelper(protocol)
{
}

NetDeviceContainer
SgrouteMeshHelper::Install(const NetDeviceContainer& devices) const
{
    NetDeviceContainer installed;
    for (auto below = devices.Begin(); below != devices.End(); below++)
    {
        Ptr<Node> node = (*below)->GetNode();
        auto mesh = CompleteConstruct(new sgroute::MeshNetDevice(MakeRouter(node), *below));
        node->AddDevice(mesh);
        installed.Add(mesh);
    }
    return installed;
}

} // namespace ns3
