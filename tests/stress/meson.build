test(
  'stress', pfra_stress, args: ['--seconds', '8', '--seed', '1', '--faults'],
  env: {'TSAN_OPTIONS': 'halt_on_error=1', 'UBSAN_OPTIONS': 'halt_on_error=1'},
  suite: ['stress', 'unit'], timeout: 120,
)

sabotaged_calls = []
foreach name : [
  'cache_create', 'cache_get', 'lruvec_create', 'lruvec_destroy', 'mapping_flush',
  'mapping_invalidate', 'page_mark_dirty',
]
  sabotaged_calls += '-Wl,--wrap=pfra_' + name
endforeach
test(
  'stress-detectors', find_program('detectors.sh'),
  args: [
    executable(
      'sabotaged-stress', 'saboteur.c',
      link_whole: stress_lib, link_args: sabotaged_calls, dependencies: pfra_shared_dep,
    ),
    get_option('b_sanitize') == 'none' and cc.has_function('mallinfo2') ? 'yes' : 'no',
  ],
  suite: 'stress', timeout: 300,
)
