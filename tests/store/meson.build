store_fixture_dep = declare_dependency(
  link_with: static_library('store_fixture', 'fixture.c', dependencies: test_dep),
  include_directories: include_directories('.'),
  dependencies: test_dep,
)

foreach name : ['file', 'swap', 'model']
  test(
    'store_' + name,
    executable('test_store_' + name, 'test_@0@.c'.format(name), dependencies: store_fixture_dep),
    suite: ['pressure', 'unit'],
    timeout: 120,
  )
endforeach

# The linker's --wrap does not reach across link-time optimisation, and the names are glibc's.
if not get_option('b_lto') and cc.get_define('__GLIBC__', prefix: '#include <stdio.h>') != ''
  store_wraps = []
  foreach name : [
    'close', 'fcntl64', 'fdatasync', 'free', 'fstat64', 'fsync', 'ftruncate64', 'malloc',
    'mkostemp64', 'mmap64', 'munmap', 'open64', 'preadv64', 'pwritev64', 'realpath', 'unlink',
  ]
    store_wraps += '-Wl,--wrap=' + name
  endforeach
  test(
    'store_faults',
    executable(
      'test_store_faults', 'test_faults.c', 'inject.c',
      dependencies: store_fixture_dep,
      link_args: store_wraps,
    ),
    suite: ['pressure', 'unit'],
    timeout: 120,
  )
endif
