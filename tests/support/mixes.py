"""The one generator of small networks. A seed picks some features, and each fills its columns.

To add a feature, write a function under `@feature`, and teach `Brute` what its column means. Each
feature has random numbers of its own, so a new one leaves the rest of a seed's network as it is.
"""

import functools
import itertools
import math
import random
import warnings
from fractions import Fraction

from support.brute import BY_ARC, BY_DEMAND, Brute
from support.judge import expected_refusals

from unsplit import Network, UnsplitWarning
from unsplit._formats.route_rules import with_rules

FEATURES = {}
MEASURES = ("weight", "volume", "pallets")
_RULED = {
    "delays": 1,
    "tags": 1,
    "risks": 1,
    "avoid": 0.6,
    "max_delay": 0.7,
    "max_hops": 0.7,
    "protect": 0.7,
    "backup_delay": 0.5,
    "pins": 0.4,
    "hubs": 0.8,
    "closed_nodes": 0.4,
    "origins": 0.5,
    "opposite_arcs": 1,
}
"""The chances of features in `ruled`."""
_CHOOSING = {
    "sites": 0.85,
    "more_depots": 0.6,
    "handling_costs": 0.4,
    "penalties": 0.4,
    "most_sites": 0.5,
    "budget": 0.35,
    "fixed_costs": 0.5,
    "origins": 0.35,
    "opposite_arcs": 0.8,
    "lower_bounds": 0,
}
"""The same in `choosing`."""
_BUNDLED = {
    "shared_ends": 0.85,
    "in_tree": 0.45,
    "symmetric": 0.3,
    "together": 0.45,
    "apart": 0.45,
    "origins": 0.65,
    "opposite_arcs": 0.9,
    "lower_bounds": 0.01,
}
"""The same in `bundled`. No other network has rules between demands."""
_SETTINGS = {"share_backups": False, "max_use": 1, "max_use_in_failure": None, "most_sites": None,
             "budget": None, "site_cost": {}, "open": {}, "handling_cost": {},
             "in_tree": False, "symmetric": False}  # fmt: skip
"""Arguments of `Network`, and their defaults."""
_SELDOM = 0.03
"""The factor on a feature's chance beside one with which the solver refuses it."""


def feature(chance, refused_with=()):
    """Features are applied in the order in which they are written."""

    def register(fill):
        FEATURES[fill.__name__] = fill, chance, refused_with
        return fill

    return register


