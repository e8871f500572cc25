# The harness is tested by itself too.
bench_harness_dep = declare_dependency(
  link_with: static_library('harness', 'keys.c', 'race.c', 'util.c',
                            include_directories: public_inc, dependencies: [threads_dep, m_dep]),
  include_directories: include_directories('.'),
)

bench_sources = files(
  'cache.c', 'floor.c', 'latency.c', 'lock.c', 'lruvec.c', 'main.c', 'memory.c', 'options.c',
  'plot.c', 'read.c', 'report.c', 'resize.c', 'throughput.c',
)
bench_deps = [bench_harness_dep, pfra_shared_dep, m_dep]

# rocksdb.cc is written to the cache interface of these releases.
rocksdb_dep = dependency('rocksdb', version: ['>=7.8', '<7.10'], include_type: 'system',
                         required: get_option('rocksdb'))
have_rocksdb = (rocksdb_dep.found() and
                add_languages('cpp', native: false, required: get_option('rocksdb')))
if have_rocksdb
  bench_sources += files('rocksdb.cc')
  bench_deps += rocksdb_dep
endif

# Printed with the results, so that figures from a slow build show as such.
build_kind = ['-O' + get_option('optimization')]
if checks_on
  build_kind += 'with checks'
endif
if get_option('b_sanitize') != 'none'
  build_kind += 'with sanitizers'
endif

pfra_bench = executable(
  'pfra-bench', bench_sources,
  c_args: [
    '-DHAVE_ROCKSDB=@0@'.format(have_rocksdb.to_int()),
    '-DBUILD_KIND="@0@"'.format(', '.join(build_kind)),
  ],
  dependencies: bench_deps,
  # Outside /usr the loader may not know where the shared library is.
  install_rpath: get_option('prefix') == '/usr' ? '' : get_option('prefix') / get_option('libdir'),
  install: true,
)
install_man(meson.project_source_root() / 'doc' / 'man' / 'pfra-bench.1')
