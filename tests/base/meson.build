test(
  'base',
  executable('test-base', 'common.c', 'config.c', dependencies: host_dep),
  suite: ['core', 'pressure', 'unit'],
  timeout: 120,
)
