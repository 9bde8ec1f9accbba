#include "sgroute-ip-host.h"

#include <sgroute/olsr.h>

namespace ns3::sgroute
{

namespace
{

/// The stack keeps each packet. The node is given only a number for it, as the payload.
class RouteOverHost : public IpHost
{
  public:
    RouteOverHost(Ptr<Router> router, Ptr<NetDevice> device, IpStack* stack)
        : IpHost(router, device, stack)
    {
        stack->Listen(sgr_ns3_udp_port(m_family),
                      [this](const Bytes& sender, Ptr<const Packet> message) {
                          Learn(sender);
                          Receive(SGR_FRAME_CONTROL, sender, message);
                      });
    }

    void Route(Datagram datagram) override
    {
        if (!GetLibraryNode())
        {
            TraceDrop(datagram.whole, SGR_LOSS_NODE_DOWN);
            return;
        }
        if (datagram.relayed && GetLink()->GetReception().repeated)
        {
            return;
        }
        Visit visit{++m_lastNumber, datagram.source, datagram.destination};
        if (auto known = m_neighbours.find(GetLink()->GetReception().from);
            datagram.relayed && known != m_neighbours.end())
        {
            visit.previousHop = known->second;
        }
        visit.fields.any_root =
            !datagram.relayed && !m_stack->IsInMesh(datagram.destination.data());
        // IP counts hops down from a start that only the source knows, so only the end is passed
        // on.
        visit.fields.hops = datagram.expires ? UINT8_MAX : 0;
        m_waiting[visit.number].datagram = std::move(datagram);
        Call([this, visit](sgr_node* node, sgr_time now) {
            sgr_packet packet = visit.ToPacket();
            sgr_node_send(node, now, &packet);
            Tidy();
        });
    }

    void Dispose() override
    {
        m_waiting.clear();
        Host::Dispose();
    }

  private:
    /// An sgr_packet that owns its addresses.
    struct Visit
    {
        uint64_t number{0};
        Bytes source;
        Bytes destination;
        Bytes previousHop{};
        sgr_packet fields{Sized<sgr_packet>()};

        sgr_packet ToPacket() const
        {
            sgr_packet packet = fields;
            packet.source = source.data();
            packet.destination = destination.data();
            packet.previous_hop = previousHop.empty() ? nullptr : previousHop.data();
            packet.payload = reinterpret_cast<const uint8_t*>(&number);
            packet.length = sizeof number;
            return packet;
        }
    };

    /// DDSA may send several copies of one packet, so it is kept until none is left.
    struct Waiting
    {
        Datagram datagram;
        bool inNode{true};
        uint32_t onLink{0};
    };

    const sgr_host* GetCallbacks() const override
    {
        static const sgr_host callbacks = [] {
            sgr_host host = GetCommonCallbacks();
            host.forward = [](void* self, const sgr_packet* packet, const uint8_t* nextHop) {
                return static_cast<RouteOverHost*>(static_cast<Host*>(self))
                    ->Forward(*packet, nextHop);
            };
            return host;
        }();
        return &callbacks;
    }

    uint16_t GetMtu() const override
    {
        const uint16_t udpHeader = 8;
        return m_device->GetMtu() - udpHeader - (GetAddress().size() == 4 ? 20 : 40);
    }

    /// Every next hop has been heard first, so ARP and neighbour discovery need never run.
    void Learn(const Bytes& sender)
    {
        Address mac = GetLink()->GetReception().from;
        if (!mac.IsInvalid())
        {
            m_macs[sender] = mac;
            m_neighbours[mac] = sender;
        }
    }

    Address FindMac(const uint8_t* neighbour) const override
    {
        auto found = m_macs.find(CopyAddress(neighbour));
        return found == m_macs.end() ? Address() : found->second;
    }

    Address Resolve(const uint8_t* neighbour)
    {
        Address mac = FindMac(neighbour);
        if (!mac.IsInvalid())
        {
            m_stack->Remember(CopyAddress(neighbour), mac);
        }
        return mac;
    }

