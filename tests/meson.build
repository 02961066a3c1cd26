unit_tests = executable(
  'unit-tests',
  'analysis/clock_model_test.c',
  'analysis/convergence_test.c',
  'analysis/distribution_test.c',
  'analysis/exchanges_test.c',
  'analysis/importers_test.c',
  'analysis/selection_test.c',
  'capture/matchers_test.c',
  'cli/options_test.c',
  'cli/print_test.c',
  'core/pci_checks_test.c',
  'core/run_file_test.c',
  'core/units_test.c',
  'ether/frame_test.c',
  'measure/plan_test.c',
  'probe/far_ends_test.c',
  'probe/self_test_test.c',
  'probe/sender_test.c',
  'probe/sessions_test.c',
  'remote/notice_test.c',
  'support/scratch.c',
  'support/sim_path.c',
  'wire/stamp_test.c',
  link_with: cli,
  dependencies: [engine, dependency('criterion')],
)
test('unit', unit_tests, timeout: 300)

executable('stamping-switch', 'nic/stamping_switch.c', dependencies: engine)

if uring.found()
  executable('bare-sockets', 'bench/bare_sockets.c', include_directories: includes,
             dependencies: uring)
endif

preloaded = {
  'fake-kernel-nic': ['fakes/kernel_nic.c', []],
  'watch-memory': ['bench/watch_memory.c', []],
}
if dpdk.found()
  executable('bare-dpdk', 'bench/bare_dpdk.c', include_directories: includes, dependencies: dpdk)
  dpdk_headers = dpdk.partial_dependency(compile_args: true, includes: true)
  preloaded += {
    'fake-cable': ['fakes/cable.c', dpdk_headers],
    'fake-dpdk-nic': ['fakes/dpdk_nic.c', dpdk_headers],
    'free-latch': ['nic/free_latch.c', dpdk_headers],
  }
endif
foreach name, parts : preloaded
  shared_module(name, parts[0], dependencies: parts[1], include_directories: includes,
                c_args: '-DALLOW_EXPERIMENTAL_API', override_options: 'b_sanitize=none')
endforeach
