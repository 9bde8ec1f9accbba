sgroute_sources += files(
  'ipv6.c',
  'lollipop.c',
  'message.c',
  'source_route.c',
)
sgroute_headers += ['rpl.h']
