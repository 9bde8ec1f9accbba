/* The protocols by name, and their parameters as data. Firmware need not link any of this.
 *
 * The library owns these structs and hands them out one at a time, so they can grow. */
#ifndef SGROUTE_REGISTRY_H
#define SGROUTE_REGISTRY_H

#include <sgroute/node.h>

typedef enum sgr_param_type {
    SGR_PARAM_INTEGER = 0,
    SGR_PARAM_REAL, /* stored as an integer, `scale` to one `unit` */
    SGR_PARAM_BOOL,
    SGR_PARAM_CHOICE, /* an index into `choices` */
    SGR_PARAM_SECRET, /* a length octet and up to `count` octets; never to be shown or stored */
} sgr_param_type;

/* One field of a configuration struct. Its default comes from sgr_config_defaults(). */
typedef struct sgr_param {
    const char *name;
    const char *unit; /* may be empty */
    const char *help;
    const char *member;         /* in C, such as "sgr_lcsm_config.listen_ms" */
    const char *const *choices; /* ends with null */
    sgr_param_type type;
    uint32_t minimum; /* as stored */
    uint32_t maximum;
    uint32_t scale;
    uint16_t offset;
    uint8_t width; /* octets in one value */
    uint8_t count; /* values: more than 1 for a list */
    /* For sgr_param_set() alone. Null unless other defaults follow from this parameter. */
    void (*before_set)(void *config, uint32_t value);
} sgr_param;

/* A named set of values, such as a specification's, applied over the defaults. */
typedef struct sgr_preset {
    const char *name;
    const char *help;
    void (*apply)(void *config);
} sgr_preset;

/* A protocol as users name it: its roles, parameters, presets and message types. */
typedef struct sgr_family sgr_family;

/* Each of the functions that take an index returns null past the last. */
SGR_API const sgr_family *sgr_family_at(size_t index);
SGR_API const sgr_family *sgr_family_find(const char *name);

SGR_API const char *sgr_family_name(const sgr_family *family);
SGR_API const char *sgr_family_summary(const sgr_family *family);
SGR_API const sgr_protocol *sgr_family_protocol(const sgr_family *family, bool root);
SGR_API size_t sgr_family_config_size(const sgr_family *family);
/* The address length that the protocol usually runs with. */
SGR_API uint8_t sgr_family_address_length(const sgr_family *family);

SGR_API const char *sgr_message_name(const sgr_family *family, size_t index);
SGR_API const sgr_preset *sgr_preset_at(const sgr_family *family, size_t index);
SGR_API const sgr_param *sgr_param_at(const sgr_family *family, size_t index);
SGR_API const sgr_param *sgr_param_find(const sgr_family *family, const char *name);

/* Reads or writes value number `index` of a parameter, as stored. A value out of range gives
 * SGR_ERR_ARGUMENT. A secret can only be written, and whole. Write parameters in the order of
 * sgr_param_at(), since one may change the defaults of later ones. */
SGR_API uint32_t sgr_param_get(const sgr_param *param, const void *config, size_t index);
SGR_API sgr_error sgr_param_set(const sgr_param *param, void *config, size_t index, uint32_t value);
SGR_API sgr_error sgr_param_set_secret(const sgr_param *param, void *config, const uint8_t *secret,
                                       size_t length);

#endif
