#ifndef SGROUTE_RUNNER_RADIO_H
#define SGROUTE_RUNNER_RADIO_H

#include "bearer.h"

#include "ns3/propagation-loss-model.h"

#include <unordered_map>

namespace ns3::sgroute::runner
{

/**
 * What Wi-Fi and LR-WPAN share. Each link gets the SNR that the scenario resolved, so both engines
 * see the same network, and ns-3's PHY and MAC decide everything after that. A node that is off is
 * out of everyone's range.
 */
class Radio : public Bearer
{
  public:
    Radio(const Job& job, const NodeContainer& nodes);

    void SetLink(const sgr_link_spec& link) override;
    void SetUp(uint32_t node, bool up) override;
    void SetBattery(uint32_t node, double joules) override;
    sgr_station_totals GetTotals(uint32_t node) override;

  protected:
    struct Signal
    {
        Ptr<const Packet> frame;
        uint32_t target; ///< Or SGR_STATION_ALL; SGR_STATION_NONE for an acknowledgement
        double bitsPerSecond;
    };

    /// Received power is the link's SNR above this, whatever was sent.
    Ptr<PropagationLossModel> MakeLossModel(double noiseDbm);

    void Sent(uint32_t node, const Signal& signal);
    /// A node has decoded a frame that was meant for it.
    void Received(uint32_t node, uint32_t source, const Signal& signal);
    void QueueChanged(uint32_t node, uint32_t length);

    sgr_profile m_profile;

  private:
    class LossModel;

    struct Path
    {
        double snrDb;
        double pdr;
        bool sure; ///< It loses next to nothing unless frames overlap
    };

    struct State
    {
        std::unordered_map<uint32_t, Path> paths;
        sgr_station_totals totals{};
        int64_t missed{0};
        double batteryJoules{0};
        uint32_t queueLength{0};
        Time queueChanged;
        bool up{true};
    };

    /// Minus infinity if the signal does not arrive.
    double DrawSnrDb(uint32_t source, uint32_t target);
    bool IsSure(uint32_t source, uint32_t target) const;
    void Spend(uint32_t node, double watts, const Signal& signal);

    std::vector<State> m_states;
    std::unordered_map<const MobilityModel*, uint32_t> m_nodes;
    uint64_t m_seed;
    uint64_t m_draws{0};
};

} // namespace ns3::sgroute::runner

#endif
