engine_sources += files(
  'checks.c',
  'counters.c',
  'describe.c',
  'privileges.c',
  'test_hosts.c',
  'tuning.c',
)
