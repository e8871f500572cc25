public_headers = files(
  'pfra/cache.h',
  'pfra/common.h',
  'pfra/io.h',
  'pfra/lruvec.h',
  'pfra/objcache.h',
  'pfra/reclaim.h',
  'pfra/stats.h',
  'pfra/store.h',
)
install_headers(public_headers, subdir: 'pfra')
