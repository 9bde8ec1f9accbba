%{
#include <sgroute/ddsa.h>
%}

ARRAY(const uint32_t, metrics, count, PyBUF_SIMPLE)
ARRAY(const uint32_t, probabilities, count, PyBUF_SIMPLE)
ARRAY(uint32_t, results, room, PyBUF_WRITABLE)

%ignore sgr_ddsa_probabilities;
%ignore sgr_ddsa_draw;
%ignore sgr_gateway_choice;
%include "sgroute/ddsa.h"

/* The same functions, with a length beside each buffer. */
%inline %{
static int ddsa_probabilities(const uint32_t *metrics, size_t count, int kind, uint16_t alpha,
                              uint32_t *results, size_t room)
{
    return room < count ? SGR_ERR_ARGUMENT
                        : sgr_ddsa_probabilities(metrics, count, kind, alpha, results);
}

/* Replaces each random number with the gateway that it draws. */
static int ddsa_draw(const uint32_t *probabilities, size_t count, uint32_t *results, size_t room)
{
    for (size_t i = 0; i < room; i++) {
        size_t chosen = 0;
        sgr_error error = sgr_ddsa_draw(probabilities, count, results[i], &chosen);
        if (error != SGR_OK) {
            return error;
        }
        results[i] = (uint32_t)chosen;
    }
    return SGR_OK;
}
%}
