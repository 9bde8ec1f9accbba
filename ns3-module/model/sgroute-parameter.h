#ifndef SGROUTE_PARAMETER_H
#define SGROUTE_PARAMETER_H

#include "sgroute-library.h"

#include "ns3/attribute.h"
#include "ns3/type-id.h"

namespace ns3::sgroute
{

/// "loadng-ctp" gives "LoadngCtp", and "max_hops" gives "MaxHops".
std::string CamelCase(const std::string& name);

/**
 * A row of a protocol's parameter table, as an attribute of its Router. The attribute takes a
 * value of the natural type or a string, and is "auto" until it is set, because the default depends
 * on a network that does not exist yet.
 */
class Parameter : public AttributeAccessor
{
  public:
    static void AddAttributes(TypeId& type, const sgr_family* family);

    static std::string GetAttributeName(const sgr_param* row);

    /// A parameter's value in a configuration, as text that its attribute takes.
    static std::string Read(const sgr_param* row, const void* config);

    /// Stores text that the attribute has accepted.
    static void Write(const sgr_param* row, const std::string& text, void* config);

    Parameter(const sgr_param* row, size_t index);

    bool Set(ObjectBase* object, const AttributeValue& value) const override;
    /// A string is what was set. Any other type gets the value in force.
    bool Get(const ObjectBase* object, AttributeValue& value) const override;
    bool HasGetter() const override;
    bool HasSetter() const override;

  private:
    const sgr_param* m_row;
    size_t m_index;
};

} // namespace ns3::sgroute

#endif
