#include "sgroute-mesh-host.h"

namespace ns3::sgroute
{

uint16_t
ShortAddressOf(const Address& mac)
{
    uint8_t octets[Address::MAX_SIZE + 2] = {};
    const uint8_t* end = octets + 2 + mac.CopyTo(octets + 2);
    return static_cast<uint16_t>((end[-2] << 8) | end[-1]);
}

MeshHost::MeshHost(Ptr<Router> router,
                   Ptr<NetDevice> device,
                   uint8_t addressLength,
                   Receiver receiver)
    : Host(router, device),
      m_addressLength(addressLength ? addressLength : sgr_family_address_length(m_family)),
      m_receiver(std::move(receiver))
{
    m_framing =
        Create<Framing>(GetLink(),
                        [this](sgr_frame_kind kind, const Address& from, Ptr<const Packet> packet) {
                            Receive(kind, Widen(ShortAddressOf(from)), packet);
                        });
    m_framing->Listen();
}

// The native engine numbers its nodes from 0 and their addresses from 1.
Bytes
MeshHost::Widen(uint16_t shortAddress) const
{
    Bytes address(m_addressLength);
    sgr_sim_address(shortAddress - 1U, m_addressLength, address.data());
    return address;
}

uint16_t
MeshHost::Narrow(const uint8_t* address) const
{
    return static_cast<uint16_t>(sgr_sim_index(address, m_addressLength) + 1);
}

void
MeshHost::Start()
{
    Host::Start(Widen(ShortAddressOf(m_device->GetAddress())));
}

void
MeshHost::Send(Ptr<const Packet> payload, uint16_t destination, bool anyRoot, uint8_t trafficClass)
{
    Bytes address = anyRoot && destination == 0 ? Bytes() : Widen(destination);
    SendPayload(payload, address, anyRoot, trafficClass);
}

uint16_t
MeshHost::GetMtu() const
{
    return m_framing->GetMtu();
}

uint16_t
MeshHost::GetPayloadMtu() const
{
    // RFC 4944 section 5.2: a dispatch, perhaps a count of hops, and two addresses.
    return m_framing->GetPieceMtu() - (2 + (2 * m_addressLength));
}

bool
MeshHost::Carry(const sgr_frame& frame, Ptr<Packet> packet)
{
    return m_framing->Send(frame.kind,
                           frame.neighbour ? FindMac(frame.neighbour) : Address(),
                           packet);
}

void
MeshHost::Deliver(const sgr_packet& packet)
{
    Later([this, payload = PayloadOf(packet), source = Narrow(packet.source), hops = packet.hops] {
        m_receiver(payload, source, hops);
    });
}

Address
MeshHost::FindMac(const uint8_t* neighbour) const
{
    Address mac = m_device->GetAddress();
    uint8_t octets[Address::MAX_SIZE];
    uint32_t length = mac.CopyTo(octets);
    octets[length - 2] = static_cast<uint8_t>(Narrow(neighbour) >> 8);
    octets[length - 1] = static_cast<uint8_t>(Narrow(neighbour));
    mac.CopyFrom(octets, length);
    return mac;
}

void
MeshHost::Dispose()
{
    m_framing->Dispose();
    m_receiver = nullptr;
    Host::Dispose();
}

} // namespace ns3::sgroute
