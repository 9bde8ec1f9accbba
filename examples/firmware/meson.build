# Copy this folder, put sgroute (or a link to it) at subprojects/sgroute, and run:
#
#     meson setup build --cross-file cortex-m3.ini && meson compile -C build
project('meter', 'c', default_options: ['c_std=c11', 'warning_level=2'])

sgroute = subproject(
  'sgroute',
  default_options: ['default_library=static', 'ns3=disabled', 'crypto=disabled'],
)

executable(
  'meter.elf',
  'board.c',
  'meter.c',
  dependencies: sgroute.get_variable('sgroute_dep'),
  link_args: ['-nostartfiles', '-T', meson.current_source_dir() / 'board.ld'],
)
