/* OLSR packets for display. */
#ifndef SGR_OLSR_PRINT_H
#define SGR_OLSR_PRINT_H

#include "registry/family.h"

extern const sgr_format sgr_olsr_format;

#endif
