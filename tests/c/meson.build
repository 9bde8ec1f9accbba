cmocka = dependency('cmocka')

test_support = declare_dependency(
  link_with: static_library('test-support', 'support/probe.c', dependencies: [cmocka, sgroute_sim_dep]),
  include_directories: 'support',
  dependencies: [cmocka, sgroute_sim_dep],
)

# Each folder sets `c_tests` to the names of its programs, one for each test_<name>.c.
foreach folder : ['core', 'sim', 'rfc5444', 'lcsm', 'load', 'loadng', 'rpl', 'omc', 'sdn', 'ddsa', 'olsr']
  c_tests = []
  subdir(folder)
  foreach name : c_tests
    program = executable(
      '@0@-@1@'.format(folder, name),
      folder / 'test_@0@.c'.format(name),
      dependencies: test_support,
    )
    test(name, program, suite: folder, timeout: 120)
  endforeach
endforeach
