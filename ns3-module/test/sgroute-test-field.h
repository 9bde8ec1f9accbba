#ifndef SGROUTE_TEST_FIELD_H
#define SGROUTE_TEST_FIELD_H

#include "../model/sgroute-listen.h"

#include "ns3/internet-stack-helper.h"
#include "ns3/propagation-loss-model.h"
#include "ns3/sgroute-helper.h"
#include "ns3/sgroute-plc-channel.h"
#include "ns3/sgroute-router.h"
#include "ns3/socket.h"
#include "ns3/string.h"
#include "ns3/test.h"

#include <map>
#include <set>

namespace ns3::sgroute::test
{

enum class Medium
{
    WIFI,
    LR_WPAN,
    PLC,
    WIFI_AX,
    PLAIN, ///< A device that tells the router nothing
};

using Links = std::vector<std::pair<uint32_t, uint32_t>>;
using Attributes = std::map<std::string, std::string>;

/// A test case that leaves no simulation behind.
class Case : public TestCase
{
  public:
    using TestCase::TestCase;

  private:
    void DoTeardown() override;
};

/// Nodes on one medium that hear each other over the given links only. Node 0 is the root.
class Field
{
  public:
    Field(Medium medium, const Links& links);

    /// Sets both directions of a link. A plain one works above 0 dB.
    void SetSnr(uint32_t one, uint32_t other, double snrDb);

    /// Takes a node out of everyone's range, which tells no layer of any node.
    void Isolate(uint32_t node);

    /// Each of these gives the nodes a stack and addresses. Static routing has the lower priority.
    void InstallIpv4(const std::function<const Ipv4RoutingHelper&(uint32_t node)>& routing);
    void InstallIpv4(const std::string& protocol, const Attributes& attributes = {});
    void InstallIpv6(const std::string& protocol, const Attributes& attributes = {});
    void InstallMeshUnder(const std::string& protocol, const Attributes& attributes = {});

    /// Wires a new node to some roots, and returns its number. It has the same address on each
    /// wire.
    uint32_t AddHeadEnd(const std::vector<uint32_t>& roots);

    Ptr<Router> GetRouter(uint32_t node) const;

    /// The number of the node that another sends to first, or -1 if it has no route.
    int FindNextHop(uint32_t from, uint32_t to) const;

    void CaptureTo(const std::string& path, uint32_t node);

    NodeContainer nodes;
    NetDeviceContainer devices;
    std::vector<Address> addresses;
    Ptr<PlcChannel> line;

  private:
    void AssignIpv6(const NetDeviceContainer& below, bool withLowpan);

    Medium m_medium;
    Links m_links;
    Ptr<MatrixPropagationLossModel> m_loss;
};

template <typename Helper>
Helper
MakeHelper(const std::string& protocol, const Attributes& attributes)
{
    Helper helper(protocol);
    for (const auto& [name, value] : attributes)
    {
        helper.Set(name, StringValue(value));
    }
    return helper;
}

/// Numbered UDP datagrams, which their destination checks and sends back.
class Echoes
{
  public:
    Echoes(const Field& field, uint32_t from, uint32_t to, uint32_t octets);

    /// Sends some at even intervals, and runs the simulation until one interval after the last.
    void Run(uint32_t count, Time interval);

    /// Of the last `count` that were sent.
    uint32_t CountReturned(uint32_t count) const;

    uint32_t arrived{0}; ///< With every copy

  private:
    Ptr<Packet> MakeDatagram(uint8_t number) const;
    void Send();
    void Reflect(Ptr<Socket> socket);
    void Collect(Ptr<Socket> socket);

    Address m_target;
    uint32_t m_octets;
    Ptr<Socket> m_client;
    Ptr<Socket> m_server;
    uint8_t m_sent{0};
    std::set<uint8_t> m_returned;
};

void RunFor(Time time);

/// The socket address for an Ipv4Address or an Ipv6Address.
Address WithPort(const Address& address, uint16_t port);

} // namespace ns3::sgroute::test

#endif
