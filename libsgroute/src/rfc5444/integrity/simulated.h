/* Cryptography for simulated nodes, which have nobody to hand out key pairs. */
#ifndef SGR_RFC5444_INTEGRITY_SIMULATED_H
#define SGR_RFC5444_INTEGRITY_SIMULATED_H

#include <sgroute/integrity.h>

/* As sgr_crypto_mbedtls(), but a node's private ECDSA key is HMAC-SHA-256(key, its address).
 * Whoever has `key` can then sign as anyone, so this is not for real networks. */
const sgr_crypto *sgr_crypto_simulated(void);

#endif
