#include "sgroute-mara-wifi-manager.h"

#include "ns3/wifi-phy.h"
#include "ns3/wifi-tx-vector.h"

namespace ns3::sgroute
{

NS_OBJECT_ENSURE_REGISTERED(MaraWifiManager);

TypeId
MaraWifiManager::GetTypeId()
{
    static TypeId tid = TypeId("ns3::sgroute::MaraWifiManager")
                            .SetParent<ConstantRateWifiManager>()
                            .SetGroupName("Sgroute")
                            .AddConstructor<MaraWifiManager>();
    return tid;
}

WifiMode
MaraWifiManager::FindMode(uint32_t kbps) const
{
    std::map<uint64_t, WifiMode> byRate;
    for (const WifiMode& mode : GetPhy()->GetModeList())
    {
        byRate[mode.GetDataRate(GetPhy()->GetChannelWidth())] = mode;
    }
    auto faster = byRate.upper_bound(kbps * uint64_t{1000});
    return (faster == byRate.begin() ? faster : std::prev(faster))->second;
}

void
MaraWifiManager::SetRate(Mac48Address to, uint32_t kbps)
{
    if (to.IsGroup())
    {
        // The base class decides the mode of broadcasts by this attribute alone.
        m_usualBroadcastMode = m_usualBroadcastMode.value_or(GetNonUnicastMode());
        SetAttribute("NonUnicastMode",
                     WifiModeValue(kbps ? FindMode(kbps) : *m_usualBroadcastMode));
    }
    else if (kbps)
    {
        m_modes[to] = FindMode(kbps);
    }
    else
    {
        m_modes.erase(to);
    }
}

WifiTxVector
MaraWifiManager::DoGetDataTxVector(WifiRemoteStation* station,
                                   ChannelWidth<WifiRemoteStationManager>)
{
    WifiModeValue usual;
    auto chosen = m_modes.find(GetAddress(station));
    if (chosen == m_modes.end())
    {
        GetAttribute("DataMode", usual);
    }
    WifiMode mode = chosen == m_modes.end() ? usual.Get() : chosen->second;
    bool spread = mode.GetModulationClass() == WIFI_MOD_CLASS_DSSS ||
                  mode.GetModulationClass() == WIFI_MOD_CLASS_HR_DSSS;
    WifiTxVector vector;
    vector.SetMode(mode);
    vector.SetTxPowerLevel(GetDefaultTxPowerLevel());
    vector.SetPreambleType(WIFI_PREAMBLE_LONG);
    using Width = ChannelWidth<WifiRemoteStationManager>;
    vector.SetChannelWidth(spread ? Width{22} : std::min(GetPhy()->GetChannelWidth(), Width{20}));
    vector.SetNTx(1);
    vector.SetNss(1);
    return vector;
}

} // namespace ns3::sgroute
