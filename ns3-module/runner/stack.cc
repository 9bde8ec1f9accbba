#include "stack.h"

#include "../model/sgroute-mesh-host.h"
#include "../model/sgroute-parameter.h"

#include "ns3/boolean.h"
#include "ns3/flow-id-tag.h"
#include "ns3/string.h"
#include "ns3/uinteger.h"

namespace ns3::sgroute::runner
{

std::optional<uint32_t>
FindId(Ptr<const Packet> packet)
{
    FlowIdTag tag;
    return packet->FindFirstMatchingByteTag(tag) ? std::optional(tag.GetFlowId()) : std::nullopt;
}

Stack::Stack(const Job& job, const NodeContainer& nodes, Witness& witness)
    : m_nodes(nodes),
      m_stations(job.GetTable<Station>("stations")),
      m_witness(witness)
{
}

// A configuration may hold pointers into the Python process, so only its parameters are taken.
void
Stack::Configure(SgrouteHelper& helper, const Job& job, const std::string& setup)
{
    const sgr_family* family = sgr_family_find(job.GetText("protocol." + setup).c_str());
    const std::string& config = job.GetText("config." + setup);
    for (size_t i = 0; const sgr_param* row = sgr_param_at(family, i); i++)
    {
        helper.Set(Parameter::GetAttributeName(row),
                   StringValue(Parameter::Read(row, config.data())));
    }
    helper.Set("QueueFrames",
               UintegerValue(static_cast<uint64_t>(job.GetProfile().settings.queue_frames)));
    helper.Set("NetworkUpwardOnly", BooleanValue(job.GetWhole("upward_only")));
}

Ptr<Packet>
Stack::MakePayload(const Message& message)
{
    Bytes octets(std::max<size_t>(message.octets, sizeof message.id));
    std::memcpy(&octets[octets.size() - sizeof message.id], &message.id, sizeof message.id);
    auto payload = Create<Packet>(octets.data(), octets.size());
    payload->AddByteTag(FlowIdTag(message.id));
    return payload;
}

uint32_t
Stack::ReadId(Ptr<const Packet> packet)
{
    uint32_t id = UINT32_MAX;
    if (Bytes octets = BytesOf(packet); octets.size() >= sizeof id)
    {
        std::memcpy(&id, &octets[octets.size() - sizeof id], sizeof id);
    }
    return id;
}

void
Stack::SendDatagram(Ptr<Socket> socket, Ptr<Packet> payload, const Address& to, uint32_t id)
{
    if (socket->SendTo(payload, 0, to) < 0)
    {
        bool tooBig = socket->GetErrno() == Socket::ERROR_MSGSIZE;
        m_witness.Lost(id, tooBig ? SGR_LOSS_TOO_BIG : SGR_LOSS_NO_ROUTE);
    }
}

void
Stack::WatchRouters()
{
    for (uint32_t i = 0; i < m_nodes.GetN(); i++)
    {
        auto router = m_nodes.Get(i)->GetObject<Router>();
        if (m_stations[i].root)
        {
            BecomeRoot(i);
        }
        Listen<Ptr<const Packet>, const std::string&>(
            router,
            "Tx",
            [this](Ptr<const Packet> packet, const std::string& message) {
                m_witness.SentControl(message, packet->GetSize());
            });
        Listen<Ptr<const Packet>, const std::string&>(
            router,
            "Drop",
            [this](Ptr<const Packet> packet, const std::string& loss) {
                Dropped(packet, LossNamed(loss));
            });
    }
}

void
Stack::Dropped(Ptr<const Packet> packet, sgr_loss loss)
{
    m_witness.Lost(ReadId(packet), loss);
}

void
Stack::BecomeRoot(uint32_t node)
{
    SgrouteHelper::SetRoot(m_nodes.Get(node));
}

namespace
{

class MeshStack : public Stack
{
  public:
    MeshStack(const Job& job, const NodeContainer& nodes, Bearer& bearer, Witness& witness)
        : Stack(job, nodes, witness)
    {
        auto helpers = MakeHelpers<BareHelper>(job);
        auto addressLength = static_cast<uint8_t>(job.GetWhole("address_length"));
        for (uint32_t i = 0; i < nodes.GetN(); i++)
        {
            m_hosts.push_back(
                Create<MeshHost>(helpers[m_stations[i].setup].MakeRouter(nodes.Get(i)),
                                 bearer.devices.Get(i),
                                 addressLength,
                                 [this, i](Ptr<Packet> payload, uint16_t, uint8_t hops) {
                                     m_witness.Delivered(ReadId(payload), i, hops);
                                 }));
            Simulator::ScheduleWithContext(i, Time(0), [this, i] { m_hosts[i]->Start(); });
        }
        WatchRouters();
    }

    void Send(const Message& message) override
    {
        m_hosts[message.source]->Send(MakePayload(message),
                                      static_cast<uint16_t>(message.destination + 1),
                                      message.anyRoot,
                                      message.trafficClass);
    }

    void SetUp(uint32_t node, bool up) override
    {
        up ? m_hosts[node]->Start() : m_hosts[node]->Stop();
    }

  private:
    /// Makes routers without devices.
    struct BareHelper : SgrouteHelper
    {
        explicit BareHelper(const std::string& protocol)
            : SgrouteHelper(protocol)
        {
        }

        using SgrouteHelper::MakeRouter;
    };

    std::vector<Ptr<MeshHost>> m_hosts;
};

} // namespace

std::unique_ptr<Stack>
MakeMeshStack(const Job& job, const NodeContainer& nodes, Bearer& bearer, Witness& witness)
{
    return std::make_unique<MeshStack>(job, nodes, bearer, witness);
}

} // namespace ns3::sgroute::runner
