/* RPL messages for display, with the field names of RFC 6550 and RFC 6551. */
#include "rpl/family.h"
#include "rpl/message.h"

static void print_address(sgr_printer *out, const char *name, const uint8_t *address)
{
    if (address) {
        out->address(out, name, address, IPV6_ADDRESS);
    } else {
        out->absent(out, name);
    }
}

/* Shows a prefix of `bits` as a whole address, with zeros after it. */
static void print_prefix(sgr_printer *out, const char *name, sgr_reader *body, uint8_t bits)
{
    uint8_t prefix[IPV6_ADDRESS] = {0};
    for (unsigned done = 0; done < bits; done += 8) {
        prefix[done / 8] = (uint8_t)(sgr_read_u8(body) & (0xFF00U >> sgr_min(bits - done, 8)));
    }
    print_address(out, name, prefix);
}

/* RFC 6551 sections 3 and 4. The objects that hold one number show it. */
static void print_metric(sgr_printer *out, rpl_metric metric)
{
    enum {
        HOP_COUNT = 3,
        THROUGHPUT = 4,
        LATENCY = 5,
        ETX = 7
    };
    out->open_object(out, NULL);
    out->number(out, "type", metric.type);
    out->flag(out, "p", metric.flags & 0x0400U);
    out->flag(out, "c", metric.flags & 0x0200U);
    out->flag(out, "o", metric.flags & 0x0100U);
    out->flag(out, "r", metric.flags & 0x0080U);
    out->number(out, "a", (metric.flags >> 4U) & 7U);
    out->number(out, "prec", metric.flags & 0x0FU);
    out->bytes(out, "body", metric.body.at, metric.body.left);
    if (metric.type == HOP_COUNT && metric.body.left >= 2) {
        out->number(out, "hop_count", metric.body.at[1]);
    } else if (metric.type == ETX && metric.body.left >= 2) {
        out->number(out, "etx", sgr_read_u16(&metric.body));
    } else if ((metric.type == THROUGHPUT || metric.type == LATENCY) && metric.body.left >= 4) {
        out->number(out, metric.type == LATENCY ? "latency" : "throughput",
                    sgr_read_u32(&metric.body));
    }
    out->close(out);
}

static bool print_metrics(sgr_printer *out, sgr_reader body)
{
    rpl_metric metric;
    out->open_list(out, "metrics");
    while (sgr_rpl_next_metric(&body, &metric)) {
        print_metric(out, metric);
    }
    out->close(out);
    return !body.failed;
}

static void print_route_information(sgr_printer *out, const void *option)
{
    sgr_reader body = sgr_rpl_option_body(option);
    uint8_t bits = sgr_read_u8(&body);
    out->number(out, "prefix_length", bits);
    out->number(out, "prf", (sgr_read_u8(&body) >> 3U) & 3U);
    out->number(out, "route_lifetime", sgr_read_u32(&body));
    print_prefix(out, "prefix", &body, bits);
}

static void print_u16(sgr_printer *out, const char *name, const uint8_t octets[2])
{
    out->number(out, name, sgr_ipv6_get_u16(octets));
}

static void print_u32(sgr_printer *out, const char *name, const uint8_t octets[4])
{
    out->number(out, name, sgr_ipv6_get_u32(octets));
}

static void print_configuration(sgr_printer *out, const void *option)
{
    const rpl_configuration *configuration = option;
    out->flag(out, "a", configuration->flags & 0x08U);
    out->number(out, "pcs", configuration->flags & 7U);
    out->number(out, "dio_interval_doublings", configuration->interval_doublings);
    out->number(out, "dio_interval_min", configuration->interval_min);
    out->number(out, "dio_redundancy_constant", configuration->redundancy);
    print_u16(out, "max_rank_increase", configuration->max_rank_increase);
    print_u16(out, "min_hop_rank_increase", configuration->min_hop_rank_increase);
    print_u16(out, "ocp", configuration->code_point);
    out->number(out, "default_lifetime", configuration->default_lifetime);
    print_u16(out, "lifetime_unit", configuration->lifetime_unit);
}

static void print_target(sgr_printer *out, const void *option)
{
    sgr_reader body = sgr_rpl_option_body(option);
    uint8_t bits = (uint8_t)sgr_read_u16(&body); /* after the flags */
    out->number(out, "prefix_length", bits);
    print_prefix(out, "target_prefix", &body, bits);
}

static void print_transit(sgr_printer *out, const void *option)
{
    const rpl_transit *transit = option;
    out->flag(out, "e", transit->flags & 0x80U);
    out->number(out, "path_control", transit->control);
    out->number(out, "path_sequence", transit->sequence);
    out->number(out, "path_lifetime", transit->lifetime);
    print_address(out, "parent_address", sgr_rpl_transit_parent(transit));
}

static void print_solicited_information(sgr_printer *out, const void *option)
{
    const rpl_solicited_information *predicates = option;
    out->number(out, "rpl_instance_id", predicates->instance);
    out->flag(out, "v", predicates->flags & RPL_MATCH_VERSION);
    out->flag(out, "i", predicates->flags & RPL_MATCH_INSTANCE);
    out->flag(out, "d", predicates->flags & RPL_MATCH_DODAG);
    print_address(out, "dodag_id", predicates->dodag_id);
    out->number(out, "version_number", predicates->version);
}

