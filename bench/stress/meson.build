# A library too, so that the tests can link it against a libpfra with faults planted in it.
stress_lib = static_library(
  'stress',
  'cache.c', 'crew.c', 'disk.c', 'file.c', 'jolt.c', 'main.c', 'objects.c', 'pins.c',
  'pool.c', 'pool_host.c', 'pressure.c', 'random.c', 'verdict.c',
  c_args: '-DHAVE_MALLINFO2=@0@'.format(cc.has_function('mallinfo2').to_int()),
  include_directories: public_inc,
  dependencies: [threads_dep, cc.find_library('rt', required: false)],
)
pfra_stress = executable('pfra-stress', link_whole: stress_lib, dependencies: pfra_dep, install: true)
install_man(meson.project_source_root() / 'doc' / 'man' / 'pfra-stress.1')
