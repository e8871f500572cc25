if not extras['examples'].allowed()
  subdir_done()
endif

example_env = {}
example_targets = []
foreach name, program : example_programs
  example_env += {'PFRA_' + name.to_upper(): program.full_path()}
  example_targets += program
endforeach

# The linker's --wrap does not reach across link-time optimisation, and one name is glibc's.
if not get_option('b_lto') and cc.get_define('__GLIBC__', prefix: '#include <stdio.h>') != ''
  sabotaged_pool = executable(
    'sabotaged_pool', 'sabotage.c',
    objects: example_programs['buffer_pool'].extract_all_objects(recursive: false),
    dependencies: pfra_shared_dep,
    link_args: '-Wl,--wrap=pwrite64,--wrap=pfra_io_fail,--wrap=pfra_cache_create,--wrap=pfra_cache_flush',
  )
  example_env += {'PFRA_SABOTAGED_POOL': sabotaged_pool.full_path()}
  example_targets += sabotaged_pool
endif

foreach name : ['examples', 'crash']
  test(
    name,
    executable('test_' + name, 'test_@0@.c'.format(name), 'program.c', dependencies: store_fixture_dep),
    env: example_env,
    depends: example_targets,
    suite: ['pressure', 'unit'],
    timeout: 180,
  )
endforeach
