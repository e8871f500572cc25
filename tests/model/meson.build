foreach model : ['pin', 'drain']
  test(
    'model-' + model, find_program('check.sh'),
    args: files(model + '.pml'),
    suite: 'stress', timeout: 120,
  )
endforeach
