test(
  'lru',
  executable('test-lru', 'lists.c', 'pagevec.c', 'workingset.c', dependencies: host_dep),
  suite: ['core', 'pressure', 'unit'],
  timeout: 120,
)

test(
  'adaptive',
  executable('test-adaptive', 'adaptive.c', 'shadow.c', dependencies: host_dep),
  suite: ['core', 'unit'],
  timeout: 120,
)
