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
