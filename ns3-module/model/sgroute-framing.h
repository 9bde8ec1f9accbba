#ifndef SGROUTE_FRAMING_H
#define SGROUTE_FRAMING_H

#include "sgroute-link.h"

namespace ns3::sgroute
{

/**
 * Carries the library's frames straight in link-layer frames.
 *
 * Where the link has EtherTypes, they tell the kind: 0x88B5 for control and 0x88B6 for data (IEEE
 * 802's two for local experiments), and LLDP's own. On LR-WPAN a first octet does, from the range
 * that RFC 4944 section 5.1 leaves to other protocols, and long frames are cut into pieces:
 *
 *     0 0 P L 0 0 K K   P: a piece, so a serial number and an index follow; L: the last; K: kind
 */
class Framing : public SimpleRefCount<Framing>
{
  public:
    using Receiver = std::function<void(sgr_frame_kind, const Address& from, Ptr<const Packet>)>;

    static uint16_t GetEtherType(sgr_frame_kind kind);

    Framing(Ptr<Link> link, Receiver receiver);

    /// Starts to receive.
    void Listen();

    /// The longest frame that Send() takes.
    uint16_t GetMtu() const;

    /// The longest frame that travels in one piece.
    uint16_t GetPieceMtu() const;

    /// An invalid address means all neighbours.
    bool Send(sgr_frame_kind kind, const Address& to, Ptr<Packet> packet);

    void Dispose();

  private:
    struct Assembly
    {
        uint8_t serial{0};
        uint8_t nextIndex{0};
        Ptr<Packet> packet;
    };

    void Receive(Ptr<NetDevice> device,
                 Ptr<const Packet> packet,
                 uint16_t etherType,
                 const Address& from,
                 const Address& to,
                 NetDevice::PacketType type);
    void ReceiveDispatched(Ptr<Packet> packet, const Address& from);

    Ptr<Link> m_link;
    Receiver m_receiver;
    uint8_t m_serial{0};
    std::map<Address, Assembly> m_assemblies;
};

} // namespace ns3::sgroute

#endif
