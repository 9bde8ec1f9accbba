#ifndef SGROUTE_LISTEN_H
#define SGROUTE_LISTEN_H

#include "ns3/abort.h"
#include "ns3/callback.h"
#include "ns3/object.h"

#include <string>

namespace ns3::sgroute
{

/// ns-3 passes over a trace source that it lacks, which would hide a renaming in a new release.
inline void
ConnectTrace(Ptr<Object> source, const std::string& trace, const CallbackBase& sink)
{
    NS_ABORT_MSG_UNLESS(source->TraceConnectWithoutContext(trace, sink),
                        source->GetInstanceTypeId().GetName() << " has no trace source " << trace);
}

/// Connects a function object to a trace source that passes these arguments.
template <typename... Arguments, typename Sink>
void
Listen(Ptr<Object> source, const std::string& trace, const Sink& sink)
{
    ConnectTrace(source, trace, Callback<void, Arguments...>(sink));
}

} // namespace ns3::sgroute

#endif
