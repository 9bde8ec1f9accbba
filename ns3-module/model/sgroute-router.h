#ifndef SGROUTE_ROUTER_H
#define SGROUTE_ROUTER_H

#include "ns3/address.h"
#include "ns3/nstime.h"
#include "ns3/object.h"
#include "ns3/packet.h"
#include "ns3/random-variable-stream.h"
#include "ns3/traced-callback.h"

#include <map>
#include <string>
#include <vector>

/**
 * @defgroup sgroute Routing for smart-metering networks
 */

namespace ns3
{
class SgrouteHelper;
}

namespace ns3::sgroute
{

class Host;
class Parameter;

/**
 * @ingroup sgroute
 * One node's routing protocol: its settings, trace sources and routes. The helpers aggregate it to
 * the node.
 *
 * Each protocol is a type derived from this one, such as ns3::sgroute::LoadngCtp, whose attributes
 * are the protocol's parameters. They take effect when the router next starts.
 */
class Router : public Object
{
  public:
    /// An entry of the routing table. Addresses are Ipv4Address, Ipv6Address or Mac16Address.
    struct Route
    {
        Address destination;
        Address nextHop;
        Address parent;       ///< The last relay, where the protocol knows whole paths
        uint8_t hops;         ///< 0 if unknown
        uint8_t trafficClass; ///< 0 if it serves all
        double cost;          ///< In the metric's unit; 0 if unknown
    };

    using PacketTracedCallback = void (*)(Ptr<const Packet> packet, const std::string& name);
    using EventTracedCallback = void (*)(const std::string& name, uint32_t value);

    static TypeId GetTypeId();

    std::string GetProtocol() const;

    bool IsRoot() const;

    /// Empty while the router is stopped.
    std::vector<Route> GetRoutes() const;

    void PrintRoutes(std::ostream& stream, Time::Unit unit = Time::S) const;

    /// Puts the node on a battery, whose remaining share from 0 to 1 the callback gives.
    void SetBatteryCallback(const Callback<double>& remaining);

    /// Discards the counters that the router would otherwise keep across a restart.
    void ForgetSavedState();

    /// @return the number of streams used
    int64_t AssignStreams(int64_t stream);

  protected:
    void DoDispose() override;

  private:
    friend class Host;
    friend class Parameter;
    friend class ns3::SgrouteHelper;

    /// The type for a protocol's name, such as "loadng-ctp". An unknown name is fatal.
    static TypeId GetProtocolTypeId(const std::string& protocol);

    /// Makes this node a root. A router that is running does so at once, if its protocol can.
    void BecomeRoot();

    /// The protocol's C configuration: defaults for the network, the preset, then the attributes.
    std::vector<uint8_t> Configure() const;

    bool m_root{false};
    std::string m_preset;
    uint32_t m_nodes{0};
    uint16_t m_roots{0};
    uint16_t m_neighbours{0};
    uint16_t m_depth{0};
    uint16_t m_payload{0};
    Time m_frameTime;
    bool m_upwardOnly{false};
    uint16_t m_queueFrames{0};
    std::map<size_t, std::string> m_chosen; ///< In the table's order, which some parameters need

    Host* m_host{nullptr};
    std::vector<uint8_t> m_saved;
    Callback<double> m_battery;
    Ptr<UniformRandomVariable> m_seeds{CreateObject<UniformRandomVariable>()};

    TracedCallback<Ptr<const Packet>, const std::string&> m_txTrace;
    TracedCallback<Ptr<const Packet>> m_rxTrace;
    TracedCallback<Ptr<const Packet>, const std::string&> m_dropTrace;
    TracedCallback<const std::string&, uint32_t> m_eventTrace;
};

} // namespace ns3::sgroute

#endif
