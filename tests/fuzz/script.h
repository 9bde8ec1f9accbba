/* What happens to one node, as bytes. The fault simulation writes such scripts, as seeds for the
 * fuzzer, which mutates and plays them.
 *
 * A header (which node, variant, tables to shrink, 32 bits of switches to flip) is followed by
 * steps: an operation, a peer, a 16-bit argument, and for a frame that many octets. */
#ifndef SGR_FUZZ_SCRIPT_H
#define SGR_FUZZ_SCRIPT_H

typedef enum script_operation {
    /* The four values before these receive a frame of that sgr_frame_kind. */
    SCRIPT_WAIT_MS = 4,
    SCRIPT_WAIT_S,
    SCRIPT_SEND,
    SCRIPT_OUTCOME, /* of the oldest frame; the argument is an sgr_loss */
    SCRIPT_BECOME_ROOT,
    SCRIPT_OPERATIONS,
} script_operation;

enum {
    SCRIPT_NODES = 12,
    SCRIPT_HEADER = 7,
};

#endif
