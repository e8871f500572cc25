test(
  'cache',
  executable('test-cache', 'get.c', 'load.c', 'mapping.c', 'resize.c', dependencies: host_dep),
  suite: ['core', 'pressure', 'unit'],
  timeout: 120,
)
