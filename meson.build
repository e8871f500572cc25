project(
  'pfra', 'c',
  version: '1.0.0',
  license: 'MIT',
  meson_version: '>=1.0.0',
  default_options: ['c_std=c11', 'cpp_std=c++17', 'warning_level=2', 'buildtype=debugoptimized'],
)

cc = meson.get_compiler('c')
pkgconfig = import('pkgconfig')

add_project_arguments(
  '-D_GNU_SOURCE',
  cc.get_supported_arguments(
    '-Wcast-qual', '-Wconversion', '-Wformat=2', '-Wmissing-prototypes', '-Wpointer-arith',
    '-Wshadow', '-Wstrict-prototypes', '-Wundef', '-Wvla', '-Wwrite-strings',
  ),
  language: 'c',
)

# A subproject builds only the libraries, unless asked for more.
extras = {}
foreach name : ['tools', 'examples', 'tests']
  extras += {name: get_option(name).disable_auto_if(meson.is_subproject())}
endforeach

threads_dep = dependency('threads')
m_dep = cc.find_library('m', required: false)
public_inc = include_directories('include')

subdir('include')
subdir('lib')
if not meson.is_subproject()
  subdir('doc')
endif
if extras['tools'].allowed()
  subdir('bench')
endif
if extras['examples'].allowed()
  subdir('examples')
endif
if extras['tests'].allowed()
  subdir('tests')
endif
