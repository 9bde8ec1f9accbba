#include "sgroute-framing.h"

#include "sgroute-origins.h"

#include "ns3/node.h"

namespace ns3::sgroute
{

namespace
{

/// By sgr_frame_kind.
constexpr uint16_t ETHERTYPES[] = {0x88B5, 0x88B6, 0x88CC};

constexpr uint8_t IS_PIECE = 0x20;
constexpr uint8_t IS_LAST = 0x10;
constexpr uint32_t PIECE_HEADER = 3;

} // namespace

uint16_t
Framing::GetEtherType(sgr_frame_kind kind)
{
    return ETHERTYPES[kind];
}

Framing::Framing(Ptr<Link> link, Receiver receiver)
    : m_link(link),
      m_receiver(std::move(receiver))
{
}

void
Framing::Listen()
{
    const uint16_t anyProtocol = 0;
    Ptr<NetDevice> device = m_link->GetDevice();
    device->GetNode()->RegisterProtocolHandler(MakeCallback(&Framing::Receive, Ptr<Framing>(this)),
                                               anyProtocol,
                                               device);
}

uint16_t
Framing::GetMtu() const
{
    return m_link->HasEtherTypes() ? GetPieceMtu() : sgr_profile_find("802.15.4")->mtu;
}

uint16_t
Framing::GetPieceMtu() const
{
    return m_link->GetDevice()->GetMtu() - (m_link->HasEtherTypes() ? 0 : 1);
}

bool
Framing::Send(sgr_frame_kind kind, const Address& to, Ptr<Packet> packet)
{
    Ptr<NetDevice> device = m_link->GetDevice();
    Address target = to.IsInvalid() ? device->GetBroadcast() : to;
    if (m_link->HasEtherTypes())
    {
        return device->Send(packet, target, ETHERTYPES[kind]);
    }
    if (packet->GetSize() <= GetPieceMtu())
    {
        Prepend(packet, {static_cast<uint8_t>(kind)});
        return device->Send(packet, target, 0);
    }
    m_serial++;
    const uint32_t room = device->GetMtu() - PIECE_HEADER;
    bool taken = true;
    for (uint32_t offset = 0; offset < packet->GetSize(); offset += room)
    {
        uint32_t left = packet->GetSize() - offset;
        Ptr<Packet> piece = packet->CreateFragment(offset, std::min(left, room));
        auto first = static_cast<uint8_t>(IS_PIECE | (left <= room ? IS_LAST : 0) | kind);
        Prepend(piece, {first, m_serial, static_cast<uint8_t>(offset / room)});
        taken = device->Send(piece, target, 0) && taken;
    }
    return taken;
}

void
Framing::Receive(Ptr<NetDevice>,
                 Ptr<const Packet> packet,
                 uint16_t etherType,
                 const Address& from,
                 const Address&,
                 NetDevice::PacketType)
{
    if (!m_link)
    {
        return;
    }
    if (!m_link->HasEtherTypes())
    {
        ReceiveDispatched(packet->Copy(), from);
    }
    else if (const auto* known = std::find(ETHERTYPES, std::end(ETHERTYPES), etherType);
             known != std::end(ETHERTYPES))
    {
        m_receiver(static_cast<sgr_frame_kind>(known - ETHERTYPES), from, packet);
    }
}

void
Framing::ReceiveDispatched(Ptr<Packet> packet, const Address& from)
{
    uint8_t header[PIECE_HEADER] = {};
    uint32_t length = packet->CopyData(header, sizeof header);
    const auto [first, serial, index] = header;
    uint8_t kind = first & ~(IS_PIECE | IS_LAST);
    uint32_t headerLength = first & IS_PIECE ? PIECE_HEADER : 1;
    if (length < headerLength || kind >= std::size(ETHERTYPES) || m_link->GetReception().repeated)
    {
        return;
    }
    packet->RemoveAtStart(headerLength);
    if (first & IS_PIECE)
    {
        // A sender's pieces come in order, so a gap loses the frame.
        Assembly& assembly = m_assemblies[from];
        if (index == 0)
        {
            assembly = {serial, 1, packet};
            return;
        }
        if (!assembly.packet || serial != assembly.serial || index != assembly.nextIndex)
        {
            return;
        }
        assembly.nextIndex++;
        assembly.packet->AddAtEnd(packet);
        if (!(first & IS_LAST))
        {
            return;
        }
        packet = std::exchange(assembly.packet, nullptr);
    }
    m_receiver(static_cast<sgr_frame_kind>(kind), from, packet);
}

void
Framing::Dispose()
{
    m_link = nullptr;
    m_receiver = nullptr;
    m_assemblies.clear();
}

} // namespace ns3::sgroute
