/* The size of a protocol's frame on a medium, with the headers that the medium adds or squeezes. */
#ifndef SGR_SIM_CARRIER_H
#define SGR_SIM_CARRIER_H

#include "profile.h"
#include "registry/family.h"

uint32_t sgr_carrier_octets(const sgr_profile *profile, const sgr_family *family,
                            const sgr_frame *frame);

#endif
