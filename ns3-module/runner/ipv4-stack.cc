#include "../model/sgroute-origins.h"
#include "stack.h"

#include "ns3/aodv-helper.h"
#include "ns3/arp-cache.h"
#include "ns3/arp-l3-protocol.h"
#include "ns3/inet-socket-address.h"
#include "ns3/internet-stack-helper.h"
#include "ns3/ipv4-address-helper.h"
#include "ns3/ipv4-interface.h"
#include "ns3/ipv4-l3-protocol.h"
#include "ns3/olsr-helper.h"
#include "ns3/queue-disc.h"
#include "ns3/traffic-control-layer.h"
#include "ns3/udp-socket-factory.h"

namespace ns3::sgroute::runner
{

namespace
{

class Ipv4Stack : public Stack
{
  public:
    Ipv4Stack(const Job& job, const NodeContainer& nodes, Witness& witness)
        : Stack(job, nodes, witness),
          m_anycast(job.GetWhole("anycast"))
    {
    }

    void Send(const Message& message) override
    {
        Ptr<Packet> payload = MakePayload(message);
        Ipv4Address to =
            message.anyRoot && m_anycast ? HeadEnd() : m_interfaces.GetAddress(message.destination);
        SendDatagram(m_sockets[message.source],
                     payload,
                     InetSocketAddress(to, TRAFFIC_PORT),
                     message.id);
    }

    void SetUp(uint32_t node, bool up) override
    {
        up ? GetIp(node)->SetUp(1) : GetIp(node)->SetDown(1);
    }

  protected:
    /// Every root has this address.
    static Ipv4Address HeadEnd()
    {
        return "192.0.2.1";
    }

    Ptr<Ipv4L3Protocol> GetIp(uint32_t node) const
    {
        return m_nodes.Get(node)->GetObject<Ipv4L3Protocol>();
    }

    void Install(const Bearer& bearer,
                 const std::function<const Ipv4RoutingHelper&(uint32_t)>& routing)
    {
        for (uint32_t i = 0; i < m_nodes.GetN(); i++)
        {
            InternetStackHelper internet;
            internet.SetIpv6StackInstall(false);
            internet.SetRoutingHelper(routing(i));
            internet.Install(m_nodes.Get(i));
            OpenSocket(i);
        }
        m_interfaces = Ipv4AddressHelper("10.0.0.0", "255.0.0.0").Assign(bearer.devices);
    }

    void Dropped(Ptr<const Packet> packet, sgr_loss loss) override
    {
        if (auto id = FindId(packet))
        {
            m_witness.Lost(*id, loss);
        }
    }

  private:
    void OpenSocket(uint32_t node)
    {
        auto socket = Socket::CreateSocket(m_nodes.Get(node), UdpSocketFactory::GetTypeId());
        socket->Bind(InetSocketAddress(Ipv4Address::GetAny(), TRAFFIC_PORT));
        socket->SetIpRecvTtl(true);
        socket->SetRecvCallback(Callback<void, Ptr<Socket>>([this, node](Ptr<Socket> readable) {
            Ptr<Packet> payload = readable->Recv();
            SocketIpTtlTag left;
            payload->PeekPacketTag(left);
            m_witness.Delivered(ReadId(payload), node, FIRST_TTL + 1 - left.GetTtl());
        }));
        m_sockets.push_back(socket);
    }

    bool m_anycast;
    Ipv4InterfaceContainer m_interfaces;
    std::vector<Ptr<Socket>> m_sockets;
};

class RouteOverStack : public Ipv4Stack
{
  public:
    RouteOverStack(const Job& job, const NodeContainer& nodes, Bearer& bearer, Witness& witness)
        : Ipv4Stack(job, nodes, witness)
    {
        auto helpers = MakeHelpers<Ipv4SgrouteHelper>(job);
        Install(bearer, [&](uint32_t node) -> auto& { return helpers[m_stations[node].setup]; });
        WatchRouters();
    }

    void BecomeRoot(uint32_t node) override
    {
        Stack::BecomeRoot(node);
        GetIp(node)->AddAddress(0, {HeadEnd(), Ipv4Mask::GetOnes()});
    }
};

/// ns-3's own AODV or OLSR, with default attributes. Each layer reports its own drops.
class StockStack : public Ipv4Stack
{
  public:
    StockStack(const Job& job, const NodeContainer& nodes, Bearer& bearer, Witness& witness)
        : Ipv4Stack(job, nodes, witness)
    {
        const AodvHelper aodv;
        const OlsrHelper olsr;
        const Ipv4RoutingHelper* routing = &olsr;
        routing = job.GetText("stack") == "ns3-aodv" ? &aodv : routing;
        Install(bearer, [routing](uint32_t) -> auto& { return *routing; });
        bearer.lost = [this](uint32_t node, Ptr<const Packet> packet, sgr_loss loss) {
            DroppedAt(node, packet, loss);
        };
        for (uint32_t i = 0; i < nodes.GetN(); i++)
        {
            WatchIp(i);
            WatchBelowIp(i, bearer.devices.Get(i));
        }
    }

    void Send(const Message& message) override
    {
        m_holders[message.id] = message.source;
        Ipv4Stack::Send(message);
    }

