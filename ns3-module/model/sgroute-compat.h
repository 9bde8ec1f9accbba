#ifndef SGROUTE_COMPAT_H
#define SGROUTE_COMPAT_H

/**
 * @file
 * Every difference between the releases of ns-3 that this module has to know. Each is found from
 * ns-3's declarations, so the module needs no version number.
 */

#include <cstddef>
#include <tuple>
#include <type_traits>

namespace ns3
{

/// Holds the LR-WPAN model from 3.42 on.
namespace lrwpan
{
}

namespace sgroute
{

using namespace lrwpan;

template <typename Result, typename Class, typename... Arguments>
std::tuple<Arguments...> ArgumentsOf(Result (Class::*)(Arguments...));

/// The type of a member function's argument, counted from 0.
template <auto Method, std::size_t Index>
using ArgumentOf = std::tuple_element_t<Index, decltype(ArgumentsOf(Method))>;

/// How RouteInput takes a callback: by value before 3.39, and by reference since.
template <typename Protocol, typename Callback>
using RouteInputCallback =
    std::conditional_t<std::is_reference_v<ArgumentOf<&Protocol::RouteInput, 3>>,
                       const Callback&,
                       Callback>;

/// A Wi-Fi channel's width in MHz: an integer before 3.43, and a real number since.
template <typename Manager>
using ChannelWidth = ArgumentOf<&Manager::GetDataTxVector, 1>;

/// Limits a Wi-Fi frame's attempts: a setting of the rate manager before 3.44, and of the MAC
/// since.
template <typename Device, typename Value>
void
SetWifiAttempts(const Device& device, const Value& attempts)
{
    if (!device->GetMac()->SetAttributeFailSafe("FrameRetryLimit", attempts))
    {
        device->GetRemoteStationManager()->SetAttribute("MaxSsrc", attempts);
    }
}

/// ns-3's own constants for these are not known at compile time.
constexpr unsigned short IPV4_ETHERTYPE = 0x0800;
constexpr unsigned short ARP_ETHERTYPE = 0x0806;
constexpr unsigned short IPV6_ETHERTYPE = 0x86DD;

/// The EtherType of 6LoWPAN (RFC 7973). ns-3 insists on it from 3.41, and takes any before.
constexpr unsigned short LOWPAN_ETHERTYPE = 0xA0ED;

} // namespace sgroute
} // namespace ns3

#endif
