#ifndef SGROUTE_LIBRARY_H
#define SGROUTE_LIBRARY_H

/**
 * @file
 * The C libraries, for the module's private use. No installed header includes this one.
 */

#include "sgroute-family.h"

extern "C"
{
#include "sim/medium.h"
#include "sim/phy.h"
#include "sim/sim.h"
}

#include "ns3/abort.h"
#include "ns3/node.h"
#include "ns3/packet.h"
#include "ns3/simulator.h"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <string>
#include <utility>
#include <vector>

namespace ns3::sgroute
{

using Bytes = std::vector<uint8_t>;

/// One of the library's structs, zeroed and with its size set.
template <typename Struct>
Struct
Sized()
{
    Struct value{};
    value.size = sizeof value;
    return value;
}

inline sgr_time
LibraryNow()
{
    return static_cast<sgr_time>(Simulator::Now().GetMicroSeconds());
}

/// The delay to a time on the library's clock, which drops fractions of a microsecond.
inline Time
DelayUntil(sgr_time time)
{
    return Max(MicroSeconds(time) - Simulator::Now(), Time(0));
}

/// The inverse of sgr_loss_name().
inline sgr_loss
LossNamed(const std::string& name)
{
    int loss = SGR_LOSS_NONE;
    while (name != sgr_loss_name(static_cast<sgr_loss>(loss)))
    {
        loss++;
    }
    return static_cast<sgr_loss>(loss);
}

/// The names that a function of an index gives, as "a, b, c".
template <typename NameAt>
std::string
Listed(NameAt nameAt)
{
    std::string names;
    for (size_t i = 0; const char* name = nameAt(i); i++)
    {
        names += (i ? ", " : "") + std::string(name);
    }
    return names;
}

} // namespace ns3::sgroute

#endif
