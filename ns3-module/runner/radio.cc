#include "radio.h"

#include "sim/chance.h"

#include "ns3/constant-position-mobility-model.h"

namespace ns3::sgroute::runner
{

class Radio::LossModel : public PropagationLossModel
{
  public:
    LossModel(Radio* radio, double noiseDbm)
        : m_radio(radio),
          m_noiseDbm(noiseDbm)
    {
    }

  private:
    double DoCalcRxPower(double, Ptr<MobilityModel> from, Ptr<MobilityModel> to) const override
    {
        const double silenceDbm = -1000;
        double snrDb = m_radio->DrawSnrDb(m_radio->m_nodes.at(PeekPointer(from)),
                                          m_radio->m_nodes.at(PeekPointer(to)));
        return std::max(m_noiseDbm + snrDb, silenceDbm);
    }

    int64_t DoAssignStreams(int64_t) override
    {
        return 0;
    }

    Radio* m_radio;
    double m_noiseDbm;
};

Radio::Radio(const Job& job, const NodeContainer& nodes)
    : m_profile(job.GetProfile()),
      m_states(nodes.GetN()),
      m_seed(job.GetWhole("seed"))
{
    for (uint32_t i = 0; i < nodes.GetN(); i++)
    {
        auto place = CreateObject<ConstantPositionMobilityModel>();
        nodes.Get(i)->AggregateObject(place);
        m_nodes[PeekPointer(place)] = i;
    }
}

Ptr<PropagationLossModel>
Radio::MakeLossModel(double noiseDbm)
{
    return CreateObject<LossModel>(this, noiseDbm);
}

void
Radio::SetLink(const sgr_link_spec& link)
{
    double snrDb = std::isnan(link.snr_db) ? sgr_phy_nominal_db(&m_profile) : link.snr_db;
    bool sure = sgr_phy_link_delivery(&m_profile, snrDb, link.pdr) > 0.999;
    m_states[link.source].paths[link.target] = {snrDb, link.pdr, sure};
}

double
Radio::DrawSnrDb(uint32_t source, uint32_t target)
{
    auto found = m_states[source].paths.find(target);
    if (found == m_states[source].paths.end() || !m_states[source].up || !m_states[target].up)
    {
        return -HUGE_VAL;
    }
    const sgr_settings& settings = m_profile.settings;
    sgr_chance chance = sgr_chance_for(m_seed, SGR_STREAM_MEDIUM, m_draws++);
    if (sgr_chance_uniform(&chance) >= found->second.pdr)
    {
        return -HUGE_VAL;
    }
    double snrDb = found->second.snrDb;
    if (settings.fading_db > 0)
    {
        snrDb += settings.fading_db * sgr_chance_normal(&chance);
    }
    if (settings.noise_swing_db > 0)
    {
        // The same levels at the same moments as in the native engine.
        double phase = 1.0 * target / static_cast<double>(m_states.size());
        auto period = static_cast<uint64_t>((Now().GetSeconds() / settings.noise_period_s) + phase);
        chance = sgr_chance_for(m_seed, SGR_STREAM_NOISE_OVER_TIME, (period << 20U) ^ target);
        snrDb -= settings.noise_swing_db * sgr_chance_normal(&chance);
    }
    return snrDb;
}

void
Radio::SetUp(uint32_t node, bool up)
{
    m_states[node].up = up;
}

void
Radio::SetBattery(uint32_t node, double joules)
{
    m_states[node].batteryJoules = joules;
}

bool
Radio::IsSure(uint32_t source, uint32_t target) const
{
    auto found = m_states[source].paths.find(target);
    return found != m_states[source].paths.end() && found->second.sure;
}

void
Radio::Spend(uint32_t node, double watts, const Signal& signal)
{
    uint8_t mode = sgr_phy_mode_for_rate(&m_profile, signal.bitsPerSecond);
    State& state = m_states[node];
    bool hadCharge = state.totals.energy_j < state.batteryJoules;
    state.totals.energy_j +=
        watts * sgr_phy_airtime_us(&m_profile, mode, signal.frame->GetSize()) * 1e-6;
    if (hadCharge && state.totals.energy_j >= state.batteryJoules)
    {
        Simulator::ScheduleNow([this, node] { depleted(node); });
    }
}

void
Radio::Sent(uint32_t node, const Signal& signal)
{
    State& state = m_states[node];
    if (!state.up)
    {
        return;
    }
    state.totals.frames++;
    state.totals.octets += signal.frame->GetSize();
    const sgr_settings& power = m_profile.settings;
    Spend(node,
          power.transmit_circuit_w + (power.transmit_output_w / power.amplifier_efficiency),
          signal);
    for (const auto& [target, path] : state.paths)
    {
        bool meant = signal.target == target || signal.target == SGR_STATION_ALL;
        m_states[target].missed += meant && path.sure && m_states[target].up;
    }
    if (m_capture)
    {
        m_capture->Write(Now(), signal.frame);
    }
}

void
Radio::Received(uint32_t node, uint32_t source, const Signal& signal)
{
    Spend(node, m_profile.settings.receive_circuit_w, signal);
    m_states[node].missed -= signal.target != SGR_STATION_NONE && IsSure(source, node);
}

void
Radio::QueueChanged(uint32_t node, uint32_t length)
{
    State& state = m_states[node];
    state.totals.queue_frame_seconds +=
        state.queueLength * (Now() - state.queueChanged).GetSeconds();
    state.totals.queue_peak = std::max(state.totals.queue_peak, length);
    state.queueLength = length;
    state.queueChanged = Now();
}

sgr_station_totals
Radio::GetTotals(uint32_t node)
{
    State& state = m_states[node];
    QueueChanged(node, state.queueLength);
    // ns-3 does not say why a frame was unreadable, but on a sure link only overlap can be to
    // blame.
    state.totals.collisions = std::max<int64_t>(state.missed, 0);
    return state.totals;
}

} // namespace ns3::sgroute::runner
