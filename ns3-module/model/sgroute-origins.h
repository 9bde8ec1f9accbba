#ifndef SGROUTE_ORIGINS_H
#define SGROUTE_ORIGINS_H

#include "sgroute-library.h"

#include "ns3/packet.h"

#include <deque>

namespace ns3::sgroute
{

Bytes BytesOf(Ptr<const Packet> packet);

/// Puts bytes in front of a packet.
void Prepend(Ptr<Packet> packet, const Bytes& bytes);

/**
 * Gives the library's bytes their ns-3 identity back. A packet goes into a node as bytes and comes
 * out with other headers, now or later; rebuilding it on the tail of the original keeps the uid and
 * the tags that FlowMonitor and applications rely on.
 */
class Origins
{
  public:
    /// The node is about to be given this packet.
    void Enter(Ptr<const Packet> packet, const Bytes& bytes);

    /// The call has returned. If nothing came out, the node is taken to hold the packet.
    void Leave();

    /// A packet with these bytes, from the original that shares most of their end.
    Ptr<Packet> Rebuild(const Bytes& bytes);

    void Clear();

  private:
    struct Origin
    {
        Ptr<const Packet> packet;
        Bytes bytes;
    };

    Origin m_current;
    bool m_cameOut{false};
    std::deque<Origin> m_held;
};

} // namespace ns3::sgroute

#endif
