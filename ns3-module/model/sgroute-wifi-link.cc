#include "sgroute-link.h"
#include "sgroute-listen.h"
#include "sgroute-mara-wifi-manager.h"

#include "ns3/ampdu-subframe-header.h"
#include "ns3/wifi-mac-queue.h"
#include "ns3/wifi-mac.h"
#include "ns3/wifi-net-device.h"
#include "ns3/wifi-phy.h"

namespace ns3::sgroute
{

namespace
{

/// IEEE 802.11's default for dot11ShortRetryLimit.
constexpr uint32_t RETRY_LIMIT = 7;

class WifiLink : public Link
{
  public:
    explicit WifiLink(Ptr<WifiNetDevice> device)
        : Link(device),
          m_address(device->GetMac()->GetAddress()),
          m_mara(DynamicCast<MaraWifiManager>(device->GetRemoteStationManager()))
    {
        Ptr<WifiMac> mac = device->GetMac();
        m_queue = mac->GetTxopQueue(mac->GetQosSupported() ? AC_BE : AC_BE_NQOS);
    }

    void Connect(Ptr<WifiMac> mac, Ptr<WifiPhy> phy)
    {
        Ptr<WifiLink> self = this;
        ConnectTrace(mac, "MacTx", MakeCallback(&WifiLink::Queued, self));
        ConnectTrace(mac, "AckedMpdu", MakeCallback(&WifiLink::Acked, self));
        ConnectTrace(mac, "DroppedMpdu", MakeCallback(&WifiLink::Dropped, self));
        ConnectTrace(phy, "PhyTxBegin", MakeCallback(&WifiLink::Aired, self));
        ConnectTrace(phy, "MonitorSnifferRx", MakeCallback(&WifiLink::Sniffed, self));
    }

    void Describe(sgr_status& status) const override
    {
        status.queue_length = std::min<uint32_t>(m_queue->GetNPackets(), UINT16_MAX);
        status.queue_capacity = std::min<uint32_t>(m_queue->GetMaxSize().GetValue(), UINT16_MAX);
    }

    void Dispose() override
    {
        m_queue = nullptr;
        m_mara = nullptr;
        Link::Dispose();
    }

  private:
    const sgr_profile* GetProfile() const override
    {
        static const sgr_profile* const profile = sgr_profile_find("802.11b");
        return profile;
    }

    void PrepareNext() override
    {
        for (bool broadcast : {true, false})
        {
            if (const Frame* frame = m_mara ? GetNext(broadcast) : nullptr)
            {
                m_mara->SetRate(broadcast ? Mac48Address::GetBroadcast()
                                          : Mac48Address::ConvertFrom(frame->to),
                                frame->rateKbps);
            }
        }
    }

    void Acked(Ptr<const WifiMpdu> mpdu)
    {
        m_unanswered.erase(mpdu->GetHeader().GetAddr1());
        // The MAC announces a packet once, but each of its own fragments is acknowledged.
        if (mpdu->GetHeader().IsMoreFragments())
        {
            Queued(mpdu->GetPacket());
        }
        Ended(mpdu->GetPacket(), SGR_LOSS_NONE);
    }

    void Dropped(WifiMacDropReason reason, Ptr<const WifiMpdu> mpdu)
    {
        // Under block acknowledgement there is no retry limit, so frames for a dead neighbour just
        // grow old.
        auto tries = m_unanswered.find(mpdu->GetHeader().GetAddr1());
        bool silent = tries != m_unanswered.end() && tries->second >= RETRY_LIMIT;
        sgr_loss loss = WifiLoss(reason);
        Ended(mpdu->GetPacket(), loss == SGR_LOSS_TIMEOUT && silent ? SGR_LOSS_NO_ACK : loss);
    }

    void Aired(Ptr<const Packet> frame, double /* watts */)
    {
        Attempted(frame);
        WifiMacHeader header;
        frame->PeekHeader(header);
        if (header.GetAddr1().IsGroup())
        {
            Ended(frame, SGR_LOSS_NONE);
        }
        else if (header.IsBlockAckReq() || header.IsQosData())
        {
            // The frames of one aggregate are one try.
            m_unanswered[header.GetAddr1()] += std::exchange(m_lastTry, Now()) != Now();
        }
    }

    void Sniffed(Ptr<const Packet> frame,
                 uint16_t /* MHz */,
                 WifiTxVector vector,
                 MpduInfo aggregation,
                 SignalNoiseDbm dbm,
                 uint16_t /* station */)
    {
        // From 802.11n on, a frame may come behind an A-MPDU delimiter, even when it is alone.
        if (aggregation.type != NORMAL_MPDU)
        {
            uint32_t delimiter = AmpduSubframeHeader().GetSerializedSize();
            frame = frame->CreateFragment(delimiter, frame->GetSize() - delimiter);
        }
        WifiMacHeader header;
        frame->PeekHeader(header);
        if (header.IsData() && (header.GetAddr1().IsGroup() || header.GetAddr1() == m_address))
        {
            Heard({header.GetAddr2(),
                   sgr_phy_lqi(dbm.signal - dbm.noise),
                   static_cast<uint32_t>(vector.GetMode().GetDataRate(vector) / 1000)});
        }
    }

    Mac48Address m_address;
    Ptr<MaraWifiManager> m_mara;
    Ptr<WifiMacQueue> m_queue;
    std::map<Mac48Address, uint32_t> m_unanswered; ///< Tries since a frame last got through
    Time m_lastTry;
};

} // namespace

sgr_loss
WifiLoss(uint8_t dropReason)
{
    switch (dropReason)
    {
    case WIFI_MAC_DROP_REACHED_RETRY_LIMIT:
    case WIFI_MAC_DROP_QOS_OLD_PACKET: // unacknowledged, and the block's window has moved past it
        return SGR_LOSS_NO_ACK;
    case WIFI_MAC_DROP_FAILED_ENQUEUE:
        return SGR_LOSS_QUEUE_FULL;
    default:
        return SGR_LOSS_TIMEOUT;
    }
}

Ptr<Link>
MakeWifiLink(Ptr<NetDevice> device)
{
    auto wifi = DynamicCast<WifiNetDevice>(device);
    if (!wifi)
    {
        return nullptr;
    }
    auto link = Create<WifiLink>(wifi);
    link->Connect(wifi->GetMac(), wifi->GetPhy());
    return link;
}

} // namespace ns3::sgroute
