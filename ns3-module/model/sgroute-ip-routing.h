#ifndef SGROUTE_IP_ROUTING_H
#define SGROUTE_IP_ROUTING_H

#include "sgroute-compat.h"
#include "sgroute-ip-host.h"
#include "sgroute-ip-versions.h"
#include "sgroute-tunnel.h"

#include "ns3/output-stream-wrapper.h"
#include "ns3/socket.h"
#include "ns3/udp-socket-factory.h"

#include <optional>

namespace ns3::sgroute
{

Ptr<Ipv4RoutingProtocol> MakeIpv4Routing(Ptr<Router> router);
Ptr<Ipv6RoutingProtocol> MakeIpv6Routing(Ptr<Router> router);

/**
 * What routing over IPv4 and over IPv6 have in common: which interface is the mesh, and which
 * packets go to the host.
 *
 * A node's own packets go round by the loopback interface and come back whole, as with ns-3's AODV,
 * so that the protocol can hold them, choose their gateway and send them again.
 */
template <typename Ip>
class IpRouting : public Ip::Routing, protected IpStack
{
  public:
    using IpAddress = typename Ip::Address;
    using Header = typename Ip::Header;
    using Routing = typename Ip::Routing;
    using Forwarder = typename Routing::UnicastForwardCallback;
    template <typename Callback>
    using Passed = RouteInputCallback<Routing, Callback>;

    explicit IpRouting(Ptr<Router> router)
        : m_router(router)
    {
    }

    Ptr<typename Ip::Route> RouteOutput(Ptr<Packet>,
                                        const Header& header,
                                        Ptr<NetDevice> device,
                                        Socket::SocketErrno& error) override
    {
        IpAddress destination = header.GetDestination();
        error = Socket::ERROR_NOTERROR;
        // By its own interface, since a strong end system takes an address on no other.
        if (int32_t owner = m_ip->GetInterfaceForAddress(destination); owner >= 0)
        {
            return MakeRoute(destination, destination, m_ip->GetNetDevice(owner));
        }
        // A script may connect or send before the simulation, and so the router, has started.
        if ((IsRunning() || FindMesh()) && (!device || device == m_device))
        {
            if (Ip::StaysOnLink(m_subnet, destination))
            {
                return MakeRoute(GetLinkSource(destination), destination, m_device);
            }
            if (CrossesMesh(destination))
            {
                return MakeRoute(m_subnet.GetAddress(), destination, m_ip->GetNetDevice(LOOPBACK));
            }
        }
        error = Socket::ERROR_NOROUTETOHOST;
        return nullptr;
    }

    bool RouteInput(Ptr<const Packet> packet,
                    const Header& header,
                    Ptr<const NetDevice> device,
                    Passed<Forwarder> forwarder,
                    Passed<typename Routing::MulticastForwardCallback>,
                    Passed<typename Routing::LocalDeliverCallback> deliver,
                    Passed<typename Routing::ErrorCallback> fail) override
    {
        IpAddress destination = header.GetDestination();
        auto interface = static_cast<uint32_t>(m_ip->GetInterfaceForDevice(device));
        if (IsForThisNode(destination, interface))
        {
            if (!deliver.IsNull())
            {
                deliver(packet, header, interface);
            }
            return !deliver.IsNull();
        }
        if (!m_host || Ip::StaysOnLink(m_subnet, destination) || !CrossesMesh(destination))
        {
            return false;
        }
        bool own = interface == LOOPBACK;
        Ptr<Packet> whole = packet->Copy();
        whole->AddHeader(header);
        Datagram datagram;
        datagram.whole = whole;
        datagram.payload = packet;
        datagram.source = OctetsOf(header.GetSource());
        datagram.destination = OctetsOf(destination);
        datagram.relayed = device == m_device;
        datagram.expires = !own && Ip::GetTtl(header) <= 1;
        datagram.forward = [this, header, own, forwarder](Ptr<Packet> payload,
                                                          const Bytes& nextHop,
                                                          const Address& mac,
                                                          const Bytes& exit) {
            Forward({payload, header, own, forwarder, FromOctets(nextHop), mac}, FromOctets(exit));
        };
        datagram.discard = [this, packet, header, forwarder, fail, expires = datagram.expires] {
            if (expires)
            {
                // The stack drops it, and tells the source why.
                Emit({packet->Copy(), header, false, forwarder, header.GetDestination(), {}});
            }
            else if (!fail.IsNull())
            {
                fail(packet, header, Socket::ERROR_NOROUTETOHOST);
            }
        };
        m_host->Route(std::move(datagram));
        return true;
    }

