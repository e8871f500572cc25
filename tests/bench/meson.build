# The tools.

speed_facts = have_rocksdb ? ['rocksdb'] : []
if get_option('b_sanitize') != 'none'
  speed_facts += 'sanitized'
endif
test('speed', find_program('speed.sh'), args: [pfra_bench, speed_facts], suite: 'tools', timeout: 180)
test(
  'speed_keys',
  executable('speed_keys', 'speed_keys.c', dependencies: [bench_harness_dep, test_dep]),
  env: test_env, suite: ['tools', 'unit'],
)
