Creator "unsplit"
graph [
  directed 1
  node [ id 1 demand -2000 graphics [ x 0 y 0 ] ]
  node [ id 2 graphics [ x 1.5 y 1 ] ]
  node [ id 3 demand 300.5 graphics [ x 1.5 y -1 ] ]
  node [ id 4 demand 1200 graphics [ x 3 y 0 ] ]
  edge [ source 1 target 2 capacity 1250 weight 1.5 ]
  edge [ source 1 target 3 capacity 800.5 weight 2 ]
  edge [ source 2 target 3 capacity 400 weight 0.25 ]
  edge [ source 2 target 4 capacity 900 weight 3 ]
  edge [ source 3 target 4 capacity 1000 weight 1.125 ]
  edge [ source 2 target 4 capacity 0 weight 1 ]
]
