engine_sources += files(
  'rtps.c',
  'stamp_auth.c',
  'stamp_packet.c',
  'stamp_tlv.c',
  'stream_packet.c',
  'twamp_control.c',
)
