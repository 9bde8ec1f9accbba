#include "sgroute-lowpan.h"

#include "sgroute-compat.h"

#include "ns3/ipv6-header.h"
#include "ns3/ipv6-interface.h"
#include "ns3/ipv6-l3-protocol.h"
#include "ns3/ndisc-cache.h"
#include "ns3/node.h"
#include "ns3/simulator.h"
#include "ns3/sixlowpan-header.h"
#include "ns3/sixlowpan-net-device.h"

#include <cstring>
#include <optional>

namespace ns3::sgroute
{

namespace
{

constexpr uint32_t IPV6_HEADER = 40;
constexpr uint32_t FRAGMENT_UNIT = 8;

/// The prefix of context 0, if packets may be compressed by it.
std::optional<Ipv6Prefix>
FindContext(Ptr<SixLowPanNetDevice> lowpan)
{
    Ipv6Prefix context;
    bool allowed = false;
    Time validUntil;
    bool usable =
        lowpan->GetContext(0, context, allowed, validUntil) && allowed && validUntil > Now();
    return usable ? std::optional(context) : std::nullopt;
}

bool
StartsWith(Ipv6Address address, const Ipv6Prefix& prefix)
{
    return address.CombinePrefix(Ipv6Prefix(64)) == prefix.ConvertToIpv6Address();
}

/// The end of an address that context 0 leaves to be sent (RFC 6282 section 3.1.1).
struct InlineAddress
{
    InlineAddress(Ptr<SixLowPanNetDevice> lowpan, Ipv6Address address)
    {
        static const uint8_t shortForm[] = {0, 0, 0, 0xFF, 0xFE, 0};
        address.GetBytes(octets);
        if (auto context = FindContext(lowpan); context && StartsWith(address, *context))
        {
            bool isShort = std::memcmp(octets + 8, shortForm, sizeof shortForm) == 0;
            mode = isShort ? SixLowPanIphc::HC_COMPR_16 : SixLowPanIphc::HC_COMPR_64;
            length = isShort ? 2 : 8;
        }
    }

    uint8_t* Get()
    {
        return octets + sizeof octets - length;
    }

