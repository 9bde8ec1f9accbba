#include "sgroute-parameter.h"

#include "sgroute-router.h"

#include "ns3/boolean.h"
#include "ns3/double.h"
#include "ns3/string.h"
#include "ns3/uinteger.h"

#include <algorithm>
#include <cmath>
#include <iomanip>
#include <optional>
#include <sstream>

namespace ns3::sgroute
{

namespace
{

const char* const AUTO = "auto";

/// Values as the configuration stores them; for a secret, its octets.
using Stored = std::vector<uint32_t>;

bool
IsTime(const sgr_param* row)
{
    return std::string(row->unit) == "s";
}

std::string
NumberText(double number)
{
    std::ostringstream text;
    text << std::setprecision(15) << number;
    return text.str();
}

std::string
TextOf(const AttributeValue& value)
{
    if (const auto* time = dynamic_cast<const TimeValue*>(&value))
    {
        return NumberText(time->Get().GetSeconds()) + "s";
    }
    if (const auto* real = dynamic_cast<const DoubleValue*>(&value))
    {
        return NumberText(real->Get());
    }
    bool plain = dynamic_cast<const StringValue*>(&value) ||
                 dynamic_cast<const UintegerValue*>(&value) ||
                 dynamic_cast<const BooleanValue*>(&value);
    return plain ? value.SerializeToString(nullptr) : "";
}

std::optional<uint32_t>
ParseChoice(const char* const* choices, const std::string& word)
{
    for (uint32_t i = 0; choices[i]; i++)
    {
        if (word == choices[i])
        {
            return i;
        }
    }
    return std::nullopt;
}

std::optional<uint32_t>
ParseNumber(const sgr_param* row, const std::string& word)
{
    static const std::map<std::string, double> seconds = {{"d", 86400},
                                                          {"h", 3600},
                                                          {"min", 60},
                                                          {"s", 1},
                                                          {"ms", 1e-3},
                                                          {"us", 1e-6},
                                                          {"ns", 1e-9}};
    char* suffix = nullptr;
    double number = std::strtod(word.c_str(), &suffix);
    if (suffix == word.c_str() || (*suffix && !(IsTime(row) && seconds.count(suffix))))
    {
        return std::nullopt;
    }
    number *= *suffix ? seconds.at(suffix) : 1;
    double stored = std::round(number * row->scale);
    bool exact = row->type == SGR_PARAM_REAL || stored == number;
    // A timer that rounds to nothing would mean "never" to some parameters.
    bool vanishes = IsTime(row) && number != 0 && stored == 0;
    if (!exact || vanishes || !(stored >= row->minimum && stored <= row->maximum))
    {
        return std::nullopt;
    }
    return static_cast<uint32_t>(stored);
}

std::optional<uint32_t>
ParseWord(const sgr_param* row, const std::string& word)
{
    static const char* const switches[] = {"false", "true", nullptr};
    if (row->type == SGR_PARAM_CHOICE)
    {
        return ParseChoice(row->choices, word);
    }
    auto named = row->type == SGR_PARAM_BOOL ? ParseChoice(switches, word) : std::nullopt;
    return named ? named : ParseNumber(row, word);
}

/// Empty if the text is no value for the parameter.
Stored
Parse(const sgr_param* row, std::string text)
{
    Stored values;
    if (row->type == SGR_PARAM_SECRET)
    {
        bool hex = text.size() % 2 == 0 &&
                   text.find_first_not_of("0123456789abcdefABCDEF") == std::string::npos;
        for (size_t at = 0; hex && at < text.size(); at += 2)
        {
            values.push_back(std::stoul(text.substr(at, 2), nullptr, 16));
        }
    }
    else
    {
        std::replace(text.begin(), text.end(), ',', ' ');
        std::istringstream words(text);
        for (std::string word; words >> word;)
        {
            auto value = ParseWord(row, word);
            if (!value)
            {
                return {};
            }
            values.push_back(*value);
        }
    }
    return values.size() <= row->count ? values : Stored{};
}

class ParameterChecker : public AttributeChecker
{
  public:
    explicit ParameterChecker(const sgr_param* row)
        : m_row(row)
    {
    }

    bool Check(const AttributeValue& value) const override
    {
        return TextOf(value) == AUTO || !Parse(m_row, TextOf(value)).empty();
    }

    std::string GetValueTypeName() const override
    {
        return "ns3::StringValue";
    }

    bool HasUnderlyingTypeInformation() const override
    {
        return true;
    }

