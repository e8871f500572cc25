proxy_feature = get_option('proxy').require(
  xxhash_dep.found(),
  error_message: 'the proxy needs the object cache, and so libxxhash',
)
libevent_dep = dependency('libevent', version: '>=2.1.12', required: proxy_feature)
if not libevent_dep.found()
  subdir_done()
endif

proxy_example = executable(
  'proxy',
  'exchange.c', 'headers.c', 'main.c', 'metrics.c', 'options.c', 'origin.c', 'reply.c',
  'request.c', 'rules.c',
  dependencies: [pfra_dep, libevent_dep],
)
