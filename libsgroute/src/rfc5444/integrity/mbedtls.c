/* sgr_crypto over Mbed TLS, whose functions return 0 for success. */
#include "rfc5444/integrity/simulated.h"

#include <mbedtls/cmac.h>
#include <mbedtls/ecdsa.h>
#include <mbedtls/hmac_drbg.h>
#include <mbedtls/md.h>
#include <mbedtls/platform_util.h>

enum {
    SCALAR = 32 /* octets in a P-256 number, and in a SHA-256 hash */
};

typedef struct ecdsa {
    mbedtls_ecp_group group;
    mbedtls_ecp_point public_key;
    mbedtls_mpi private_key;
    mbedtls_mpi r;
    mbedtls_mpi s;
    mbedtls_hmac_drbg_context blinding;
    uint8_t hash[SCALAR];
} ecdsa;

static const mbedtls_md_info_t *sha256(void)
{
    return mbedtls_md_info_from_type(MBEDTLS_MD_SHA256);
}

/* Needs close_ecdsa() even if it fails. */
static bool open_ecdsa(ecdsa *work, const sgr_icv_job *job)
{
    mbedtls_ecp_group_init(&work->group);
    mbedtls_ecp_point_init(&work->public_key);
    mbedtls_mpi_init(&work->private_key);
    mbedtls_mpi_init(&work->r);
    mbedtls_mpi_init(&work->s);
    mbedtls_hmac_drbg_init(&work->blinding);
    return !mbedtls_ecp_group_load(&work->group, MBEDTLS_ECP_DP_SECP256R1) &&
           !mbedtls_md(sha256(), job->data, job->length, work->hash);
}

static void close_ecdsa(ecdsa *work)
{
    mbedtls_hmac_drbg_free(&work->blinding);
    mbedtls_mpi_free(&work->s);
    mbedtls_mpi_free(&work->r);
    mbedtls_mpi_free(&work->private_key);
    mbedtls_ecp_point_free(&work->public_key);
    mbedtls_ecp_group_free(&work->group);
}

/* The library has no source of entropy, so blinding is seeded from the key and the message. */
static bool load_private_key(ecdsa *work, const uint8_t *key, size_t length)
{
    uint8_t seed[SCALAR];
    bool loaded = !mbedtls_mpi_read_binary(&work->private_key, key, length) &&
                  !mbedtls_md_hmac(sha256(), key, length, work->hash, SCALAR, seed) &&
                  !mbedtls_hmac_drbg_seed_buf(&work->blinding, sha256(), seed, SCALAR);
    mbedtls_platform_zeroize(seed, sizeof seed);
    return loaded;
}

/* Deterministic, by RFC 6979. */
static bool sign_ecdsa(const sgr_icv_job *job, uint8_t icv[SGR_MAX_ICV])
{
    ecdsa work;
    bool done = open_ecdsa(&work, job) && load_private_key(&work, job->key, job->key_length) &&
                !mbedtls_ecdsa_sign_det_ext(&work.group, &work.r, &work.s, &work.private_key,
                                            work.hash, SCALAR, MBEDTLS_MD_SHA256,
                                            mbedtls_hmac_drbg_random, &work.blinding) &&
                !mbedtls_mpi_write_binary(&work.r, icv, SCALAR) &&
                !mbedtls_mpi_write_binary(&work.s, icv + SCALAR, SCALAR);
    close_ecdsa(&work);
    return done;
}

static bool sign_cmac(const sgr_icv_job *job, uint8_t icv[SGR_MAX_ICV])
{
    size_t bits = 8 * job->key_length;
    const mbedtls_cipher_info_t *aes =
        mbedtls_cipher_info_from_values(MBEDTLS_CIPHER_ID_AES, (int)bits, MBEDTLS_MODE_ECB);
    return aes && !mbedtls_cipher_cmac(aes, job->key, bits, job->data, job->length, icv);
}

static bool sign(void *context, const sgr_icv_job *job, uint8_t icv[SGR_MAX_ICV])
{
    (void)context;
    switch (job->algorithm) {
    case SGR_SIGNATURE_HMAC_SHA256:
        return !mbedtls_md_hmac(sha256(), job->key, job->key_length, job->data, job->length, icv);
    case SGR_SIGNATURE_AES_CMAC:
        return sign_cmac(job, icv);
    case SGR_SIGNATURE_ECDSA_P256:
        return sign_ecdsa(job, icv);
    default:
        return false;
    }
}

static bool verify(void *context, const sgr_icv_job *job, const uint8_t key[SGR_PUBLIC_KEY],
                   const uint8_t icv[SGR_MAX_ICV])
{
    (void)context;
    ecdsa work;
    bool valid =
        open_ecdsa(&work, job) &&
        !mbedtls_ecp_point_read_binary(&work.group, &work.public_key, key, SGR_PUBLIC_KEY) &&
        !mbedtls_ecp_check_pubkey(&work.group, &work.public_key) &&
        !mbedtls_mpi_read_binary(&work.r, icv, SCALAR) &&
        !mbedtls_mpi_read_binary(&work.s, icv + SCALAR, SCALAR) &&
        !mbedtls_ecdsa_verify(&work.group, work.hash, SCALAR, &work.public_key, &work.r, &work.s);
    close_ecdsa(&work);
    return valid;
}

const sgr_crypto *sgr_crypto_mbedtls(void)
{
    static const sgr_crypto crypto = {.size = sizeof crypto, .sign = sign, .verify = verify};
    return &crypto;
}

static bool derive_private_key(const sgr_icv_job *job, uint8_t key[SCALAR])
{
    return !mbedtls_md_hmac(sha256(), job->key, job->key_length, job->signer, job->address_length,
                            key);
}

static bool sign_simulated(void *context, const sgr_icv_job *job, uint8_t icv[SGR_MAX_ICV])
{
    if (job->algorithm != SGR_SIGNATURE_ECDSA_P256) {
        return sign(context, job, icv);
    }
    uint8_t key[SCALAR];
    sgr_icv_job own = *job;
    own.key = key;
    own.key_length = sizeof key;
    return derive_private_key(job, key) && sign_ecdsa(&own, icv);
}

static bool derive_public_key(void *context, const sgr_icv_job *job, uint8_t key[SGR_PUBLIC_KEY])
{
    (void)context;
    ecdsa work;
    uint8_t private_key[SCALAR];
    size_t written = 0;
    bool done =
        open_ecdsa(&work, job) && derive_private_key(job, private_key) &&
        load_private_key(&work, private_key, SCALAR) &&
        !mbedtls_ecp_mul(&work.group, &work.public_key, &work.private_key, &work.group.G,
                         mbedtls_hmac_drbg_random, &work.blinding) &&
        !mbedtls_ecp_point_write_binary(&work.group, &work.public_key, MBEDTLS_ECP_PF_UNCOMPRESSED,
                                        &written, key, SGR_PUBLIC_KEY);
    close_ecdsa(&work);
    return done;
}

const sgr_crypto *sgr_crypto_simulated(void)
{
    static const sgr_crypto crypto = {
        .size = sizeof crypto,
        .sign = sign_simulated,
        .public_key = derive_public_key,
        .verify = verify,
    };
    return &crypto;
}
