lib_sources += files(
  'access.c',
  'lruvec.c',
  'page.c',
  'pagevec.c',
  'policy.c',
  'policy_adaptive.c',
  'policy_linux.c',
  'shadow.c',
  'slots.c',
)
