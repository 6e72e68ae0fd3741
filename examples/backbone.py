"""Circuits on a backbone: what would it save if a circuit could use two paths?"""

import unsplit

net = unsplit.example("backbone").replace(protect=None)  # a circuit with a backup is not split
single = unsplit.solve(net)
double = unsplit.solve(net, max_paths=2)

print(single.summary())
print(f"\nWith two paths a circuit the cost is {double.cost}, against {single.cost}.")
for i, city in enumerate(net.terminals):
    if len(double.paths(i)) > 1:
        for path in double.paths(i):
            print(f"{city}: {float(path.amount)} Gbit/s by {' - '.join(path.nodes)}")

assert unsplit.verify(net, single).fits
assert unsplit.verify(net, double).fits
