python = import('python').find_installation(pure: false)

wrapper = custom_target(
  input: 'swig/core.i',
  output: 'core_wrap.c',
  depfile: 'core_wrap.d',
  command: [
    find_program('swig'),
    '-python',
    '-builtin',
    '-I' + meson.project_source_root() / 'libsgroute',
    '-I' + meson.project_source_root() / 'libsgroute/include',
    ['-MMD', '-MF', '@DEPFILE@'],
    ['-outdir', '@OUTDIR@'],
    ['-o', '@OUTPUT@'],
    '@INPUT@',
  ],
)

# The generated wrapper is not held to this project's warnings. It is large and never hot, so
# optimising it would only slow the install.
wrapper_objects = static_library(
  'core-wrap',
  wrapper,
  c_args: '-w',
  override_options: ['optimization=0', 'debug=false'],
  include_directories: 'swig',
  dependencies: [python.dependency(), sgroute_sim_dep],
  gnu_symbol_visibility: 'hidden',
)

python.extension_module(
  '_core',
  'swig/arrays.c',
  'swig/decode.c',
  'swig/lone_node.c',
  link_whole: wrapper_objects,
  dependencies: sgroute_sim_dep,
  subdir: 'sgroute',
  install: true,
)

install_subdir('sgroute', install_dir: python.get_install_dir(), exclude_directories: '__pycache__')
