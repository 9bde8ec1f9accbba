# The simulator serves the Python package, the ns-3 module and the tests. It is not installed, so
# its interface is free to change.
sim_dependencies = [sgroute_internal_dep, cc.find_library('m', required: false)]

libsgroute_sim = static_library(
  'sgroute-sim',
  'access.c',
  'air.c',
  'carrier.c',
  'channel.c',
  'heap.c',
  'hosting.c',
  'ledger.c',
  'medium.c',
  'phy.c',
  'profile.c',
  'sim.c',
  'traffic.c',
  dependencies: sim_dependencies,
  gnu_symbol_visibility: 'hidden',
  build_by_default: false,
)

# Its headers are included as "sim/sim.h".
sgroute_sim_dep = declare_dependency(link_with: libsgroute_sim, dependencies: sim_dependencies)
