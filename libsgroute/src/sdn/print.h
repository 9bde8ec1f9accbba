#ifndef SGR_SDN_PRINT_H
#define SGR_SDN_PRINT_H

#include "registry/family.h"

extern const sgr_format sgr_openflow_format;

#endif
