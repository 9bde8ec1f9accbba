#ifndef SGROUTE_PLC_MEDIUM_H
#define SGROUTE_PLC_MEDIUM_H

#include "sgroute-library.h"
#include "sgroute-plc-net-device.h"

#include "ns3/event-id.h"
#include "ns3/random-variable-stream.h"

#include <map>
#include <memory>
#include <unordered_map>

namespace ns3::sgroute
{

/// The C medium behind a PlcChannel, driven by ns-3's clock. It is built when first needed.
class PlcMedium
{
  public:
    struct Frame
    {
        Ptr<const Packet> packet;
        uint16_t protocol;
        Mac48Address to;
    };

    static PlcMedium* Of(Ptr<Channel> channel);

    const sgr_profile& GetProfile() const;
    void SetProfile(const sgr_profile& profile);
    void SetStream(int64_t stream);

    /// @return the device's station
    uint32_t Add(Ptr<PlcNetDevice> device);
    const std::vector<Ptr<PlcNetDevice>>& GetDevices() const;

    /// SGR_STATION_NONE for an address that nobody has.
    uint32_t GetStation(const Address& address) const;
    /// A device of another channel is fatal.
    uint32_t GetStation(Ptr<NetDevice> device) const;

    void SetLink(const sgr_link_spec& link);
    void AddCable(uint32_t fromBus, uint32_t toBus, double lengthMetres);
    void Connect(uint32_t station, uint32_t bus, uint8_t phases);

    sgr_medium* Get();
    sgr_loss Transmit(uint32_t station, const Frame& frame);
    void SetUp(uint32_t station, bool up);
    void Dispose();

    /// Told of a station whose battery has run out.
    Callback<void, uint32_t> depleted;

  private:
    void RequireUnbuilt(const char* change) const;
    uint32_t NumberBus(uint32_t name);
    std::vector<sgr_link_spec> FindCableLinks(uint64_t seed) const;
    void FollowDeadline();
    void Step();

    void Aired(const sgr_transfer& transfer);
    void Received(uint32_t station, const sgr_transfer& transfer, uint8_t lqi);
    void Sent(const sgr_transfer& transfer, const sgr_outcome& outcome);
    Mac48Address GetMac(uint32_t station) const;

    sgr_profile m_profile{};
    Ptr<UniformRandomVariable> m_seeds{CreateObject<UniformRandomVariable>()};
    std::vector<Ptr<PlcNetDevice>> m_devices;
    std::map<Address, uint32_t> m_stations;

    std::vector<sgr_link_spec> m_links;
    std::vector<sgr_cable> m_cables;
    std::map<uint32_t, uint32_t> m_buses;
    std::map<uint32_t, sgr_tap> m_taps;

    std::unique_ptr<sgr_medium, void (*)(sgr_medium*)> m_medium{nullptr, sgr_medium_free};
    std::unordered_map<uint32_t, Frame> m_frames; ///< By the note that travels with each
    uint32_t m_lastNote{0};
    EventId m_step;
    sgr_time m_stepAt{SGR_NEVER};
};

} // namespace ns3::sgroute

#endif
