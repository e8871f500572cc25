# The tools, each in its own folder.
subdir('speed')
subdir('replay')
subdir('stress')
subdir('sqlite')
subdir('objects')
