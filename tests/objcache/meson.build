if not xxhash_dep.found()
  test(
    'objcache_unsupported',
    executable('test_objcache_unsupported', 'test_unsupported.c', dependencies: test_dep),
    suite: ['core', 'unit'],
  )
  subdir_done()
endif

objcache_fixture = static_library('objcache_fixture', 'fixture.c', dependencies: test_dep)
objcache_tests = {'values': 'core', 'loads': 'core', 'swap': 'pressure', 'memory': 'pressure', 'model': 'stress'}
objcache_wraps = []

# The linker's --wrap does not reach across link-time optimisation, and one name is glibc's.
if not get_option('b_lto') and cc.get_define('__GLIBC__', prefix: '#include <stdio.h>') != ''
  objcache_tests += {'faults': 'pressure'}
  objcache_wraps = '-Wl,--wrap=malloc,--wrap=calloc,--wrap=realloc,--wrap=aligned_alloc,--wrap=mmap64,--wrap=pfra_obj_hash'
endif

foreach name, suite : objcache_tests
  test(
    'objcache_' + name,
    executable(
      'test_objcache_' + name, 'test_@0@.c'.format(name),
      link_with: objcache_fixture,
      link_args: name == 'faults' ? objcache_wraps : [],
      dependencies: test_dep,
    ),
    suite: [suite, 'unit'],
    timeout: 120,
  )
endforeach
