#include "run.h"

#include "../model/sgroute-backhaul.h"
#include "../model/sgroute-mesh-host.h"

extern "C"
{
#include "sim/ledger.h"
}

#include "ns3/boolean.h"

#include <sstream>

namespace ns3::sgroute::runner
{

Run::Run(const Job& job)
    : m_profile(job.GetProfile()),
      m_duration(MicroSeconds(job.GetWhole("duration_us"))),
      m_stations(job.GetTable<Station>("stations")),
      m_readings(job.GetTable<sgr_reading>("readings")),
      m_records(m_stations.size()),
      m_up(m_stations.size(), true)
{
    m_nodes.Create(m_stations.size());
    m_bearer = Bearer::Make(job, m_nodes);
    for (const sgr_link_spec& link : job.GetTable<sgr_link_spec>("links"))
    {
        m_bearer->SetLink(link);
    }
    if (job.Has("pcap"))
    {
        m_bearer->Capture(job.GetText("pcap"));
    }
    m_bearer->vanished = [this](Ptr<const Packet> frame) {
        if (auto id = FindId(frame))
        {
            Lost(*id, SGR_LOSS_NO_ACK);
        }
    };
    m_bearer->depleted = [this](uint32_t node) {
        m_records[node].depleted_us = LibraryNow();
        Switch(node, false);
    };
    Backhaul::Of(m_bearer->devices.Get(0))
        ->SetAttribute("Delay", TimeValue(Seconds(m_profile.settings.backhaul_delay_s)));

    const std::string& stack = job.GetText("stack");
    auto make = stack == "mesh" ? MakeMeshStack : stack == "ipv6" ? MakeIpv6Stack : MakeIpv4Stack;
    m_stack = make(job, m_nodes, *m_bearer, *this);
    for (uint32_t i = 0; i < m_nodes.GetN(); i++)
    {
        Equip(i);
    }
    for (const Change& change : job.GetTable<Change>("changes"))
    {
        Simulator::ScheduleWithContext(change.node, MicroSeconds(change.atUs), [this, change] {
            Apply(change);
        });
    }
}

void
Run::Equip(uint32_t node)
{
    sgr_node_record& record = m_records[node];
    record.joined_us = record.formed_us = record.depleted_us = SGR_NEVER;
    double joules = m_stations[node].batteryJoules;
    m_bearer->SetBattery(node, joules);
    auto router = m_nodes.Get(node)->GetObject<Router>();
    if (!router)
    {
        return;
    }
    if (joules > 0)
    {
        router->SetBatteryCallback(Callback<double>(
            [this, node, joules] { return 1 - (m_bearer->GetTotals(node).energy_j / joules); }));
    }
    Listen<const std::string&, uint32_t>(router, "Event", [&record](const std::string& name, auto) {
        size_t type = 0;
        while (name != sgr_event_name(static_cast<sgr_event_type>(type)))
        {
            type++;
        }
        record.events[type]++;
        if (type == SGR_EVENT_JOINED || type == SGR_EVENT_FORMED)
        {
            sgr_time& first = type == SGR_EVENT_JOINED ? record.joined_us : record.formed_us;
            first = std::min(first, LibraryNow());
        }
    });
}

void
Run::Offer(uint32_t number)
{
    sgr_reading& reading = m_readings[number];
    if (reading.pattern == SGR_PATTERN_REPORT && !m_up[reading.meter])
    {
        reading.fate = SGR_FATE_SKIPPED;
    }
    else
    {
        Send(number, reading.pattern != SGR_PATTERN_REPORT);
    }
    if (++number < m_readings.size())
    {
        Simulator::Schedule(DelayUntil(m_readings[number].offered_us), &Run::Offer, this, number);
    }
}

void
Run::Send(uint32_t number, bool fromRoot)
{
    sgr_reading& reading = m_readings[number];
    bool isRequest = fromRoot && reading.pattern == SGR_PATTERN_POLL;
    const Message message{isRequest ? number | SGR_LEDGER_REQUEST : number,
                          fromRoot ? reading.root : reading.meter,
                          fromRoot ? reading.meter : reading.root,
                          isRequest ? reading.request_octets : reading.octets,
                          reading.pattern == SGR_PATTERN_REPORT,
                          reading.traffic_class};
    reading.fate = SGR_FATE_OFFERED;
    Simulator::ScheduleWithContext(message.source, Time(0), [this, message] {
        m_up[message.source] ? m_stack->Send(message) : Lost(message.id, SGR_LOSS_NODE_DOWN);
    });
}

void
Run::Delivered(uint32_t id, uint32_t node, uint8_t hops)
{
    sgr_reading* reading = sgr_ledger_find(m_readings.data(), m_readings.size(), id);
    const sgr_arrival arrival{LibraryNow(), node, m_stations[node].root, hops};
    if (reading && sgr_ledger_arrive(reading, id, &arrival))
    {
        Send(id & ~SGR_LEDGER_REQUEST, false);
    }
}

void
Run::Lost(uint32_t id, sgr_loss loss)
{
    if (sgr_reading* reading = sgr_ledger_find(m_readings.data(), m_readings.size(), id))
    {
        sgr_ledger_lose(reading, id, loss, m_finished);
    }
}

void
Run::SentControl(const std::string& message, uint32_t octets)
{
    m_control[message].packets++;
    m_control[message].octets += octets;
}

void
Run::Switch(uint32_t node, bool up)
{
    if (up == m_up[node] || (up && m_records[node].depleted_us != SGR_NEVER))
    {
        return;
    }
    m_up[node] = up;
    m_stack->SetUp(node, up);
    m_bearer->SetUp(node, up);
}

void
Run::Apply(const Change& change)
{
    auto router = m_nodes.Get(change.node)->GetObject<Router>();
    switch (change.kind)
    {
    case Change::SWITCH_OFF:
    case Change::SWITCH_ON:
        if (router && !change.remember && !m_up[change.node])
        {
            router->ForgetSavedState();
        }
        Switch(change.node, change.kind == Change::SWITCH_ON);
        break;
    case Change::SET_LINK:
        m_bearer->SetLink({change.node, change.target, change.snrDb, change.pdr, 0});
        break;
    case Change::CONGEST: {
        sgr_network network{};
        sgr_phy_describe(&m_profile, &network);
        m_congestion[change.node].next.Cancel();
        m_congestion[change.node] = {network.frame_time_us / change.load, change.untilUs, {}};
        SendFiller(change.node);
        break;
    }
    case Change::BECOME_ROOT:
        if (m_up[change.node] && router)
        {
            m_stations[change.node].root = true;
            m_stack->BecomeRoot(change.node);
        }
        break;
    case Change::BACKHAUL_DOWN:
    case Change::BACKHAUL_UP:
        Backhaul::Of(m_bearer->devices.Get(0))
            ->SetAttribute("Up", BooleanValue(change.kind == Change::BACKHAUL_UP));
    }
}

/// Other people's traffic: a Poisson stream of broadcasts that no layer here can read.
void
Run::SendFiller(uint32_t node)
{
    const uint16_t unassignedEtherType = 0xFFFF;
    const uint8_t unknownDispatch = 0x0F;
    Congestion& congestion = m_congestion[node];
    if (LibraryNow() >= congestion.untilUs)
    {
        return;
    }
    const Bytes filler(50 + m_profile.ip_octets, unknownDispatch);
    Ptr<NetDevice> device = m_bearer->devices.Get(node);
    device->Send(Create<Packet>(filler.data(), filler.size()),
                 device->GetBroadcast(),
                 unassignedEtherType);
    double gapUs = std::min(m_fillerGaps->GetValue(congestion.meanGapUs, 0), 1e15);
    congestion.next =
        Simulator::Schedule(Seconds((1 + gapUs) * 1e-6), &Run::SendFiller, this, node);
}

void
Run::ReportProgress(uint32_t percent)
{
    // Writing also ends the run if the package has gone away.
    WriteSection("progress", std::to_string(percent));
    Simulator::Schedule(Max(m_duration / 100, MicroSeconds(1)),
                        &Run::ReportProgress,
                        this,
                        percent + 1);
}

std::vector<RouteRecord>
Run::ListRoutes() const
{
    auto nodeAt = [this](const Address& address) {
        uint32_t node = ShortAddressOf(address) - 1U;
        return node < m_stations.size() ? node : UINT32_MAX;
    };
    std::vector<RouteRecord> records;
    for (uint32_t i = 0; i < m_nodes.GetN(); i++)
    {
        auto router = m_nodes.Get(i)->GetObject<Router>();
        for (const Router::Route& route :
             router ? router->GetRoutes() : std::vector<Router::Route>())
        {
            uint32_t to = nodeAt(route.destination);
            if (to != UINT32_MAX && (m_stations[i].root || m_stations[to].root))
            {
                records.push_back({i,
                                   to,
                                   nodeAt(route.nextHop),
                                   nodeAt(route.parent),
                                   static_cast<uint32_t>(route.cost * SGR_COST_ONE),
                                   route.hops,
                                   route.trafficClass});
            }
        }
    }
    return records;
}

void
Run::WriteRecord()
{
    WriteTable("routes", ListRoutes());
    m_finished = true;
    for (uint32_t i = 0; i < m_nodes.GetN(); i++)
    {
        sgr_station_totals totals = m_bearer->GetTotals(i);
        sgr_node_record& record = m_records[i];
        record.frames = totals.frames;
        record.octets = totals.octets;
        record.collisions = totals.collisions;
        record.energy_j = totals.energy_j;
        record.queue_frame_seconds = totals.queue_frame_seconds;
        record.queue_peak = totals.queue_peak;
        // Whatever a node gives up now was in flight.
        Switch(i, false);
    }
    WriteTable("readings", m_readings);
    WriteTable("nodes", m_records);
    std::ostringstream control;
    for (const auto& [message, count] : m_control)
    {
        control << count.packets << ' ' << count.octets << ' ' << message << '\n';
    }
    WriteSection("control", control.str());
}

void
Run::Execute()
{
    if (!m_readings.empty())
    {
        Simulator::Schedule(DelayUntil(m_readings[0].offered_us), &Run::Offer, this, 0);
    }
    ReportProgress(0);
    // A nanosecond early, so that nothing which is due at the very end is left half done.
    Simulator::Stop(m_duration - NanoSeconds(1));
    Simulator::Run();
    WriteRecord();
}

} // namespace ns3::sgroute::runner
