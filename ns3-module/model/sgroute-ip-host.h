#ifndef SGROUTE_IP_HOST_H
#define SGROUTE_IP_HOST_H

#include "sgroute-host.h"

namespace ns3::sgroute
{

/// What a host needs of the IPv4 or IPv6 stack around it. Addresses are their octets.
class IpStack
{
  public:
    using ControlReceiver = std::function<void(const Bytes& sender, Ptr<const Packet> message)>;

    virtual ~IpStack() = default;

    virtual void Listen(uint16_t port, ControlReceiver receiver) = 0;

    /// Sends a UDP datagram over one link: to all neighbours if `neighbour` is empty.
    virtual void SendControl(Ptr<Packet> message, const Bytes& neighbour, uint16_t port) = 0;

    /// Spares the stack from resolving a neighbour's address.
    virtual void Remember(const Bytes& neighbour, const Address& mac) = 0;

    /// Whether an address lies in the mesh's subnet.
    virtual bool IsInMesh(const uint8_t* address) const = 0;
};

/// An IP packet that is to cross the mesh.
struct Datagram
{
    Ptr<const Packet> whole;   ///< With its IP header
    Ptr<const Packet> payload; ///< Without it
    Bytes source;
    Bytes destination;
    bool relayed{false}; ///< It came from a neighbour in the mesh
    bool expires{false}; ///< Its time to live allows no further hop

    /// Sends a copy of the payload on. An `exit` other than the destination is reached by tunnel.
    std::function<void(Ptr<Packet>, const Bytes& nextHop, const Address& mac, const Bytes& exit)>
        forward;
    /// Tells the stack that the packet ends here.
    std::function<void()> discard;
};

/// A host below an IP routing protocol.
class IpHost : public Host
{
  public:
    IpHost(Ptr<Router> router, Ptr<NetDevice> device, IpStack* stack)
        : Host(router, device),
          m_stack(stack)
    {
    }

    virtual void Route(Datagram datagram) = 0;

  protected:
    /// A root speaks for everything outside the mesh.
    bool AnswersFor(const uint8_t* address) const override
    {
        return m_router->IsRoot() && !m_stack->IsInMesh(address);
    }

    uint16_t GetMtu() const override
    {
        return m_device->GetMtu();
    }

    IpStack* m_stack;
};

/// For a protocol that names next hops, and sends its messages in UDP.
Ptr<IpHost> MakeRouteOverHost(Ptr<Router> router, Ptr<NetDevice> device, IpStack* stack);

/// For a protocol that makes and forwards IPv6 packets itself, as RPL does.
Ptr<IpHost> MakeIpv6PacketHost(Ptr<Router> router, Ptr<NetDevice> device, IpStack* stack);

} // namespace ns3::sgroute

#endif
