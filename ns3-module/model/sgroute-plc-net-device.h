#ifndef SGROUTE_PLC_NET_DEVICE_H
#define SGROUTE_PLC_NET_DEVICE_H

#include "sgroute-net-device.h"

#include "ns3/packet.h"

namespace ns3::sgroute
{

class PlcChannel;
class PlcMedium;

/**
 * @ingroup sgroute
 * A power-line modem. Its MAC and PHY are those of the PlcChannel's profile: it queues, contends,
 * cuts frames into segments, acknowledges and retries. A frame's EtherType takes no airtime.
 */
class PlcNetDevice : public SwitchedNetDevice
{
  public:
    using TxEndTracedCallback = void (*)(Ptr<const Packet> packet,
                                         uint8_t attempts,
                                         const std::string& loss);
    using RxTracedCallback = void (*)(Ptr<const Packet> packet, const Address& from, uint8_t lqi);

    static TypeId GetTypeId();

    PlcNetDevice();
    ~PlcNetDevice() override;

    /// Joins a channel. Set the address first, and attach before the simulation starts.
    void Attach(Ptr<PlcChannel> channel);

    bool Send(Ptr<Packet> packet, const Address& destination, uint16_t protocol) override;
    Ptr<Channel> GetChannel() const override;
    uint16_t GetMtu() const override;

  protected:
    void DoDispose() override;
    void Switch(bool up) override;

  private:
    friend class PlcMedium;

    void Receive(Ptr<const Packet> packet,
                 uint16_t protocol,
                 Mac48Address from,
                 Mac48Address to,
                 uint8_t lqi);
    void Sniff(Ptr<const Packet> packet, uint16_t protocol, Mac48Address from, Mac48Address to);

    Ptr<PlcChannel> m_channel;
    uint32_t m_station{0};

    TracedCallback<Ptr<const Packet>> m_txTrace;
    TracedCallback<Ptr<const Packet>, uint8_t, const std::string&> m_txEndTrace;
    TracedCallback<Ptr<const Packet>, const Address&, uint8_t> m_rxTrace;
    TracedCallback<Ptr<const Packet>> m_snifferTrace;
};

} // namespace ns3::sgroute

#endif
