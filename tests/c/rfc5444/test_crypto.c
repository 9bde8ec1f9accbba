/* The Mbed TLS backend, against published test vectors. */
#include "check.h"

#include <sgroute/integrity.h>

#include <stdlib.h>
#include <string.h>

typedef struct octets {
    uint8_t bytes[SGR_PUBLIC_KEY];
    size_t length;
} octets;

static octets hex(const char *text)
{
    octets made = {.length = strlen(text) / 2};
    for (size_t i = 0; i < made.length; i++) {
        const char pair[] = {text[2 * i], text[(2 * i) + 1], 0};
        made.bytes[i] = (uint8_t)strtoul(pair, NULL, 16);
    }
    return made;
}

static sgr_icv_job job_of(sgr_signature algorithm, const octets *key, const octets *data)
{
    return (sgr_icv_job){
        .size = sizeof(sgr_icv_job),
        .algorithm = algorithm,
        .data = data->bytes,
        .length = data->length,
        .key = key->bytes,
        .key_length = key->length,
    };
}

static const sgr_crypto *crypto(void)
{
    if (!sgr_crypto_mbedtls()) {
        skip();
        abort();
    }
    return sgr_crypto_mbedtls();
}

static void check(sgr_signature algorithm, octets key, octets data, octets expected)
{
    const sgr_icv_job job = job_of(algorithm, &key, &data);
    uint8_t icv[SGR_MAX_ICV];
    assert_true(crypto()->sign(NULL, &job, icv));
    assert_memory_equal(icv, expected.bytes, expected.length);
}

TEST(hmac_sha256_of_rfc_4231)
{
    check(SGR_SIGNATURE_HMAC_SHA256, hex("0b0b0b0b0b0b0b0b0b0b0b0b0b0b0b0b0b0b0b0b"),
          hex("4869205468657265"),
          hex("b0344c61d8db38535ca8afceaf0bf12b881dc200c9833da726e9376c2e32cff7"));
}

TEST(aes_cmac_of_rfc_4493)
{
    const octets key = hex("2b7e151628aed2a6abf7158809cf4f3c");
    check(SGR_SIGNATURE_AES_CMAC, key, hex("6bc1bee22e409f96e93d7e117393172a"),
          hex("070a16b46b4d4144f79bdd9dd04a287c"));
    check(SGR_SIGNATURE_AES_CMAC, key,
          hex("6bc1bee22e409f96e93d7e117393172aae2d8a571e03ac9c9eb76fac45af8e5130c81c46a35ce411"),
          hex("dfa66747de9ae63030ca32611497c827"));
}

/* Appendix A.2.5, with SHA-256 and the message "sample". */
TEST(ecdsa_of_rfc_6979)
{
    const octets private_key =
        hex("C9AFA9D845BA75166B5C215767B1D6934E50C3DB36E89B127B8A622B120F6721");
    octets public_key = hex("0460FED4BA255A9D31C961EB74C6356D68C049B8923B61FA6CE669622E60F29FB6"
                            "7903FE1008B8BC99A41AE9E95628BC64F2F1B20C2D7E9F5177A3C294D4462299");
    const octets signature =
        hex("EFD48B2AACB6A8FD1140DD9CD45E81D69D2C877B56AAF991C34D0EA84EAF3716"
            "F7CB1C942D657C41D436C7A1B6E29F65F3E900DBB9AFF4064DC4AB2F843ACDA8");
    octets data = hex("73616d706c65");
    check(SGR_SIGNATURE_ECDSA_P256, private_key, data, signature);

    const sgr_icv_job job = job_of(SGR_SIGNATURE_ECDSA_P256, &private_key, &data);
    assert_true(crypto()->verify(NULL, &job, public_key.bytes, signature.bytes));
    data.bytes[0] ^= 1U;
    assert_false(crypto()->verify(NULL, &job, public_key.bytes, signature.bytes));
    data.bytes[0] ^= 1U;
    public_key.bytes[9] ^= 1U;
    assert_false(crypto()->verify(NULL, &job, public_key.bytes, signature.bytes));
}

TEST(unusable_keys_sign_nothing)
{
    const octets zeros = {.length = 20};
    uint8_t icv[SGR_MAX_ICV];
    const sgr_signature algorithms[] = {SGR_SIGNATURE_NONE, SGR_SIGNATURE_AES_CMAC,
                                        SGR_SIGNATURE_ECDSA_P256};
    for (size_t i = 0; i < 3; i++) {
        const sgr_icv_job job = job_of(algorithms[i], &zeros, &zeros);
        assert_false(crypto()->sign(NULL, &job, icv));
    }
}

RUN_TESTS(cmocka_unit_test(hmac_sha256_of_rfc_4231), cmocka_unit_test(aes_cmac_of_rfc_4493),
          cmocka_unit_test(ecdsa_of_rfc_6979), cmocka_unit_test(unusable_keys_sign_nothing))
