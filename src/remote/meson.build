engine_sources += files(
  'notice.c',
  'remote.c',
)