    void NotifyInterfaceUp(uint32_t) override
    {
        Review();
    }

    void NotifyInterfaceDown(uint32_t interface) override
    {
        if (m_host && interface == m_interface)
        {
            m_host->Stop();
        }
    }

    void NotifyAddAddress(uint32_t, typename Ip::InterfaceAddress) override
    {
        Review();
    }

    void NotifyRemoveAddress(uint32_t interface, typename Ip::InterfaceAddress address) override
    {
        if (address.GetAddress() == m_subnet.GetAddress())
        {
            NotifyInterfaceDown(interface);
            Review();
        }
    }

    void PrintRoutingTable(Ptr<OutputStreamWrapper> stream, Time::Unit unit) const override
    {
        m_router->PrintRoutes(*stream->GetStream(), unit);
    }

  protected:
    static constexpr uint32_t LOOPBACK = 0;

    /// A packet on its way to the next hop.
    struct Outgoing
    {
        Ptr<Packet> payload;
        Header header;
        bool own;
        Forwarder forwarder;
        IpAddress nextHop;
        Address mac; ///< Invalid if unknown
    };

    virtual Ptr<IpHost> MakeHost() = 0;
    virtual bool IsForThisNode(IpAddress destination, uint32_t interface) const = 0;
    virtual IpAddress GetLinkSource(IpAddress destination) const = 0;
    /// The header of a tunnel from this node, around a packet of that many octets.
    virtual Header Wrap(const Header& inner, uint32_t octets) = 0;
    virtual void Emit(const Outgoing& packet) = 0;
    virtual IpAddress FindSender(const Address& socketAddress) const = 0;

    static IpAddress FromOctets(const Bytes& octets)
    {
        return IpAddress::Deserialize(octets.data());
    }

    static Ptr<typename Ip::Route> MakeRoute(IpAddress source,
                                             IpAddress destination,
                                             Ptr<NetDevice> device,
                                             IpAddress gateway = IpAddress::GetAny())
    {
        auto route = Create<typename Ip::Route>();
        route->SetSource(source);
        route->SetDestination(destination);
        route->SetGateway(gateway);
        route->SetOutputDevice(device);
        return route;
    }

    void Attach(Ptr<Object> stack)
    {
        m_ip = stack->GetObject<typename Ip::Stack>();
        Review();
    }

    void Bind(const Address& local, ControlReceiver receiver)
    {
        m_receiver = std::move(receiver);
        m_socket = Socket::CreateSocket(m_device->GetNode(), UdpSocketFactory::GetTypeId());
        NS_ABORT_MSG_IF(m_socket->Bind(local) != 0,
                        "the UDP port of " << m_router->GetProtocol() << " is in use on node "
                                           << m_device->GetNode()->GetId());
        m_socket->BindToNetDevice(m_device);
        m_socket->SetRecvCallback(MakeCallback(&IpRouting::ReadControl, this));
    }

    bool IsOwn(IpAddress address) const
    {
        return m_ip->GetInterfaceForAddress(address) >= 0;
    }

    bool IsInMesh(const uint8_t* address) const override
    {
        return Ip::Covers(m_subnet, IpAddress::Deserialize(address));
    }

