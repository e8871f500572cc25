# A library built with a sanitizer or for coverage does not link into a plain program.
if meson.is_subproject() or get_option('b_sanitize') != 'none' or get_option('b_coverage')
  subdir_done()
endif

foreach name : ['install', 'subproject', 'docs']
  test(
    name, find_program(name + '.sh'),
    args: [meson.project_source_root(), meson.project_build_root()],
    suite: 'packaging',
    timeout: 300,
  )
endforeach
