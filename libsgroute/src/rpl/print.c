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

static void print_prefix(sgr_printer *out, const char *name, sgr_reader *body, uint8_t bits)
{
    uint8_t prefix[IPV6_ADDRESS];
    sgr_rpl_read_prefix(body, bits, prefix);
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

static void print_route_information(sgr_printer *out, sgr_reader body)
{
    uint8_t bits = sgr_read_u8(&body);
    out->number(out, "prefix_length", bits);
    out->number(out, "prf", (sgr_read_u8(&body) >> 3U) & 3U);
    out->number(out, "route_lifetime", sgr_read_u32(&body));
    print_prefix(out, "prefix", &body, bits);
}

static void print_configuration(sgr_printer *out, sgr_reader body)
{
    rpl_configuration configuration;
    sgr_rpl_read_configuration(body, &configuration);
    out->flag(out, "a", configuration.flags & 0x08U);
    out->number(out, "pcs", configuration.flags & 7U);
    out->number(out, "dio_interval_doublings", configuration.interval_doublings);
    out->number(out, "dio_interval_min", configuration.interval_min);
    out->number(out, "dio_redundancy_constant", configuration.redundancy);
    out->number(out, "max_rank_increase", configuration.max_rank_increase);
    out->number(out, "min_hop_rank_increase", configuration.min_hop_rank_increase);
    out->number(out, "ocp", configuration.code_point);
    out->number(out, "default_lifetime", configuration.default_lifetime);
    out->number(out, "lifetime_unit", configuration.lifetime_unit);
}

static void print_target(sgr_printer *out, sgr_reader body)
{
    uint8_t bits = (uint8_t)sgr_read_u16(&body);
    out->number(out, "prefix_length", bits);
    print_prefix(out, "target_prefix", &body, bits);
}

static void print_transit(sgr_printer *out, sgr_reader body)
{
    rpl_path path;
    sgr_rpl_read_transit(body, &path);
    out->flag(out, "e", path.flags & 0x80U);
    out->number(out, "path_control", path.control);
    out->number(out, "path_sequence", path.sequence);
    out->number(out, "path_lifetime", path.lifetime);
    print_address(out, "parent_address", path.parent);
}

static void print_solicited_information(sgr_printer *out, sgr_reader body)
{
    out->number(out, "rpl_instance_id", sgr_read_u8(&body));
    uint8_t flags = sgr_read_u8(&body);
    out->flag(out, "v", flags & RPL_MATCH_VERSION);
    out->flag(out, "i", flags & RPL_MATCH_INSTANCE);
    out->flag(out, "d", flags & RPL_MATCH_DODAG);
    print_address(out, "dodag_id", sgr_read_bytes(&body, IPV6_ADDRESS));
    out->number(out, "version_number", sgr_read_u8(&body));
}

static void print_prefix_information(sgr_printer *out, sgr_reader body)
{
    out->number(out, "prefix_length", sgr_read_u8(&body));
    uint8_t flags = sgr_read_u8(&body);
    out->flag(out, "l", flags & RPL_PREFIX_ON_LINK);
    out->flag(out, "a", flags & RPL_PREFIX_AUTONOMOUS);
    out->flag(out, "r", flags & RPL_PREFIX_ROUTER_ADDRESS);
    out->number(out, "valid_lifetime", sgr_read_u32(&body));
    out->number(out, "preferred_lifetime", sgr_read_u32(&body));
    sgr_read_u32(&body);
    print_address(out, "prefix", sgr_read_bytes(&body, IPV6_ADDRESS));
}

static void print_target_descriptor(sgr_printer *out, sgr_reader body)
{
    out->number(out, "descriptor", sgr_read_u32(&body));
}

static bool print_option(sgr_printer *out, rpl_option option)
{
    static const struct {
        const char *name;
        void (*print)(sgr_printer *out, sgr_reader body);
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
    bool known = option.type < SGR_COUNT_OF(kinds);
    out->open_object(out, NULL);
    out->number(out, "type", option.type);
    out->text(out, "name", known ? kinds[option.type].name : "unknown");
    if (!known) {
        out->bytes(out, "data", option.body.at, option.body.left);
    } else if (kinds[option.type].print) {
        kinds[option.type].print(out, option.body);
    }
    bool whole = option.type != RPL_METRIC_CONTAINER || print_metrics(out, option.body);
    out->close(out);
    return whole;
}

static void print_base(sgr_printer *out, const rpl_message *message)
{
    out->number(out, "rpl_instance_id", message->instance);
    if (message->type == RPL_DIO) {
        out->number(out, "version_number", message->version);
        out->number(out, "rank", message->rank);
        out->flag(out, "grounded", message->flags & RPL_GROUNDED);
        out->number(out, "mop", (message->flags >> RPL_MODE_SHIFT) & RPL_MODE_MASK);
        out->number(out, "prf", message->flags & RPL_PREFERENCE_MASK);
        out->number(out, "dtsn", message->sequence);
    } else {
        if (message->type == RPL_DAO) {
            out->flag(out, "k", message->flags & RPL_DAO_WANTS_ACK);
        } else {
            out->number(out, "status", message->status);
        }
        out->flag(out, "d", message->dodag_id != NULL);
        out->number(out, "dao_sequence", message->sequence);
    }
    print_address(out, "dodag_id", message->dodag_id);
}

static const char *print_message(const uint8_t *data, size_t length, sgr_printer *out)
{
    rpl_message message;
    const char *problem = sgr_rpl_read(data, length, &message);
    if (problem) {
        return problem;
    }
    out->text(out, "type", sgr_rpl_messages[message.type]);
    out->number(out, "code", message.type);
    out->number(out, "checksum", sgr_ipv6_get_u16(data + ICMP_CHECKSUM_AT));
    if (message.type != RPL_DIS) {
        print_base(out, &message);
    }
    rpl_option option;
    out->open_list(out, "options");
    while (sgr_rpl_next_option(&message.options, &option)) {
        if (!print_option(out, option)) {
            return "a metric object runs past its container";
        }
    }
    out->close(out);
    return NULL;
}

const sgr_format sgr_rpl_format = {.name = "rpl", .print = print_message};
