#include "configs.h"

#include <sgroute/loadng.h>

const sgr_family *family_at(size_t index)
{
    static sgr_family small;
    if (sgr_family_at(index) || !sgr_family_at(index - 1)) {
        return sgr_family_at(index);
    }
    small = *sgr_family_find("loadng-ctp");
    small.name = "loadng-ctp-small";
    small.router = sgr_loadng_ctp;
    small.root = sgr_loadng_ctp_full;
    return &small;
}

const sgr_family *family_named(const char *name)
{
    size_t index = 0;
    while (name && family_at(index) && strcmp(family_at(index)->name, name) != 0) {
        index++;
    }
    return name ? family_at(index) : NULL;
}

static void choose(config *self, const sgr_family *family, const char *name, const char *choice)
{
    const sgr_param *param = sgr_param_find(family, name);
    for (uint32_t i = 0; param && param->choices && param->choices[i]; i++) {
        if (strcmp(param->choices[i], choice) == 0) {
            sgr_param_set(param, self->bytes, 0, i);
        }
    }
}

config config_for(const sgr_family *family, bool root, uint32_t nodes, uint32_t variant)
{
    const sgr_network network = {
        .size = sizeof network,
        .frame_time_us = 1000,
        .nodes = nodes,
        .neighbours = (uint16_t)(nodes - 1),
        .depth = (uint16_t)(nodes - 1),
        .payload = 16,
    };
    config self = {{0}};
    sgr_config_defaults(sgr_family_protocol(family, root), &network, root, self.bytes,
                        sgr_family_config_size(family));
    if (variant & 1U) {
        choose(&self, family, "mode", "storing");
        choose(&self, family, "channel", "in-band");
    }
    return self;
}

static bool is_table(const sgr_param *param)
{
    static const char *const tables[] = {
        "agenda_bytes", "discoveries", "held_bytes", "links",          "meters",
        "neighbours",   "networks",    "nodes",      "outbox",         "reading_bytes",
        "requests",     "roots",       "routers",    "reverse_routes", "routes",
    };
    for (size_t i = 0; i < SGR_COUNT_OF(tables); i++) {
        if (strcmp(param->name, tables[i]) == 0) {
            return true;
        }
    }
    return false;
}

void config_shrink(config *self, const sgr_family *family, uint32_t which)
{
    for (size_t i = 0; sgr_param_at(family, i); i++) {
        const sgr_param *param = sgr_param_at(family, i);
        if (is_table(param)) {
            uint32_t little = param->unit[0] == 'B' ? 64 : 2;
            bool unused =
                strcmp(param->name, "held_bytes") == 0 && sgr_param_get(param, self->bytes, 0) == 0;
            if ((which & 1U) && !unused) {
                sgr_param_set(param, self->bytes, 0, sgr_max(param->minimum, little));
            }
            which >>= 1U;
        }
    }
}

void config_flip(config *self, const sgr_family *family, uint32_t which)
{
    for (size_t i = 0; sgr_param_at(family, i); i++) {
        const sgr_param *param = sgr_param_at(family, i);
        if (param->type == SGR_PARAM_BOOL || param->type == SGR_PARAM_CHOICE) {
            uint32_t next = (sgr_param_get(param, self->bytes, 0) + 1) % (param->maximum + 1);
            if (which & 1U) {
                sgr_param_set(param, self->bytes, 0, next);
            }
            which >>= 1U;
        }
    }
}
