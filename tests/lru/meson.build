test(
  'lru',
  executable('test-lru', 'lists.c', 'pagevec.c', 'workingset.c', dependencies: host_dep),
  suite: ['core', 'pressure', 'unit'],
  timeout: 120,
)