class Mix(Brute):
    """A random network, from one source unless a feature says otherwise.

    `features` names those that it has. `only` names those that may occur, and a keyword sets the
    chance of one. `unit` is the factor of `odd_amounts`, and `delay_unit` is that of `delays`.
    """

    def __init__(
        self, seed, nodes=5, arcs=9, count=3, only=FEATURES, unit=None, delay_unit=None, **chances
    ):
        rng = random.Random(seed)
        ends = [(rng.randrange(node), node) for node in range(1, nodes)]
        ends += [tuple(rng.sample(range(nodes), 2)) for _ in range(arcs - len(ends))]
        rng.shuffle(ends)
        terminals = [rng.randrange(1, nodes) for _ in range(count)]
        super().__init__(ends, [0] * count, terminals, [rng.randint(1, 6) for _ in range(count)])
        self.seed, self.nodes, self.unit, self.delay_unit = seed, range(nodes), unit, delay_unit
        self.max_stretch, self.money_unit, self.features = None, 1, []
        for name, (fill, chance, refused_with) in FEATURES.items():
            rng = random.Random(f"{seed} {name}")
            if not set(refused_with).isdisjoint(self.features):
                chance *= _SELDOM
            if rng.random() < chances.get(name, chance if name in only else 0):
                before = repr(vars(self.edited()))
                fill(self, rng)
                if repr(vars(self.edited())) != before:
                    self.features.append(name)
        self.__dict__ = vars(self.edited())  # a later feature may have changed what one worked out

    @property
    def arcs(self):
        return range(len(self.ends))

    def add_arc(self, ends):
        self.ends.append(ends)
        for name, blank in BY_ARC.items():
            getattr(self, name).append(blank)

    @functools.cached_property
    def net(self):
        columns = {name: getattr(self, name) for name in (*BY_ARC, *BY_DEMAND)}
        columns = {name: cells for name, cells in columns.items() if _is_given(name, cells)}
        if self.supply:
            columns["source"] = self.supply
        elif len(set(self.origins)) == 1:
            columns["source"] = self.origins[0]
        else:
            columns["origins"] = self.origins
        if self.max_stretch:
            columns["max_delay"] = self.own_max_delay
        if "delays" in self.features:
            columns["delay"] = self.delay
        titles = "arc", "capacity", "cost", "most"
        modules = [dict(zip(titles, kind, strict=True)) for kind in self.modules]
        for module in modules:
            module["arc"] = None if module["arc"] is None else f"#{module['arc']}"
        columns |= {"demands": self.sizes, "transit_capacity": self.transit_capacity or None}
        for name, blank in _SETTINGS.items():
            if getattr(self, name) != blank:
                columns[name] = getattr(self, name)
        if self.other_measures:
            columns |= self._by_measure(modules)
        with warnings.catch_warnings(action="ignore", category=UnsplitWarning):
            net = Network(
                *zip(*self.ends, strict=True),
                terminals=self.terminals,
                nodes=self.nodes,
                two_way=self.two_way,
                closed_nodes=self.closed_nodes,
                pinned=[pin and _written(pin) for pin in self.pins],
                modules=modules or None,
                **columns,
            )
        return with_rules(net, max_stretch=self.max_stretch)

    def _by_measure(self, modules):
        """The arguments that some measure has of its own. It also edits the rows of `modules`."""

        def named(cells):
            return dict(zip(MEASURES, cells, strict=False))

        has_own = set().union(*self.other_measures)
        columns = {"demands": named(self.in_each_measure("sizes"))}
        if "capacity" in has_own:
            each = named([{}, *self.other_measures])
            own = {name: own["capacity"] for name, own in each.items() if "capacity" in own}
            columns["capacity"] = {None: self.capacity, **own}
        if "transit_capacity" in has_own:
            columns["transit_capacity"] = named(self.in_each_measure("transit_capacity"))
        if "supply" in has_own:
            each = self.in_each_measure("supply")
            columns["source"] = {node: named(own[node] for own in each) for node in self.supply}
        for kind, module in enumerate(modules if "module_sizes" in has_own else ()):
            later = (own["module_sizes"][kind] for own in self.other_measures)
            module["capacity"] = named([module["capacity"], *later])
        return columns

    @functools.cached_property
    def hubs(self):
        """In the network's own order of nodes, which is that of its rows."""
        hubs = Brute.hubs.func(self)
        return {node: hubs[node] for node in self.net.nodes.tolist() if node in hubs}

    def without_rules(self):
        blank = [None] * len(self.sizes)
        rules = dict.fromkeys(("avoid", "max_delay", "max_hops", "protect", "pins"), blank)
        return self.without_bundles().edited(max_stretch=None, **rules)

    def reordered(self, order):
        """The same network, whose arc `k` is this one's arc `order[k]`."""
        columns = {name: [getattr(self, name)[arc] for arc in order] for name in (*BY_ARC, "ends")}
        modules = [(arc if arc is None else order.index(arc), *rest) for arc, *rest in self.modules]
        pins = [pin and pin._replace(arcs=tuple(map(order.index, pin.arcs))) for pin in self.pins]
        others = [dict(own) for own in self.other_measures]
        for own in others:
            if "capacity" in own:
                own["capacity"] = [own["capacity"][arc] for arc in order]
        return self.edited(modules=modules, pins=pins, other_measures=others, **columns)


def ruled(seed, nodes=5, arcs=9, count=3, also=(), **more):
    """A `Mix` with whole amounts above 0 and many rules, which every objective takes."""
    only = ("two_way", "depots", "capacities", "costs", "equal_ends", *also)
    while True:
        mix = Mix(seed, nodes, arcs, count, only, **_RULED | more)
        if not (mix.depots and any(mix.protect) or mix.has_hub_at_a_served_depot):
            return mix
        seed += 10**6


def choosing(seed, nodes=4, arcs=7, count=3, **more):
    """A `Mix` that may have any feature, and is rich in sites, penalties and their limits."""
    return Mix(seed, nodes, arcs, count, **_CHOOSING | more)


