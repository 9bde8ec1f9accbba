#ifndef SGROUTE_RUNNER_RUN_H
#define SGROUTE_RUNNER_RUN_H

#include "stack.h"

#include "ns3/random-variable-stream.h"

namespace ns3::sgroute::runner
{

/// One experiment: it offers the traffic, carries out the changes and keeps the record.
class Run : private Witness
{
  public:
    explicit Run(const Job& job);

    /// Simulates to the end, then writes the record to standard output.
    void Execute();

  private:
    struct Count
    {
        uint64_t packets{0};
        uint64_t octets{0};
    };

    void Delivered(uint32_t id, uint32_t node, uint8_t hops) override;
    void Lost(uint32_t id, sgr_loss loss) override;
    void SentControl(const std::string& message, uint32_t octets) override;

    void Equip(uint32_t node);
    void Offer(uint32_t number);
    void Send(uint32_t number, bool fromRoot);
    void Apply(const Change& change);
    void Switch(uint32_t node, bool up);
    void SendFiller(uint32_t node);
    void ReportProgress(uint32_t percent);
    std::vector<RouteRecord> ListRoutes() const;
    void WriteRecord();

    struct Congestion
    {
        double meanGapUs{0};
        sgr_time untilUs{0};
        EventId next;
    };

    sgr_profile m_profile;
    Time m_duration;
    std::vector<Station> m_stations;
    std::vector<sgr_reading> m_readings;
    std::vector<sgr_node_record> m_records;
    std::vector<bool> m_up;
    std::map<uint32_t, Congestion> m_congestion;
    std::map<std::string, Count> m_control;
    bool m_finished{false};

    NodeContainer m_nodes;
    std::unique_ptr<Bearer> m_bearer;
    std::unique_ptr<Stack> m_stack;
    Ptr<ExponentialRandomVariable> m_fillerGaps{CreateObject<ExponentialRandomVariable>()};
};

} // namespace ns3::sgroute::runner

#endif
