/* What every other header needs: the version, errors and time.
 *
 * Each public struct that a caller fills starts with `size`. Zero the struct, set `size` to its
 * sizeof, then set the fields you know. Structs only gain fields at the end, and zero in a new
 * field means the behaviour from before it existed.
 *
 * A slim build (-Dslim=true, for firmware) trusts its caller's pointers and sizes. */
#ifndef SGROUTE_BASE_H
#define SGROUTE_BASE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
#define SGR_LINKAGE extern "C"
#else
#define SGR_LINKAGE extern
#endif

#if defined(__GNUC__) && !defined(SWIG)
#define SGR_API SGR_LINKAGE __attribute__((visibility("default")))
#else
#define SGR_API SGR_LINKAGE
#endif

#define SGR_VERSION "0.1.0"

/* The longest address, in octets. All addresses in one network have the same length. */
#define SGR_MAX_ADDRESS 16

/* Microseconds on a clock that never goes back. The origin is the host's choice. */
typedef uint64_t sgr_time;
#define SGR_NEVER UINT64_MAX

typedef enum sgr_error {
    SGR_OK = 0,
    SGR_ERR_ARGUMENT = -1,    /* a null pointer, a wrong `size` or a value out of range */
    SGR_ERR_CONFIG = -2,      /* sgr_setup_problem() says what is wrong */
    SGR_ERR_MEMORY = -3,      /* the memory given is too small or misaligned */
    SGR_ERR_MALFORMED = -4,   /* the bytes are not a valid message or saved state */
    SGR_ERR_NO_ROUTE = -5,    /* no next hop is known */
    SGR_ERR_BUSY = -6,        /* called from one of the same node's callbacks */
    SGR_ERR_STOPPED = -7,     /* called after sgr_node_stop() */
    SGR_ERR_UNSUPPORTED = -8, /* the protocol has no such operation */
    SGR_ERR_NOT_FOUND = -9,   /* no entry has that index or name */
} sgr_error;

/* A short description of an error. Never null. */
SGR_API const char *sgr_strerror(sgr_error error);

/* The version of the library that was linked, which may be newer than SGR_VERSION. */
SGR_API const char *sgr_version(void);

/* Widens a 32-bit millisecond counter that wraps. Pass the previous result (0 at first), and call
 * at least once every 49 days. */
SGR_API sgr_time sgr_time_from_ms32(sgr_time previous, uint32_t counter_ms);

#endif
