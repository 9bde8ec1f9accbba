/* What OMC-RPL's description shares with RPL's. */
#ifndef SGR_RPL_FAMILY_H
#define SGR_RPL_FAMILY_H

#include "registry/family.h"

/* For any configuration struct that starts with an sgr_rpl_config. */
extern const sgr_param sgr_rpl_params[];
extern const char *const sgr_rpl_messages[];
extern const sgr_format sgr_rpl_format;

#endif
