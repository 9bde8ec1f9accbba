/* Configuration structs, read and written through their parameter tables. */
#include "registry/family.h"

const sgr_param *sgr_param_at(const sgr_family *family, size_t index)
{
    for (const sgr_param *const *group = family->param_groups; *group; group++) {
        for (const sgr_param *param = *group; param->name; param++) {
            if (index-- == 0) {
                return param;
            }
        }
    }
    return NULL;
}

const sgr_param *sgr_param_find(const sgr_family *family, const char *name)
{
    const sgr_param *param = sgr_param_at(family, 0);
    for (size_t i = 1; param && strcmp(param->name, name) != 0; i++) {
        param = sgr_param_at(family, i);
    }
    return param;
}

static bool is_value(const sgr_param *param, const void *config, size_t index)
{
    return param && config && param->type != SGR_PARAM_SECRET && index < param->count;
}

uint32_t sgr_param_get(const sgr_param *param, const void *config, size_t index)
{
    if (!is_value(param, config, index)) {
        return 0;
    }
    const uint8_t *field = (const uint8_t *)config + param->offset + (index * param->width);
    uint16_t half = 0;
    uint32_t word = 0;
    switch (param->width) {
    case sizeof half:
        memcpy(&half, field, sizeof half);
        return half;
    case sizeof word:
        memcpy(&word, field, sizeof word);
        return word;
    default:
        return *field;
    }
}

sgr_error sgr_param_set(const sgr_param *param, void *config, size_t index, uint32_t value)
{
    if (!is_value(param, config, index) || value < param->minimum || value > param->maximum) {
        return SGR_ERR_ARGUMENT;
    }
    if (param->before_set) {
        param->before_set(config, value);
    }
    uint8_t *field = (uint8_t *)config + param->offset + (index * param->width);
    uint16_t half = (uint16_t)value;
    switch (param->width) {
    case sizeof half:
        memcpy(field, &half, sizeof half);
        break;
    case sizeof value:
        memcpy(field, &value, sizeof value);
        break;
    default:
        *field = (uint8_t)value;
    }
    return SGR_OK;
}

sgr_error sgr_param_set_secret(const sgr_param *param, void *config, const uint8_t *secret,
                               size_t length)
{
    if (!param || !config || !secret || param->type != SGR_PARAM_SECRET || length > param->count) {
        return SGR_ERR_ARGUMENT;
    }
    uint8_t *field = (uint8_t *)config + param->offset;
    field[0] = (uint8_t)length;
    memset(field + 1, 0, param->count);
    memcpy(field + 1, secret, length);
    return SGR_OK;
}
