cyclone_sources = files(
  'addresses.c',
  'channels.c',
  'domain.c',
  'end.c',
  'far_ends.c',
  'inbox.c',
  'publishers.c',
  'reflector_end.c',
  'samples.c',
  'sender_end.c',
  'shim.c',
)

# Without type information, types match by name, which every maker's DDS can do.
generated = []
generated_headers = []
foreach name : ['twohop', 'ddsperf']
  pair = custom_target(name + '-types', input: name + '.idl', output: [name + '.c', name + '.h'],
                       command: [idlc, '-t', '-o', '@OUTDIR@', '@INPUT@'])
  generated += pair
  generated_headers += pair[1]
endforeach
cyclone_types = declare_dependency(
  link_whole: static_library('cyclone-types', generated, dependencies: cyclone,
                             override_options: 'warning_level=0'),
  sources: generated_headers,
  dependencies: cyclone,
)

cyclone_arguments = []
if compiler.has_function('dds_qset_writer_batching', dependencies: cyclone)
  cyclone_arguments += '-DHAVE_WRITER_BATCHING'
endif
install_data('twohop.idl', install_dir: get_option('datadir') / 'twohop')
