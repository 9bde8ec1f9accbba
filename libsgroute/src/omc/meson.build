sgroute_sources += files(
  'classifier.c',
  'family.c',
  'measurement.c',
  'ranks.c',
  'router.c',
)
sgroute_headers += ['omc.h']
sgroute_families += ['omc_rpl']
