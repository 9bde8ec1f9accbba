#ifndef SGROUTE_TUNNEL_H
#define SGROUTE_TUNNEL_H

#include "ns3/ip-l4-protocol.h"

namespace ns3::sgroute
{

/// The far end of IP in IP, which takes a packet to the gateway that its source chose.
class TunnelExit : public IpL4Protocol
{
  public:
    static TypeId GetTypeId();

    explicit TunnelExit(int protocolNumber);

    int GetProtocolNumber() const override;
    RxStatus Receive(Ptr<Packet> packet, const Ipv4Header& outer, Ptr<Ipv4Interface> in) override;
    RxStatus Receive(Ptr<Packet> packet, const Ipv6Header& outer, Ptr<Ipv6Interface> in) override;

    /// An exit sends nothing, so it has no use for these.
    void SetDownTarget(DownTargetCallback) override;
    void SetDownTarget6(DownTargetCallback6) override;
    DownTargetCallback GetDownTarget() const override;
    DownTargetCallback6 GetDownTarget6() const override;

  private:
    int m_protocolNumber;
};

} // namespace ns3::sgroute

#endif
