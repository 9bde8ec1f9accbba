sgroute_sources += files(
  'arcs.c',
  'data.c',
  'defaults.c',
  'family.c',
  'gateways.c',
  'hello.c',
  'links.c',
  'mara.c',
  'message.c',
  'mpr.c',
  'packet.c',
  'peers.c',
  'print.c',
  'quality.c',
  'router.c',
  'routes.c',
  'schedule.c',
  'topology.c',
)
sgroute_headers += ['olsr.h']
sgroute_families += ['olsr']
