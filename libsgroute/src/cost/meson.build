sgroute_sources += files(
  'g3.c',
  'link.c',
)
