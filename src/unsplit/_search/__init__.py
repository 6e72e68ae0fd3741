"""Better routes: simulated annealing on cost plus penalties, over the moves in `moves/`."""
