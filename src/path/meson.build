engine_sources += files(
  'dpdk/devices.c',
  'dpdk/kind.c',
  'frame_stream.c',
  'groups.c',
  'icmp_echo.c',
  'nic.c',
  'registry.c',
  'socket_stamps.c',
  'stamp_fault.c',
  'stamping_switch.c',
  'steering.c',
  'tcp.c',
  'udp.c',
  'udp_flows.c',
  'udp_message.c',
  'udp_socket.c',
)
engine_sources += files(uring.found() ? 'uring.c' : 'uring_missing.c')
