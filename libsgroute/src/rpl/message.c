#include "rpl/message.h"

enum {
    ADDRESS_BITS = 8 * IPV6_ADDRESS
};

/* With its type and length. An option may be longer, as other stacks' Targets are. */
static size_t least_size(uint8_t option_type)
{
    static const uint8_t sizes[] = {
        [RPL_ROUTE_INFORMATION] = sizeof(rpl_option) + 6,
        [RPL_DODAG_CONFIGURATION] = sizeof(rpl_configuration),
        [RPL_TARGET] = offsetof(rpl_target, prefix),
        [RPL_TRANSIT] = sizeof(rpl_transit),
        [RPL_SOLICITED_INFORMATION] = sizeof(rpl_solicited_information),
        [RPL_PREFIX_INFORMATION] = sizeof(rpl_prefix_information),
        [RPL_TARGET_DESCRIPTOR] = sizeof(rpl_option) + 4,
    };
    return option_type < sizeof sizes ? sizes[option_type] : 0;
}

#define CUT_SHORT SGR_WHY("it is cut short")
#define OPTION_TOO_SHORT SGR_WHY("an option is too short for its type")

const char *sgr_rpl_read(const uint8_t *data, size_t length, rpl_message *message)
{
    if (length < ICMP_HEADER + sizeof(rpl_dis)) {
        return CUT_SHORT;
    }
    uint8_t type = data[1];
    if (data[0] != RPL_ICMP_TYPE || type > RPL_DAO_ACK) {
        return SGR_WHY("not a DIS, DIO, DAO or DAO-ACK");
    }
    static const struct {
        uint8_t size; /* without a DODAGID */
        uint8_t dodag_flag;
    } bases[] = {
        [RPL_DIS] = {sizeof(rpl_dis), 0},
        [RPL_DIO] = {offsetof(rpl_dio, dodag_id), 0},
        [RPL_DAO] = {sizeof(rpl_dao), RPL_DAO_HAS_DODAG},
        [RPL_DAO_ACK] = {sizeof(rpl_dao_ack), RPL_ACK_HAS_DODAG},
    };
    const uint8_t *base = data + ICMP_HEADER;
    bool named = type == RPL_DIO || (base[offsetof(rpl_dao, flags)] & bases[type].dodag_flag);
    size_t at = ICMP_HEADER + (size_t)bases[type].size + (named ? IPV6_ADDRESS : 0U);
    if (at > length) {
        return CUT_SHORT;
    }
    message->base = base;
    message->dodag_id = named ? data + at - IPV6_ADDRESS : NULL;
    message->options = data + at;
    message->end = data + length;
    while (at < length) {
        size_t size = sgr_ipv6_option_size(data + at, length - at);
        if (size > length - at) {
            return CUT_SHORT;
        }
        if (size < least_size(data[at])) {
            return OPTION_TOO_SHORT;
        }
        at += size;
    }
    return NULL;
}

const char *sgr_rpl_check_prefixes(const rpl_message *message)
{
    for (const uint8_t *at = message->options; at < message->end; at = sgr_rpl_after_option(at)) {
        uint8_t type = at[0];
        size_t rest = (size_t)(sgr_rpl_after_option(at) - at) - least_size(type);
        if (type == RPL_TARGET || type == RPL_ROUTE_INFORMATION) {
            size_t bits =
                at[type == RPL_TARGET ? offsetof(rpl_target, prefix_length) : sizeof(rpl_option)];
            if (bits > ADDRESS_BITS || bits > 8 * rest) {
                return OPTION_TOO_SHORT;
            }
        } else if (type == RPL_TRANSIT && rest > 0 && rest < IPV6_ADDRESS) {
            return OPTION_TOO_SHORT;
        }
    }
    return NULL;
}

const void *sgr_rpl_find_option(const rpl_message *message, rpl_option_type type,
                                const void *previous)
{
    const uint8_t *at = previous ? sgr_rpl_after_option(previous) : message->options;
    while (at < message->end && at[0] != type) {
        at = sgr_rpl_after_option(at);
    }
    return at < message->end ? at : NULL;
}

sgr_reader sgr_rpl_option_body(const rpl_option *option)
{
    return sgr_reader_of((const uint8_t *)(option + 1), option->length);
}

bool sgr_rpl_next_metric(sgr_reader *container, rpl_metric *metric)
{
    if (container->left == 0) {
        return false;
    }
    metric->type = sgr_read_u8(container);
    metric->flags = sgr_read_u16(container);
    metric->body = sgr_read_part(container, sgr_read_u8(container));
    return !container->failed;
}
