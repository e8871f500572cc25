if not is_variable('pfra_replay')
  subdir_done()
endif

test(
  'replay',
  executable(
    'test-replay', 'compression.c', 'csv.c', 'fixture.c', 'formats.c', 'sims.c',
    include_directories: replay_inc,
    link_with: replay_lib,
    dependencies: [test_dep, replay_reader_deps],
  ),
  suite: ['tools', 'unit'],
  timeout: 120,
)

# For scripts that drive the tool; tests/replay/traces.sh is their helper. Meson copies an
# environment on assignment, so test_env stays as it is.
replay_env = test_env
replay_env.set('PFRA_REPLAY', pfra_replay.full_path())
replay_env.set('PFRA_MANUAL', meson.project_source_root() / 'doc' / 'man' / 'pfra-replay.1')
replay_env.set('PFRA_SANITIZE', get_option('b_sanitize'))

replay_scripts_run = true
foreach program : ['jq', 'script', 'time', 'xmllint']
  if not find_program(program, required: extras['tests']).found()
    replay_scripts_run = false
  endif
endforeach

if replay_scripts_run
  test(
    'replay-cli', find_program('cli.sh'),
    depends: pfra_replay, env: replay_env, protocol: 'tap', suite: 'tools', timeout: 120,
  )
  foreach name, args : {
    'linux-matches-the-kernel': ['linux.tsv', '0.005', 'linux'],
    'baselines-match-libcachesim': ['peers.tsv', '0.0002', 'lru,belady'],
    'baselines-match-libcachesim-on-patterns': ['patterns.tsv', '0.0002', 'lru,belady'],
  }
    test(
      name, find_program('matches.sh'),
      args: args, depends: pfra_replay, env: replay_env, suite: 'traces', timeout: 600,
    )
  endforeach
  foreach name, command : {
    'adaptive-beats-the-published-policies': ['adaptive.sh', ['peers']],
    'adaptive-handles-loops-and-recency': ['adaptive.sh', ['patterns']],
    'curve-predicts-real-replays': ['curve.sh', ['adaptive', '0.02']],
  }
    test(
      name, find_program(command[0]),
      args: command[1], depends: pfra_replay, env: replay_env, suite: 'traces', timeout: 900,
      priority: 1,
    )
  endforeach
endif

# The fuzzer brings its own sanitizers, which do not mix with every other.
fuzz_args = ['-fsanitize=fuzzer,address,undefined', '-fno-sanitize-recover=all']
if (cc.get_id() == 'clang' and get_option('b_sanitize') == 'none' and
    cc.links('int LLVMFuzzerTestOneInput(const char *data, unsigned long size) { return 0; }',
             args: fuzz_args, name: 'libFuzzer'))
  fuzz_replay = executable(
    'fuzz-replay', 'fixture.c', 'fuzz.c', replay_reader_sources,
    c_args: fuzz_args,
    link_args: fuzz_args,
    include_directories: replay_inc,
    dependencies: replay_reader_deps,
  )
  test(
    'replay-fuzz', find_program('fuzz.sh'),
    args: [fuzz_replay, '-seed=1', '-runs=2000'], suite: 'tools', timeout: 120,
  )
endif
