project(
  'twohop', 'c',
  version: '0.1.0',
  license: 'MIT',
  meson_version: '>= 0.61',
  default_options: ['c_std=gnu17', 'buildtype=debugoptimized', 'warning_level=2'],
)

compiler = meson.get_compiler('c')
add_project_arguments(
  '-D_GNU_SOURCE', '-DTWOHOP_VERSION="@0@"'.format(meson.project_version()),
  '-Wno-unused-parameter',
  language: 'c',
)
strict = ['-Wconversion', '-Wshadow', '-Wvla']
includes = include_directories('.', 'src')

uring = dependency('liburing', version: '>= 2.3', required: get_option('uring'))
dpdk = dependency('libdpdk', version: '>= 22.11', required: get_option('dpdk'),
                  include_type: 'system')
libraries = [
  dependency('jansson', version: '>= 2.13'),
  dependency('inih'),
  dependency('libpcap', version: '>= 1.10'),
  dependency('libzstd'),
  dependency('zlib'),
  dependency('threads'),
  compiler.find_library('m'),
  uring,
]

engine_sources = files(
  'analysis/breakdown.c',
  'analysis/clock_model.c',
  'analysis/clock_steps.c',
  'analysis/csv.c',
  'analysis/distribution.c',
  'analysis/envelope.c',
  'analysis/exchange_table.c',
  'analysis/exchanges.c',
  'analysis/flows.c',
  'analysis/interval.c',
  'analysis/one_way.c',
  'analysis/ragged_envelope.c',
  'analysis/saved_passive.c',
  'analysis/saved_runs.c',
  'analysis/size_fit.c',
  'analysis/skew.c',
  'analysis/summary.c',
  'analysis/tally.c',
  'analysis/text_table.c',
  'capture/byte_stream.c',
  'capture/decoder.c',
  'capture/directions.c',
  'capture/file_source.c',
  'capture/fragments.c',
  'capture/ip_layers.c',
  'capture/link_layers.c',
  'capture/live_source.c',
  'capture/match_custom.c',
  'capture/match_dns.c',
  'capture/match_icmp.c',
  'capture/match_ntp.c',
  'capture/match_ptp.c',
  'capture/match_rtps.c',
  'capture/match_stamp.c',
  'capture/match_tcp.c',
  'capture/packet_filter.c',
  'capture/pairing.c',
  'capture/pcap_file.c',
  'capture/pcap_writer.c',
  'capture/pcapng_file.c',
  'capture/sightings.c',
  'capture/switch_stamps.c',
  'capture/timer.c',
  'capture/tunnel_layers.c',
  'src/core/address.c',
  'src/core/base.c',
  'src/core/clock.c',
  'src/core/error.c',
  'src/core/flow.c',
  'src/core/hash.c',
  'src/core/host_cost.c',
  'src/core/input.c',
  'src/core/run_reader.c',
  'src/core/run_writer.c',
  'src/core/sample.c',
  'src/core/sample_window.c',
  'src/core/state_table.c',
  'src/core/text.c',
  'src/core/units.c',
  'src/path/frame_stream.c',
  'src/path/groups.c',
  'src/path/interface.c',
  'src/path/socket_stamps.c',
  'src/path/stamp_fault.c',
  'src/path/tcp.c',
  'src/path/udp.c',
  'src/path/udp_socket.c',
  'src/probe/exchange.c',
  'src/probe/greeting.c',
  'src/probe/group_sender.c',
  'src/probe/host.c',
  'src/probe/host_counters.c',
  'src/probe/ledger.c',
  'src/probe/loop_path.c',
  'src/probe/prober.c',
  'src/probe/reflector.c',
  'src/probe/self_test.c',
  'src/probe/sender.c',
  'src/probe/sessions.c',
  'src/probe/stream_control.c',
  'src/probe/stream_receiver.c',
  'src/probe/stream_sender.c',
  'src/wire/ptp_shape.c',
  'src/wire/stamp_packet.c',
  'src/wire/stamp_tlv.c',
  'src/wire/stream_packet.c',
)
if uring.found()
  engine_sources += files('src/path/uring.c')
  strict += '-DHAVE_URING'
endif

cli_sources = files(
  'src/cli/capture.c',
  'src/cli/compare.c',
  'src/cli/comparison.c',
  'src/cli/demo.c',
  'src/cli/doctor.c',
  'src/cli/dpdk_defaults.c',
  'src/cli/export.c',
  'src/cli/group_ping.c',
  'src/cli/host_checks.c',
  'src/cli/interim.c',
  'src/cli/loop.c',
  'src/cli/main.c',
  'src/cli/measure.c',
  'src/cli/options.c',
  'src/cli/other_senders.c',
  'src/cli/output.c',
  'src/cli/output_file.c',
  'src/cli/passive.c',
  'src/cli/ping.c',
  'src/cli/plan.c',
  'src/cli/plan_file.c',
  'src/cli/print_clock.c',
  'src/cli/print_passive.c',
  'src/cli/print_runs.c',
  'src/cli/print_sweep.c',
  'src/cli/print_throughput.c',
  'src/cli/process.c',
  'src/cli/ramp.c',
  'src/cli/recorder.c',
  'src/cli/reflect.c',
  'src/cli/remote.c',
  'src/cli/run.c',
  'src/cli/sizes.c',
  'src/cli/skew.c',
  'src/cli/stats.c',
  'src/cli/stream_test.c',
  'src/cli/sweep.c',
  'src/cli/table.c',
  'src/cli/tap.c',
  'src/cli/test_hosts.c',
  'src/cli/throughput.c',
  'src/cli/transit.c',
  'src/cli/via.c',
)

engine = declare_dependency(
  link_with: static_library('engine', engine_sources, c_args: strict,
                            include_directories: includes, dependencies: libraries),
  include_directories: includes,
  dependencies: libraries,
)
cli = static_library('cli', cli_sources, c_args: strict, dependencies: engine)

# The two programs differ only in their table of paths.
executable('twohop', 'src/cli/paths.c', c_args: strict, link_whole: cli, dependencies: engine,
           install: true)
if dpdk.found()
  executable(
    'twohop-dpdk',
    'src/cli/paths.c',
    'dpdk_app/dpdk_path.c',
    'dpdk_app/eal.c',
    'dpdk_app/endpoint.c',
    'dpdk_app/fragments.c',
    'dpdk_app/frame.c',
    'dpdk_app/nic_clock.c',
    'dpdk_app/nic_stamps.c',
    'dpdk_app/no_fanout.c',
    'dpdk_app/port.c',
    c_args: strict + ['-DHAVE_DPDK', '-DALLOW_EXPERIMENTAL_API'],
    link_whole: cli,
    dependencies: [engine, dpdk],
    install: true,
  )
endif

if get_option('tests')
  subdir('tests')
endif
if get_option('fuzz')
  executable('fuzz', 'tests/fuzz/fuzz.c', dependencies: engine, link_args: '-fsanitize=fuzzer')
endif
