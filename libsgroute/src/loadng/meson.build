sgroute_sources += files(
  'agenda.c',
  'defaults.c',
  'discovery.c',
  'exchange.c',
  'family.c',
  'full.c',
  'g3/frame.c',
  'g3/print.c',
  'g3/probing.c',
  'g3/router.c',
  'hello.c',
  'lean.c',
  'maintenance.c',
  'message.c',
  'output.c',
  'packet.c',
  'router.c',
  'routes.c',
  'signing.c',
  'tree.c',
)
sgroute_headers += ['loadng.h']
sgroute_families += ['loadng', 'loadng_ctp', 'loadng_g3']
