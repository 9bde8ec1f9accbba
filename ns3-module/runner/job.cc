#include "job.h"

#include "ns3/abort.h"

#include <iostream>

namespace ns3::sgroute::runner
{

Job::Job(std::istream& input)
{
    std::string name;
    size_t length = 0;
    while (input >> name >> length && input.ignore())
    {
        std::string& octets = m_sections[name];
        octets.resize(length);
        NS_ABORT_MSG_UNLESS(input.read(octets.data(), static_cast<std::streamsize>(length)),
                            "the job ends inside its section " << name);
    }
}

bool
Job::Has(const std::string& name) const
{
    return m_sections.count(name) > 0;
}

const std::string&
Job::GetText(const std::string& name) const
{
    NS_ABORT_MSG_UNLESS(Has(name),
                        "the job has no section "
                            << name << "; this program is for `sgroute run --engine ns3`");
    return m_sections.at(name);
}

uint64_t
Job::GetWhole(const std::string& name) const
{
    return std::stoull(GetText(name));
}

sgr_profile
Job::GetProfile() const
{
    sgr_profile profile = *sgr_profile_find(GetText("medium").c_str());
    for (size_t i = 0; const sgr_setting* setting = sgr_setting_at(&profile, i); i++)
    {
        if (std::string name = std::string("medium.") + setting->name; Has(name))
        {
            sgr_setting_set(setting, &profile, std::stod(GetText(name)));
        }
    }
    return profile;
}

void
WriteSection(const std::string& name, std::string_view octets)
{
    std::cout << name << ' ' << octets.size() << '\n' << octets << std::flush;
}

} // namespace ns3::sgroute::runner
