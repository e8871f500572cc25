if not sqlite_dep.found()
  subdir_done()
endif

pfra_bench_sqlite = executable(
  'pfra-bench-sqlite', 'main.c', 'workload.c',
  dependencies: [pfra_sqlite_shared_dep, m_dep],
)
