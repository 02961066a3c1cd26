engine_sources += files(
  'fragments.c',
  'frame.c',
  'ipv4.c',
  'ipv6.c',
  'layers.c',
  'link.c',
  'membership.c',
  'neighbours.c',
  'transport.c',
)
