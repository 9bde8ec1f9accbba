#ifndef SGROUTE_MESH_HOST_H
#define SGROUTE_MESH_HOST_H

#include "sgroute-framing.h"
#include "sgroute-host.h"

namespace ns3::sgroute
{

/// The last two octets of a link-layer address, which number a node in the mesh.
uint16_t ShortAddressOf(const Address& mac);

/**
 * Mesh-under: the node takes payloads and forwards them itself, in frames of its own. The devices
 * of one mesh must differ only in the last two octets of their addresses, as ns-3 allocates them.
 */
class MeshHost : public Host
{
  public:
    using Receiver = std::function<void(Ptr<Packet> payload, uint16_t source, uint8_t hops)>;

    /// An `addressLength` of 0 takes the protocol's usual one.
    MeshHost(Ptr<Router> router, Ptr<NetDevice> device, uint8_t addressLength, Receiver receiver);

    void Start();

    /// With `anyRoot`, a destination of 0 leaves the choice wholly to the protocol.
    void Send(Ptr<const Packet> payload, uint16_t destination, bool anyRoot, uint8_t trafficClass);

    /// The longest payload that needs no cutting up below.
    uint16_t GetPayloadMtu() const;

    void Dispose() override;

  private:
    uint16_t GetMtu() const override;
    bool Carry(const sgr_frame& frame, Ptr<Packet> packet) override;
    void Deliver(const sgr_packet& packet) override;
    Address FindMac(const uint8_t* neighbour) const override;

    Bytes Widen(uint16_t shortAddress) const;
    uint16_t Narrow(const uint8_t* address) const;

    uint8_t m_addressLength;
    Receiver m_receiver;
    Ptr<Framing> m_framing;
};

} // namespace ns3::sgroute

#endif
