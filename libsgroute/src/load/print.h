#ifndef SGR_LOAD_PRINT_H
#define SGR_LOAD_PRINT_H

#include "registry/family.h"

/* The name of each load_type, then a null. */
extern const char *const sgr_load_message_names[];
extern const sgr_format sgr_load_format;

#endif
