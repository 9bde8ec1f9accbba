/* Memory comes from Python's buffer protocol: bytes, bytearrays and NumPy arrays. */

/* A pointer and a count of items. */
%define ARRAY(TYPE, POINTER, COUNT, FLAGS)
%typemap(in) (TYPE *POINTER, size_t COUNT) (Py_buffer view = {0}) {
    if (PyObject_GetBuffer($input, &view, FLAGS) != 0) {
        SWIG_fail;
    }
    if (view.len % sizeof(TYPE) != 0) {
        SWIG_exception_fail(SWIG_ValueError, "the buffer is not a whole number of " #TYPE);
    }
    $1 = view.buf;
    $2 = view.len / sizeof(TYPE);
}
%typemap(freearg) (TYPE *POINTER, size_t COUNT) {
    PyBuffer_Release(&view$argnum);
}
%enddef

/* A pointer to at least SIZE bytes. */
%define BLOCK(DECLARATION, SIZE, FLAGS)
%typemap(in) DECLARATION (Py_buffer view = {0}) {
    if (PyObject_GetBuffer($input, &view, FLAGS) != 0) {
        SWIG_fail;
    }
    if ((size_t)view.len < SIZE) {
        SWIG_exception_fail(SWIG_ValueError, "the buffer is too small");
    }
    $1 = view.buf;
}
%typemap(freearg) DECLARATION {
    PyBuffer_Release(&view$argnum);
}
%enddef

ARRAY(const uint8_t, data, length, PyBUF_SIMPLE)
ARRAY(const uint8_t, address, address_length, PyBUF_SIMPLE)
ARRAY(const uint8_t, secret, length, PyBUF_SIMPLE)
ARRAY(const uint8_t, is_root, nodes, PyBUF_SIMPLE)
ARRAY(const sgr_reading, readings, count, PyBUF_SIMPLE)
ARRAY(sgr_reading, borrowed, count, PyBUF_WRITABLE)
ARRAY(const sgr_link_spec, links, count, PyBUF_SIMPLE)
ARRAY(sgr_link_spec, measured, count, PyBUF_WRITABLE)
ARRAY(const sgr_cable, cables, cable_count, PyBUF_SIMPLE)
ARRAY(const sgr_tap, taps, tap_count, PyBUF_SIMPLE)

BLOCK(void *config, 4, PyBUF_WRITABLE)
BLOCK(const void *config, 4, PyBUF_SIMPLE)
BLOCK(sgr_profile *profile, sizeof(sgr_profile), PyBUF_WRITABLE)
BLOCK(const sgr_profile *profile, sizeof(sgr_profile), PyBUF_SIMPLE)
