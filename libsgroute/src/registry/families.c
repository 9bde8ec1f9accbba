/* The list of protocols. The build defines SGR_FAMILIES as X(loadng) X(rpl) ..., from the names
 * that each protocol's meson.build registers. */
#include "core/protocol.h"
#include "registry/family.h"

#include "sgr_families.h"

#define X(name) extern const sgr_family sgr_##name##_family;
SGR_FAMILIES
#undef X

#define X(name) &sgr_##name##_family,
static const sgr_family *const families[] = {SGR_FAMILIES};
#undef X

const sgr_family *sgr_family_at(size_t index)
{
    return index < SGR_COUNT_OF(families) ? families[index] : NULL;
}

const sgr_family *sgr_family_find(const char *name)
{
    for (size_t i = 0; name && i < SGR_COUNT_OF(families); i++) {
        if (strcmp(families[i]->name, name) == 0) {
            return families[i];
        }
    }
    return NULL;
}

/* Families may share a format, so it can be listed more than once. */
const sgr_format *sgr_format_at(size_t index)
{
    return index < SGR_COUNT_OF(families) ? families[index]->format : NULL;
}

const char *sgr_family_name(const sgr_family *family)
{
    return family->name;
}

const char *sgr_family_summary(const sgr_family *family)
{
    return family->summary;
}

const sgr_protocol *sgr_family_protocol(const sgr_family *family, bool root)
{
    return root && family->root ? family->root() : family->router();
}

size_t sgr_family_config_size(const sgr_family *family)
{
    return family->router()->config_size;
}

uint8_t sgr_family_address_length(const sgr_family *family)
{
    return family->address_length;
}

const char *sgr_message_name(const sgr_family *family, size_t index)
{
    const char *const *name = family->messages;
    for (; *name && index > 0; index--) {
        name++;
    }
    return *name;
}

const sgr_preset *sgr_preset_at(const sgr_family *family, size_t index)
{
    for (const sgr_preset *preset = family->presets; preset && preset->name; preset++) {
        if (index-- == 0) {
            return preset;
        }
    }
    return NULL;
}
