/* Protocols broken on purpose, to show that each check of the fault simulation can fail. */
#ifndef SGR_FUZZ_SABOTAGE_H
#define SGR_FUZZ_SABOTAGE_H

#include <sgroute/node.h>

typedef const sgr_protocol *tamper(const sgr_protocol *protocol);

/* "forget", "bounce", "storm", "hoard" or "stall"; else null. For protocols with one role that are
 * built on core/forward.h. */
tamper *sabotage_find(const char *name);

#endif
