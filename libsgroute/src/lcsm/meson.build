sgroute_sources += files(
  'concentrator/collection.c',
  'concentrator/commands.c',
  'concentrator/discovery.c',
  'concentrator/job.c',
  'concentrator/role.c',
  'concentrator/topology.c',
  'defaults.c',
  'family.c',
  'link.c',
  'message.c',
  'meter/hear.c',
  'meter/meter.c',
  'meter/role.c',
  'meter/speak.c',
  'meter/store.c',
  'print.c',
)
sgroute_headers += ['lcsm.h']
sgroute_families += ['lcsm']
