/* Decoded messages as Python objects. */
#ifndef SGR_BINDINGS_DECODE_H
#define SGR_BINDINGS_DECODE_H

#define PY_SSIZE_T_CLEAN
#include <Python.h>

#include <stdint.h>

/* Null past the last. */
const char *format_name(size_t index);

/* A dict, or a str that says what is malformed. `show_address` turns bytes into what is shown. */
PyObject *decode(size_t index, const uint8_t *data, size_t length, PyObject *show_address);

#endif
