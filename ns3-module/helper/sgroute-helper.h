#ifndef SGROUTE_HELPER_H
#define SGROUTE_HELPER_H

#include "ns3/ipv4-routing-helper.h"
#include "ns3/ipv6-routing-helper.h"
#include "ns3/net-device-container.h"
#include "ns3/node-container.h"
#include "ns3/object-factory.h"

namespace ns3
{

namespace sgroute
{
class Router;
}

/**
 * @ingroup sgroute
 * What the three routing helpers share. Each takes a protocol's name, such as "loadng-ctp", and
 * gives every node a sgroute::Router.
 */
class SgrouteHelper
{
  public:
    /// Sets an attribute of the routers that are still to be made.
    void Set(const std::string& name, const AttributeValue& value);

    /// Makes a node a root, once it has its router: before the simulation starts, or during it.
    static void SetRoot(Ptr<Node> node);

    /// Fixes the random streams of the nodes' routers. @return the number of streams used
    static int64_t AssignStreams(const NodeContainer& nodes, int64_t stream);

  protected:
    explicit SgrouteHelper(const std::string& protocol);

    Ptr<sgroute::Router> MakeRouter(Ptr<Node> node) const;

  private:
    ObjectFactory m_factory;
};

/**
 * @ingroup sgroute
 * Route-over for IPv4: "loadng", "loadng-ctp" or "olsr". Give it to InternetStackHelper.
 */
class Ipv4SgrouteHelper : public SgrouteHelper, public Ipv4RoutingHelper
{
  public:
    explicit Ipv4SgrouteHelper(const std::string& protocol);

    Ipv4SgrouteHelper* Copy() const override;
    Ptr<Ipv4RoutingProtocol> Create(Ptr<Node> node) const override;
};

/**
 * @ingroup sgroute
 * Route-over for IPv6: "loadng", "loadng-ctp", "rpl", "omc-rpl" or "omc-rpl-sdn". Give it to
 * InternetStackHelper.
 */
class Ipv6SgrouteHelper : public SgrouteHelper, public Ipv6RoutingHelper
{
  public:
    explicit Ipv6SgrouteHelper(const std::string& protocol);

    Ipv6SgrouteHelper* Copy() const override;
    Ptr<Ipv6RoutingProtocol> Create(Ptr<Node> node) const override;
};

/**
 * @ingroup sgroute
 * Mesh-under: "load", "load-g3", "loadng-g3", "lcsm", or any other protocol.
 */
class SgrouteMeshHelper : public SgrouteHelper
{
  public:
    explicit SgrouteMeshHelper(const std::string& protocol);

    /// Puts a sgroute::MeshNetDevice over each device.
    NetDeviceContainer Install(const NetDeviceContainer& devices) const;
};

} // namespace ns3

#endif
