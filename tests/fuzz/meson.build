faults = executable(
  'faults',
  'configs.c',
  'faults.c',
  'sabotage.c',
  'world.c',
  dependencies: sgroute_sim_dep,
)

test('every-protocol', faults, args: ['all', '1', '100'], suite: 'faults', timeout: 600)

foreach rule, complaint : {
  'forget': 'neither delivered nor dropped',
  'bounce': 'circulates without end',
  'storm': 'control traffic is not bounded',
  'hoard': 'still holds a packet',
  'stall': 'not served again',
}
  test(
    'catches-' + rule,
    find_program('sh'),
    args: ['-c', '"$0" loadng-ctp 1 2 --break "$1" | grep "$2"', faults, rule, complaint],
    suite: 'faults',
    timeout: 600,
  )
endforeach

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
