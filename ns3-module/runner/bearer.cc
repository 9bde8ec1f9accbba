#include "bearer.h"

#include "../helper/sgroute-plc-helper.h"
#include "../model/sgroute-plc-channel.h"
#include "../model/sgroute-plc-medium.h"

#include "ns3/ethernet-header.h"
#include "ns3/string.h"

namespace ns3::sgroute::runner
{

namespace
{

class PowerLine : public Bearer
{
  public:
    PowerLine(const Job& job, const NodeContainer& nodes)
    {
        auto channel = CreateObject<PlcChannel>();
        m_medium = PlcMedium::Of(channel);
        m_medium->SetProfile(job.GetProfile());
        m_medium->depleted = Callback<void, uint32_t>([this](uint32_t node) { depleted(node); });
        devices = SgroutePlcHelper().Install(nodes, channel);
        for (uint32_t i = 0; i < devices.GetN(); i++)
        {
            Listen<Ptr<const Packet>, uint8_t, const std::string&>(
                devices.Get(i),
                "MacTxEnd",
                [this, i](Ptr<const Packet> packet, uint8_t, const std::string& name) {
                    if (sgr_loss loss = LossNamed(name))
                    {
                        lost(i, packet, loss);
                    }
                });
        }
    }

    void SetLink(const sgr_link_spec& link) override
    {
        m_medium->SetLink(link);
    }

    void SetUp(uint32_t node, bool up) override
    {
        m_medium->GetDevices()[node]->SetUp(up);
    }

    void SetBattery(uint32_t node, double joules) override
    {
        sgr_medium_set_battery(m_medium->Get(), node, joules);
    }

    sgr_station_totals GetTotals(uint32_t node) override
    {
        return sgr_medium_totals(m_medium->Get(), LibraryNow(), node);
    }

    void Capture(const std::string& path) override
    {
        m_capture = PcapHelper().CreateFile(path, std::ios::out, PcapHelper::DLT_EN10MB);
        for (uint32_t i = 0; i < devices.GetN(); i++)
        {
            Listen<Ptr<const Packet>>(devices.Get(i),
                                      "Sniffer",
                                      [this, i](Ptr<const Packet> frame) {
                                          EthernetHeader header(false);
                                          frame->PeekHeader(header);
                                          if (header.GetSource() == devices.Get(i)->GetAddress())
                                          {
                                              m_capture->Write(Now(), frame);
                                          }
                                      });
        }
    }

  private:
    PlcMedium* m_medium;
};

} // namespace

std::unique_ptr<Bearer>
Bearer::Make(const Job& job, const NodeContainer& nodes)
{
    switch (job.GetProfile().access)
    {
    case SGR_ACCESS_DCF:
        return MakeWifi(job, nodes);
    case SGR_ACCESS_UNSLOTTED:
        return MakeLrWpan(job, nodes);
    default:
        return std::make_unique<PowerLine>(job, nodes);
    }
}

} // namespace ns3::sgroute::runner
