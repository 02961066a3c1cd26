datadir = get_option('datadir')

# Making the man page runs the program.
if meson.can_run_host_binaries()
  custom_target('man', output: 'twohop.1', command: [find_program('make-man-page'), twohop],
                capture: true, install: true, install_dir: get_option('mandir') / 'man1')
endif
install_data('twohop.bash', rename: 'twohop', install_dir: datadir / 'bash-completion/completions')

foreach unit : ['twohop-reflect.service', 'twohop-probe@.service', 'twohop-xdp@.service']
  configure_file(input: 'systemd' / unit + '.in', output: unit, install_dir: 'lib/systemd/system',
                 configuration: {'bindir': get_option('prefix') / get_option('bindir')})
endforeach
install_data('systemd/twohop.conf', install_dir: 'lib/sysusers.d')

install_data('../README.md', install_dir: datadir / 'doc/twohop')
install_subdir('../docs', install_dir: datadir / 'doc/twohop')
install_subdir('../plans', install_dir: datadir / 'twohop')
