/* A stream of OpenFlow messages, for display. */
#include "sdn/print.h"

#include "sdn/lldp.h"
#include "sdn/openflow.h"

static void print_status(sgr_printer *out, lldp_unit *unit)
{
    out->open_object(out, "status");
    out->address(out, "chassis_id", unit->chassis, LLDP_ADDRESS);
    out->number(out, "node_congestion", unit->node_congestion);
    out->number(out, "energy", unit->energy);
    out->open_list(out, "links");
    lldp_link link;
    while (sgr_lldp_next_link(unit, &link)) {
        out->open_object(out, NULL);
        out->address(out, "address", link.address, LLDP_ADDRESS);
        out->number(out, "port", link.port);
        out->number(out, "link_congestion", link.congestion);
        out->number(out, "delay", link.delay);
        out->close(out);
    }
    out->close(out);
    out->close(out);
}

static void print_body(sgr_printer *out, const openflow_message *message)
{
    sgr_reader frame = message->data;
    lldp_unit unit;
    if (message->type == OFPT_GROUP_MOD) {
        out->number(out, "group_id", message->traffic_class);
        out->open_list(out, "ports");
        for (size_t i = 0; i < message->port_count; i++) {
            out->number(out, NULL, message->ports[i]);
        }
        out->close(out);
    } else if (message->traffic_class != 0) {
        out->number(out, "metadata", message->traffic_class);
    } else if (message->type == OFPT_PACKET_IN && sgr_lldp_read_ethernet_header(&frame) &&
               sgr_lldp_read(frame, &unit) && unit.has_load) {
        print_status(out, &unit);
    }
    if (message->type == OFPT_FLOW_MOD) {
        out->number(out, "rank", message->rank);
        out->number(out, "hops", message->hops);
    }
}

static const char *print(const uint8_t *data, size_t length, sgr_printer *out)
{
    sgr_reader stream = sgr_reader_of(data, length);
    out->open_list(out, "messages");
    do {
        openflow_message message;
        if (!sgr_openflow_read(&stream, &message)) {
            return "a message is cut short, or its lengths do not add up";
        }
        out->open_object(out, NULL);
        out->number(out, "version", message.version);
        out->number(out, "type", message.type);
        out->number(out, "length", (int64_t)message.whole.left);
        out->number(out, "xid", message.xid);
        out->flag(out, "supported", message.supported);
        if (message.supported) {
            print_body(out, &message);
        }
        out->close(out);
    } while (stream.left > 0);
    out->close(out);
    return NULL;
}

const sgr_format sgr_openflow_format = {"openflow", print};
