sgroute_sources = []
sgroute_headers = ['base.h', 'cost.h', 'host.h', 'node.h', 'registry.h']
sgroute_families = []
sgroute_dependencies = []

# A protocol's folder adds its sources, its public header and the names of its families.
foreach folder : [
  'core',
  'cost',
  'registry',
  'rfc5444',
  'lcsm',
  'load',
  'loadng',
  'rpl',
  'omc',
  'sdn',
  'ddsa',
  'olsr',
]
  subdir('src' / folder)
endforeach

family_list = []
foreach family : sgroute_families
  family_list += 'X(@0@)'.format(family)
endforeach
configure_file(output: 'sgr_families.h', configuration: {'SGR_FAMILIES': ' '.join(family_list)})

public_include = include_directories('include')
private_include = include_directories('.', 'include', 'src')

libsgroute = build_target(
  'sgroute',
  sgroute_sources,
  target_type: building_wheel ? 'static_library' : 'library',
  include_directories: private_include,
  c_args: [
    '-DSGR_SLIM=@0@'.format(get_option('slim').to_int()),
    '-DSGR_ADDRESS_LENGTH=@0@'.format(get_option('address_length')),
  ],
  dependencies: sgroute_dependencies,
  gnu_symbol_visibility: 'hidden',
  install: not building_wheel,
  kwargs: building_wheel ? {} : {'version': meson.project_version(), 'soversion': '0'},
)
sgroute_dep = declare_dependency(link_with: libsgroute, include_directories: public_include)
meson.override_dependency('sgroute', sgroute_dep)

if not building_wheel
  foreach header : sgroute_headers
    install_headers('include/sgroute' / header, subdir: 'sgroute')
  endforeach
  import('pkgconfig').generate(libsgroute, description: 'Routing for smart-metering networks')
endif

# For the parts of this project that reach past the public headers.
sgroute_internal_dep = declare_dependency(
  link_with: static_library(
    'sgroute-internal',
    objects: libsgroute.extract_all_objects(recursive: true),
    build_by_default: false,
  ),
  include_directories: private_include,
  dependencies: sgroute_dependencies,
)

subdir('sim')
