/* What a slim build (-Dslim=true) leaves out: firmware whose configuration is a constant needs
 * neither the formulas for defaults nor the wording of refusals, and it is compiled together with
 * the library. Frames, saved state and the values in a configuration are checked all the same. */
#ifndef SGR_CORE_SLIM_H
#define SGR_CORE_SLIM_H

#ifndef SGR_SLIM
#define SGR_SLIM 0
#endif

/* A sentence on why something is refused. */
#define SGR_WHY(sentence) (SGR_SLIM ? "" : (sentence))

/* A check that only a mistake in the calling program can fail: of a pointer, or of a `size`. */
#define SGR_CALLER_GAVE(condition) (SGR_SLIM || (condition))
#define SGR_WHOLE(pointer) SGR_CALLER_GAVE((pointer) && (pointer)->size >= sizeof *(pointer))

/* Firmware may also fix the length of its addresses, which turns loops and sums into constants.
 * A node with another length is then refused. */
#ifndef SGR_ADDRESS_LENGTH
#define SGR_ADDRESS_LENGTH 0
#endif
#define SGR_ADDRESS_OCTETS(length) ((uint8_t)(SGR_ADDRESS_LENGTH ? SGR_ADDRESS_LENGTH : (length)))

/* The `defaults` of an sgr_protocol. */
#define SGR_DEFAULTS(function) (SGR_SLIM ? 0 : (function))

#endif
