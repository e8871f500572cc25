# The linker's --wrap does not reach across link-time optimisation, and one name is glibc's.
if get_option('b_lto') or cc.get_define('__GLIBC__', prefix: '#include <stdio.h>') == ''
  subdir_done()
endif

failure_wraps = []
foreach name : [
  'aligned_alloc', 'calloc', 'free', 'getrandom', 'madvise', 'malloc', 'mmap64', 'munmap',
  'pthread_create', 'pthread_key_create', 'pthread_setspecific', 'realloc', 'syscall',
]
  failure_wraps += '-Wl,--wrap=' + name
endforeach
test(
  'failures',
  executable(
    'test_failures', 'test_failures.c', 'inject.c',
    dependencies: rig_dep, link_args: failure_wraps,
  ),
  suite: ['stress', 'unit'], timeout: 120,
)
