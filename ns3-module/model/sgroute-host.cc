#include "sgroute-host.h"

#include "sgroute-backhaul.h"

#include "ns3/abort.h"
#include "ns3/log.h"
#include "ns3/node.h"

#include <algorithm>

namespace ns3::sgroute
{

NS_LOG_COMPONENT_DEFINE("Sgroute");

Host::Host(Ptr<Router> router, Ptr<NetDevice> device)
    : m_router(router),
      m_device(device),
      m_family(sgr_family_find(router->GetProtocol().c_str())),
      m_link(Link::For(device))
{
    router->m_host = this;
}

sgr_host
Host::GetCommonCallbacks()
{
    auto host = Sized<sgr_host>();
    host.transmit = [](void* self, const sgr_frame* frame) {
        return static_cast<Host*>(self)->Transmit(*frame);
    };
    host.deliver = [](void* self, const sgr_packet* packet) {
        static_cast<Host*>(self)->Deliver(*packet);
    };
    host.drop = [](void* self, const sgr_packet* packet, sgr_loss loss) {
        static_cast<Host*>(self)->Drop(*packet, loss);
    };
    host.event = [](void* self, const sgr_event* event) {
        static_cast<Host*>(self)->Notify(*event);
    };
    host.answers_for = [](void* self, const uint8_t* address) {
        return static_cast<Host*>(self)->AnswersFor(address);
    };
    host.link = [](void* context, const uint8_t* neighbour, sgr_link* link) {
        const auto* self = static_cast<Host*>(context);
        self->m_link->Describe(self->FindMac(neighbour), *link);
    };
    host.status = [](void* self, sgr_status* status) {
        static_cast<Host*>(self)->DescribeStatus(*status);
    };
    return host;
}

const sgr_host*
Host::GetCallbacks() const
{
    static const sgr_host callbacks = GetCommonCallbacks();
    return &callbacks;
}

void
Host::Adjust(void*) const
{
}

void
Host::Start(const Bytes& address)
{
    Stop();
    m_address = address;
    m_link->LimitQueue(m_router->m_queueFrames);
    Bytes config = m_router->Configure();
    Adjust(config.data());

    auto setup = Sized<sgr_setup>();
    setup.protocol = sgr_family_protocol(m_family, m_router->IsRoot());
    setup.config = config.data();
    setup.host = GetCallbacks();
    setup.context = this;
    setup.address = m_address.data();
    setup.address_length = static_cast<uint8_t>(m_address.size());
    setup.root = m_router->IsRoot();
    setup.mtu = GetMtu();
    setup.seed = m_router->m_seeds->GetInteger(0, UINT32_MAX - 1);
    setup.saved = m_router->m_saved.data();
    setup.saved_length = m_router->m_saved.size();

    const char* problem = sgr_ns3_complete(m_family, config.data());
    problem = problem ? problem : sgr_setup_problem(&setup);
    if (!problem)
    {
        // Left uninitialised, so that a generous table costs nothing until it fills.
        size_t bytes = sgr_node_size(&setup);
        m_memory.reset(new uint64_t[(bytes / sizeof(uint64_t)) + 1]);
        sgr_error error = sgr_node_start(m_memory.get(), bytes, &setup, LibraryNow(), &m_node);
        problem = error ? sgr_strerror(error) : nullptr;
    }
    if (problem)
    {
        NS_FATAL_ERROR(m_router->GetProtocol()
                       << " on node " << GetNode()->GetId() << ": " << problem);
    }
    NS_LOG_INFO("node " << GetNode()->GetId() << " starts " << m_router->GetProtocol());
    Backhaul::Of(m_device)->Attach(m_address, this);
    FollowDeadline();
}

void
Host::Stop()
{
    if (!m_node)
    {
        return;
    }
    if (m_inCall)
    {
        Later([this] { Stop(); });
        return;
    }
    NS_LOG_INFO("node " << GetNode()->GetId() << " stops");
    // The link's frames go back to the node first, since only the node can say what is in them.
    m_stopping = true;
    m_link->Abandon();
    Call([](sgr_node* node, sgr_time now) { sgr_node_stop(node, now); });
    m_stopping = false;
    m_node = nullptr;
    m_tickAt = SGR_NEVER;
    m_origins.Clear();
    Backhaul::Of(m_device)->Detach(m_address);
}

void
Host::Dispose()
{
    m_node = nullptr;
    m_origins.Clear();
    m_link->Dispose();
    m_router->m_host = nullptr;
    m_router = nullptr;
    m_device = nullptr;
}

void
Host::BecomeRoot()
{
    Call([this](sgr_node* node, sgr_time now) {
        NS_ABORT_MSG_IF(sgr_node_become_root(node, now) == SGR_ERR_UNSUPPORTED,
                        "a node that runs " << m_router->GetProtocol() << " cannot become a root");
    });
}

void
Host::Call(const std::function<void(sgr_node*, sgr_time)>& call)
{
    if (m_inCall)
    {
        Later([this, call] { Call(call); });
    }
    else if (m_node)
    {
        m_inCall = true;
        call(m_node, LibraryNow());
        m_inCall = false;
        m_origins.Leave();
        FollowDeadline();
    }
}

void
Host::Later(std::function<void()> action)
{
    Simulator::ScheduleWithContext(GetNode()->GetId(),
                                   Time(0),
                                   [self = Ptr<Host>(this), action = std::move(action)] {
                                       if (self->m_device)
                                       {
                                           action();
                                       }
                                   });
}

void
Host::FollowDeadline()
{
    // An early tick does no harm, so a deadline that recedes costs no rescheduling.
    if (sgr_time deadline = sgr_node_deadline(m_node); deadline < m_tickAt)
    {
        m_tickAt = deadline;
        Simulator::ScheduleWithContext(GetNode()->GetId(),
                                       DelayUntil(deadline),
                                       &Host::Tick,
                                       Ptr<Host>(this),
                                       deadline);
    }
}

void
Host::Tick(sgr_time due)
{
    // An event with a context cannot be cancelled, so one that was overtaken arrives all the same.
    if (due == m_tickAt)
    {
        m_tickAt = SGR_NEVER;
        Call([](sgr_node* node, sgr_time now) { sgr_node_tick(node, now); });
    }
}

void
Host::Receive(sgr_frame_kind kind, const Bytes& sender, Ptr<const Packet> packet)
{
    Link::Reception reception =
        kind == SGR_FRAME_BACKHAUL ? Link::Reception{} : m_link->GetReception();
    if (!m_node || reception.repeated)
    {
        return;
    }
    if (kind != SGR_FRAME_DATA)
    {
        m_router->m_rxTrace(packet);
    }
    Call([this, kind, sender, packet, reception](sgr_node* node, sgr_time now) {
        Bytes bytes = BytesOf(packet);
        auto frame = Sized<sgr_frame>();
        frame.kind = kind;
        frame.neighbour = sender.data();
        frame.data = bytes.data();
        frame.length = bytes.size();
        frame.lqi = reception.lqi;
        frame.rate_kbps = reception.rateKbps;
        if (kind == SGR_FRAME_DATA)
        {
            m_origins.Enter(packet, bytes);
        }
        sgr_node_receive(node, now, &frame);
    });
}

void
Host::SendPayload(Ptr<const Packet> payload,
                  const Bytes& destination,
                  bool anyRoot,
                  uint8_t trafficClass)
{
    if (!m_node)
    {
        TraceDrop(payload, SGR_LOSS_NODE_DOWN);
        return;
    }
    Call([this, payload, destination, anyRoot, trafficClass](sgr_node* node, sgr_time now) {
        Bytes bytes = BytesOf(payload);
        auto packet = Sized<sgr_packet>();
        packet.destination = destination.empty() ? nullptr : destination.data();
        packet.payload = bytes.data();
        packet.length = bytes.size();
        packet.any_root = anyRoot;
        packet.traffic_class = trafficClass;
        m_origins.Enter(payload, bytes);
        sgr_node_send(node, now, &packet);
    });
}

sgr_loss
Host::Transmit(const sgr_frame& frame)
{
    if (m_stopping)
    {
        return SGR_LOSS_NODE_DOWN;
    }
    Bytes bytes(frame.data, frame.data + frame.length);
    bytes.insert(bytes.end(), frame.tail, frame.tail + frame.tail_length);
    bool isData = frame.kind == SGR_FRAME_DATA;
    Ptr<Packet> packet =
        isData ? m_origins.Rebuild(bytes) : Create<Packet>(bytes.data(), bytes.size());

    Ptr<const Packet> kept = packet->Copy();
    auto done = [self = Ptr<Host>(this), frame, kept, to = CopyAddress(frame.neighbour)](
                    const sgr_outcome& outcome) {
        sgr_frame sent = frame;
        sent.neighbour = to.empty() ? nullptr : to.data();
        self->HandBack(sent, kept, outcome);
    };
    sgr_loss loss = SGR_LOSS_NONE;
    if (frame.kind == SGR_FRAME_BACKHAUL)
    {
        Backhaul::Of(m_device)->Send(m_address, CopyAddress(frame.neighbour), packet, done);
    }
    else
    {
        Address to = frame.neighbour ? FindMac(frame.neighbour) : Address();
        loss =
            m_link->Send(packet, {to, frame.rate_kbps, done}, [&] { return Carry(frame, packet); });
    }
    if (!isData && loss == SGR_LOSS_NONE)
    {
        const char* message = sgr_message_name(m_family, frame.message);
        NS_LOG_DEBUG("node " << GetNode()->GetId() << " sends " << message);
        m_router->m_txTrace(kept, message);
    }
    return loss;
}

void
Host::HandBack(const sgr_frame& frame, Ptr<const Packet> packet, const sgr_outcome& outcome)
{
    // Outcomes never come from inside a call, so the references outlive this one.
    Call([&](sgr_node* node, sgr_time now) {
        Bytes bytes = BytesOf(packet);
        sgr_frame whole = frame;
        whole.data = bytes.data();
        whole.length = bytes.size();
        whole.tail = nullptr;
        whole.tail_length = 0;
        if (frame.kind == SGR_FRAME_DATA && outcome.loss != SGR_LOSS_NONE)
        {
            m_origins.Enter(packet, bytes);
        }
        sgr_node_sent(node, now, &whole, &outcome);
    });
}

Ptr<Packet>
Host::PayloadOf(const sgr_packet& packet)
{
    return m_origins.Rebuild(Bytes(packet.payload, packet.payload + packet.length));
}

void
Host::Drop(const sgr_packet& packet, sgr_loss loss)
{
    TraceDrop(PayloadOf(packet), loss);
}

void
Host::TraceDrop(Ptr<const Packet> packet, sgr_loss loss) const
{
    NS_LOG_LOGIC("node " << GetNode()->GetId() << " drops packet " << packet->GetUid() << ": "
                         << sgr_loss_name(loss));
    m_router->m_dropTrace(packet, sgr_loss_name(loss));
}

void
Host::Notify(const sgr_event& event)
{
    if (event.type == SGR_EVENT_SAVE)
    {
        uint8_t saved[SGR_SAVED_MAX];
        m_router->m_saved.assign(saved, saved + sgr_node_save(m_node, saved));
    }
    NS_LOG_LOGIC("node " << GetNode()->GetId() << ": " << sgr_event_name(event.type));
    m_router->m_eventTrace(sgr_event_name(event.type), event.value);
}

bool
Host::AnswersFor(const uint8_t*) const
{
    return false;
}

void
Host::DescribeStatus(sgr_status& status) const
{
    status.energy = UINT16_MAX;
    m_link->Describe(status);
    if (!m_router->m_battery.IsNull())
    {
        status.on_battery = true;
        status.energy =
            static_cast<uint16_t>(std::clamp(m_router->m_battery(), 0., 1.) * UINT16_MAX);
    }
}

Bytes
Host::CopyAddress(const uint8_t* address) const
{
    return address ? Bytes(address, address + m_address.size()) : Bytes();
}

bool
Host::IsStopping() const
{
    return m_stopping;
}

const sgr_node*
Host::GetLibraryNode() const
{
    return m_node;
}

const Bytes&
Host::GetAddress() const
{
    return m_address;
}

Ptr<Link>
Host::GetLink() const
{
    return m_link;
}

Ptr<Node>
Host::GetNode() const
{
    return m_device->GetNode();
}

} // namespace ns3::sgroute
