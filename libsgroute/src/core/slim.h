/* What a slim build (-Dslim=true) leaves out: firmware whose configuration is a constant needs
 * neither the formulas for defaults nor the wording of refusals. Every check stays. */
#ifndef SGR_CORE_SLIM_H
#define SGR_CORE_SLIM_H

#ifndef SGR_SLIM
#define SGR_SLIM 0
#endif

/* A sentence on why something is refused. */
#define SGR_WHY(sentence) (SGR_SLIM ? "" : (sentence))

/* The `defaults` of an sgr_protocol. */
#define SGR_DEFAULTS(function) (SGR_SLIM ? 0 : (function))

#endif
