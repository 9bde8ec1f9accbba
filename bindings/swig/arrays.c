#include "arrays.h"

#include "registry/family.h"
#include "sim/phy.h"

static PyObject *bytes_of(const void *items, size_t count, size_t item_size)
{
    return PyByteArray_FromStringAndSize(items, (Py_ssize_t)(count * item_size));
}

static void *items_in(PyObject *bytes)
{
    return PyByteArray_AsString(bytes);
}

PyObject *profile_copy(size_t index)
{
    const sgr_profile *profile = sgr_profile_at(index);
    return profile ? bytes_of(profile, 1, sizeof *profile) : Py_BuildValue("");
}

PyObject *profile_facts(const sgr_profile *profile)
{
    return Py_BuildValue("ssN", profile->name, profile->summary,
                         PyBool_FromLong(profile->power_line));
}

const char *param_choice(const sgr_param *param, size_t index)
{
    return param->choices && index <= param->maximum ? param->choices[index] : NULL;
}

void preset_apply(const sgr_preset *preset, void *config)
{
    preset->apply(config);
}

PyObject *family_carrier(const sgr_family *family)
{
    return Py_BuildValue("ii", (int)family->carrier, (int)family->port);
}

PyObject *address_of(uint32_t index, uint8_t address_length)
{
    uint8_t address[SGR_MAX_ADDRESS];
    uint8_t length = (uint8_t)sgr_clamp(address_length, 1, SGR_MAX_ADDRESS);
    sgr_sim_address(index, length, address);
    return PyBytes_FromStringAndSize((const char *)address, length);
}

void measure_links(const sgr_profile *profile, uint64_t seed, sgr_link_spec *measured, size_t count,
                   const uint8_t *is_root, size_t nodes)
{
    for (sgr_link_spec *link = measured; link < measured + count; link++) {
        bool to_root = link->target < nodes && is_root[link->target];
        link->snr_db = (float)sgr_channel_snr_db(profile, seed, link, to_root);
    }
}

PyObject *feeder_links(const sgr_profile *profile, uint64_t seed, const sgr_cable *cables,
                       size_t cable_count, const sgr_tap *taps, size_t tap_count, uint32_t buses,
                       size_t most)
{
    const sgr_feeder feeder = {cables, cable_count, taps, (uint32_t)tap_count, buses};
    size_t count = sgr_channel_feeder(profile, seed, &feeder, NULL, 0);
    if (count > most) {
        return count == SIZE_MAX ? PyErr_NoMemory() : PyLong_FromSize_t(count);
    }
    PyObject *links = bytes_of(NULL, count, sizeof(sgr_link_spec));
    if (links && sgr_channel_feeder(profile, seed, &feeder, items_in(links), count) != count) {
        Py_DECREF(links);
        return PyErr_NoMemory();
    }
    return links;
}

PyObject *link_deliveries(const sgr_profile *profile, const sgr_link_spec *links, size_t count)
{
    PyObject *bytes = bytes_of(NULL, count, sizeof(double));
    double *deliveries = bytes ? items_in(bytes) : NULL;
    for (size_t i = 0; deliveries && i < count; i++) {
        deliveries[i] = sgr_phy_link_delivery(profile, links[i].snr_db, links[i].pdr);
    }
    return bytes;
}

bool sim_set_links(sgr_sim *sim, const sgr_link_spec *links, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        if (!sgr_sim_set_link(sim, &links[i])) {
            return false;
        }
    }
    return true;
}

PyObject *sim_readings(const sgr_sim *sim)
{
    size_t count = 0;
    const sgr_reading *readings = sgr_sim_readings(sim, &count);
    return bytes_of(readings, count, sizeof *readings);
}

PyObject *sim_node_records(const sgr_sim *sim, uint32_t nodes)
{
    PyObject *bytes = bytes_of(NULL, nodes, sizeof(sgr_node_record));
    sgr_node_record *records = bytes ? items_in(bytes) : NULL;
    for (uint32_t i = 0; records && i < nodes; i++) {
        records[i] = sgr_sim_node_record(sim, i);
    }
    return bytes;
}

PyObject *sim_control(const sgr_sim *sim)
{
    return bytes_of(sgr_sim_control(sim), 1, sizeof(sgr_control_record));
}

PyObject *sim_take_capture(sgr_sim *sim)
{
    size_t length = 0;
    const uint8_t *capture = sgr_sim_take_capture(sim, &length);
    return bytes_of(capture, length, 1);
}

PyObject *sim_routes(const sgr_sim *sim, uint32_t index, uint8_t address_length,
                     const uint8_t *is_root, size_t nodes)
{
    const sgr_node *node = sgr_sim_node(sim, index);
    PyObject *bytes = bytes_of(NULL, 0, 1);
    sgr_route route = {.size = sizeof route};
    size_t cursor = 0;
    size_t count = 0;
    while (bytes && sgr_node_next_route(node, sgr_sim_now(sim), &cursor, &route) == SGR_OK) {
        uint32_t destination = sgr_sim_index(route.destination, address_length);
        if (nodes > 0 && !(destination < nodes && is_root[destination])) {
            continue;
        }
        if (PyByteArray_Resize(bytes, (Py_ssize_t)(++count * sizeof(route_record))) != 0) {
            Py_DECREF(bytes);
            return NULL;
        }
        ((route_record *)items_in(bytes))[count - 1] = (route_record){
            .node = index,
            .destination = destination,
            .next_hop = sgr_sim_index(route.next_hop, address_length),
            .parent = route.has_parent ? sgr_sim_index(route.parent, address_length) : UINT32_MAX,
            .cost = route.cost,
            .hops = route.hops,
            .traffic_class = route.traffic_class,
        };
    }
    return bytes;
}
