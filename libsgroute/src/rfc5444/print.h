#ifndef SGR_RFC5444_PRINT_H
#define SGR_RFC5444_PRINT_H

#include "registry/family.h"

extern const sgr_format sgr_rfc5444_format;

#endif
