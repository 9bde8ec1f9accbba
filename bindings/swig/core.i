/* sgroute._core: the C libraries as they are. Only the package's own modules use it. */
%module core

%include <stdint.i>

%{
#include "arrays.h"
#include "decode.h"
#include "lone_node.h"
#include "sim/phy.h"

#include <sgroute/cost.h>
%}

%include "buffers.i"

%immutable;
%include "sgroute/base.h"
%mutable;

/* A node is driven from C alone. Python sees the structs that describe and configure one. */
%ignore sgr_host;
%ignore sgr_setup;
%ignore sgr_frame;
%ignore sgr_packet;
%ignore sgr_event;
%ignore sgr_route;
%ignore sgr_setup_problem;
%rename("$ignore", regextarget=1) "^sgr_node_[a-z_]+$";
%include "sgroute/host.h"
%include "sgroute/node.h"
%include "sgroute/cost.h"

%immutable;
%ignore sgr_preset::apply;
%ignore sgr_param::choices;
%ignore sgr_param::before_set;
%include "sgroute/registry.h"

%ignore sgr_profile;
%ignore sgr_settings;
%include "sim/profile.h"
%include "sim/phy.h"
%include "sim/channel.h"
%include "sim/record.h"

%exception sgr_sim_run {
    Py_BEGIN_ALLOW_THREADS
    $action
    Py_END_ALLOW_THREADS
}
%include "sim/sim.h"
%include "arrays.h"
%include "decode.h"

%typemap(in) lone_node *node {
    $1 = lone_node_in($input);
    if (!$1) {
        SWIG_fail;
    }
}
%ignore lone_node_in;
%include "lone_node.h"
%mutable;

%include "ddsa.i"
%include "omc.i"

%constant size_t SIZEOF_NETWORK = sizeof(sgr_network);
%constant size_t SIZEOF_LINK = sizeof(sgr_link);
