#ifndef SGROUTE_RUNNER_STACK_H
#define SGROUTE_RUNNER_STACK_H

#include "../helper/sgroute-helper.h"
#include "bearer.h"

#include "ns3/socket.h"

#include <optional>

namespace ns3::sgroute::runner
{

/// One packet of the scenario's traffic.
struct Message
{
    uint32_t id; ///< As in sim/ledger.h
    uint32_t source;
    uint32_t destination;
    uint16_t octets;
    bool anyRoot;
    uint8_t trafficClass;
};

/// The id in a byte tag, which marks traffic in any of its pieces and among routing messages.
std::optional<uint32_t> FindId(Ptr<const Packet> packet);

/// What a stack reports.
class Witness
{
  public:
    virtual ~Witness() = default;
    virtual void Delivered(uint32_t id, uint32_t node, uint8_t hops) = 0;
    virtual void Lost(uint32_t id, sgr_loss loss) = 0;
    virtual void SentControl(const std::string& message, uint32_t octets) = 0;
};

/// Everything between the traffic and the devices, on every node.
class Stack
{
  public:
    virtual ~Stack() = default;

    virtual void Send(const Message& message) = 0;
    virtual void SetUp(uint32_t node, bool up) = 0;
    virtual void BecomeRoot(uint32_t node);

  protected:
    Stack(const Job& job, const NodeContainer& nodes, Witness& witness);

    /// A payload with its id in a tag and, for protocols that repack payloads, in its last octets.
    static Ptr<Packet> MakePayload(const Message& message);
    static uint32_t ReadId(Ptr<const Packet> packet);

    /// Reports a payload that the socket refuses.
    void SendDatagram(Ptr<Socket> socket, Ptr<Packet> payload, const Address& to, uint32_t id);

    /// A helper for each of the job's set-ups.
    template <typename Helper>
    static std::vector<Helper> MakeHelpers(const Job& job)
    {
        std::vector<Helper> helpers;
        while (job.Has("protocol." + std::to_string(helpers.size())))
        {
            std::string number = std::to_string(helpers.size());
            Configure(helpers.emplace_back(job.GetText("protocol." + number)), job, number);
        }
        return helpers;
    }

    /// Marks the roots, and reports the routers' control messages and drops.
    void WatchRouters();

    /// Reports a packet that a router dropped.
    virtual void Dropped(Ptr<const Packet> packet, sgr_loss loss);

    NodeContainer m_nodes;
    std::vector<Station> m_stations;
    Witness& m_witness;

  private:
    static void Configure(SgrouteHelper& helper, const Job& job, const std::string& setup);
};

/// Payloads go straight to the routers, as in the native engine.
std::unique_ptr<Stack> MakeMeshStack(const Job&, const NodeContainer&, Bearer&, Witness&);

/// UDP over IPv6, and over 6LoWPAN where the medium has it.
std::unique_ptr<Stack> MakeIpv6Stack(const Job&, const NodeContainer&, Bearer&, Witness&);

/// UDP over IPv4, with sgroute's routing or ns-3's own.
std::unique_ptr<Stack> MakeIpv4Stack(const Job&, const NodeContainer&, Bearer&, Witness&);

/// One that 6LoWPAN compresses (RFC 6282 section 4.3.3).
constexpr uint16_t TRAFFIC_PORT = 0xF0B0;
constexpr uint8_t FIRST_TTL = 64;

} // namespace ns3::sgroute::runner

#endif
