#include "decode.h"

#include "registry/family.h"

/* Builds nested dicts and lists. After a Python error it does nothing more. */
typedef struct builder {
    sgr_printer printer;
    PyObject *open; /* a list of the containers not yet closed */
    PyObject *show_address;
} builder;

/* Takes over the reference to `value`. */
static void add(sgr_printer *printer, const char *name, PyObject *value, bool opens)
{
    PyObject *open = ((builder *)printer)->open;
    if (value && !PyErr_Occurred() && PyList_Size(open) > 0) {
        PyObject *container = PyList_GetItem(open, PyList_Size(open) - 1);
        int failed =
            name ? PyDict_SetItemString(container, name, value) : PyList_Append(container, value);
        if (!failed && opens) {
            PyList_Append(open, value);
        }
    }
    Py_XDECREF(value);
}

static void open_object(sgr_printer *printer, const char *name)
{
    add(printer, name, PyDict_New(), true);
}

static void open_list(sgr_printer *printer, const char *name)
{
    add(printer, name, PyList_New(0), true);
}

static void close_container(sgr_printer *printer)
{
    if (!PyErr_Occurred()) {
        PySequence_DelItem(((builder *)printer)->open, -1);
    }
}

static void add_number(sgr_printer *printer, const char *name, int64_t value)
{
    add(printer, name, PyLong_FromLongLong(value), false);
}

static void add_flag(sgr_printer *printer, const char *name, bool value)
{
    add(printer, name, PyBool_FromLong(value), false);
}

static void add_text(sgr_printer *printer, const char *name, const char *value)
{
    add(printer, name, Py_BuildValue("s", value), false);
}

static PyObject *bytes_of(const uint8_t *data, size_t length)
{
    return PyBytes_FromStringAndSize((const char *)data, (Py_ssize_t)length);
}

static void add_bytes(sgr_printer *printer, const char *name, const uint8_t *data, size_t length)
{
    add(printer, name, bytes_of(data, length), false);
}

static void add_address(sgr_printer *printer, const char *name, const uint8_t *data, size_t length)
{
    if (!PyErr_Occurred()) {
        PyObject *show = ((builder *)printer)->show_address;
        add(printer, name, PyObject_CallFunction(show, "N", bytes_of(data, length)), false);
    }
}

static void add_absent(sgr_printer *printer, const char *name)
{
    add(printer, name, Py_BuildValue(""), false);
}

const char *format_name(size_t index)
{
    const sgr_format *format = sgr_format_at(index);
    return format ? format->name : NULL;
}

PyObject *decode(size_t index, const uint8_t *data, size_t length, PyObject *show_address)
{
    const sgr_format *format = sgr_format_at(index);
    if (!format) {
        return PyErr_Format(PyExc_IndexError, "no such format");
    }
    PyObject *fields = PyDict_New();
    builder self = {
        .printer = {open_object, open_list, close_container, add_number, add_flag, add_text,
                    add_bytes, add_address, add_absent},
        .open = fields ? Py_BuildValue("[O]", fields) : NULL,
        .show_address = show_address,
    };
    const char *problem = self.open ? format->print(data, length, &self.printer) : NULL;
    Py_XDECREF(self.open);
    if (problem || PyErr_Occurred()) {
        Py_XDECREF(fields);
        return PyErr_Occurred() ? NULL : PyUnicode_FromString(problem);
    }
    return fields;
}
