sgroute_sources += files(
  'g3.c',
  'link.c',
  'omc.c',
)
sgroute_headers += 'omc_cost.h'
