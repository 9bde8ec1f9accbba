#include "core/bytes.h"

#include <sgroute/host.h>

const char *sgr_version(void)
{
    return SGR_VERSION;
}

const char *sgr_strerror(sgr_error error)
{
    switch (error) {
    case SGR_OK:
        return "success";
    case SGR_ERR_ARGUMENT:
        return "invalid argument";
    case SGR_ERR_CONFIG:
        return "invalid configuration";
    case SGR_ERR_MEMORY:
        return "memory is too small or misaligned";
    case SGR_ERR_MALFORMED:
        return "malformed data";
    case SGR_ERR_NO_ROUTE:
        return "no route";
    case SGR_ERR_BUSY:
        return "called from one of the node's own callbacks";
    case SGR_ERR_STOPPED:
        return "the node has stopped";
    case SGR_ERR_UNSUPPORTED:
        return "the protocol has no such operation";
    case SGR_ERR_NOT_FOUND:
        return "not found";
    }
    return "unknown error";
}

const char *sgr_loss_name(sgr_loss loss)
{
    static const char *const names[] = {
        [SGR_LOSS_NONE] = "none",
        [SGR_LOSS_NO_ACK] = "no_ack",
        [SGR_LOSS_CHANNEL_BUSY] = "channel_busy",
        [SGR_LOSS_QUEUE_FULL] = "queue_full",
        [SGR_LOSS_TOO_BIG] = "too_big",
        [SGR_LOSS_NODE_DOWN] = "node_down",
        [SGR_LOSS_NO_ROUTE] = "no_route",
        [SGR_LOSS_HOLD_FULL] = "hold_full",
        [SGR_LOSS_TIMEOUT] = "timeout",
        [SGR_LOSS_HOP_LIMIT] = "hop_limit",
        [SGR_LOSS_LOOP] = "loop",
        [SGR_LOSS_TABLE_FULL] = "table_full",
        [SGR_LOSS_ROUTE_TOO_LONG] = "route_too_long",
        [SGR_LOSS_NOT_JOINED] = "not_joined",
        [SGR_LOSS_DUPLICATE] = "duplicate",
        [SGR_LOSS_MALFORMED] = "malformed",
    };
    return (size_t)loss < SGR_COUNT_OF(names) ? names[loss] : NULL;
}

const char *sgr_event_name(sgr_event_type type)
{
    static const char *const names[] = {
        [SGR_EVENT_JOINED] = "joined",
        [SGR_EVENT_LEFT] = "left",
        [SGR_EVENT_PARENT_CHANGED] = "parent_changed",
        [SGR_EVENT_FORMED] = "formed",
        [SGR_EVENT_ROUND_ENDED] = "round_ended",
        [SGR_EVENT_LINK_BROKEN] = "link_broken",
        [SGR_EVENT_DISCOVERY_FAILED] = "discovery_failed",
        [SGR_EVENT_LOOP] = "loop",
        [SGR_EVENT_SAVE] = "save",
        [SGR_EVENT_MALFORMED] = "malformed",
        [SGR_EVENT_TABLE_FULL] = "table_full",
        [SGR_EVENT_UNSIGNED] = "unsigned",
        [SGR_EVENT_UNKNOWN_KEY] = "unknown_key",
        [SGR_EVENT_BAD_SIGNATURE] = "bad_signature",
        [SGR_EVENT_REPLAYED] = "replayed",
    };
    return (size_t)type < SGR_COUNT_OF(names) ? names[type] : NULL;
}
