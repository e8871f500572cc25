# zlib verifies gzip's checksums, which libarchive does not.
replay_reader_deps = [
  dependency('libarchive', required: extras['tools']),
  dependency('zlib', required: extras['tools']),
]
foreach dep : replay_reader_deps
  if not dep.found()
    subdir_done()
  endif
endforeach

# The readers need no library, and the fuzzer compiles them again with its own flags.
replay_inc = include_directories('.')
replay_reader_sources = files(
  'csv_layout.c', 'detect.c', 'diag.c', 'lines.c', 'read_binary.c', 'read_csv.c', 'read_text.c',
  'source.c', 'span.c', 'trace.c',
)

replay_lib = static_library(
  'replay', replay_reader_sources,
  'capacity.c', 'escape.c', 'options.c', 'plot.c', 'progress.c', 'replay.c', 'report.c', 'sim.c',
  'sim_belady.c', 'sim_lru.c', 'sim_objects.c', 'sim_pages.c', 'survey.c', 'table.c',
  include_directories: public_inc,
  dependencies: [replay_reader_deps, m_dep],
)

# Linked statically, so that it runs from any prefix without a library path.
pfra_replay = executable(
  'pfra-replay', 'main.c',
  link_with: replay_lib,
  dependencies: pfra_static_dep,
  install: true,
)

install_man(meson.project_source_root() / 'doc' / 'man' / 'pfra-replay.1')
