if not is_variable('proxy_example')
  subdir_done()
endif

# The scripts read a header with curl's %header{}.
proxy_test_tools = [
  find_program('curl', version: '>=7.84', required: extras['tests']),
  find_program('python3', required: extras['tests']),
]
foreach tool : proxy_test_tools
  if not tool.found()
    subdir_done()
  endif
endforeach

foreach name : ['caching', 'concurrency', 'faults']
  test('proxy_' + name, files(name + '.sh'), args: proxy_example, suite: 'hosts', timeout: 180)
endforeach
