/* Configurations of any protocol, varied through its parameter table. */
#ifndef SGR_FUZZ_CONFIGS_H
#define SGR_FUZZ_CONFIGS_H

#include "registry/family.h"

typedef struct config {
    _Alignas(SGR_NODE_ALIGN) uint8_t bytes[1024];
} config;

/* The registry's families, and then a role that only firmware runs. Null if there is none. */
const sgr_family *family_at(size_t index);
const sgr_family *family_named(const char *name);

/* Defaults for a small network on a fast medium. The lowest bit of `variant` picks the other way
 * of working, where a protocol has one: RPL's storing mode, or a controller reached in band. */
config config_for(const sgr_family *family, bool root, uint32_t nodes, uint32_t variant);

/* Makes each table whose bit is set in `which` far too small. */
void config_shrink(config *self, const sgr_family *family, uint32_t which);

/* Gives each switch and choice another value where its bit is set in `which`. */
void config_flip(config *self, const sgr_family *family, uint32_t which);

#endif
