sgroute_sources += files(
  'classifier.c',
  'family.c',
  'measurement.c',
  'message.c',
  'planes.c',
  'router.c',
)
sgroute_headers += ['omc.h']
sgroute_families += ['omc_rpl']
