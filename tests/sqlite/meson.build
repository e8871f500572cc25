if not sqlite_dep.found()
  subdir_done()
endif

sqlite_test_lib = static_library(
  'sqlite-test', 'script.c', 'support.c',
  dependencies: [test_dep, sqlite_dep],
)

sqlite_wraps = []
foreach name : ['sqlite3_malloc64', 'malloc', 'calloc', 'aligned_alloc', 'realloc', 'free']
  sqlite_wraps += '-Wl,--wrap=' + name
endforeach

foreach name : ['methods', 'connections', 'random_sql', 'no_memory']
  program = executable(
    'test-sqlite-' + name, name + '.c',
    link_with: sqlite_test_lib,
    link_args: name == 'no_memory' ? sqlite_wraps : [],
    dependencies: [pfra_sqlite_static_dep, test_dep],
  )
  test('sqlite-' + name, program, env: test_env, suite: ['hosts', 'unit'], timeout: 120)
endforeach

sqlite_print_script = executable('print-script', 'print_script.c', 'script.c')
sqlite_late = executable(
  'late', 'late.c',
  dependencies: [sqlite_dep.partial_dependency(compile_args: true, includes: true), dependency('dl')],
)
test(
  'sqlite-preload', find_program('preload.sh'),
  args: [libpfra_sqlite_preload, sqlite_print_script, sqlite_late],
  suite: 'hosts',
  timeout: 120,
)

if is_variable('pfra_bench_sqlite')
  # It fails by itself if a cache gives other rows, or reads a page although all fit.
  test(
    'sqlite-bench', pfra_bench_sqlite,
    args: ['--json', '--rows', '10000', '--rounds', '1'],
    suite: 'tools',
    timeout: 120,
  )
endif
