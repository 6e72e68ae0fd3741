"""A traffic matrix: who fills the busiest link, and what is left out if all traffic grows?"""

from collections import Counter

import unsplit

net = unsplit.example("traffic")
routing = unsplit.solve(net)
print(routing.summary())

link = int(routing.prices.argmax())
senders = Counter()
for i, origin in enumerate(net.origins):
    if link in routing.arcs(i):
        senders[origin] += net.demands[i]
print(f"\nMore capacity is worth most on {net.arc_name(link)}. It carries:")
for origin, amount in senders.most_common():
    print(f"{amount:>5} Gbit/s from {origin}")

grown = unsplit.Network(
    net.tail,
    net.head,
    origins=net.origins,
    terminals=net.terminals,
    demands=net.demands * 3 // 2,
    capacity=net.capacity,
    cost=net.cost,
    two_way=True,
)
served = unsplit.solve(grown, objective="serve")
print(f"\nWith half as much again:\n{served.summary()}")

assert unsplit.verify(net, routing).fits
assert unsplit.verify(grown, served).fits
assert not served.served.all()
