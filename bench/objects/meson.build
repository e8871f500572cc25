# It reads traces as pfra-replay does.
if is_variable('replay_lib') and xxhash_dep.found()
  object_memory = executable(
    'object-memory', 'memory.c',
    include_directories: replay_inc,
    link_with: replay_lib,
    dependencies: pfra_static_dep,
  )
endif
