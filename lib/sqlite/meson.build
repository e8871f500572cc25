sqlite_dep = dependency('sqlite3', version: '>=3.8.7', required: get_option('sqlite'))
if not sqlite_dep.found()
  subdir_done()
endif

sqlite_header = files('../../include/pfra/sqlite.h')
install_headers(sqlite_header, subdir: 'pfra')
public_headers += sqlite_header
sqlite_sources = files('frames.c', 'index.c', 'methods.c', 'registry.c')
# Every hit calls into libpfra, and is spared a jump this way.
sqlite_args = cc.get_supported_arguments('-fno-plt')

sqlite_map = meson.current_source_dir() / 'pfra-sqlite.map'
libpfra_sqlite = shared_library(
  'pfra-sqlite', sqlite_sources, 'install.c',
  c_args: sqlite_args,
  dependencies: [pfra_shared_dep, sqlite_dep],
  gnu_symbol_visibility: 'hidden',
  # SQLite keeps pointers to the methods, so the code has to stay mapped.
  link_args: ['-Wl,--version-script=' + sqlite_map, '-Wl,-z,nodelete'],
  link_depends: sqlite_map,
  version: meson.project_version(),
  install: true,
  install_rpath: '$ORIGIN',
)
libpfra_sqlite_static = static_library(
  'pfra-sqlite',
  objects: libpfra_sqlite.extract_all_objects(recursive: false),
  install: true,
)

pfra_sqlite_shared_dep = declare_dependency(
  link_with: libpfra_sqlite,
  dependencies: [pfra_shared_dep, sqlite_dep],
)
pfra_sqlite_static_dep = declare_dependency(
  link_with: libpfra_sqlite_static,
  dependencies: [pfra_static_dep, sqlite_dep],
)
pfra_sqlite_dep = (
  get_option('default_library') == 'static' ? pfra_sqlite_static_dep : pfra_sqlite_shared_dep
)
meson.override_dependency('pfra-sqlite', pfra_sqlite_dep)

pkgconfig.generate(
  libpfra_sqlite,
  name: 'pfra-sqlite',
  description: 'libpfra as SQLite\'s page cache',
  requires: ['pfra', sqlite_dep],
)

# It carries its own hidden libpfra, so that it is one file and clashes with no program's.
preload_map = meson.current_source_dir() / 'preload.map'
libpfra_sqlite_preload = shared_library(
  'pfra-sqlite-preload', 'preload.c',
  objects: libpfra_sqlite.extract_objects(sqlite_sources),
  dependencies: [
    pfra_static_dep,
    sqlite_dep.partial_dependency(compile_args: true, includes: true),
    dependency('dl'),
  ],
  gnu_symbol_visibility: 'hidden',
  link_args: ['-Wl,--version-script=' + preload_map, '-Wl,-z,nodelete'],
  link_depends: preload_map,
  install: true,
)
