criterion_dep = dependency('criterion', required: extras['tests'])
if not criterion_dep.found()
  subdir_done()
endif

# Tests link the static library, so that they can reach its invariant checker.
test_dep = declare_dependency(
  compile_args: lib_args,
  include_directories: [private_inc, include_directories('.')],
  dependencies: [pfra_static_dep, criterion_dep, m_dep] + lib_deps,
)

# Tests that need real traces look here, and are skipped if the folder is absent.
test_env = environment({'PFRA_TRACES': meson.project_source_root() / '..' / 'shared' / 'traces'})

if extras['tools'].allowed()
  subdir('bench')
endif
subdir('replay')
subdir('store')
subdir('examples')
