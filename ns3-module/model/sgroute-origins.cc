#include "sgroute-origins.h"

#include "ns3/header.h"

#include <algorithm>

namespace ns3::sgroute
{

namespace
{

/// A protocol may consume a packet without a word, so the oldest origins must give way.
constexpr size_t MOST_HELD = 256;

/// Headers that the library wrote, and that only it reads.
class OpaqueHeader : public Header
{
  public:
    static TypeId GetTypeId()
    {
        static TypeId tid = TypeId("ns3::sgroute::OpaqueHeader")
                                .SetParent<Header>()
                                .SetGroupName("Sgroute")
                                .AddConstructor<OpaqueHeader>();
        return tid;
    }

    TypeId GetInstanceTypeId() const override
    {
        return GetTypeId();
    }

    uint32_t GetSerializedSize() const override
    {
        return bytes.size();
    }

    void Serialize(Buffer::Iterator start) const override
    {
        start.Write(bytes.data(), bytes.size());
    }

    uint32_t Deserialize(Buffer::Iterator) override
    {
        return 0;
    }

    uint32_t Deserialize(Buffer::Iterator start, Buffer::Iterator end) override
    {
        bytes.resize(end.GetDistanceFrom(start));
        start.Read(bytes.data(), bytes.size());
        return bytes.size();
    }

    void Print(std::ostream& stream) const override
    {
        stream << "octets=" << bytes.size();
    }

    Bytes bytes;
};

size_t
SharedEnd(const Bytes& one, const Bytes& other)
{
    return std::mismatch(one.rbegin(), one.rend(), other.rbegin(), other.rend()).first -
           one.rbegin();
}

} // namespace

Bytes
BytesOf(Ptr<const Packet> packet)
{
    Bytes bytes(packet->GetSize());
    packet->CopyData(bytes.data(), bytes.size());
    return bytes;
}

void
Prepend(Ptr<Packet> packet, const Bytes& bytes)
{
    if (!bytes.empty())
    {
        OpaqueHeader header;
        header.bytes = bytes;
        packet->AddHeader(header);
    }
}

void
Origins::Enter(Ptr<const Packet> packet, const Bytes& bytes)
{
    m_current = {packet, bytes};
    m_cameOut = false;
}

void
Origins::Leave()
{
    if (m_current.packet && !m_cameOut)
    {
        if (m_held.size() == MOST_HELD)
        {
            m_held.pop_front();
        }
        m_held.push_back(std::move(m_current));
    }
    m_current = {};
}

Ptr<Packet>
Origins::Rebuild(const Bytes& bytes)
{
    size_t shared = SharedEnd(bytes, m_current.bytes);
    auto best = m_held.end();
    for (auto held = m_held.begin(); held != m_held.end(); held++)
    {
        if (size_t length = SharedEnd(bytes, held->bytes); length > shared)
        {
            shared = length;
            best = held;
        }
    }
    if (shared == 0)
    {
        return Create<Packet>(bytes.data(), bytes.size());
    }
    Ptr<const Packet> origin = best == m_held.end() ? m_current.packet : best->packet;
    if (best == m_held.end())
    {
        m_cameOut = true;
    }
    else
    {
        m_held.erase(best);
    }
    Ptr<Packet> packet = origin->CreateFragment(origin->GetSize() - shared, shared);
    Prepend(packet, Bytes(bytes.data(), bytes.data() + (bytes.size() - shared)));
    return packet;
}

void
Origins::Clear()
{
    m_current = {};
    m_held.clear();
}

} // namespace ns3::sgroute
