#ifndef SGROUTE_LCSM_APPLICATIONS_H
#define SGROUTE_LCSM_APPLICATIONS_H

#include "sgroute-mesh-net-device.h"

#include "ns3/application.h"
#include "ns3/event-id.h"

namespace ns3::sgroute
{

/**
 * @ingroup sgroute
 * What LCSM's two applications share: they use the node's MeshNetDevice directly, without IP.
 */
class LcsmApplication : public Application
{
  public:
    static TypeId GetTypeId();

  private:
    friend class LcsmConcentrator;
    friend class LcsmMeter;

    virtual void Receive(Ptr<const Packet> packet, const Address& from) = 0;

    /// Called at the start, and then once an Interval.
    virtual void Tick() = 0;

    void DoDispose() override;
    void StartApplication() override;
    void StopApplication() override;
    void Handle(Ptr<NetDevice>,
                Ptr<const Packet> packet,
                uint16_t,
                const Address& from,
                const Address&,
                NetDevice::PacketType);
    void Repeat();

    Ptr<MeshNetDevice> m_device; ///< Null unless the application is running
    Time m_interval;
    EventId m_next;
};

/**
 * @ingroup sgroute
 * A meter. It takes a reading each Interval, which LCSM keeps for the next collection round, and
 * another whenever it is polled.
 */
class LcsmMeter : public LcsmApplication
{
  public:
    static TypeId GetTypeId();

  private:
    void Receive(Ptr<const Packet> packet, const Address& from) override;
    void Tick() override;
    Ptr<Packet> TakeReading();

    uint16_t m_readingSize{0};
    TracedCallback<Ptr<const Packet>> m_txTrace;
};

/**
 * @ingroup sgroute
 * A data concentrator. It receives readings, and each Interval it polls every meter that it knows.
 */
class LcsmConcentrator : public LcsmApplication
{
  public:
    static TypeId GetTypeId();

    /// Asks a meter, by its short address or that of its MeshNetDevice, for a reading.
    void Poll(const Address& meter);

    /// The readings that have arrived.
    uint64_t GetReceived() const;

  private:
    void Receive(Ptr<const Packet> packet, const Address& from) override;
    void Tick() override;

    uint64_t m_received{0};
    TracedCallback<Ptr<const Packet>, const Address&> m_rxTrace;
};

} // namespace ns3::sgroute

#endif
