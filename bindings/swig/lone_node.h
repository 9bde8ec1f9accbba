/* One node whose host only writes down what it does. Python holds it in a capsule. */
#ifndef SGR_BINDINGS_LONE_NODE_H
#define SGR_BINDINGS_LONE_NODE_H

#define PY_SSIZE_T_CLEAN
#include <Python.h>

#include <sgroute/registry.h>

typedef struct lone_node lone_node;

/* A capsule, or a str that says why not. */
PyObject *lone_node_new(const sgr_family *family, void *config, const uint8_t *address,
                        size_t address_length, bool root, uint32_t seed, const uint8_t *data,
                        size_t length);
/* Null, with an exception set, for any other object. */
lone_node *lone_node_in(PyObject *capsule);

/* A list of tuples: what it has done since the last call. */
PyObject *lone_node_take(lone_node *node);

/* An empty address stands for none. */
sgr_time lone_node_deadline(lone_node *node);
void lone_node_tick(lone_node *node, sgr_time now);
sgr_error lone_node_receive(lone_node *node, sgr_time now, const uint8_t *address,
                            size_t address_length, sgr_frame_kind kind, const uint8_t *data,
                            size_t length, uint8_t lqi);
sgr_error lone_node_send(lone_node *node, sgr_time now, const uint8_t *address,
                         size_t address_length, const uint8_t *data, size_t length,
                         uint8_t traffic_class);
sgr_error lone_node_sent(lone_node *node, sgr_time now, const uint8_t *address,
                         size_t address_length, sgr_frame_kind kind, const uint8_t *data,
                         size_t length, uint32_t note, sgr_loss loss, uint8_t attempts);
/* A list of (destination, next hop). */
PyObject *lone_node_routes(lone_node *node, sgr_time now);
PyObject *lone_node_save(lone_node *node);

#endif
