fs = import('fs')

# Both builds take their lists of files from the same place.
ns3_files = {}
foreach list : ['sources', 'headers', 'examples', 'tests']
  ns3_files += {list: fs.read('files' / list + '.txt').split()}
endforeach
ns3_glue = files('model/sgroute-family.c')

if building_wheel
  subdir('kit')
  subdir_done()
endif

ns3_core = dependency('ns3-core', version: '>= 3.37', required: get_option('ns3'))
if not ns3_core.found() or not add_languages('cpp', native: false, required: get_option('ns3'))
  subdir_done()
endif
cpp = meson.get_compiler('cpp')

# Debian's pkg-config files name libraries that its packages do not depend on, so wherever the
# libraries have plain names they are linked directly.
ns3_modules = {}
foreach module : [
  'aodv',
  'applications',
  'core',
  'flow-monitor',
  'internet',
  'internet-apps',
  'lr-wpan',
  'mobility',
  'network',
  'olsr',
  'point-to-point',
  'propagation',
  'sixlowpan',
  'spectrum',
  'traffic-control',
  'wifi',
]
  found = cpp.find_library(
    'ns3-' + module,
    dirs: ns3_core.get_variable(pkgconfig: 'libdir').strip('"'),
    required: false,
  )
  if not found.found()
    found = dependency('ns3-' + module, include_type: 'system', required: get_option('ns3'))
  endif
  if not found.found()
    subdir_done()
  endif
  ns3_modules += {module: found}
endforeach

ns3_needs = []
foreach module : ['core', 'internet', 'lr-wpan', 'network', 'sixlowpan', 'spectrum', 'traffic-control', 'wifi']
  ns3_needs += ns3_modules[module]
endforeach
ns3_everything = []
foreach module, found : ns3_modules
  ns3_everything += found
endforeach

ns3_standard = 'c++23'
if ns3_core.version().version_compare('< 3.41')
  ns3_standard = 'c++17'
elif ns3_core.version().version_compare('< 3.46')
  ns3_standard = 'c++20'
endif
ns3_flags = ['-std=' + ns3_standard]
ns3_include = ns3_core.get_variable(pkgconfig: 'includedir').strip('"')
if ns3_include != '/usr/include'
  ns3_flags += '-isystem' + ns3_include
endif

# ns-3's headers take longer to compile than this code, so each target reads them only once.
ns3_options = ['unity=on', 'unity_size=1000']

libns3_sgroute = shared_library(
  'ns3-sgroute',
  ns3_files['sources'],
  ns3_glue,
  cpp_args: [ns3_flags, '-DNS3_LOG_ENABLE'],
  dependencies: [ns3_needs, sgroute_sim_dep],
  override_options: ns3_options,
  version: meson.project_version(),
  install: true,
)
install_headers(ns3_files['headers'], subdir: 'ns3')
subdir('ns3')

ns3_link_flags = []
foreach module : ['core', 'internet', 'network']
  ns3_link_flags += ns3_modules[module]
endforeach
import('pkgconfig').generate(
  name: 'ns3-sgroute',
  description: 'Routing for smart-metering networks, as an ns-3 module',
  libraries: ['-L${libdir}', '-lns3-sgroute', ns3_link_flags],
  extra_cflags: ns3_flags,
)

ns3_sgroute_dep = declare_dependency(
  link_with: libns3_sgroute,
  compile_args: ns3_flags,
  include_directories: '.',
  dependencies: ns3_everything,
)

ns3_programs = []
foreach example : ns3_files['examples']
  ns3_programs += executable(
    example,
    'examples' / example + '.cc',
    dependencies: ns3_sgroute_dep,
    build_by_default: false,
  )
endforeach

ns3_programs += executable(
  'sgroute-test-runner',
  ns3_files['tests'],
  'test/sgroute-test-runner.cc',
  dependencies: ns3_sgroute_dep,
  # The tests name some of ns-3's types only in strings.
  link_args: cpp.get_supported_link_arguments('-Wl,--no-as-needed'),
  override_options: ns3_options,
  build_by_default: false,
)

# The Python package builds its own runner. This target tells clang-tidy how to read it.
static_library(
  'runner',
  fs.read('files/runner.txt').split(),
  dependencies: [ns3_sgroute_dep, sgroute_sim_dep],
  override_options: ns3_options,
  build_by_default: false,
)

alias_target('ns3-programs', libsgroute, ns3_programs)
