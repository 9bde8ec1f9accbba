sgroute_sources += files(
  'agenda.c',
  'defaults.c',
  'discovery.c',
  'exchange.c',
  'family.c',
  'hello.c',
  'maintenance.c',
  'message.c',
  'packet.c',
  'router.c',
  'routes.c',
  'tree.c',
)
sgroute_headers += ['loadng.h']
sgroute_families += ['loadng', 'loadng_ctp']