    uint8_t octets[16]{};
    uint8_t length{16};
    SixLowPanIphc::HeaderCompression_e mode{SixLowPanIphc::HC_INLINE};
};

SixLowPanIphc
CompressHeaderAlone(Ptr<SixLowPanNetDevice> lowpan, const Ipv6Header& header)
{
    SixLowPanIphc iphc;
    iphc.SetTf(header.GetFlowLabel()      ? SixLowPanIphc::TF_FULL
               : header.GetTrafficClass() ? SixLowPanIphc::TF_FL_ELIDED
                                          : SixLowPanIphc::TF_ELIDED);
    // Split as ns-3's decompressor joins it.
    iphc.SetEcn(header.GetTrafficClass() >> 6);
    iphc.SetDscp(header.GetTrafficClass() & 0x3F);
    iphc.SetFlowLabel(header.GetFlowLabel());
    iphc.SetNh(false);
    iphc.SetNextHeader(header.GetNextHeader());
    iphc.SetHlim(header.GetHopLimit() == 64 ? SixLowPanIphc::HLIM_COMPR_64
                                            : SixLowPanIphc::HLIM_INLINE);
    iphc.SetHopLimit(header.GetHopLimit());

    InlineAddress source(lowpan, header.GetSource());
    iphc.SetSac(source.mode != SixLowPanIphc::HC_INLINE);
    iphc.SetSam(source.mode);
    iphc.SetSrcInlinePart(source.Get(), source.length);
    InlineAddress destination(lowpan, header.GetDestination());
    iphc.SetDac(destination.mode != SixLowPanIphc::HC_INLINE);
    iphc.SetDam(destination.mode);
    iphc.SetDstInlinePart(destination.Get(), destination.length);
    return iphc;
}

/// RFC 4944 section 5.3. Sizes and offsets count the packet before compression.
bool
SendFragments(Ptr<NetDevice> device,
              const SixLowPanIphc& iphc,
              Ptr<const Packet> payload,
              const Address& to,
              uint16_t datagramTag)
{
    SixLowPanFrag1 first;
    first.SetDatagramSize(IPV6_HEADER + payload->GetSize());
    first.SetDatagramTag(datagramTag);
    SixLowPanFragN next;
    next.SetDatagramSize(first.GetDatagramSize());
    next.SetDatagramTag(datagramTag);

    bool taken = true;
    for (uint32_t offset = 0; offset < payload->GetSize();)
    {
        uint32_t headers = offset ? next.GetSerializedSize()
                                  : first.GetSerializedSize() + iphc.GetSerializedSize();
        uint32_t room = (device->GetMtu() - headers) / FRAGMENT_UNIT * FRAGMENT_UNIT;
        Ptr<Packet> piece =
            payload->CreateFragment(offset, std::min(room, payload->GetSize() - offset));
        if (offset)
        {
            next.SetDatagramOffset((IPV6_HEADER + offset) / FRAGMENT_UNIT);
            piece->AddHeader(next);
        }
        else
        {
            piece->AddHeader(iphc);
            piece->AddHeader(first);
        }
        taken = device->Send(piece, to, LOWPAN_ETHERTYPE) && taken;
        offset += room;
    }
    return taken;
}

} // namespace

void
RememberNeighbour(Ptr<Ipv6> ipv6, uint32_t interface, Ipv6Address address, const Address& mac)
{
    Ptr<NdiscCache> cache =
        ipv6->GetObject<Ipv6L3Protocol>()->GetInterface(interface)->GetNdiscCache();
    if (!cache)
    {
        return;
    }
    NdiscCache::Entry* entry = cache->Lookup(address);
    if (!entry || !entry->IsIncomplete())
    {
        entry = entry ? entry : cache->Add(address);
        entry->SetMacAddress(mac);
        entry->MarkPermanent();
    }
}

bool
DefeatsCompression(Ptr<NetDevice> device, Ptr<const Packet> packet)
{
    auto lowpan = DynamicCast<SixLowPanNetDevice>(device);
    if (!lowpan)
    {
        return false;
    }
    Ipv6Header header;
    packet->PeekHeader(header);
    uint8_t octets[IPV6_HEADER + 1] = {};
    packet->CopyData(octets, sizeof octets);
    uint8_t next = header.GetNextHeader();
    next = next == Ipv6Header::IPV6_EXT_HOP_BY_HOP ? octets[IPV6_HEADER] : next;

    auto mistaken = [context = FindContext(lowpan)](Ipv6Address address) {
        return context && !address.IsMulticast() && address.HasPrefix(*context) &&
               !StartsWith(address, *context);
    };
    return next == Ipv6Header::IPV6_EXT_ROUTING || next == Ipv6Header::IPV6_IPV6 ||
           mistaken(header.GetSource()) || mistaken(header.GetDestination());
}

bool
SendIpv6(Ptr<NetDevice> device, Ptr<Packet> packet, const Address& to, uint16_t& datagramTag)
{
    if (!DefeatsCompression(device, packet))
    {
        return device->Send(packet, to, IPV6_ETHERTYPE);
    }
    auto lowpan = DynamicCast<SixLowPanNetDevice>(device);
    Ipv6Header header;
    packet->RemoveAtStart(packet->PeekHeader(header));
    SixLowPanIphc iphc = CompressHeaderAlone(lowpan, header);
    Ptr<NetDevice> below = lowpan->GetNetDevice();
    if (iphc.GetSerializedSize() + packet->GetSize() > below->GetMtu())
    {
        return SendFragments(below, iphc, packet, to, ++datagramTag);
    }
    packet->AddHeader(iphc);
    return below->Send(packet, to, LOWPAN_ETHERTYPE);
}

} // namespace ns3::sgroute
