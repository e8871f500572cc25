urcu_dep = dependency('liburcu-bp', static: false, include_type: 'system')
private_inc = include_directories('.')

# Each layer appends to these.
lib_sources = []
lib_deps = [threads_dep, urcu_dep]
lib_args = [
  '-DPFRA_VERSION="@0@"'.format(meson.project_version()),
  '-DURCU_INLINE_SMALL_FUNCTIONS',
]

checks = get_option('checks')
checks_on = checks.enabled() or (checks.auto() and get_option('buildtype') == 'debug')
lib_args += '-DPFRA_CHECKS=@0@'.format(checks_on.to_int())
lib_args += '-DPFRA_USDT=@0@'.format(cc.has_header('sys/sdt.h', required: get_option('usdt')).to_int())

subdir('base')
subdir('lru')
subdir('reclaim')
subdir('cache')
subdir('store')

export_map = meson.current_source_dir() / 'pfra.map'
libpfra = both_libraries(
  'pfra', lib_sources,
  c_args: lib_args + cc.get_supported_arguments('-fno-semantic-interposition'),
  include_directories: [public_inc, private_inc],
  dependencies: lib_deps,
  gnu_symbol_visibility: 'hidden',
  # Thread-exit destructors outlive dlclose(), so the code has to stay mapped.
  link_args: ['-Wl,--version-script=' + export_map, '-Wl,-z,nodelete', '-Wl,-Bsymbolic-functions'],
  link_depends: export_map,
  version: meson.project_version(),
  install: true,
)

pfra_shared_dep = declare_dependency(
  link_with: libpfra.get_shared_lib(),
  include_directories: public_inc,
  dependencies: threads_dep,
)
pfra_static_dep = declare_dependency(
  link_with: libpfra.get_static_lib(),
  include_directories: public_inc,
  dependencies: threads_dep,
)
pfra_dep = get_option('default_library') == 'static' ? pfra_static_dep : pfra_shared_dep
meson.override_dependency('pfra', pfra_dep)

pkgconfig.generate(libpfra, name: 'pfra', description: 'Linux\'s page reclaim as an embeddable cache')

subdir('sqlite')
