criterion_dep = dependency('criterion', required: extras['tests'])
if not criterion_dep.found()
  subdir_done()
endif

# Under a sanitizer or Valgrind, support/runner.c runs the tests in place of Criterion's sandbox.
runner_lib = static_library(
  'test-runner', 'support/runner.c',
  c_args: lib_args,
  include_directories: [private_inc, include_directories('.')],
  dependencies: criterion_dep,
)
runner_wraps = []
foreach name : [
  'main', 'cr_log', 'cri_asserts_passed_incr', 'criterion_abort_test', 'criterion_send_assert',
  'criterion_skip_test', 'criterion_internal_test_main', 'criterion_internal_test_setup',
  'criterion_internal_test_teardown',
]
  runner_wraps += '-Wl,--wrap=' + name
endforeach

# Tests link the static library, so that they can reach its invariant checker.
test_dep = declare_dependency(
  compile_args: lib_args,
  include_directories: [private_inc, include_directories('.')],
  link_with: runner_lib,
  link_args: runner_wraps,
  dependencies: [pfra_static_dep, criterion_dep, m_dep] + lib_deps,
)

# meson test --suite unit --setup valgrind. A sanitizer build needs no setup and no variables.
valgrind = find_program('valgrind', required: false)
if valgrind.found()
  valgrind_command = [
    valgrind.full_path(), '--quiet', '--error-exitcode=99', '--leak-check=full',
    '--show-leak-kinds=definite,indirect', '--errors-for-leak-kinds=definite,indirect',
    '--fair-sched=yes',
  ]
  add_test_setup('valgrind', exe_wrapper: valgrind_command, timeout_multiplier: 5)
endif

# Tests that need real traces look here, and are skipped if the folder is absent.
test_env = environment({'PFRA_TRACES': meson.project_source_root() / '..' / 'shared' / 'traces'})

subdir('support')
subdir('base')
subdir('lru')
subdir('reclaim')
subdir('cache')

if extras['tools'].allowed()
  subdir('bench')
endif
subdir('stress')
subdir('failure')
subdir('model')
subdir('process')
subdir('replay')
subdir('store')
subdir('examples')
subdir('objcache')
subdir('sqlite')
subdir('packaging')
subdir('proxy')
