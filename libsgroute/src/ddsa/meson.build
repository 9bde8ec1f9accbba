sgroute_sources += files(
  'gateway.c',
  'odds.c',
)
sgroute_headers += ['ddsa.h']
