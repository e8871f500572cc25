# Programs that use only the public headers.
example_programs = {}
foreach name : ['quickstart', 'own_pool', 'demo', 'buffer_pool']
  example_programs += {name: executable(name, name + '.c', dependencies: pfra_dep)}
endforeach
subdir('proxy')
