#ifndef SGROUTE_BACKHAUL_H
#define SGROUTE_BACKHAUL_H

#include "sgroute-library.h"

#include "ns3/net-device.h"
#include "ns3/object.h"

#include <functional>
#include <map>

namespace ns3::sgroute
{

class Host;

/**
 * The out-of-band channel between the nodes of one mesh and their SDN controller: a fixed delay,
 * and no loss while it is up. It is aggregated to the mesh's channel.
 */
class Backhaul : public Object
{
  public:
    static TypeId GetTypeId();

    static Ptr<Backhaul> Of(Ptr<NetDevice> device);

    void Attach(const Bytes& address, Host* host);
    void Detach(const Bytes& address);

    void Send(const Bytes& from,
              const Bytes& to,
              Ptr<const Packet> packet,
              const std::function<void(const sgr_outcome&)>& done);

  private:
    Time m_delay;
    bool m_up{true};
    std::map<Bytes, Host*> m_hosts;
};

} // namespace ns3::sgroute

#endif
