/* LOAD's messages for display, with the draft's field names. */
#include "load/print.h"

#include "load/message.h"

const char *const sgr_load_message_names[] = {
    [LOAD_RREQ] = "RREQ",     [LOAD_RREP] = "RREP",
    [LOAD_RERR] = "RERR",     [LOAD_BEACON_REQUEST] = "BEACON_REQUEST",
    [LOAD_BEACON] = "BEACON", [LOAD_JOIN] = "JOIN",
    [LOAD_ACCEPT] = "ACCEPT", NULL,
};

static void print_address(sgr_printer *out, const char *name, const load_address *address)
{
    out->address(out, name, address->octets, address->length);
}

static void print_mesh(sgr_printer *out, const load_mesh *mesh)
{
    if (mesh->hops_left == 0) {
        out->absent(out, "mesh");
        return;
    }
    out->open_object(out, "mesh");
    out->number(out, "hops_left", mesh->hops_left);
    print_address(out, "originator", &mesh->originator);
    print_address(out, "final_destination", &mesh->destination);
    out->close(out);
}

static const char *print_message(const uint8_t *data, size_t length, sgr_printer *out)
{
    load_message message;
    const char *problem = sgr_load_read(data, length, &message);
    if (problem) {
        return problem;
    }
    out->number(out, "type", sgr_load_type_code(message.type));
    out->text(out, "message", sgr_load_message_names[message.type]);
    switch ((load_type)message.type) {
    case LOAD_RREQ:
    case LOAD_RREP:
        out->flag(out, "repair", message.repair);
        out->number(out, "cost_type", message.cost_type);
        out->number(out, "weak_links", message.cost.weak_links);
        out->number(out, "rreq_id", message.id);
        out->number(out, "route_cost", message.cost.route);
        print_address(out, "destination", &message.destination);
        print_address(out, "originator", &message.originator);
        break;
    case LOAD_RERR:
        out->number(out, "error_code", message.error_code);
        print_address(out, "unreachable", &message.destination);
        print_mesh(out, &message.mesh);
        break;
    case LOAD_BEACON_REQUEST:
        break;
    case LOAD_BEACON:
        out->number(out, "rc_coord", message.rc_coord);
        break;
    case LOAD_JOIN:
    case LOAD_ACCEPT:
        print_address(out, "device", &message.originator);
        if (message.type == LOAD_ACCEPT) {
            print_address(out, "coordinator", &message.destination);
        }
        print_mesh(out, &message.mesh);
        break;
    }
    return NULL;
}

const sgr_format sgr_load_format = {.name = "load", .print = print_message};
