/* Signed routing messages (RFC 7182): the settings, and the cryptography that a host supplies. */
#ifndef SGROUTE_INTEGRITY_H
#define SGROUTE_INTEGRITY_H

#include <sgroute/base.h>

typedef enum sgr_signature {
    SGR_SIGNATURE_NONE = 0,
    SGR_SIGNATURE_HMAC_SHA256, /* a shared key of 16 to 32 octets; the ICV has 32 */
    SGR_SIGNATURE_AES_CMAC,    /* a shared key of 16, 24 or 32 octets; the ICV has 16 */
    SGR_SIGNATURE_ECDSA_P256,  /* a private key of 32 octets; the ICV is r and s, 64 in all */
} sgr_signature;

typedef enum sgr_signed_parts {
    SGR_SIGNED_BOTH = 0,
    SGR_SIGNED_MESSAGES, /* by their originator, from end to end */
    SGR_SIGNED_PACKETS,  /* by each sender, for one hop */
} sgr_signed_parts;

#define SGR_MAX_KEY 32
#define SGR_MAX_ICV 64
#define SGR_PUBLIC_KEY 65 /* an uncompressed P-256 point: 4, x, y */

/* Some octets to sign, or whose signature to check. */
typedef struct sgr_icv_job {
    uint32_t size;
    sgr_signature algorithm;
    const uint8_t *data;
    size_t length;
    const uint8_t *key; /* the shared key with `key_id`; for ECDSA, this node's own */
    size_t key_length;
    const uint8_t *signer; /* an address */
    uint8_t address_length;
    uint8_t key_id;
} sgr_icv_job;

/* Each function is given the node's context, and returns false on any failure. */
typedef struct sgr_crypto {
    uint32_t size;
    /* Writes the whole ICV. With a shared key, the node checks ICVs by making them again. */
    bool (*sign)(void *context, const sgr_icv_job *job, uint8_t icv[SGR_MAX_ICV]);
    /* ECDSA only: looks up the key of `job->signer` that has `job->key_id`. */
    bool (*public_key)(void *context, const sgr_icv_job *job, uint8_t key[SGR_PUBLIC_KEY]);
    /* ECDSA only. */
    bool (*verify)(void *context, const sgr_icv_job *job, const uint8_t key[SGR_PUBLIC_KEY],
                   const uint8_t icv[SGR_MAX_ICV]);
} sgr_crypto;

/* These two stand inside configuration structs, so they have no `size` and never grow. */
typedef struct sgr_key {
    uint8_t length;
    uint8_t octets[SGR_MAX_KEY];
    uint8_t id; /* 0 sends none */
} sgr_key;

typedef struct sgr_integrity {
    const sgr_crypto *crypto; /* must outlive the node */
    /* Timestamps come from the `now` that the host passes, so all hosts must count from one origin
     * and agree to well within this. */
    uint32_t max_age_ms;
    uint8_t signature;  /* an sgr_signature; with any but none, unsigned input is refused */
    uint8_t parts;      /* an sgr_signed_parts */
    uint8_t icv_octets; /* a shared key's ICV is cut to this */
    sgr_key key;
    sgr_key second_key; /* a shared key that is also accepted, while keys are being changed */
} sgr_integrity;

/* Mbed TLS, or null in a build without it. For ECDSA, copy the struct and set `public_key`.
 * Unlike the rest of the library it uses the heap, as Mbed TLS is configured to. */
SGR_API const sgr_crypto *sgr_crypto_mbedtls(void);

#endif
