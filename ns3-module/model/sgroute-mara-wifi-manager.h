#ifndef SGROUTE_MARA_WIFI_MANAGER_H
#define SGROUTE_MARA_WIFI_MANAGER_H

#include "sgroute-compat.h"

#include "ns3/constant-rate-wifi-manager.h"

#include <map>
#include <optional>

namespace ns3::sgroute
{

/**
 * The rate manager of MARA (Passos and Albuquerque, 2012), in which routing chooses each link's
 * rate. It sends OLSR's probes and unicasts at the rates that OLSR asks for, among the PHY's non-HT
 * rates, and anything else at DataMode or NonUnicastMode.
 */
class MaraWifiManager : public ConstantRateWifiManager
{
  public:
    static TypeId GetTypeId();

    /// Sets the rate to a neighbour, or of broadcasts. 0 returns to the usual one.
    void SetRate(Mac48Address to, uint32_t kbps);

  private:
    WifiTxVector DoGetDataTxVector(WifiRemoteStation* station,
                                   ChannelWidth<WifiRemoteStationManager> allowedWidth) override;

    /// The fastest mode that is no faster than a rate; failing that, the slowest.
    WifiMode FindMode(uint32_t kbps) const;

    std::map<Mac48Address, WifiMode> m_modes;
    std::optional<WifiMode> m_usualBroadcastMode;
};

} // namespace ns3::sgroute

#endif
