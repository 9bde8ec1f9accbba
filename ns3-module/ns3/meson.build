# Programs include "ns3/sgroute-helper.h", as they do in ns-3's own build.
includes = []
foreach header : ns3_files['headers']
  name = fs.name(header)
  configure_file(input: '..' / header, output: name, copy: true)
  includes += '#include "@0@"'.format(name)
endforeach

configure_file(
  input: 'sgroute-module.h.in',
  output: 'sgroute-module.h',
  configuration: {'INCLUDES': '\n'.join(includes)},
  install: true,
  install_dir: get_option('includedir') / 'ns3',
)
