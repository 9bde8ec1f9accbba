#ifndef SGROUTE_LINK_H
#define SGROUTE_LINK_H

#include "sgroute-library.h"

#include "ns3/net-device.h"
#include "ns3/packet.h"
#include "ns3/simple-ref-count.h"

#include <functional>
#include <map>

namespace ns3::sgroute
{

/**
 * What a MAC knows, in the library's terms. A frame is tagged on its way down, so that its outcome
 * finds it again whichever layers lie between, and however they cut it up.
 *
 * This class serves a device that reports nothing. Wi-Fi, LR-WPAN and power line derive from it.
 */
class Link : public SimpleRefCount<Link>
{
  public:
    /// The frame that the MAC is passing up.
    struct Reception
    {
        Address from; ///< Invalid if the device does not tell
        uint8_t lqi{SGR_LQI_BEST};
        uint32_t rateKbps{0};
        bool repeated{false}; ///< A retry of the frame before, which the MAC has let through
    };

    struct Frame
    {
        Address to; ///< Invalid for a broadcast
        uint32_t rateKbps{0};
        std::function<void(const sgr_outcome&)> done; ///< Never called without HasFeedback()
    };

    /// Looks through 6LoWPAN to the device below.
    static Ptr<Link> For(Ptr<NetDevice> device);

    /// Whether For() would find feedback.
    static bool IsKnown(Ptr<NetDevice> device);

    explicit Link(Ptr<NetDevice> device);
    virtual ~Link() = default;

    Ptr<NetDevice> GetDevice() const;
    bool HasFeedback() const;

    /// False for LR-WPAN, whose frames cannot say what they hold.
    virtual bool HasEtherTypes() const;

    /// Bounds the MAC's queue, if it has no bound of its own.
    virtual void LimitQueue(uint16_t frames);

    /// Tags a packet and calls `push`, which passes it down and returns whether it was taken.
    sgr_loss Send(Ptr<Packet> packet, Frame frame, const std::function<bool()>& push);

    /// Ends every frame that is still under way, with SGR_LOSS_NODE_DOWN.
    void Abandon();

    Reception GetReception() const;

    void Describe(sgr_network& network) const;
    virtual void Describe(const Address& neighbour, sgr_link& link) const;
    virtual void Describe(sgr_status& status) const;

    virtual void Dispose();

  protected:
    /// The native medium that is most like this one; null without feedback.
    virtual const sgr_profile* GetProfile() const;

    /// Called whenever another frame may have become the next to go.
    virtual void PrepareNext();

    /// The oldest frame under way of that kind, or null.
    const Frame* GetNext(bool broadcast) const;
    size_t CountFrames() const;

    /// The MAC's news of one piece of a frame. Packets that others sent are ignored.
    void Queued(Ptr<const Packet> piece);
    void Attempted(Ptr<const Packet> piece);
    void Ended(Ptr<const Packet> piece, sgr_loss loss, uint8_t attempts = 0);

    void Heard(const Reception& reception);

  private:
    struct Ticket
    {
        Frame frame;
        sgr_outcome outcome{Sized<sgr_outcome>()};
        uint32_t pieces{0};
        uint8_t attempts{0}; ///< At the piece now in the air
        bool reachedMac{false};
    };

    using Tickets = std::map<uint64_t, Ticket>;

    Tickets::iterator Find(Ptr<const Packet> piece);
    void Settle(uint64_t number);
    void GiveUpUnlessQueued(uint64_t number);

    Ptr<NetDevice> m_device;
    Tickets m_tickets;
    Reception m_reception;
    Time m_receivedAt{Seconds(-1)};
    std::map<Address, uint8_t> m_lqi;
};

/// Each is null unless the device is of its kind.
Ptr<Link> MakeWifiLink(Ptr<NetDevice> device);
Ptr<Link> MakeLrWpanLink(Ptr<NetDevice> device);
Ptr<Link> MakePlcLink(Ptr<NetDevice> device);

/// What a WifiMacDropReason means to the library.
sgr_loss WifiLoss(uint8_t dropReason);

} // namespace ns3::sgroute

#endif
