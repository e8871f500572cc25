test(
  'reclaim-core',
  executable(
    'test-reclaim-core', 'model.c', 'pool.c', 'random.c', 'references.c', 'scan.c', 'threads.c',
    'verify.c',
    dependencies: host_dep,
  ),
  suite: ['core', 'pressure', 'unit'],
  timeout: 120,
)

test(
  'reclaim-pressure',
  executable(
    'test-reclaim-pressure', 'flush.c', 'groups.c', 'limits.c', 'pageout.c', 'stats.c',
    'watermarks.c',
    dependencies: host_dep,
  ),
  suite: ['pressure', 'unit'],
  timeout: 120,
)

test(
  'curve', executable('test-curve', 'curve.c', dependencies: host_dep),
  suite: ['core', 'unit'], timeout: 120,
)

readelf = find_program('readelf', required: false)
if readelf.found() and '-DPFRA_USDT=1' in lib_args
  test(
    'K6-probes', find_program('probes.sh'),
    args: [readelf.full_path(), libpfra.get_shared_lib()], suite: 'pressure',
  )
endif
