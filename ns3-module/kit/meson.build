# What the Python package needs to build the runner against the user's ns-3: the C++ sources, and
# the very C code that the native engine runs. engines/ns3_build.py takes it from there.
kit = python.get_install_dir() / 'sgroute' / 'engines' / 'ns3_kit'

static_library(
  'sgroute-kit',
  ns3_glue,
  objects: [
    libsgroute.extract_all_objects(recursive: true),
    libsgroute_sim.extract_all_objects(recursive: true),
  ],
  include_directories: private_include,
  install: true,
  install_dir: kit,
)

configure_file(
  input: 'libraries.txt.in',
  output: 'libraries.txt',
  configuration: {'CRYPTO': sgroute_dependencies.length() > 0 ? '-lmbedcrypto' : ''},
  install: true,
  install_dir: kit,
)

foreach folder : ['helper', 'model', 'runner']
  install_subdir('..' / folder, install_dir: kit)
endforeach
install_subdir('../../libsgroute/include/sgroute', install_dir: kit / 'c')
foreach header : ['chance', 'channel', 'ledger', 'medium', 'phy', 'profile', 'record', 'sim']
  install_data('../../libsgroute/sim' / header + '.h', install_dir: kit / 'c' / 'sim')
endforeach
