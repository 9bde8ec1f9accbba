faults = executable(
  'faults',
  'configs.c',
  'faults.c',
  'sabotage.c',
  'world.c',
  dependencies: sgroute_sim_dep,
)

# With Clang and -Dc_args=-fsanitize=fuzzer-no-link these are fuzzers. Otherwise they replay files.
fuzzing = '-fsanitize=fuzzer-no-link' in get_option('c_args')
foreach target : ['fuzz_decoder', 'fuzz_node']
  executable(
    target,
    target + '.c',
    'configs.c',
    fuzzing ? [] : 'replay.c',
    link_args: fuzzing ? '-fsanitize=fuzzer' : [],
    dependencies: sgroute_sim_dep,
  )
endforeach