def bundled(seed, nodes=4, arcs=7, count=4, **more):
    """A `Mix` that may have any feature, and mostly has rules between demands."""
    return Mix(seed, nodes, arcs, count, **_BUNDLED | more)


def designs(seeds, **more):
    """Of `choosing`: each mix that is not refused and has designs that fit, with all of those."""
    for seed in seeds:
        mix = choosing(seed, **more)
        if not expected_refusals(mix, "design", {}):
            tried = mix.routings(buying=True, most=1000) or []
            if fitting := [one for one in tried if one.fits]:
                yield mix, fitting


def _is_given(name, cells):
    return any(cell != (BY_ARC | BY_DEMAND)[name] for cell in cells)


def _written(path):
    steps = zip(path.arcs, path.nodes[1:], strict=True)
    return [path.nodes[0], *(part for arc, node in steps for part in (f"[#{arc}]", node))]


def _some(rng, cells, chance, draw):
    """The column, with new values in some of its cells."""
    return [draw() if rng.random() < chance else cell for cell in cells]


def _words(rng, words, chance):
    return frozenset(word for word in words if rng.random() < chance)


# The graph and its demands.


@feature(0.4)
def two_way(mix, rng):
    mix.two_way = True


@feature(0.6)
def opposite_arcs(mix, rng):
    for tail, head in [] if mix.two_way else list(mix.ends):
        if rng.random() < 0.7:
            mix.add_arc((head, tail))


@feature(0.05)
def loop(mix, rng):
    mix.add_arc((rng.choice(mix.nodes),) * 2)


@feature(0.45)
def origins(mix, rng):
    """Each demand starts where a path to its terminal does, if there is such a node."""
    for i, end in enumerate(mix.terminals):
        near = {end}
        for _ in mix.nodes:
            near |= {u for u, v in mix.ends if v in near or mix.two_way}
        mix.origins[i] = rng.choice(sorted(near - {end}) or [0])


@feature(0)
def shared_ends(mix, rng):
    """Some demands get an earlier one's terminal, or both its ends, or those reversed."""
    may_turn = "origins" in mix.features and (mix.two_way or "opposite_arcs" in mix.features)
    for i in mix.demands[1:]:
        other = rng.randrange(i)
        start, end = mix.origins[other], mix.terminals[other]
        ends = [(mix.origins[i], mix.terminals[i]), (mix.origins[i], end), (start, end)]
        start, end = rng.choice(ends + [(end, start)] * 2 * may_turn)
        if start != end:
            mix.origins[i], mix.terminals[i] = start, end


