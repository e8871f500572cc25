rig_dep = declare_dependency(
  link_with: static_library('rig', 'rig.c', dependencies: test_dep),
  include_directories: include_directories('.'),
  dependencies: test_dep,
)

# The linker's --wrap does not reach across link-time optimisation.
if not get_option('b_lto')
  test(
    'preemption',
    executable(
      'test_preemption', 'test_preemption.c', 'interleave.c',
      dependencies: rig_dep,
      link_args: ['-Wl,--wrap=pfra_relax,--wrap=pfra_futex_wait,--wrap=pfra_wait', '-Wl,-z,now'],
    ),
    # Each step waits for the scheduler, so a busy machine makes this many times slower.
    suite: 'stress', timeout: 600,
  )
  test(
    'callbacks',
    executable(
      'test_callbacks', 'test_callbacks.c',
      dependencies: rig_dep,
      link_args: '-Wl,--wrap=pfra_frame_alloc,--wrap=pfra_anon_read',
    ),
    suite: ['stress', 'unit'], timeout: 120,
  )
  test(
    'ordering',
    executable(
      'test_ordering', 'test_ordering.c',
      dependencies: rig_dep, link_args: '-Wl,--wrap=pfra_barrier_all',
    ),
    suite: 'stress', is_parallel: false, timeout: 120,
  )
endif

if not extras['tools'].allowed()
  subdir_done()
endif

test(
  'stress', pfra_stress, args: ['--seconds', '8', '--seed', '1', '--faults'],
  env: {'TSAN_OPTIONS': 'halt_on_error=1', 'UBSAN_OPTIONS': 'halt_on_error=1'},
  suite: ['stress', 'unit'], timeout: 120,
)

sabotaged_calls = []
foreach name : [
  'cache_create', 'cache_get', 'lruvec_create', 'lruvec_destroy', 'mapping_flush',
  'mapping_invalidate', 'objcache_cancel_wait', 'objcache_destroy', 'objcache_put',
  'objcache_remove', 'page_mark_dirty',
]
  sabotaged_calls += '-Wl,--wrap=pfra_' + name
endforeach
test(
  'stress-detectors', find_program('detectors.sh'),
  args: [
    executable(
      'sabotaged-stress', 'saboteur.c', include_directories: include_directories('..'),
      link_whole: stress_lib, link_args: sabotaged_calls, dependencies: pfra_shared_dep,
    ),
    get_option('b_sanitize') == 'none' and cc.has_function('mallinfo2') ? 'yes' : 'no',
    xxhash_dep.found() ? 'yes' : 'no',
  ],
  suite: 'stress', timeout: 300,
)
