"""An invented site study: which warehouses to open, and which customers each one serves."""

from __future__ import annotations

import math
import random
from itertools import product
from typing import NamedTuple

from unsplit._model.network import Network


class Site(NamedTuple):
    position: tuple[int, int]
    """In kilometres."""
    capacity: int
    """In pallets a week."""
    fixed_cost: int
    handling_cost: int


SITES = {
    "Northgate": Site((150, 290), 400, 5200, 3),
    "Harbour": Site((40, 200), 350, 4600, 2),
    "Midland": Site((250, 170), 900, 12500, 2),
    "Eastfield": Site((440, 230), 400, 4800, 3),
    "Southbank": Site((200, 40), 450, 5400, 3),
    "Airport": Site((390, 70), 350, 5600, 4),
    "Quarry": Site((310, 290), 250, 3000, 4),
    "Westmoor": Site((70, 80), 250, 3200, 3),
    "Junction": Site((160, 160), 500, 6800, 2),
    "Lakeside": Site((470, 130), 300, 3600, 3),
}
TOWNS = (
    ("Ash", "Bram", "Cal", "Dun", "Elm", "Fern", "Glen", "Hart", "Ink", "Kel"),
    ("by", "ford", "ham", "ley", "ton", "wick"),
)
"""A customer's name is one of the first and one of the second."""
WIDTH, HEIGHT = 500, 320
KILOMETRES_FOR_ONE = 4
"""A pallet goes so far at a cost of 1."""


def warehouses() -> Network:
    """Every site has a lane to every customer, at a rate for each pallet."""
    # Only `random()` is used: Python keeps its sequence the same in every version.
    rng = random.Random(4)
    positions = {name: site.position for name, site in SITES.items()}
    customers = ["".join(parts) for parts in product(*TOWNS)]
    for name in customers:
        positions[name] = _free_spot(list(positions.values()), rng)
    lanes = list(product(SITES, customers))
    lengths = [math.dist(positions[site], positions[customer]) for site, customer in lanes]
    return Network(
        [site for site, _ in lanes],
        [customer for _, customer in lanes],
        source={name: site.capacity for name, site in SITES.items()},
        terminals=customers,
        demands=[5 + int(55 * rng.random() ** 2) for _ in customers],
        cost=[math.ceil(length / KILOMETRES_FOR_ONE) for length in lengths],
        site_cost={name: site.fixed_cost for name, site in SITES.items()},
        handling_cost={name: site.handling_cost for name, site in SITES.items()},
        positions=positions,
    )


def _free_spot(taken: list[tuple[int, int]], rng: random.Random) -> tuple[int, int]:
    """With room for its mark on a map."""
    while True:
        spot = int(WIDTH * rng.random()), int(HEIGHT * rng.random())
        if all(math.dist(spot, other) >= 24 for other in taken):
            return spot
