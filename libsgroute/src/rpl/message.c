#include "rpl/message.h"

enum {
    ADDRESS_BITS = 128,
    TRANSIT_FIXED = 4,
    CONFIGURATION_LENGTH = 14,
    PREFIX_INFORMATION_LENGTH = 30,
};

bool sgr_rpl_next_option(sgr_reader *options, rpl_option *option)
{
    if (options->left == 0) {
        return false;
    }
    option->type = sgr_read_u8(options);
    option->body = sgr_read_part(options, option->type == RPL_PAD1 ? 0 : sgr_read_u8(options));
    return !options->failed;
}

bool sgr_rpl_find_option(sgr_reader *options, rpl_option_type type, sgr_reader *body)
{
    rpl_option option;
    while (sgr_rpl_next_option(options, &option)) {
        if (option.type == type) {
            *body = option.body;
            return true;
        }
    }
    return false;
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

/* An option may be longer than it needs to be, as other stacks' Targets are. */
static bool option_whole(const rpl_option *option)
{
    static const uint8_t least[] = {
        [RPL_ROUTE_INFORMATION] = 6,
        [RPL_DODAG_CONFIGURATION] = CONFIGURATION_LENGTH,
        [RPL_TARGET] = 2,
        [RPL_TRANSIT] = TRANSIT_FIXED,
        [RPL_SOLICITED_INFORMATION] = 19,
        [RPL_PREFIX_INFORMATION] = PREFIX_INFORMATION_LENGTH,
        [RPL_TARGET_DESCRIPTOR] = 4,
    };
    size_t fixed = option->type < sizeof least ? least[option->type] : 0;
    if (option->body.left < fixed) {
        return false;
    }
    size_t rest = option->body.left - fixed;
    if (option->type == RPL_TARGET || option->type == RPL_ROUTE_INFORMATION) {
        size_t bits = option->body.at[option->type == RPL_TARGET];
        return bits <= ADDRESS_BITS && bits <= 8 * rest;
    }
    return option->type != RPL_TRANSIT || rest == 0 || rest >= IPV6_ADDRESS;
}

static bool has_dodag_id(const rpl_message *message)
{
    uint8_t flag = message->type == RPL_DAO ? RPL_DAO_HAS_DODAG : RPL_ACK_HAS_DODAG;
    return message->type == RPL_DIO || (message->type != RPL_DIS && (message->flags & flag));
}

const char *sgr_rpl_read(const uint8_t *data, size_t length, rpl_message *message)
{
    sgr_reader reader = sgr_reader_of(data, length);
    uint8_t icmp_type = sgr_read_u8(&reader);
    *message = (rpl_message){.type = sgr_read_u8(&reader)};
    if (!reader.failed && (icmp_type != RPL_ICMP_TYPE || message->type > RPL_DAO_ACK)) {
        return SGR_WHY("not a DIS, DIO, DAO or DAO-ACK");
    }
    sgr_read_u16(&reader); /* the checksum */
    if (message->type != RPL_DIS) {
        message->instance = sgr_read_u8(&reader);
    }
    if (message->type == RPL_DIO) {
        message->version = sgr_read_u8(&reader);
        message->rank = sgr_read_u16(&reader);
    }
    message->flags = sgr_read_u8(&reader);
    if (message->type == RPL_DIS || message->type == RPL_DAO) {
        sgr_read_u8(&reader);
    }
    if (message->type != RPL_DIS) {
        message->sequence = sgr_read_u8(&reader);
    }
    if (message->type == RPL_DIO) {
        sgr_read_u16(&reader);
    } else if (message->type == RPL_DAO_ACK) {
        message->status = sgr_read_u8(&reader);
    }
    if (has_dodag_id(message)) {
        message->dodag_id = sgr_read_bytes(&reader, IPV6_ADDRESS);
    }
    message->options = reader;

    rpl_option option;
    while (sgr_rpl_next_option(&reader, &option)) {
        if (!option_whole(&option)) {
            return SGR_WHY("an option is too short for its type");
        }
    }
    return reader.failed ? SGR_WHY("it is cut short") : NULL;
}

void sgr_rpl_write(sgr_writer *writer, const rpl_message *message)
{
    sgr_write_u8(writer, RPL_ICMP_TYPE);
    sgr_write_u8(writer, message->type);
    sgr_write_u16(writer, 0);
    if (message->type != RPL_DIS) {
        sgr_write_u8(writer, message->instance);
    }
    if (message->type == RPL_DIO) {
        sgr_write_u8(writer, message->version);
        sgr_write_u16(writer, message->rank);
    }
    sgr_write_u8(writer, message->flags);
    if (message->type == RPL_DIS || message->type == RPL_DAO) {
        sgr_write_u8(writer, 0);
    }
    if (message->type != RPL_DIS) {
        sgr_write_u8(writer, message->sequence);
    }
    if (message->type == RPL_DIO) {
        sgr_write_u16(writer, 0);
    } else if (message->type == RPL_DAO_ACK) {
        sgr_write_u8(writer, message->status);
    }
    if (has_dodag_id(message)) {
        sgr_write_bytes(writer, message->dodag_id, IPV6_ADDRESS);
    }
}

void sgr_rpl_read_configuration(sgr_reader body, rpl_configuration *configuration)
{
    configuration->flags = sgr_read_u8(&body);
    configuration->interval_doublings = sgr_read_u8(&body);
    configuration->interval_min = sgr_read_u8(&body);
    configuration->redundancy = sgr_read_u8(&body);
    configuration->max_rank_increase = sgr_read_u16(&body);
    configuration->min_hop_rank_increase = sgr_read_u16(&body);
    configuration->code_point = sgr_read_u16(&body);
    configuration->default_lifetime = (uint8_t)sgr_read_u16(&body); /* after a reserved octet */
    configuration->lifetime_unit = sgr_read_u16(&body);
}

void sgr_rpl_write_configuration(sgr_writer *writer, const rpl_configuration *configuration)
{
    const uint8_t start[] = {RPL_DODAG_CONFIGURATION,     CONFIGURATION_LENGTH,
                             configuration->flags,        configuration->interval_doublings,
                             configuration->interval_min, configuration->redundancy};
    sgr_write_bytes(writer, start, sizeof start);
    sgr_write_u16(writer, configuration->max_rank_increase);
    sgr_write_u16(writer, configuration->min_hop_rank_increase);
    sgr_write_u16(writer, configuration->code_point);
    sgr_write_u16(writer, configuration->default_lifetime);
    sgr_write_u16(writer, configuration->lifetime_unit);
}

void sgr_rpl_read_prefix(sgr_reader *body, uint8_t bits, uint8_t prefix[IPV6_ADDRESS])
{
    for (unsigned done = 0; done < ADDRESS_BITS; done += 8) {
        unsigned mask = 0xFF00U >> (bits > done ? sgr_min(bits - done, 8) : 0);
        prefix[done / 8] = bits > done ? (uint8_t)(sgr_read_u8(body) & mask) : 0;
    }
}

void sgr_rpl_read_transit(sgr_reader body, rpl_path *path)
{
    path->flags = sgr_read_u8(&body);
    path->control = sgr_read_u8(&body);
    path->sequence = sgr_read_u8(&body);
    path->lifetime = sgr_read_u8(&body);
    path->parent = sgr_read_bytes(&body, IPV6_ADDRESS);
}

bool sgr_rpl_next_path(sgr_reader *options, rpl_path *path)
{
    sgr_reader body;
    if (!sgr_rpl_find_option(options, RPL_TARGET, &body)) {
        return false;
    }
    path->prefix_length = (uint8_t)sgr_read_u16(&body); /* after the flags */
    sgr_rpl_read_prefix(&body, path->prefix_length, path->target);
    /* Section 9.4: one Transit Information serves the whole run of Targets before it. */
    sgr_reader ahead = *options;
    if (sgr_rpl_find_option(&ahead, RPL_TRANSIT, &body)) {
        sgr_rpl_read_transit(body, path);
    }
    return true;
}

void sgr_rpl_write_path(sgr_writer *writer, const rpl_path *path)
{
    uint8_t octets = (uint8_t)((path->prefix_length + 7) / 8);
    uint8_t parent_octets = path->parent ? IPV6_ADDRESS : 0;
    const uint8_t target[] = {RPL_TARGET, (uint8_t)(2 + octets), 0, path->prefix_length};
    const uint8_t transit[] = {RPL_TRANSIT,    (uint8_t)(TRANSIT_FIXED + parent_octets),
                               path->flags,    path->control,
                               path->sequence, path->lifetime};
    sgr_write_bytes(writer, target, sizeof target);
    sgr_write_bytes(writer, path->target, octets);
    sgr_write_bytes(writer, transit, sizeof transit);
    sgr_write_bytes(writer, path->parent, parent_octets);
}

void sgr_rpl_write_prefix_information(sgr_writer *writer, const uint8_t *address)
{
    static const uint8_t start[] = {RPL_PREFIX_INFORMATION, PREFIX_INFORMATION_LENGTH,
                                    8 * IPV6_PREFIX,
                                    RPL_PREFIX_AUTONOMOUS | RPL_PREFIX_ROUTER_ADDRESS};
    sgr_write_bytes(writer, start, sizeof start);
    sgr_write_u32(writer, UINT32_MAX); /* valid */
    sgr_write_u32(writer, UINT32_MAX); /* preferred */
    sgr_write_u32(writer, 0);
    sgr_write_bytes(writer, address, IPV6_ADDRESS);
}
