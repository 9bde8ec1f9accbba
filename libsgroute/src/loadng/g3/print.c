/* G3-PLC's routing frames for display. */
#include "loadng/g3/frame.h"

static const char *type_name(g3_type type)
{
    static const char *const routing[] = {"RREQ", "RREP", "RERR"};
    static const char *const probing[] = {"PREQ", "PREP", "RLCREQ", "RLCREP"};
    return type < G3_PREQ ? routing[type] : probing[type - G3_PREQ];
}

static void print_route_fields(sgr_printer *out, const g3_frame *frame)
{
    out->number(out, "seq_num", frame->sequence);
    out->flag(out, "route_repair", frame->route_repair);
    out->flag(out, "unicast", frame->unicast);
    out->number(out, "route_cost", frame->route_cost);
    out->number(out, "hop_limit", frame->hop_limit);
    out->number(out, "hop_count", frame->hop_count);
    out->number(out, "weak_links", frame->weak_links);
}

static void print_hops(sgr_printer *out, sgr_reader hops)
{
    out->open_list(out, "hops");
    while (hops.left > 0) {
        sgr_loadng_hop hop = sgr_g3_read_hop(&hops);
        out->open_object(out, NULL);
        out->address(out, "address", hop.address, G3_ADDRESS);
        out->flag(out, "metric_not_supported", hop.metric_not_supported);
        out->number(out, "link_cost", hop.link_cost);
        out->close(out);
    }
    out->close(out);
}

static const char *print_frame(const uint8_t *data, size_t length, sgr_printer *out)
{
    g3_frame frame;
    const char *problem = sgr_g3_read(data, length, &frame);
    if (problem) {
        return problem;
    }
    out->text(out, "type", type_name(frame.type));
    out->address(out, "destination", frame.destination, G3_ADDRESS);
    out->address(out, "originator", frame.originator, G3_ADDRESS);
    if (frame.type == G3_RERR) {
        out->number(out, "error_code", frame.error_code);
        out->address(out, "unreachable_address", frame.unreachable, G3_ADDRESS);
        out->number(out, "hop_limit", frame.hop_limit);
        return NULL;
    }
    out->number(out, "metric_type", frame.metric_type);
    if (frame.type == G3_PREP) {
        out->address(out, "expected_originator", frame.expected_originator, G3_ADDRESS);
    }
    if (frame.type == G3_RREQ || frame.type == G3_RREP) {
        print_route_fields(out, &frame);
    } else if (frame.type == G3_PREQ || frame.type == G3_PREP) {
        print_hops(out, frame.hops);
    } else if (frame.type == G3_RLCREP) {
        out->number(out, "link_cost", frame.link_cost);
    }
    return NULL;
}

const sgr_format sgr_loadng_g3_format = {.name = "loadng-g3", .print = print_frame};
