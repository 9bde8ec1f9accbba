sgroute_sources += files(
  'families.c',
  'params.c',
)
