#ifndef SGROUTE_NET_DEVICE_H
#define SGROUTE_NET_DEVICE_H

#include "ns3/mac48-address.h"
#include "ns3/net-device.h"
#include "ns3/node.h"
#include "ns3/traced-callback.h"

namespace ns3::sgroute
{

/**
 * @ingroup sgroute
 * What the mesh and power-line devices share: a 48-bit address, and a link that can be switched.
 */
class SwitchedNetDevice : public NetDevice
{
  public:
    static TypeId GetTypeId();

    /// A device that is down neither sends nor receives, and drops what it holds.
    void SetUp(bool up);

    void SetIfIndex(uint32_t index) override;
    uint32_t GetIfIndex() const override;
    void SetAddress(Address address) override;
    Address GetAddress() const override;
    bool SetMtu(uint16_t mtu) override;
    bool IsLinkUp() const override;
    void AddLinkChangeCallback(Callback<void> callback) override;
    bool IsBroadcast() const override;
    Address GetBroadcast() const override;
    bool IsMulticast() const override;
    Address GetMulticast(Ipv4Address group) const override;
    Address GetMulticast(Ipv6Address group) const override;
    bool IsBridge() const override;
    bool IsPointToPoint() const override;
    bool SendFrom(Ptr<Packet> packet,
                  const Address& source,
                  const Address& destination,
                  uint16_t protocol) override;
    Ptr<Node> GetNode() const override;
    void SetNode(Ptr<Node> node) override;
    bool NeedsArp() const override;
    void SetReceiveCallback(ReceiveCallback callback) override;
    void SetPromiscReceiveCallback(PromiscReceiveCallback callback) override;
    bool SupportsSendFrom() const override;

  protected:
    /// The link has just gone up or down.
    virtual void Switch(bool up) = 0;

    void ForwardUp(Ptr<const Packet> packet, uint16_t protocol, Mac48Address from, Mac48Address to);
    void DoDispose() override;

  private:
    Ptr<Node> m_node;
    uint32_t m_ifIndex{0};
    Mac48Address m_address;
    bool m_up{true};
    ReceiveCallback m_receive;
    PromiscReceiveCallback m_promiscuousReceive;
    TracedCallback<> m_linkChanges;
};

} // namespace ns3::sgroute

#endif
