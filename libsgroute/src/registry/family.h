/* How a protocol describes itself: names, parameters, presets, and its wire format for display. */
#ifndef SGR_REGISTRY_FAMILY_H
#define SGR_REGISTRY_FAMILY_H

#include "core/bytes.h"

#include <sgroute/registry.h>

/* Shows a decoded message as a tree. A null `name` marks an item of a list. */
typedef struct sgr_printer {
    void (*open_object)(struct sgr_printer *self, const char *name);
    void (*open_list)(struct sgr_printer *self, const char *name);
    void (*close)(struct sgr_printer *self);
    void (*number)(struct sgr_printer *self, const char *name, int64_t value);
    void (*flag)(struct sgr_printer *self, const char *name, bool value);
    void (*text)(struct sgr_printer *self, const char *name, const char *value);
    void (*bytes)(struct sgr_printer *self, const char *name, const uint8_t *data, size_t length);
    void (*address)(struct sgr_printer *self, const char *name, const uint8_t *data, size_t length);
    void (*absent)(struct sgr_printer *self, const char *name);
} sgr_printer;

typedef struct sgr_format {
    const char *name;
    /* Prints the fields into an object that is already open. Returns null, or a phrase that says
     * what is malformed, in which case whatever was printed is discarded. */
    const char *(*print)(const uint8_t *data, size_t length, sgr_printer *printer);
} sgr_format;

/* What carries a protocol's frames, for airtime and for captures. */
typedef enum sgr_carrier {
    SGR_CARRIER_LINK = 0, /* they go straight into link-layer frames */
    SGR_CARRIER_UDP,      /* control frames are UDP payloads, on `port` */
    SGR_CARRIER_IPV6,     /* control and data frames are whole IPv6 packets */
} sgr_carrier;

struct sgr_family {
    const char *name;
    const char *summary;
    const sgr_protocol *(*router)(void);
    const sgr_protocol *(*root)(void); /* null if `router` serves both */
    /* Lists end with a null, or with an entry that has no name. */
    const sgr_param *const *param_groups;
    const sgr_preset *presets;
    const char *const *messages;
    const sgr_format *format;
    sgr_carrier carrier;
    uint16_t port;
    uint8_t address_length;
    /* Optional, for simulations: gives a configuration what parameters cannot hold, such as a
     * table of functions. Returns null, or a sentence on why it cannot run. */
    const char *(*complete)(void *config);
};

const sgr_format *sgr_format_at(size_t index);

/* Rows of a parameter table. Define SGR_CONFIG as the configuration struct before using them. */
#define SGR_FIELD_SIZE(field) sizeof(((SGR_CONFIG *)0)->field)

#define SGR_QUOTED(text) #text
#define SGR_NAME_OF(type) SGR_QUOTED(type)
#define SGR_MEMBER(field) \
    .offset = offsetof(SGR_CONFIG, field), .member = SGR_NAME_OF(SGR_CONFIG) "." #field

#define SGR_PARAM(kind, name_, field, values, low, high, scale_, unit_, choices_, help_) \
    {.name = (name_),                                                                    \
     .unit = (unit_),                                                                    \
     .help = (help_),                                                                    \
     .choices = (choices_),                                                              \
     .type = (kind),                                                                     \
     .minimum = (low),                                                                   \
     .maximum = (high),                                                                  \
     .scale = (scale_),                                                                  \
     SGR_MEMBER(field),                                                                  \
     .width = SGR_FIELD_SIZE(field) / (values),                                          \
     .count = (values)}

#define SGR_INTEGER(name, field, low, high, unit, help) \
    SGR_PARAM(SGR_PARAM_INTEGER, name, field, 1, low, high, 1, unit, NULL, help)

/* Users give seconds; the field holds milliseconds. */
#define SGR_SECONDS(name, field, low_ms, help) \
    SGR_PARAM(SGR_PARAM_REAL, name, field, 1, low_ms, UINT32_MAX, 1000, "s", NULL, help)

/* From 0 to 1; the field holds 0 to `one`. */
#define SGR_FRACTION(name, field, one, help) \
    SGR_PARAM(SGR_PARAM_REAL, name, field, 1, 0, one, one, "", NULL, help)

#define SGR_SWITCH(name, field, help) \
    SGR_PARAM(SGR_PARAM_BOOL, name, field, 1, 0, 1, 1, "", NULL, help)

/* `choices` is an array that ends with a null. */
#define SGR_CHOICE(name, field, choices, help) \
    SGR_PARAM(SGR_PARAM_CHOICE, name, field, 1, 0, SGR_COUNT_OF(choices) - 2, 1, "", choices, help)

/* The field starts with a length octet, and `most` octets follow that. */
#define SGR_SECRET(name_, field, most, help_) \
    {.name = (name_),                         \
     .unit = "",                              \
     .help = (help_),                         \
     .type = SGR_PARAM_SECRET,                \
     .scale = 1,                              \
     SGR_MEMBER(field),                       \
     .width = 1,                              \
     .count = (most)}

/* The rows for an sgr_g3_weights field named `g3`. */
#define SGR_G3_WEIGHTS                                                                       \
    SGR_INTEGER("kr", g3.kr, 0, 31, "", "G3 cost: weight of robust mode"),                   \
        SGR_INTEGER("km", g3.km, 0, 31, "", "G3 cost: weight of the modulation"),            \
        SGR_INTEGER("kc", g3.kc, 0, 31, "", "G3 cost: weight of inactive tones"),            \
        SGR_INTEGER("kq", g3.kq, 0, 50, "", "G3 cost: weight of link quality"),              \
        SGR_INTEGER("kh", g3.kh, 0, 31, "", "G3 cost: cost of each hop"),                    \
        SGR_INTEGER("krt", g3.krt, 0, 31, "", "G3 cost: weight of routing table use"),       \
        SGR_INTEGER("low_lqi", g3.low_lqi, 0, 255, "", "G3 cost: LQI that costs all of kq"), \
        SGR_INTEGER("high_lqi", g3.high_lqi, 0, 255, "", "G3 cost: LQI that costs none"),    \
        SGR_INTEGER("unknown_reverse", g3.unknown_reverse, 0, 255, "",                       \
                    "G3 cost: added when only one direction is known")

#endif
