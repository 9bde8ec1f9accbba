#ifndef SGROUTE_MESH_NET_DEVICE_H
#define SGROUTE_MESH_NET_DEVICE_H

#include "sgroute-net-device.h"
#include "sgroute-router.h"

namespace ns3
{

class Ipv6;
class SgrouteMeshHelper;

namespace sgroute
{

class MeshHost;

/**
 * @ingroup sgroute
 * Mesh-under routing: a device over a Wi-Fi, LR-WPAN or power-line device, on which every node of
 * the mesh seems one hop away. It carries 6LoWPAN, or the LCSM applications' readings.
 *
 * Its address is 02:00:00:00 and the last two octets of the address below, so IPv6 interface
 * identifiers have RFC 6282's short form. It carries no multicast.
 */
class MeshNetDevice : public SwitchedNetDevice
{
  public:
    static TypeId GetTypeId();

    ~MeshNetDevice() override;

    /// Sends to a root of the protocol's choosing.
    bool SendToRoot(Ptr<Packet> packet);

    /// `destination` is a mesh device's address, or the Mac16Address that ends it.
    bool Send(Ptr<Packet> packet, const Address& destination, uint16_t protocol) override;
    Ptr<Channel> GetChannel() const override;
    uint16_t GetMtu() const override;

    using SwitchedNetDevice::GetMulticast;
    /// A solicited-node group stands for the one node whose short address ends it.
    Address GetMulticast(Ipv6Address group) const override;

  protected:
    void DoInitialize() override;
    void DoDispose() override;
    void Switch(bool up) override;

  private:
    friend class ns3::SgrouteMeshHelper;

    MeshNetDevice(Ptr<Router> router, Ptr<NetDevice> below);

    void Resolve(Ptr<const Packet> packet, Ptr<Ipv6> ipv6, uint32_t interface);

    Ptr<NetDevice> m_below;
    Ptr<MeshHost> m_host;
};

} // namespace sgroute
} // namespace ns3

#endif
