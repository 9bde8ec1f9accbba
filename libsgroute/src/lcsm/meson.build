sgroute_sources += files(
  'collection.c',
  'commands.c',
  'concentrator.c',
  'defaults.c',
  'discovery.c',
  'family.c',
  'job.c',
  'link.c',
  'meter.c',
  'packet.c',
  'print.c',
  'store.c',
  'topology.c',
)
sgroute_headers += ['lcsm.h']
sgroute_families += ['lcsm']
