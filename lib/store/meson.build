lz4_dep = dependency('liblz4', required: get_option('lz4'))
xxhash_dep = dependency('libxxhash', version: '>=0.8.0', required: get_option('xxhash'))

lib_deps += [lz4_dep, xxhash_dep]
lib_args += [
  '-DPFRA_LZ4=@0@'.format(lz4_dep.found().to_int()),
  '-DPFRA_XXHASH=@0@'.format(xxhash_dep.found().to_int()),
]
lib_sources += files(
  'blocks.c',
  'checksum.c',
  'file.c',
  'swap.c',
  'swap_compressed.c',
  'swap_file.c',
  'transfer.c',
)