    std::string GetUnderlyingTypeInformation() const override
    {
        switch (m_row->type)
        {
        case SGR_PARAM_BOOL:
            return "true or false";
        case SGR_PARAM_CHOICE:
            return "one of " + Listed([this](size_t index) { return m_row->choices[index]; });
        case SGR_PARAM_SECRET:
            return "up to " + std::to_string(m_row->count) + " octets in hexadecimal";
        default:
            return (m_row->count > 1 ? "up to " + std::to_string(m_row->count) + " values " : "") +
                   "from " + NumberText(1.0 * m_row->minimum / m_row->scale) + " to " +
                   NumberText(1.0 * m_row->maximum / m_row->scale) + m_row->unit;
        }
    }

    Ptr<AttributeValue> Create() const override
    {
        return ns3::Create<StringValue>();
    }

    bool Copy(const AttributeValue& source, AttributeValue& destination) const override
    {
        return destination.DeserializeFromString(TextOf(source), this);
    }

  private:
    const sgr_param* m_row;
};

} // namespace

std::string
CamelCase(const std::string& name)
{
    std::string joined;
    bool startsWord = true;
    for (unsigned char letter : name)
    {
        if (std::isalnum(letter))
        {
            joined += static_cast<char>(startsWord ? std::toupper(letter) : letter);
        }
        startsWord = !std::isalnum(letter);
    }
    return joined;
}

std::string
Parameter::GetAttributeName(const sgr_param* row)
{
    std::string name = row->name;
    // A Time carries its own unit.
    bool hasUnit = IsTime(row) && name.size() > 2 && name.substr(name.size() - 2) == "_s";
    return CamelCase(hasUnit ? name.substr(0, name.size() - 2) : name);
}

void
Parameter::AddAttributes(TypeId& type, const sgr_family* family)
{
    for (size_t i = 0; const sgr_param* row = sgr_param_at(family, i); i++)
    {
        Ptr<const AttributeChecker> checker = Create<ParameterChecker>(row);
        type.AddAttribute(GetAttributeName(row),
                          row->help + (" (" + checker->GetUnderlyingTypeInformation() + ")"),
                          StringValue(AUTO),
                          Create<Parameter>(row, i),
                          checker);
    }
}

std::string
Parameter::Read(const sgr_param* row, const void* config)
{
    std::ostringstream text;
    if (row->type == SGR_PARAM_SECRET)
    {
        const uint8_t* secret = static_cast<const uint8_t*>(config) + row->offset;
        for (size_t i = 1; i <= secret[0]; i++)
        {
            text << std::hex << std::setw(2) << std::setfill('0') << +secret[i];
        }
        return secret[0] ? text.str() : AUTO;
    }
    for (size_t i = 0; i < row->count; i++)
    {
        uint32_t stored = sgr_param_get(row, config, i);
        // A list's unused places may be out of range.
        if (stored < row->minimum || stored > row->maximum)
        {
            break;
        }
        text << (i ? "," : "")
             << (row->type == SGR_PARAM_CHOICE ? row->choices[stored]
                                               : NumberText(1.0 * stored / row->scale));
    }
    return text.str().empty() ? AUTO : text.str();
}

Parameter::Parameter(const sgr_param* row, size_t index)
    : m_row(row),
      m_index(index)
{
}

void
Parameter::Write(const sgr_param* row, const std::string& text, void* config)
{
    Stored values = Parse(row, text);
    if (row->type == SGR_PARAM_SECRET)
    {
        Bytes secret(values.begin(), values.end());
        sgr_param_set_secret(row, config, secret.data(), secret.size());
        return;
    }
    for (size_t i = 0; i < values.size(); i++)
    {
        sgr_param_set(row, config, i, values[i]);
    }
}

bool
Parameter::Set(ObjectBase* object, const AttributeValue& value) const
{
    auto& chosen = static_cast<Router*>(object)->m_chosen;
    chosen.erase(m_index);
    if (std::string text = TextOf(value); text != AUTO)
    {
        chosen[m_index] = text;
    }
    return true;
}

bool
Parameter::Get(const ObjectBase* object, AttributeValue& value) const
{
    const auto* router = static_cast<const Router*>(object);
    bool secret = m_row->type == SGR_PARAM_SECRET;
    if (auto* text = dynamic_cast<StringValue*>(&value))
    {
        auto chosen = router->m_chosen.find(m_index);
        text->Set(secret || chosen == router->m_chosen.end() ? AUTO : chosen->second);
        return true;
    }
    if (secret || m_row->count > 1 || m_row->type == SGR_PARAM_CHOICE)
    {
        return false;
    }
    return value.DeserializeFromString(Read(m_row, router->Configure().data()), nullptr);
}

bool
Parameter::HasGetter() const
{
    return true;
}

bool
Parameter::HasSetter() const
{
    return true;
}

} // namespace ns3::sgroute
