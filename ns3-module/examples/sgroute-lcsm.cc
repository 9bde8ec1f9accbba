// An LCSM concentrator discovers the meters along a street's cable, then collects their readings.

#include "ns3/command-line.h"
#include "ns3/sgroute-helper.h"
#include "ns3/sgroute-lcsm-applications.h"
#include "ns3/sgroute-plc-channel.h"
#include "ns3/sgroute-plc-helper.h"
#include "ns3/simulator.h"
#include "ns3/string.h"

#include <iostream>

using namespace ns3;

int
main(int argc, char* argv[])
{
    uint32_t meters = 12;
    CommandLine commandLine(__FILE__);
    commandLine.AddValue("meters", "Meters, 200 m apart", meters);
    commandLine.Parse(argc, argv);

    NodeContainer nodes;
    nodes.Create(meters + 1);
    auto line = CreateObjectWithAttributes<sgroute::PlcChannel>("Profile", StringValue("plc-bus"));
    line->Set("bit_rate", 9600);
    NetDeviceContainer modems = SgroutePlcHelper().Install(nodes, line);
    for (uint32_t bus = 0; bus <= meters; bus++)
    {
        line->AddCable(bus, bus + 1, 200);
        line->Connect(modems.Get(bus), bus);
    }

    SgrouteMeshHelper lcsm("lcsm");
    lcsm.Set("NetworkPayload", StringValue("32"));
    lcsm.Set("CollectionInterval", TimeValue(Minutes(5)));
    lcsm.Install(modems);
    SgrouteHelper::SetRoot(nodes.Get(0));

    auto concentrator = CreateObject<sgroute::LcsmConcentrator>();
    nodes.Get(0)->AddApplication(concentrator);
    for (uint32_t i = 1; i <= meters; i++)
    {
        auto meter = CreateObject<sgroute::LcsmMeter>();
        meter->SetAttribute("Interval", TimeValue(Minutes(15)));
        meter->SetStartTime(Minutes(10));
        meter->SetStopTime(Minutes(60));
        nodes.Get(i)->AddApplication(meter);
    }

    Simulator::Stop(Minutes(70));
    Simulator::Run();
    nodes.Get(0)->GetObject<sgroute::Router>()->PrintRoutes(std::cout);
    std::cout << "lcsm: " << concentrator->GetReceived() << " of " << 4 * meters
              << " readings arrived\n";
    Simulator::Destroy();
    return 0;
}