    /// What a node has when it stops is lost, unless ns-3 shows later that it kept it after all.
    void SetUp(uint32_t node, bool up) override
    {
        for (auto held = m_holders.begin(); !up && held != m_holders.end();)
        {
            if (held->second == node)
            {
                m_witness.Lost(held->first, SGR_LOSS_NODE_DOWN);
            }
            held = held->second == node ? m_holders.erase(held) : std::next(held);
        }
        Ipv4Stack::SetUp(node, up);
    }

  private:
    void DroppedAt(uint32_t node, Ptr<const Packet> packet, sgr_loss loss)
    {
        if (auto id = FindId(packet))
        {
            m_witness.Lost(*id, loss);
            // A sender that hears no acknowledgement may have handed the packet on all the same.
            auto held = m_holders.find(*id);
            if (held != m_holders.end() && held->second == node)
            {
                m_holders.erase(held);
            }
        }
    }

    void WatchIp(uint32_t node)
    {
        Listen<const Ipv4Header&, Ptr<const Packet>, uint32_t>(
            GetIp(node),
            "LocalDeliver",
            [this](const Ipv4Header&, Ptr<const Packet> packet, uint32_t) {
                if (auto id = FindId(packet))
                {
                    m_holders.erase(*id);
                }
            });
        using Reason = Ipv4L3Protocol::DropReason;
        Listen<const Ipv4Header&, Ptr<const Packet>, Reason, Ptr<Ipv4>, uint32_t>(
            GetIp(node),
            "Drop",
            [this, node](const Ipv4Header&, Ptr<const Packet> packet, Reason reason, auto...) {
                DroppedAt(node,
                          packet,
                          reason == Ipv4L3Protocol::DROP_TTL_EXPIRED        ? SGR_LOSS_HOP_LIMIT
                          : reason == Ipv4L3Protocol::DROP_INTERFACE_DOWN   ? SGR_LOSS_NODE_DOWN
                          : reason == Ipv4L3Protocol::DROP_FRAGMENT_TIMEOUT ? SGR_LOSS_TIMEOUT
                                                                            : SGR_LOSS_NO_ROUTE);
            });
        Listen<Ptr<const Packet>, Ptr<Ipv4>, uint32_t>(
            GetIp(node),
            "Rx",
            [this, node](Ptr<const Packet> packet, auto...) {
                if (auto id = FindId(packet))
                {
                    m_holders[*id] = node;
                }
            });
        Listen<Ptr<const Packet>, Ptr<Ipv4>, uint32_t>(
            GetIp(node),
            "Tx",
            [this](Ptr<const Packet> packet, Ptr<Ipv4>, uint32_t interface) {
                if (interface != 0 && !FindId(packet))
                {
                    CountControl(BytesOf(packet));
                }
            });
    }

    void WatchBelowIp(uint32_t node, Ptr<NetDevice> device)
    {
        auto unanswered = [this, node](Ptr<const Packet> packet) {
            DroppedAt(node, packet, SGR_LOSS_NO_ACK);
        };
        Listen<Ptr<const Packet>>(GetIp(node)->GetObject<ArpL3Protocol>(), "Drop", unanswered);
        Listen<Ptr<const Packet>>(GetIp(node)->GetInterface(1)->GetArpCache(), "Drop", unanswered);
        auto control = GetIp(node)->GetObject<TrafficControlLayer>();
        if (Ptr<QueueDisc> queue = control->GetRootQueueDiscOnDevice(device))
        {
            Listen<Ptr<const QueueDiscItem>>(
                queue,
                "Drop",
                [this, node](Ptr<const QueueDiscItem> item) {
                    DroppedAt(node, item->GetPacket(), SGR_LOSS_QUEUE_FULL);
                });
        }
    }

    /// An OLSR packet may hold several messages, and counts as its first.
    void CountControl(const Bytes& packet)
    {
        static const std::vector<std::string> aodv = {"RREQ", "RREP", "RERR", "RREP_ACK"};
        static const std::vector<std::string> olsr = {"HELLO", "TC", "MID", "HNA"};
        const size_t protocolAt = 9;
        const size_t portAt = 22;
        const size_t payloadAt = 28;
        const uint8_t udp = 17;
        if (packet.size() <= payloadAt || packet[protocolAt] != udp)
        {
            return;
        }
        int port = (packet[portAt] << 8) | packet[portAt + 1];
        bool isOlsr = port == 698; // RFC 3626 section 3.1; RFC 3561 has port 654
        if (isOlsr || port == 654)
        {
            m_witness.SentControl(
                (isOlsr ? olsr : aodv).at(packet.at(payloadAt + (isOlsr ? 4 : 0)) - 1),
                packet.size() - payloadAt);
        }
    }

    std::map<uint32_t, uint32_t> m_holders; ///< The node that last took each packet in
};

} // namespace

std::unique_ptr<Stack>
MakeIpv4Stack(const Job& job, const NodeContainer& nodes, Bearer& bearer, Witness& witness)
{
    if (job.GetText("stack") == "ipv4")
    {
        return std::make_unique<RouteOverStack>(job, nodes, bearer, witness);
    }
    return std::make_unique<StockStack>(job, nodes, bearer, witness);
}

} // namespace ns3::sgroute::runner
