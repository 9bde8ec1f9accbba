/* OMC-RPL's objective function. */
%{
#include <sgroute/omc_cost.h>
%}

%ignore sgr_omc_weights::alpha;
%ignore sgr_omc_weights::beta;
%include "sgroute/omc_cost.h"

%extend sgr_omc_weights {
    PyObject *pair(size_t index) {
        index %= SGR_OMC_MAX_CLASSES;
        return Py_BuildValue("HH", $self->alpha[index], $self->beta[index]);
    }
    void set_pair(size_t index, uint16_t alpha, uint16_t beta) {
        index %= SGR_OMC_MAX_CLASSES;
        $self->alpha[index] = alpha;
        $self->beta[index] = beta;
    }
}

/* The controller, in memory that Python owns. */
%{
#include <sgroute/sdn.h>
%}

ARRAY(const sgr_sdn_link, links, count, PyBUF_SIMPLE)
ARRAY(uint8_t, memory, bytes, PyBUF_WRITABLE)
ARRAY(uint8_t, buffer, capacity, PyBUF_WRITABLE)
BLOCK(const sgr_sdn_config *config, sizeof(sgr_sdn_config), PyBUF_SIMPLE)

%ignore sgr_sdn_config;
%ignore sgr_sdn_link;
%ignore sgr_sdn_controller_start;
%ignore sgr_sdn_entry::parents;
%ignore sgr_sdn_entry::ports;
%include "sgroute/sdn.h"

%extend sgr_sdn_entry {
    uint16_t parent(size_t index) {
        return $self->parents[index % SGR_SDN_MAX_PARENTS];
    }
}

%inline %{
/* None if it could not start. The buffer must outlive the handle, and never be resized. */
static sgr_sdn_controller *controller_in(uint8_t *memory, size_t bytes, const sgr_sdn_config *config)
{
    sgr_sdn_controller *controller = NULL;
    sgr_sdn_controller_start(memory, bytes, config, &controller);
    return controller;
}
%}

%constant size_t SIZEOF_SDN_STATUS = sizeof(sgr_sdn_status);
%constant size_t SIZEOF_SDN_ENTRY = sizeof(sgr_sdn_entry);
