// The program behind `sgroute run --engine ns3`. job.h describes its input and output.

#include "run.h"

#include "ns3/boolean.h"
#include "ns3/global-value.h"
#include "ns3/rng-seed-manager.h"

#include <iostream>

int
main()
try
{
    using namespace ns3;
    const sgroute::runner::Job job(std::cin);
    RngSeedManager::SetSeed(1);
    RngSeedManager::SetRun(job.GetWhole("seed"));
    GlobalValue::Bind("ChecksumEnabled", BooleanValue(job.Has("pcap")));
    sgroute::runner::Run run(job);
    run.Execute();
    Simulator::Destroy();
    return 0;
}
catch (const std::exception& error)
{
    std::cerr << error.what() << '\n';
    return 1;
}
