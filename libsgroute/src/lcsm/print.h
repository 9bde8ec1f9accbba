#ifndef SGR_LCSM_PRINT_H
#define SGR_LCSM_PRINT_H

#include "registry/family.h"

extern const sgr_format sgr_lcsm_format;

/* The packet types' names, from NREQ. A null ends them. */
extern const char *const sgr_lcsm_type_names[];

#endif
