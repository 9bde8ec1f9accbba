sgroute_sources += files(
  'bytes.c',
  'forward.c',
  'host.c',
  'memory.c',
  'mesh.c',
  'names.c',
  'neighbours.c',
  'node.c',
  'random.c',
  'saved.c',
  'setup.c',
  'timer.c',
)