@feature(0.3)
def depots(mix, rng):
    if len(set(mix.origins)) == 1:
        whole = sum(mix.sizes)
        nodes = [0, *rng.sample(mix.nodes[1:], rng.choice([0, 1, 1, 1]))]
        mix.supply = {node: rng.choice([None, *range(whole // 2, whole + 2)]) for node in nodes}


@feature(0.12)
def equal_ends(mix, rng):
    demand = rng.choice(mix.demands)
    mix.terminals[demand] = rng.choice(mix.starts(demand))


@feature(0.15)
def size_zero(mix, rng):
    mix.sizes[rng.choice(mix.demands)] = 0


@feature(0.95)
def capacities(mix, rng):
    whole = sum(mix.sizes)
    least = rng.choice([0, whole // 3, whole // 2])
    mix.capacity = _some(rng, mix.capacity, 0.88, lambda: rng.randint(least, whole + 1))


@feature(0.9)
def costs(mix, rng):
    mix.cost = [rng.randint(0, 5) for _ in mix.arcs]


@feature(0.4)
def values(mix, rng):
    mix.values = [rng.randint(0, 9) for _ in mix.demands]


@feature(0.25, refused_with=["origins"])
def lower_bounds(mix, rng):
    for arc in rng.sample(mix.arcs, 2):
        mix.lower[arc] = rng.randint(
            0, 3 if mix.capacity[arc] is None else min(mix.capacity[arc], 3)
        )


@feature(0.15)
def closed_arcs(mix, rng):
    mix.closed[rng.choice(mix.arcs)] = True


@feature(0.15)
def closed_nodes(mix, rng):
    """But for a depot that has a demand, which `Network` refuses."""
    node = rng.choice(mix.nodes)
    if node not in mix.supply or node not in mix.terminals:
        mix.closed_nodes = [node]


@feature(0.3)
def hubs(mix, rng):
    nodes = [node for node in mix.nodes if rng.random() < 0.4]
    if rng.random() > _SELDOM:
        nodes = [node for node in nodes if node not in mix.supply or node not in mix.terminals]
    mix.transit_capacity = {node: rng.randint(0, sum(mix.sizes)) for node in nodes}


@feature(0.2)
def ids(mix, rng):
    mix.arc_ids = [f"L{arc}" for arc in mix.arcs]
    mix.demand_ids = [f"D{demand}" for demand in mix.demands]


# What a design buys.


@feature(0.35)
def fixed_costs(mix, rng):
    mix.fixed_cost = _some(rng, mix.fixed_cost, 0.5, lambda: rng.randint(1, 20))


@feature(0.35)
def modules(mix, rng):
    arcs = [*rng.choices(mix.arcs, k=rng.choice([2, 10])), *[None] * rng.randint(0, 1)]
    sizes = [1, 2, 3, 5, Fraction(5, 2)]
    for arc in arcs:
        most = rng.choice([None, None, 1, 2])
        mix.modules.append((arc, rng.choice(sizes), rng.randint(0, 12), most))
    for arc in mix.arcs:
        if mix.capacity[arc] is None:
            mix.capacity[arc] = rng.choice([None, None, math.inf])
        elif mix.kinds(arc):
            mix.capacity[arc] = max(mix.capacity[arc] // rng.choice([1, 3]), mix.lower[arc])


@feature(0.15)
def one_module(mix, rng):
    mix.one_module = [rng.random() < 0.5 for _ in mix.arcs]


@feature(0.15)
def sunk_costs(mix, rng):
    mix.sunk = [rng.random() < 0.25 for _ in mix.arcs]


# The sizes of the numbers.


@feature(0.25)
def odd_amounts(mix, rng):
    """Fractions and huge amounts. The huge ones differ in their last digits too."""
    units = [Fraction(1, 3), Fraction(7, 10), 2**31, 2**53 + 1, 10**30]
    unit = mix.unit = mix.unit or rng.choice(units)

    def scaled(amount, noise=9):
        if not amount or amount == math.inf:
            return amount
        return amount * unit + (rng.randint(0, noise) if unit > 1000 else 0)

    mix.sizes, mix.capacity = list(map(scaled, mix.sizes)), list(map(scaled, mix.capacity))
    mix.lower = [scaled(least, noise=0) for least in mix.lower]
    mix.supply = {node: scaled(most) for node, most in mix.supply.items()}
    mix.transit_capacity = {node: scaled(most) for node, most in mix.transit_capacity.items()}
    mix.modules = [(arc, scaled(size), *rest) for arc, size, *rest in mix.modules]


@feature(0.2)
def odd_money(mix, rng):
    unit = mix.money_unit = rng.choice([Fraction(1, 4), Fraction(1, 7), 10**9 + 7, 10**20])
    if rng.random() < 0.7:
        mix.cost = [cost * unit + rng.randint(0, 1) for cost in mix.cost]
    mix.values = [value and value * unit + rng.randint(0, 1) for value in mix.values]
    mix.fixed_cost = [cost * unit for cost in mix.fixed_cost]
    mix.modules = [(arc, size, cost * unit, most) for arc, size, cost, most in mix.modules]


@feature(0.2)
def duplex_links(mix, rng):
    """After the numbers are settled, since the two arcs of a link must agree in them."""
    for arc, other in [] if mix.two_way else itertools.combinations(mix.arcs, 2):
        is_free = not (mix.duplex_link[arc] or mix.duplex_link[other] or mix.lower[other])
        is_opposite = mix.ends[arc] == mix.ends[other][::-1] != mix.ends[other]
        if is_free and is_opposite and rng.random() < 0.7:
            mix.duplex_link[arc] = f"pair{arc}"
            for name in ("duplex_link", "capacity", "cost", "fixed_cost", "one_module", "sunk"):
                getattr(mix, name)[other] = getattr(mix, name)[arc]
            mix.modules = [kind for kind in mix.modules if kind[0] != other]
            mix.modules += [(other, *kind[1:]) for kind in mix.modules if kind[0] == arc]


# Several measures. Each later one has the first's limits, but for those that it is given here.


def _amount_unit(mix):
    return mix.unit if "odd_amounts" in mix.features else 1


def _limit(rng, mix, sizes):
    """From half of the whole up to more than all of it."""
    unit = _amount_unit(mix)
    return unit * math.ceil(Fraction(sum(sizes) * rng.randint(6, 16), 12 * unit))


@feature(0.25, refused_with=["lower_bounds"])
def measures(mix, rng):
    for _ in range(rng.choice([1, 1, 2])):
        unit = _amount_unit(mix) * rng.choice([1, 1, 1, 1, 2, Fraction(1, 2)])
        sizes = [rng.randint(1, 6) * unit if size else 0 for size in mix.sizes]
        mix.other_measures.append({"sizes": sizes})
    if rng.random() < 0.7:  # or few networks would have a flow that fits in every measure
        more = max(map(max, mix.in_each_measure("sizes")))
        mix.capacity = [most and most + more for most in mix.capacity]
        mix.supply = {node: most and most + 2 * more for node, most in mix.supply.items()}


@feature(0.5)
def zero_in_a_measure(mix, rng):
    for sizes in mix.in_each_measure("sizes") if mix.other_measures else ():
        sizes[:] = _some(rng, sizes, 0.25, lambda: 0)


@feature(0.6)
def own_capacities(mix, rng):
    for own in mix.other_measures:
        if rng.random() < 0.8:
            blanks = [None, None, math.inf] if mix.modules else [None]
            own["capacity"] = [rng.choice(blanks) for _ in mix.arcs]
            for arc in mix.arcs:
                if rng.random() < 0.85:
                    share = Fraction(1, rng.choice([1, 3])) if mix.kinds(arc) else 1
                    own["capacity"][arc] = _limit(rng, mix, own["sizes"]) * share
        if mix.supply and rng.random() < 0.8:
            own["supply"] = {
                v: rng.choice([None, *[_limit(rng, mix, own["sizes"])] * 3]) for v in mix.supply
            }


@feature(0.25)
def shut_in_a_measure(mix, rng):
    if mix.other_measures:
        own = rng.choice(mix.other_measures)
        own["capacity"] = _some(rng, own.get("capacity", mix.capacity), 0.2, lambda: 0)


@feature(0.25)
def own_hubs(mix, rng):
    nodes = [node for node in mix.nodes if node not in mix.supply or node not in mix.terminals]
    for own in mix.other_measures:
        chosen = [node for node in nodes if rng.random() < 0.4]
        own["transit_capacity"] = {
            v: rng.choice([0, *[_limit(rng, mix, own["sizes"])] * 5]) for v in chosen
        }


@feature(0.7)
def module_shapes(mix, rng):
    sizes = [size * _amount_unit(mix) for size in (1, 2, 3, 5, Fraction(5, 2))]
    for own in mix.other_measures if mix.modules else ():
        own["module_sizes"] = rng.choices(sizes, k=len(mix.modules))


# Rules on routes, and the columns that they speak of.


@feature(0.5)
def delays(mix, rng):
    mix.delay_unit = mix.delay_unit or rng.choice([1, 1, 1, Fraction(1, 10), 10**30])
    mix.delay = [rng.randint(0, 4) * mix.delay_unit + rng.randint(0, 1) for _ in mix.arcs]


@feature(0.4)
def tags(mix, rng):
    mix.tags = [_words(rng, "ab", 0.15) for _ in mix.arcs]


@feature(0.4)
def risks(mix, rng):
    mix.risks = [_words(rng, "xyz", 0.12) for _ in mix.arcs]


@feature(0.4, refused_with=["lower_bounds"])
def avoid(mix, rng):
    if known := sorted(set().union(*mix.tags)):
        mix.avoid = _some(rng, mix.avoid, 0.5, lambda: {rng.choice(known)})


@feature(0.35, refused_with=["lower_bounds"])
def max_delay(mix, rng):
    def limit():
        return rng.randint(3, 9) * mix.delay_unit + Fraction(rng.randint(0, 5), 2)

    if "delays" in mix.features:
        mix.max_delay = _some(rng, mix.max_delay, 0.6, limit)


@feature(0.18, refused_with=["lower_bounds"])
def max_hops(mix, rng):
    mix.max_hops = _some(rng, mix.max_hops, 0.6, lambda: rng.choice([1, 2, 2, 3, 3]))


@feature(0.15, refused_with=["lower_bounds"])
def stretch(mix, rng):
    """A reading option, which the product turns into limits on delay. So does this."""
    if "delays" not in mix.features:
        return
    mix.max_stretch, mix.own_max_delay = rng.choice([1, Fraction(3, 2), 2]), list(mix.max_delay)
    for i, own in enumerate(mix.own_max_delay):
        if delays := [mix.delay_of(path) for path in mix.paths[i] if not mix.touches(i, path)]:
            mix.max_delay[i] = min(min(delays) * mix.max_stretch, math.inf if own is None else own)


@feature(0.3, refused_with=["lower_bounds", "depots"])
def protect(mix, rng):
    """Mostly of demands that have two paths, as few networks could be routed otherwise."""
    for i in mix.demands:
        mix.protect[i] = rng.choice([None, "link", "node"])
        if rng.random() < 0.85 and not mix.edited().choices(i):
            mix.protect[i] = None


@feature(0.2, refused_with=["lower_bounds", "depots"])
def sharing(mix, rng):
    """It protects most demands that can be, so that their backups meet."""
    for i in mix.demands:
        if not mix.protect[i] and rng.random() < 0.75:
            mix.protect[i] = rng.choice(["link", "link", "node"])
            if not mix.edited().choices(i):
                mix.protect[i] = None
    mix.share_backups = any(mix.protect) or rng.random() < 0.1


@feature(0.2)
def headroom(mix, rng):
    """A failure is mostly allowed more than the normal state, but sometimes less."""
    shares = [Fraction(1, 2), Fraction(2, 3), Fraction(4, 5), Fraction(9, 10)]
    for low, most in zip(mix.lower, mix.capacity, strict=True):
        shares = [share for share in shares if most is None or low <= share * most]
    mix.max_use = rng.choice(shares or [1])
    if mix.share_backups and rng.random() < 0.7:
        mix.max_use_in_failure = rng.choice([1, 1, 1, *shares])


@feature(0.5)
def backup_delay(mix, rng):
    """The delay of one of its paths, so that it binds. Then more demands may have two paths."""
    for i in mix.demands if "delays" in mix.features and any(mix.protect) else ():
        mix.max_backup_delay[i] = rng.choice([None, math.inf, *map(mix.delay_of, mix.paths[i])])
        mix.protect[i] = mix.protect[i] or rng.choice([None, "link", "node"])
        if rng.random() < 0.85 and not mix.edited().choices(i):
            mix.protect[i] = None


@feature(0.15, refused_with=["lower_bounds"])
def pins(mix, rng):
    for i, own in enumerate(mix.allowed):
        if own and rng.random() < 0.4:
            mix.pins[i] = rng.choice(own)


# Rules between demands. `bundled` gives them their chances.


@feature(0)
def in_tree(mix, rng):
    mix.in_tree = True


@feature(0)
def symmetric(mix, rng):
    mix.symmetric = True


@feature(0)
def together(mix, rng):
    for one, other in itertools.combinations(mix.demands, 2):
        if mix.have_the_same_ends(one, other) and not mix.together[other] and rng.random() < 0.7:
            mix.together[one] = mix.together[other] = mix.together[one] or f"bundle{one}"


@feature(0)
def apart(mix, rng):
    """Never of two that are together, which `Network` refuses; and mostly where it can be kept."""
    for word in "pq":
        before, holders = list(mix.apart), []
        for i in rng.sample(mix.demands, min(rng.choice([2, 2, 3]), len(mix.demands))):
            if not any(mix.are_together(i, other) for other in holders):
                mix.apart[i] = {word, *(mix.apart[i] or ())}
                holders.append(i)
        own = mix.edited()
        if rng.random() < 0.8 and next(own.combinations(own.options()), None) is None:
            mix.apart = before


# Sites, penalties and the limits on a design. They come last, as the limits look at the routings.


def _price(mix, rng, most):
    noise = rng.randint(0, 1) if mix.money_unit != 1 else 0
    return rng.randint(1, most) * mix.money_unit + noise


def _chargeable(mix, rng):
    """The nodes. A depot that is a hub is seldom among them, as that is mostly refused."""
    hubs = set().union(*mix.in_each_measure("transit_capacity"))
    is_kept_out = rng.random() > 5 * _SELDOM
    return [v for v in mix.nodes if not (is_kept_out and v in mix.supply and v in hubs)]


def _some_plans(mix, rng):
    """Of a few routings that serve all that can be served; those that fit first."""
    own = mix.edited()
    options = [[choice for choice in each if choice] or [[]] for each in own.options()]
    tried = [own.tried(sum(map(rng.choice, options), []), buying=True) for _ in range(6)]
    return [one.plan for one in tried if not one.overload] or [one.plan for one in tried]


@feature(0.25, refused_with=["lower_bounds"])
def sites(mix, rng):
    chance = rng.choice([0.5, 0.9])
    for node in _chargeable(mix, rng):
        if rng.random() < chance:
            mix.site_cost[node] = _price(mix, rng, 20) if rng.random() < 0.8 else 0


@feature(0.5)
def more_depots(mix, rng):
    """So that there are sites to choose from. They have the same supply in every measure."""
    if not mix.site_cost or len(set(mix.origins)) > 1 or any(mix.protect) or any(mix.pins):
        return
    hubs = set().union(*mix.in_each_measure("transit_capacity"))
    if mix.max_stretch or mix.origins[0] in hubs:
        return
    supply = {mix.origins[0]: None} | mix.supply
    for node in sorted(set(mix.site_cost) - hubs - set(supply) - set(mix.closed_nodes)):
        if rng.random() < 0.7:
            supply[node] = rng.choice([None, _limit(rng, mix, mix.sizes)])
    if set(mix.closed_nodes).isdisjoint(supply):
        mix.supply = supply
        for own in mix.other_measures:
            own.pop("supply", None)


@feature(0.3)
def forced_sites(mix, rng):
    """Now and then one that has no cost, which makes a free site of it."""
    for node in _chargeable(mix, rng) if mix.site_cost else ():
        if node not in mix.closed_nodes and rng.random() < (0.35 if mix.is_site(node) else 0.1):
            mix.open[node] = True


@feature(0.3)
def shut_sites(mix, rng):
    if free := sorted(set(mix.site_cost) - set(mix.open)):
        mix.open[rng.choice(free)] = False


@feature(0.15)
def handling_costs(mix, rng):
    for node in _chargeable(mix, rng):
        if rng.random() < 0.6:
            mix.handling_cost[node] = rng.choice([0, Fraction(1, 3), *[_price(mix, rng, 4)] * 4])


@feature(0.15, refused_with=["lower_bounds"])
def penalties(mix, rng):
    def penalty():
        return rng.choice([0, *[_price(mix, rng, 40)] * 6]) * rng.choice([1, _amount_unit(mix)])

    mix.penalty = _some(rng, mix.penalty, rng.choice([0.5, 1]), penalty)


@feature(0.45)
def most_sites(mix, rng):
    """What some routing opens, or one fewer. It is seldom fewer than must be open."""
    if mix.site_cost:
        count = len(rng.choice(_some_plans(mix, rng)).open_sites) - rng.randint(0, 1)
        mix.most_sites = max(count, len(mix.forced_sites) if rng.random() < 0.9 else 0)


@feature(0.25)
def budget(mix, rng):
    """What some routing buys, or just under that, or a share of it."""
    if mix.site_cost or any(mix.fixed_cost) or mix.modules or rng.random() < 0.1:
        spent = rng.choice(_some_plans(mix, rng)).spent
        shares = Fraction(1, 3), Fraction(1, 2), Fraction(4, 5)
        mix.budget = rng.choice([spent, max(spent - 1, 0), *(spent * own for own in shares)])
