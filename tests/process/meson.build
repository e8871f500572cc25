test(
  'fork', executable('test_fork', 'test_fork.c', dependencies: rig_dep),
  suite: ['stress', 'unit'], timeout: 120,
)

test(
  'unload',
  executable(
    'test_unload', 'unload.c',
    include_directories: public_inc, dependencies: [threads_dep, dependency('dl')],
  ),
  args: libpfra.get_shared_lib(),
  suite: ['stress', 'unit'], timeout: 120,
)

# The linker's --wrap does not reach across link-time optimisation.
if not get_option('b_lto')
  test(
    'urcu',
    executable(
      'test_urcu', 'test_urcu.c',
      dependencies: [rig_dep, dependency('liburcu-memb'), dependency('liburcu-qsbr')],
      link_args: '-Wl,--wrap=urcu_bp_synchronize_rcu,--wrap=urcu_bp_before_fork',
    ),
    suite: ['stress', 'unit'], timeout: 120,
  )
endif
