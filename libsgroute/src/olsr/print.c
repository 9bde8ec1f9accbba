#include "olsr/print.h"

#include "olsr/message.h"

static void print_group(olsr_entries *entries, const char *name, sgr_printer *out)
{
    out->open_list(out, name);
    const uint8_t *address = entries->at;
    for (olsr_entry entry; sgr_olsr_next_in_group(entries, &entry); address = entries->at) {
        out->open_object(out, NULL);
        out->address(out, "address", address, OLSR_ADDRESS);
        if (entry.has_quality) {
            out->number(out, "lq", entry.quality.lq);
            out->number(out, "nlq", entry.quality.nlq);
            out->number(out, "probes_in", entry.quality.probes_in);
            out->number(out, "probes_out", entry.quality.probes_out);
        }
        out->close(out);
    }
    out->close(out);
}

static void print_hello(const olsr_message *hello, sgr_printer *out)
{
    out->number(out, "htime", sgr_olsr_htime(hello));
    out->number(out, "htime_ms", sgr_olsr_time_ms(sgr_olsr_htime(hello)));
    out->number(out, "willingness", sgr_olsr_willingness(hello));
    out->open_list(out, "links");
    for (olsr_entries entries = sgr_olsr_entries(hello); sgr_olsr_next_group(&entries);) {
        out->open_object(out, NULL);
        out->number(out, "link_code", entries.link_code);
        out->number(out, "link_type", sgr_olsr_link_type(entries.link_code));
        out->number(out, "neighbor_type", sgr_olsr_neighbour_type(entries.link_code));
        print_group(&entries, "neighbors", out);
        out->close(out);
    }
    out->close(out);
}

static void print_body(const olsr_message *message, sgr_printer *out)
{
    const uint8_t *at = sgr_olsr_body(message);
    const uint8_t *end = message->bytes + message->size;
    if (sgr_olsr_is_hello(message->type)) {
        print_hello(message, out);
    } else if (sgr_olsr_is_tc(message->type)) {
        olsr_entries entries = sgr_olsr_entries(message);
        out->number(out, "ansn", sgr_olsr_body_number(message));
        print_group(&entries, "neighbors", out);
    } else if (message->type == OLSR_HNA) {
        out->open_list(out, "networks");
        for (; at < end; at += OLSR_NETWORK) {
            out->open_object(out, NULL);
            out->address(out, "network_address", at, OLSR_ADDRESS);
            out->address(out, "netmask", at + OLSR_ADDRESS, OLSR_ADDRESS);
            out->close(out);
        }
        out->close(out);
    } else if (message->type == OLSR_MID) {
        out->open_list(out, "interface_addresses");
        for (; at < end; at += OLSR_ADDRESS) {
            out->address(out, NULL, at, OLSR_ADDRESS);
        }
        out->close(out);
    } else if (message->type == OLSR_PROBE) {
        out->number(out, "probe_number", sgr_olsr_body_number(message));
    } else {
        out->bytes(out, "message", at, (size_t)(end - at));
    }
}

static const char *print_packet(const uint8_t *data, size_t length, sgr_printer *out)
{
    const char *problem = sgr_olsr_packet_problem(data, length);
    if (problem) {
        return problem;
    }
    out->number(out, "packet_length", sgr_olsr_u16(data));
    out->number(out, "packet_sequence_number", sgr_olsr_packet_sequence(data));
    out->open_list(out, "messages");
    for (const uint8_t *at = data + OLSR_PACKET_HEADER; at < sgr_olsr_packet_end(data);) {
        const olsr_message message = sgr_olsr_message_at(at);
        out->open_object(out, NULL);
        out->number(out, "message_type", message.type);
        out->number(out, "vtime", message.vtime);
        out->number(out, "vtime_ms", sgr_olsr_time_ms(message.vtime));
        out->number(out, "message_size", message.size);
        out->address(out, "originator_address", at + 4, OLSR_ADDRESS);
        out->number(out, "time_to_live", message.ttl);
        out->number(out, "hop_count", message.hops);
        out->number(out, "message_sequence_number", message.sequence);
        print_body(&message, out);
        out->close(out);
        at += message.size;
    }
    out->close(out);
    return NULL;
}

const sgr_format sgr_olsr_format = {"olsr", print_packet};
