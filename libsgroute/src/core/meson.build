sgroute_sources += files(
  'bytes.c',
  'forward.c',
  'held.c',
  'host.c',
  'memory.c',
  'names.c',
  'neighbours.c',
  'node.c',
  'random.c',
  'saved.c',
  'setup.c',
  'timer.c',
)
