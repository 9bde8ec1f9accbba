#ifndef SGROUTE_HOST_ADAPTER_H
#define SGROUTE_HOST_ADAPTER_H

#include "sgroute-link.h"
#include "sgroute-origins.h"
#include "sgroute-router.h"

#include <memory>

namespace ns3::sgroute
{

/**
 * Runs one of the library's nodes on one device: its memory, deadline and callbacks. Derived
 * classes say how frames travel and where packets come from and go to.
 */
class Host : public SimpleRefCount<Host>
{
  public:
    Host(Ptr<Router> router, Ptr<NetDevice> device);
    virtual ~Host() = default;

    /// Settings that the library refuses are fatal.
    void Start(const Bytes& address);

    /// Drops what the node and its link still hold, as "node_down".
    void Stop();

    virtual void Dispose();

    void BecomeRoot();

    /// Null while stopped.
    const sgr_node* GetLibraryNode() const;
    const Bytes& GetAddress() const;
    Ptr<Link> GetLink() const;
    Ptr<Node> GetNode() const;

    /// Makes a call into the node: at once, or as soon as the node is out of the call it is in.
    void Call(const std::function<void(sgr_node*, sgr_time)>& call);

    /// Runs something in the node's context, once the library's call has returned.
    void Later(std::function<void()> action);

    /// Gives the node a frame. Its quality is that of what the link is passing up.
    void Receive(sgr_frame_kind kind, const Bytes& sender, Ptr<const Packet> packet);

  protected:
    /// The callbacks that every host has.
    static sgr_host GetCommonCallbacks();
    virtual const sgr_host* GetCallbacks() const;
    virtual uint16_t GetMtu() const = 0;

    /// A last say on the configuration.
    virtual void Adjust(void* config) const;

    /// Passes a frame towards the MAC, and returns whether it was taken.
    virtual bool Carry(const sgr_frame& frame, Ptr<Packet> packet) = 0;
    virtual void Deliver(const sgr_packet& packet) = 0;
    virtual void Drop(const sgr_packet& packet, sgr_loss loss);
    virtual bool AnswersFor(const uint8_t* address) const;

    /// The link-layer address of a neighbour; invalid if unknown.
    virtual Address FindMac(const uint8_t* neighbour) const = 0;

    /// Routes a packet whose bytes are the payload. An empty destination is left to the protocol.
    void SendPayload(Ptr<const Packet> payload,
                     const Bytes& destination,
                     bool anyRoot,
                     uint8_t trafficClass);

    /// The payload of a packet that leaves the node, with the identity that it entered with.
    Ptr<Packet> PayloadOf(const sgr_packet& packet);

    void TraceDrop(Ptr<const Packet> packet, sgr_loss loss) const;
    Bytes CopyAddress(const uint8_t* address) const;
    bool IsStopping() const;

    Ptr<Router> m_router;
    Ptr<NetDevice> m_device;
    const sgr_family* m_family;

  private:
    sgr_loss Transmit(const sgr_frame& frame);
    void HandBack(const sgr_frame& frame, Ptr<const Packet> packet, const sgr_outcome& outcome);
    void Notify(const sgr_event& event);
    void DescribeStatus(sgr_status& status) const;
    void Tick(sgr_time due);
    void FollowDeadline();

    Ptr<Link> m_link;
    Origins m_origins;
    Bytes m_address;
    std::unique_ptr<uint64_t[]> m_memory;
    sgr_node* m_node{nullptr};
    bool m_inCall{false};
    bool m_stopping{false};
    sgr_time m_tickAt{SGR_NEVER};
};

} // namespace ns3::sgroute

#endif
