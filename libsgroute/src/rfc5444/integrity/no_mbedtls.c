/* A build without Mbed TLS has no cryptography of its own. */
#include "rfc5444/integrity/simulated.h"

const sgr_crypto *sgr_crypto_mbedtls(void)
{
    return NULL;
}

const sgr_crypto *sgr_crypto_simulated(void)
{
    return NULL;
}