    bool Carry(const sgr_frame& frame, Ptr<Packet> packet) override
    {
        if (frame.neighbour)
        {
            Resolve(frame.neighbour);
        }
        m_stack->SendControl(packet, CopyAddress(frame.neighbour), sgr_ns3_udp_port(m_family));
        return true;
    }

    static uint64_t NumberOf(const sgr_packet& packet)
    {
        uint64_t number = 0;
        std::memcpy(&number, packet.payload, sizeof number);
        return number;
    }

    Waiting* Find(const sgr_packet& packet)
    {
        auto found = m_waiting.find(NumberOf(packet));
        return found == m_waiting.end() ? nullptr : &found->second;
    }

    sgr_loss Forward(const sgr_packet& packet, const uint8_t* nextHop)
    {
        Waiting* waiting = Find(packet);
        if (!waiting || IsStopping())
        {
            return SGR_LOSS_NODE_DOWN;
        }
        const Visit visit{NumberOf(packet),
                          CopyAddress(packet.source),
                          CopyAddress(packet.destination),
                          CopyAddress(packet.previous_hop),
                          packet};
        const Bytes via = CopyAddress(nextHop);
        const Address mac = Resolve(nextHop);
        auto done = [this, visit, via](const sgr_outcome& outcome) { Finish(visit, via, outcome); };
        Ptr<Packet> copy = waiting->datagram.payload->Copy();
        sgr_loss loss =
            GetLink()->Send(copy, {mac, sgr_olsr_rate_kbps(GetLibraryNode(), nextHop), done}, [&] {
                waiting->datagram.forward(copy, via, mac, visit.destination);
                return true;
            });
        if (loss == SGR_LOSS_NONE)
        {
            waiting->onLink += GetLink()->HasFeedback();
            LeaveNode(packet);
        }
        return loss;
    }

    void Finish(const Visit& visit, const Bytes& via, const sgr_outcome& outcome)
    {
        Waiting& waiting = m_waiting.at(visit.number);
        waiting.onLink--;
        waiting.inNode = waiting.inNode || outcome.loss != SGR_LOSS_NONE;
        m_left.push_back(visit.number);
        Call([&](sgr_node* node, sgr_time now) {
            sgr_packet packet = visit.ToPacket();
            sgr_node_forwarded(node, now, &packet, via.data(), &outcome);
            Tidy();
        });
    }

    /// Only a node that became a root while it held a packet for the outside gets here.
    void Deliver(const sgr_packet& packet) override
    {
        Drop(packet, SGR_LOSS_NO_ROUTE);
    }

    void Drop(const sgr_packet& packet, sgr_loss loss) override
    {
        if (Waiting* waiting = Find(packet))
        {
            TraceDrop(waiting->datagram.whole, loss);
            waiting->datagram.discard();
            LeaveNode(packet);
        }
    }

    void LeaveNode(const sgr_packet& packet)
    {
        Find(packet)->inNode = false;
        m_left.push_back(NumberOf(packet));
    }

    /// Forgets packets only between calls, since one call may send a packet several times.
    void Tidy()
    {
        for (uint64_t number : std::exchange(m_left, {}))
        {
            auto found = m_waiting.find(number);
            if (found != m_waiting.end() && !found->second.inNode && found->second.onLink == 0)
            {
                m_waiting.erase(found);
            }
        }
    }

    std::map<Bytes, Address> m_macs;
    std::map<Address, Bytes> m_neighbours;
    std::map<uint64_t, Waiting> m_waiting;
    std::vector<uint64_t> m_left;
    uint64_t m_lastNumber{0};
};

} // namespace

Ptr<IpHost>
MakeRouteOverHost(Ptr<Router> router, Ptr<NetDevice> device, IpStack* stack)
{
    return Create<RouteOverHost>(router, device, stack);
}

} // namespace ns3::sgroute
