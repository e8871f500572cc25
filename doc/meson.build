# One manual page for each public header, and a link to it for each of its functions.
from_headers = find_program('man/from_headers.py')
api_pages = []
foreach header : public_headers
  api_pages += custom_target(
    input: header,
    output: 'pfra-@BASENAME@.3',
    command: [from_headers, 'page', '@INPUT@', meson.project_version()],
    capture: true,
    install: true,
    install_dir: get_option('mandir') / 'man3',
  )
endforeach
meson.add_install_script(from_headers, 'install', get_option('mandir'), public_headers)
