#ifndef SGROUTE_RUNNER_JOB_H
#define SGROUTE_RUNNER_JOB_H

/**
 * @file
 * What passes between the Python package and the runner, over standard input and output. Both are
 * a series of sections: a line with a name and a length, then that many octets. The package builds
 * its own runner, so the two always agree, and the format is free to change.
 */

#include "../model/sgroute-library.h"

#include <istream>
#include <map>

namespace ns3::sgroute::runner
{

/// Mirrors CHANGE in engines/ns3_job.py.
struct Change
{
    enum Kind : uint8_t
    {
        SWITCH_OFF,
        SWITCH_ON,
        SET_LINK,
        CONGEST,
        BECOME_ROOT,
        BACKHAUL_DOWN,
        BACKHAUL_UP,
    };

    sgr_time atUs;
    sgr_time untilUs;
    double load;
    float pdr;
    float snrDb;
    uint32_t node;
    uint32_t target;
    Kind kind;
    bool remember;
};

/// Mirrors STATION in engines/ns3_job.py.
struct Station
{
    double batteryJoules; ///< 0 for mains power
    uint32_t setup;
    bool root;
};

/// Mirrors ROUTE in arrays.py.
struct RouteRecord
{
    uint32_t node;
    uint32_t destination;
    uint32_t nextHop;
    uint32_t parent;
    uint32_t cost;
    uint8_t hops;
    uint8_t trafficClass;
};

class Job
{
  public:
    explicit Job(std::istream& input);

    bool Has(const std::string& name) const;
    const std::string& GetText(const std::string& name) const;
    uint64_t GetWhole(const std::string& name) const;

    template <typename Row>
    std::vector<Row> GetTable(const std::string& name) const
    {
        const std::string& octets = GetText(name);
        std::vector<Row> rows(octets.size() / sizeof(Row));
        octets.copy(reinterpret_cast<char*>(rows.data()), rows.size() * sizeof(Row));
        return rows;
    }

    /// The medium, with the scenario's settings.
    sgr_profile GetProfile() const;

  private:
    std::map<std::string, std::string> m_sections;
};

void WriteSection(const std::string& name, std::string_view octets);

template <typename Row>
void
WriteTable(const std::string& name, const std::vector<Row>& rows)
{
    WriteSection(name, {reinterpret_cast<const char*>(rows.data()), rows.size() * sizeof(Row)});
}

} // namespace ns3::sgroute::runner

#endif
