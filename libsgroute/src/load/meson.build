sgroute_sources += files(
  'defaults.c',
  'discovery.c',
  'family.c',
  'join.c',
  'message.c',
  'outbox.c',
  'print.c',
  'repair.c',
  'requests.c',
  'router.c',
  'routes.c',
)
sgroute_headers += ['load.h']
sgroute_families += ['load', 'load_g3']
