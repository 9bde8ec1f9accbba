#include "sgroute-compat.h"
#include "sgroute-link.h"
#include "sgroute-listen.h"

#include "ns3/lr-wpan-mac-header.h"
#include "ns3/lr-wpan-mac.h"
#include "ns3/lr-wpan-net-device.h"
#include "ns3/lr-wpan-phy.h"
#include "ns3/spectrum-channel.h"
#include "ns3/spectrum-signal-parameters.h"
#include "ns3/spectrum-value.h"

#include <unordered_map>

namespace ns3::sgroute
{

namespace
{

/**
 * The power of the newest signal at each radio on a channel. LR-WPAN's own LQI is a success rate,
 * which is the same for every good link, so the SNR is taken from the channel instead.
 */
class SignalMeter : public Object
{
  public:
    static TypeId GetTypeId()
    {
        static TypeId tid =
            TypeId("ns3::sgroute::SignalMeter").SetParent<Object>().SetGroupName("Sgroute");
        return tid;
    }

    /// The channel keeps the meter alive.
    static SignalMeter* On(Ptr<Channel> channel)
    {
        Ptr<SignalMeter> meter = channel->GetObject<SignalMeter>();
        if (!meter)
        {
            meter = CreateObject<SignalMeter>();
            channel->AggregateObject(meter);
            SignalMeter* self = PeekPointer(meter);
            ConnectTrace(channel, "TxSigParams", MakeCallback(&SignalMeter::Sent, self));
            ConnectTrace(channel, "PathLoss", MakeCallback(&SignalMeter::Faded, self));
        }
        return PeekPointer(meter);
    }

    double GetDbw(const SpectrumPhy* radio)
    {
        return m_arriving[radio];
    }

  private:
    void Sent(Ptr<SpectrumSignalParameters> signal)
    {
        m_sentDbw = 10 * std::log10(Integral(*signal->psd));
    }

    void Faded(Ptr<const SpectrumPhy>, Ptr<const SpectrumPhy> receiver, double lossDb)
    {
        m_arriving[PeekPointer(receiver)] = m_sentDbw - lossDb;
    }

    double m_sentDbw{0};
    std::unordered_map<const SpectrumPhy*, double> m_arriving;
};

class LrWpanLink : public Link
{
  public:
    explicit LrWpanLink(Ptr<LrWpanNetDevice> device)
        : Link(device),
          m_phy(PeekPointer(device->GetPhy())),
          m_mac(PeekPointer(device->GetMac())),
          m_meter(SignalMeter::On(device->GetChannel()))
    {
    }

    void Connect()
    {
        Ptr<LrWpanLink> self = this;
        ConnectTrace(m_mac, "MacTxEnqueue", MakeCallback(&LrWpanLink::Queued, self));
        ConnectTrace(m_mac, "MacTx", MakeCallback(&LrWpanLink::Aired, self));
        ConnectTrace(m_mac, "MacTxOk", MakeCallback(&LrWpanLink::Succeeded, self));
        ConnectTrace(m_mac, "MacTxDequeue", MakeCallback(&LrWpanLink::Left, self));
        ConnectTrace(m_mac, "MacRx", MakeCallback(&LrWpanLink::Received, self));
        ConnectTrace(m_phy, "PhyRxBegin", MakeCallback(&LrWpanLink::Locked, self));
    }

    bool HasEtherTypes() const override
    {
        return false;
    }

    void LimitQueue(uint16_t frames) override
    {
        m_queueFrames = frames;
    }

    void Describe(sgr_status& status) const override
    {
        status.queue_length = static_cast<uint16_t>(CountFrames());
        status.queue_capacity = m_queueFrames;
    }

  private:
    const sgr_profile* GetProfile() const override
    {
        static const sgr_profile* const profile = sgr_profile_find("802.15.4");
        return profile;
    }

    void Aired(Ptr<const Packet> frame)
    {
        LrWpanMacHeader header;
        frame->PeekHeader(header);
        m_attempts += header.IsData();
    }

    void Succeeded(Ptr<const Packet>)
    {
        m_succeeded = true;
    }

    /// The MAC gives no reason for a failure, but only a busy channel leaves attempts unused.
    void Left(Ptr<const Packet> frame)
    {
        sgr_loss failure =
            m_attempts > m_mac->GetMacMaxFrameRetries() ? SGR_LOSS_NO_ACK : SGR_LOSS_CHANNEL_BUSY;
        Ended(frame, m_succeeded ? SGR_LOSS_NONE : failure, m_attempts);
        m_succeeded = false;
        m_attempts = 0;
    }

    void Locked(Ptr<const Packet>)
    {
        m_lockedDbw = m_meter->GetDbw(m_phy);
    }

    void Received(Ptr<const Packet> frame)
    {
        LrWpanMacHeader header;
        frame->PeekHeader(header);
        if (!header.IsData() || !GetDevice())
        {
            return;
        }
        // The device shows a short address as the end of a 48-bit one, like its own.
        uint8_t octets[Address::MAX_SIZE];
        GetDevice()->GetAddress().CopyTo(octets);
        header.GetShortSrcAddr().CopyTo(octets + 4);
        Mac48Address from;
        from.CopyFrom(octets);

        std::pair<uint8_t, uint64_t> identity{header.GetSeqNum(), frame->GetUid()};
        double noiseDbw = 10 * std::log10(NoiseWatts());
        Heard({from,
               sgr_phy_lqi(m_lockedDbw - noiseDbw),
               0,
               std::exchange(m_lastFrom[from], identity) == identity});
    }

    double NoiseWatts() const
    {
        return Integral(*m_phy->GetNoisePowerSpectralDensity());
    }

    LrWpanPhy* m_phy;
    LrWpanMac* m_mac;
    SignalMeter* m_meter;
    uint16_t m_queueFrames{0};
    uint8_t m_attempts{0};
    bool m_succeeded{false};
    double m_lockedDbw{0};
    std::map<Mac48Address, std::pair<uint8_t, uint64_t>> m_lastFrom;
};

} // namespace

Ptr<Link>
MakeLrWpanLink(Ptr<NetDevice> device)
{
    auto lrWpan = DynamicCast<LrWpanNetDevice>(device);
    if (!lrWpan)
    {
        return nullptr;
    }
    // A device without one has 00:00 in 3.37, and IEEE 802.15.4's ff:fe or ff:ff in later releases.
    Mac16Address own = lrWpan->GetMac()->GetShortAddress();
    NS_ABORT_MSG_IF(
        own == Mac16Address("00:00") || own == Mac16Address("ff:fe") || own.IsBroadcast(),
        "the LR-WPAN device on node "
            << device->GetNode()->GetId()
            << " has no short address; call SetAddress(Mac16Address::Allocate()) first");
    auto link = Create<LrWpanLink>(lrWpan);
    link->Connect();
    return link;
}

} // namespace ns3::sgroute