    void DoDispose() override
    {
        if (m_host)
        {
            m_host->Dispose();
        }
        m_host = nullptr;
        m_socket = nullptr;
        m_device = nullptr;
        m_ip = nullptr;
        Routing::DoDispose();
    }

    Ptr<Router> m_router;
    Ptr<typename Ip::Stack> m_ip;
    Ptr<NetDevice> m_device;
    uint32_t m_interface{LOOPBACK};
    typename Ip::InterfaceAddress m_subnet;

  private:
    bool IsRunning() const
    {
        return m_host && m_host->GetLibraryNode();
    }

    /// A root leaves the outside to other routing protocols; other nodes reach it through a root.
    bool CrossesMesh(IpAddress destination) const
    {
        if (Ip::Covers(m_subnet, destination))
        {
            return true;
        }
        for (uint32_t i = 0; i < m_ip->GetNInterfaces(); i++)
        {
            auto subnet = FindSubnet(i);
            if (subnet && Ip::Covers(*subnet, destination))
            {
                return false;
            }
        }
        return !m_router->IsRoot();
    }

    std::optional<typename Ip::InterfaceAddress> FindSubnet(uint32_t interface) const
    {
        for (uint32_t i = 0; m_ip->IsUp(interface) && i < m_ip->GetNAddresses(interface); i++)
        {
            if (Ip::IsRoutable(m_ip->GetAddress(interface, i)))
            {
                return m_ip->GetAddress(interface, i);
            }
        }
        return std::nullopt;
    }

    /// The first radio or power-line interface; failing that, the first of any kind.
    uint32_t ChooseInterface() const
    {
        for (uint32_t i = 1; i < m_ip->GetNInterfaces(); i++)
        {
            if (Link::IsKnown(m_ip->GetNetDevice(i)))
            {
                return i;
            }
        }
        return m_ip->GetNInterfaces() > 1 ? 1 : LOOPBACK;
    }

    /// Waits until the script has finished setting up, so that attributes and roots are known.
    void Review()
    {
        Simulator::ScheduleWithContext(m_ip->template GetObject<Node>()->GetId(),
                                       Time(0),
                                       &IpRouting::StartIfReady,
                                       Ptr<IpRouting>(this));
    }

    /// Sets the interface, device and subnet. False unless the interface is up with an address.
    bool FindMesh()
    {
        m_interface = m_host ? m_interface : ChooseInterface();
        auto subnet = FindSubnet(m_interface);
        if (m_interface == LOOPBACK || !subnet)
        {
            return false;
        }
        m_device = m_ip->GetNetDevice(m_interface);
        m_subnet = *subnet;
        return true;
    }

    void StartIfReady()
    {
        if (!m_ip || IsRunning() || !FindMesh())
        {
            return;
        }
        if (!m_host)
        {
            m_ip->SetForwarding(LOOPBACK, true);
            m_ip->SetForwarding(m_interface, true);
            m_ip->Insert(CreateObject<TunnelExit>(Ip::TUNNEL), m_interface);
            m_host = MakeHost();
        }
        m_host->Start(OctetsOf(m_subnet.GetAddress()));
    }

    void Forward(Outgoing packet, IpAddress exit)
    {
        if (exit != packet.header.GetDestination())
        {
            packet.payload->AddHeader(packet.header);
            packet.header = Wrap(packet.header, packet.payload->GetSize());
            packet.header.SetSource(m_subnet.GetAddress());
            packet.header.SetDestination(exit);
        }
        Emit(packet);
    }

    void ReadControl(Ptr<Socket> socket)
    {
        Address from;
        while (Ptr<Packet> message = socket->RecvFrom(from))
        {
            m_receiver(OctetsOf(FindSender(from)), message);
        }
    }

    Ptr<IpHost> m_host;
    Ptr<Socket> m_socket;
    ControlReceiver m_receiver;
};

} // namespace ns3::sgroute

#endif