static void print_prefix_information(sgr_printer *out, const void *option)
{
    const rpl_prefix_information *information = option;
    out->number(out, "prefix_length", information->prefix_length);
    out->flag(out, "l", information->flags & RPL_PREFIX_ON_LINK);
    out->flag(out, "a", information->flags & RPL_PREFIX_AUTONOMOUS);
    out->flag(out, "r", information->flags & RPL_PREFIX_ROUTER_ADDRESS);
    print_u32(out, "valid_lifetime", information->valid_lifetime);
    print_u32(out, "preferred_lifetime", information->preferred_lifetime);
    print_address(out, "prefix", information->prefix);
}

static void print_target_descriptor(sgr_printer *out, const void *option)
{
    print_u32(out, "descriptor", sgr_rpl_option_body(option).at);
}

static bool print_option(sgr_printer *out, const void *option)
{
    static const struct {
        const char *name;
        void (*print)(sgr_printer *out, const void *option);
    } kinds[] = {
        [RPL_PAD1] = {"pad1", NULL},
        [RPL_PADN] = {"padn", NULL},
        [RPL_METRIC_CONTAINER] = {"dag_metric_container", NULL},
        [RPL_ROUTE_INFORMATION] = {"route_information", print_route_information},
        [RPL_DODAG_CONFIGURATION] = {"dodag_configuration", print_configuration},
        [RPL_TARGET] = {"rpl_target", print_target},
        [RPL_TRANSIT] = {"transit_information", print_transit},
        [RPL_SOLICITED_INFORMATION] = {"solicited_information", print_solicited_information},
        [RPL_PREFIX_INFORMATION] = {"prefix_information", print_prefix_information},
        [RPL_TARGET_DESCRIPTOR] = {"rpl_target_descriptor", print_target_descriptor},
    };
    uint8_t type = *(const uint8_t *)option;
    bool known = type < SGR_COUNT_OF(kinds);
    out->open_object(out, NULL);
    out->number(out, "type", type);
    out->text(out, "name", known ? kinds[type].name : "unknown");
    if (!known) {
        sgr_reader body = sgr_rpl_option_body(option);
        out->bytes(out, "data", body.at, body.left);
    } else if (kinds[type].print) {
        kinds[type].print(out, option);
    }
    bool whole = type != RPL_METRIC_CONTAINER || print_metrics(out, sgr_rpl_option_body(option));
    out->close(out);
    return whole;
}

static void print_dio(sgr_printer *out, const rpl_dio *dio)
{
    out->number(out, "rpl_instance_id", dio->instance);
    out->number(out, "version_number", dio->version);
    print_u16(out, "rank", dio->rank);
    out->flag(out, "grounded", dio->flags & RPL_GROUNDED);
    out->number(out, "mop", sgr_rpl_mode_in(dio));
    out->number(out, "prf", dio->flags & RPL_PREFERENCE_MASK);
    out->number(out, "dtsn", dio->dtsn);
}

static void print_dao(sgr_printer *out, const rpl_dao *dao)
{
    out->number(out, "rpl_instance_id", dao->instance);
    out->flag(out, "k", dao->flags & RPL_DAO_WANTS_ACK);
    out->flag(out, "d", dao->flags & RPL_DAO_HAS_DODAG);
    out->number(out, "dao_sequence", dao->sequence);
}

static void print_dao_ack(sgr_printer *out, const rpl_dao_ack *ack)
{
    out->number(out, "rpl_instance_id", ack->instance);
    out->number(out, "status", ack->status);
    out->flag(out, "d", ack->flags & RPL_ACK_HAS_DODAG);
    out->number(out, "dao_sequence", ack->sequence);
}

static const char *print_message(const uint8_t *data, size_t length, sgr_printer *out)
{
    rpl_message message;
    const char *problem = sgr_rpl_read(data, length, &message);
    problem = problem ? problem : sgr_rpl_check_prefixes(&message);
    if (problem) {
        return problem;
    }
    uint8_t type = data[1];
    out->text(out, "type", sgr_rpl_messages[type]);
    out->number(out, "code", type);
    print_u16(out, "checksum", data + ICMP_CHECKSUM_AT);
    if (type == RPL_DIO) {
        print_dio(out, message.base);
    } else if (type == RPL_DAO) {
        print_dao(out, message.base);
    } else if (type == RPL_DAO_ACK) {
        print_dao_ack(out, message.base);
    }
    if (type != RPL_DIS) {
        print_address(out, "dodag_id", message.dodag_id);
    }
    out->open_list(out, "options");
    for (const uint8_t *at = message.options; at < message.end; at = sgr_rpl_after_option(at)) {
        if (!print_option(out, at)) {
            return "a metric object runs past its container";
        }
    }
    out->close(out);
    return NULL;
}

const sgr_format sgr_rpl_format = {.name = "rpl", .print = print_message};
