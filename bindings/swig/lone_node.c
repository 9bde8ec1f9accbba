#include "lone_node.h"

#include "registry/family.h"

#define CAPSULE_NAME "sgroute.lone_node"

struct lone_node {
    sgr_node *node;
    void *memory;
    PyObject *log;
    sgr_time now;
    Py_ssize_t address_length;
    bool out_of_memory;
};

/* Takes over the reference to `entry`. */
static void log_entry(lone_node *self, PyObject *entry)
{
    if (!entry || PyList_Append(self->log, entry) != 0) {
        PyErr_Clear();
        self->out_of_memory = true;
    }
    Py_XDECREF(entry);
}

static unsigned long long time_of(const lone_node *self)
{
    return self->now;
}

static sgr_loss transmit(void *context, const sgr_frame *frame)
{
    lone_node *self = context;
    log_entry(self,
              Py_BuildValue("sKy#iiky#y#", "transmit", time_of(self), frame->neighbour,
                            self->address_length, (int)frame->kind, (int)frame->message,
                            (unsigned long)frame->note, frame->data, (Py_ssize_t)frame->length,
                            frame->tail, (Py_ssize_t)frame->tail_length));
    return SGR_LOSS_NONE;
}

static void deliver(void *context, const sgr_packet *packet)
{
    lone_node *self = context;
    log_entry(self,
              Py_BuildValue("sKy#y#", "deliver", time_of(self), packet->source,
                            self->address_length, packet->payload, (Py_ssize_t)packet->length));
}

static void drop(void *context, const sgr_packet *packet, sgr_loss loss)
{
    lone_node *self = context;
    log_entry(self, Py_BuildValue("sKiy#", "drop", time_of(self), (int)loss, packet->payload,
                                  (Py_ssize_t)packet->length));
}

static void notice(void *context, const sgr_event *event)
{
    lone_node *self = context;
    log_entry(self, Py_BuildValue("sKiy#", "event", time_of(self), (int)event->type, event->address,
                                  self->address_length));
}

static void discard(lone_node *self)
{
    if (self) {
        Py_XDECREF(self->log);
        PyMem_RawFree(self->memory);
        PyMem_RawFree(self);
    }
}

lone_node *lone_node_in(PyObject *capsule)
{
    return PyCapsule_GetPointer(capsule, CAPSULE_NAME);
}

static void destroy(PyObject *capsule)
{
    discard(lone_node_in(capsule));
}

static PyObject *start(sgr_setup *setup)
{
    size_t size = sgr_node_size(setup);
    lone_node *self = PyMem_RawCalloc(1, sizeof *self);
    if (self) {
        self->memory = PyMem_RawMalloc(size);
        self->log = PyList_New(0);
        self->address_length = setup->address_length;
    }
    if (!self || !self->memory || !self->log) {
        discard(self);
        return PyErr_NoMemory();
    }
    setup->context = self;
    sgr_error error = sgr_node_start(self->memory, size, setup, 0, &self->node);
    PyObject *capsule = error == SGR_OK ? PyCapsule_New(self, CAPSULE_NAME, destroy) : NULL;
    if (!capsule) {
        discard(self);
    }
    return error == SGR_OK ? capsule : PyUnicode_FromFormat("saved: %s", sgr_strerror(error));
}

PyObject *lone_node_new(const sgr_family *family, void *config, const uint8_t *address,
                        size_t address_length, bool root, uint32_t seed, const uint8_t *data,
                        size_t length)
{
    static const sgr_host host = {.size = sizeof host,
                                  .transmit = transmit,
                                  .deliver = deliver,
                                  .drop = drop,
                                  .event = notice};
    sgr_setup setup = {
        .size = sizeof setup,
        .protocol = sgr_family_protocol(family, root),
        .config = config,
        .host = &host,
        .address = address,
        .address_length = address_length <= SGR_MAX_ADDRESS ? (uint8_t)address_length : 0,
        .root = root,
        .seed = seed,
        .saved = data,
        .saved_length = length,
    };
    const char *problem = family->complete ? family->complete(config) : NULL;
    problem = problem ? problem : sgr_setup_problem(&setup);
    return problem ? PyUnicode_FromString(problem) : start(&setup);
}

PyObject *lone_node_take(lone_node *node)
{
    PyObject *fresh = node->out_of_memory ? PyErr_NoMemory() : PyList_New(0);
    if (!fresh) {
        return NULL;
    }
    PyObject *log = node->log;
    node->log = fresh;
    return log;
}

sgr_time lone_node_deadline(lone_node *node)
{
    return sgr_node_deadline(node->node);
}

void lone_node_tick(lone_node *node, sgr_time now)
{
    node->now = now;
    sgr_node_tick(node->node, now);
}

static const uint8_t *peer(const lone_node *self, const uint8_t *address, size_t length)
{
    return (Py_ssize_t)length == self->address_length ? address : NULL;
}

sgr_error lone_node_receive(lone_node *node, sgr_time now, const uint8_t *address,
                            size_t address_length, sgr_frame_kind kind, const uint8_t *data,
                            size_t length, uint8_t lqi)
{
    const sgr_frame frame = {sizeof frame, kind,   peer(node, address, address_length),
                             data,         length, .lqi = lqi};
    node->now = now;
    return sgr_node_receive(node->node, now, &frame);
}

sgr_error lone_node_send(lone_node *node, sgr_time now, const uint8_t *address,
                         size_t address_length, const uint8_t *data, size_t length,
                         uint8_t traffic_class)
{
    const sgr_packet packet = {
        .size = sizeof packet,
        .destination = peer(node, address, address_length),
        .payload = data,
        .length = length,
        .any_root = address_length == 0,
        .traffic_class = traffic_class,
    };
    node->now = now;
    return sgr_node_send(node->node, now, &packet);
}

sgr_error lone_node_sent(lone_node *node, sgr_time now, const uint8_t *address,
                         size_t address_length, sgr_frame_kind kind, const uint8_t *data,
                         size_t length, uint32_t note, sgr_loss loss, uint8_t attempts)
{
    const sgr_frame frame = {sizeof frame, kind,   peer(node, address, address_length),
                             data,         length, .note = note};
    const sgr_outcome outcome = {sizeof outcome, loss, attempts};
    node->now = now;
    return sgr_node_sent(node->node, now, &frame, &outcome);
}

PyObject *lone_node_routes(lone_node *node, sgr_time now)
{
    PyObject *routes = PyList_New(0);
    sgr_route route = {.size = sizeof route};
    size_t cursor = 0;
    while (routes && sgr_node_next_route(node->node, now, &cursor, &route) == SGR_OK) {
        PyObject *pair = Py_BuildValue("y#y#", route.destination, node->address_length,
                                       route.next_hop, node->address_length);
        if (!pair || PyList_Append(routes, pair) != 0) {
            Py_CLEAR(routes);
        }
        Py_XDECREF(pair);
    }
    return routes;
}

PyObject *lone_node_save(lone_node *node)
{
    uint8_t saved[SGR_SAVED_MAX];
    size_t length = sgr_node_save(node->node, saved);
    return PyBytes_FromStringAndSize((const char *)saved, (Py_ssize_t)length);
}
