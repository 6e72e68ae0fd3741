"""The local search: ejection chains under simulated annealing."""
