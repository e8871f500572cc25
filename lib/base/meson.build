lib_sources += files(
  'barrier.c',
  'check.c',
  'config.c',
  'fork.c',
  'hash.c',
  'local.c',
  'lock.c',
  'memory.c',
  'rcu.c',
  'version.c',
  'wait.c',
)
