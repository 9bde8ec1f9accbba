project(
  'sgroute',
  'c',
  version: '0.1.0',
  meson_version: '>= 1.0',
  default_options: ['c_std=c11', 'warning_level=2', 'buildtype=release', 'default_library=both'],
)

cc = meson.get_compiler('c')
add_project_arguments(
  cc.get_supported_arguments(
    '-Wmissing-prototypes',
    '-Wpedantic',
    '-Wshadow',
    '-Wvla',
    # Fused multiply-adds would make a run depend on the compiler's flags.
    '-ffp-contract=off',
    # Lets a firmware's linker drop the protocols that it does not name.
    '-fdata-sections',
    '-ffunction-sections',
  ),
  language: 'c',
)

# The sanitizers' instrumentation sets off false conversion warnings.
if get_option('b_sanitize') == 'none'
  add_project_arguments(cc.get_supported_arguments('-Wconversion'), language: 'c')
endif

# A wheel holds only the Python package, with the C code linked into its extension.
building_wheel = get_option('python')

subdir('libsgroute')
if building_wheel
  subdir('bindings')
endif
subdir('ns3-module')
if get_option('tests')
  subdir('tests/c')
  subdir('tests/fuzz')
endif
