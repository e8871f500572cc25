# A check that cannot fail is worth nothing, so each checker is shown faults that it must report.
planted = executable('test-planted', 'planted.c', dependencies: test_dep)
planted_sh = find_program('planted.sh')
sanitizers = get_option('b_sanitize').split(',')
planted_faults = []
foreach sanitizer, faults : {'address': 'leak use_after_free', 'undefined': 'overflow', 'thread': 'race'}
  if sanitizer in sanitizers
    planted_faults += faults
  endif
endforeach

if planted_faults.length() > 0
  test(
    'sanitizer-reports-fail', planted_sh,
    args: [planted, ' '.join(planted_faults + ['failed_assertion', 'failed_expectation'])],
    suite: 'unit',
  )
elif valgrind.found()
  planted_sharing = executable(
    'test-planted-sharing', 'planted.c', c_args: '-DSHARE_A_PROCESS', dependencies: test_dep,
  )
  foreach name, program : {'forked': planted, 'shared': planted_sharing}
    test(
      'valgrind-reports-fail-' + name, planted_sh,
      args: [program, 'leak use_after_free', valgrind_command], suite: 'tools', timeout: 120,
    )
  endforeach
endif

# The host that the engine's tests share. It counts the library's sleeps by wrapping pfra_wait().
host_dep = declare_dependency(
  link_with: static_library(
    'test-host', 'check.c', 'device.c', 'host.c', 'pool.c', 'touched.c', dependencies: test_dep,
  ),
  link_args: '-Wl,--wrap=pfra_wait',
  dependencies: test_dep,
)
