"""Every routing of a small network, in exact arithmetic and with none of the product's code."""

import copy
import functools
import itertools
import math
import operator
from fractions import Fraction
from typing import NamedTuple


class Path(NamedTuple):
    arcs: tuple
    nodes: tuple


class Share(NamedTuple):
    """So much of a demand, in the first measure, on a route or a backup. The route comes first."""

    demand: int
    amount: Fraction
    path: Path


class Plan(NamedTuple):
    """What a design adds to a routing's figures."""

    open_sites: frozenset = frozenset()
    spent: Fraction = 0
    """On the arcs and the sites."""
    penalties: Fraction = 0
    keeps_limits: bool = True
    """Those on sites and on purchases."""
    has_budget: bool = False


class Tried(NamedTuple):
    """A routing's figures. `load` is by arc and `sent` by depot. A demand left out has no path.

    Those two are in the first measure, and `loads` has the `load` of each. `needs` is the same,
    unless backups are shared.
    """

    load: list
    cost: Fraction
    overload: Fraction
    shortfall: Fraction
    congestion: Fraction
    total_overload: Fraction
    unserved: Fraction
    paths: list
    sent: dict
    loads: list
    needs: list
    is_admitted: bool
    """It keeps a design's limits, and leaves out only what a design may."""
    plan: Plan

    @property
    def fits(self):
        return self.is_admitted and not (self.overload or self.shortfall)

    def level(self, objective):
        """What the objective lowers before the cost; infinity if it does not admit the routing."""
        if objective == "serve":
            return math.inf if self.overload else self.unserved
        if not self.is_admitted:
            return math.inf
        if self.plan.has_budget:
            return self.level("serve")
        levels = {"congestion": self.congestion, "total-overload": self.total_overload}
        return levels.get(objective, max(self.overload, self.shortfall))


BY_ARC = {"capacity": None, "lower": 0, "cost": 0, "closed": False, "delay": 0, "fixed_cost": 0,
          "tags": frozenset(), "risks": frozenset(), "arc_ids": None,
          "one_module": False, "sunk": False, "duplex_link": None}  # fmt: skip
BY_DEMAND = dict.fromkeys(
    ("values", "avoid", "max_delay", "max_hops", "protect", "max_backup_delay", "demand_ids",
     "penalty", "together", "apart")
)  # fmt: skip
"""The columns that have the names of `Network`'s arguments, and what a blank is."""


class Brute:
    """A network as plain lists, with a column of `BY_ARC` or `BY_DEMAND` as an attribute each.

    Its rows are the arcs, then the depots, then the hubs. A kind of module is a tuple of its arc
    (None for all), capacity, cost and most. What is worked out is kept, so fill the columns first.

    The columns are those of the first measure. Each of `other_measures` is a mapping of what it has
    of its own: `sizes`, and perhaps `capacity`, `supply`, `transit_capacity` and `module_sizes`.

    Sites, penalties and their limits are in force. Ask `under` for what another objective sees.
    """

    def __init__(self, ends, origins, terminals, sizes):
        self.ends, self.origins, self.terminals, self.sizes = ends, origins, terminals, sizes
        self.two_way = False
        self.supply, self.transit_capacity = {}, {}
        self.closed_nodes, self.modules = [], []
        self.other_measures = []
        self.site_cost, self.open, self.handling_cost = {}, {}, {}
        self.most_sites = self.budget = None
        self.share_backups, self.max_use, self.max_use_in_failure = False, 1, None
        self.in_tree = self.symmetric = False
        self.pins = [None] * len(sizes)
        for columns, count in ((BY_ARC, len(ends)), (BY_DEMAND, len(sizes))):
            for name, blank in columns.items():
                setattr(self, name, [blank] * count)

    @classmethod
    def of(cls, net):
        """For a network that has no rules on routes, no hubs and nothing to buy."""
        ends = list(zip(net.tail.tolist(), net.head.tolist(), strict=True))
        origins = [None] * len(net.demands) if net.origins is None else net.origins.tolist()
        brute = cls(ends, origins, net.terminals.tolist(), net.demands.tolist())
        for name in ("capacity", "lower", "cost", "closed", "values", "closed_nodes"):
            setattr(brute, name, getattr(net, name).tolist())
        brute.net, brute.two_way = net, net.two_way
        brute.supply = net.source if isinstance(net.source, dict) else {}
        return brute

    def edited(self, **columns):
        """A copy with other columns, which has forgotten all that was worked out."""
        other = copy.copy(self)
        for name in vars(self):
            if isinstance(getattr(type(self), name, None), functools.cached_property):
                delattr(other, name)
        vars(other).update(columns)
        return other

    @property
    def has_choices(self):
        """It has sites, penalties or a budget."""
        has_penalty = any(penalty is not None for penalty in self.penalty)
        return bool(self.site_cost) or has_penalty or self.budget is not None

    def without_choices(self):
        blank = [None] * len(self.sizes)
        return self.edited(site_cost={}, open={}, penalty=blank, most_sites=None, budget=None)

    def under(self, objective):
        """What this objective sees of the same `net`. Only a design has choices."""
        if objective == "design" or not self.has_choices:
            return self
        return self.without_choices().edited(net=self.net)

    @functools.cached_property
    def measures(self):
        """For each measure, a network with its columns and with the rows of all."""
        measures = [self]
        for columns in self.other_measures:
            own = self.edited(other_measures=[], **columns)
            if sizes := columns.get("module_sizes"):
                pairs = zip(self.modules, sizes, strict=True)
                own.modules = [(arc, size, *rest) for (arc, _, *rest), size in pairs]
            own.depots = {node: own.supply[node] for node in self.depots}
            own.hubs = {node: own.transit_capacity.get(node) for node in self.hubs}
            measures.append(own)
        return measures

    def in_each_measure(self, column):
        first = getattr(self, column)
        return [first, *(own.get(column, first) for own in self.other_measures)]

    def has_size(self, demand):
        return any(sizes[demand] for sizes in self.in_each_measure("sizes"))

    @property
    def demands(self):
        return range(len(self.sizes))

    def worth(self, demand):
        return self.sizes[demand] if self.values[demand] is None else self.values[demand]

    @functools.cached_property
    def depots(self):
        """The supplies that matter. One that covers the demand for no charge is a plain source."""
        each = zip(self.in_each_measure("supply"), self.in_each_measure("sizes"), strict=True)
        is_short = any(
            not _is_within(sum(sizes), most) for supply, sizes in each for most in supply.values()
        )
        is_charged = any(
            most is not None and self.charges(node)
            for supply in self.in_each_measure("supply")
            for node, most in supply.items()
        )
        return self.supply if len(self.supply) > 1 or is_short or is_charged else {}

    def charges(self, node):
        return self.is_site(node) or bool(self.handling_cost.get(node))

    def is_site(self, node):
        return node in self.site_cost or node in self.open

    @property
    def forced_sites(self):
        return {node for node, is_open in self.open.items() if is_open}

    @functools.cached_property
    def hubs(self):
        nodes = itertools.chain(*self.in_each_measure("transit_capacity"))
        return {v: self.transit_capacity.get(v) for v in nodes if v not in self.closed_nodes}

    @property
    def has_hub_at_a_served_depot(self):
        return bool(set(self.depots) & set(self.hubs) & set(self.terminals))

    @property
    def has_hub_at_a_charged_depot(self):
        """One that has a demand, or that another depot's routes may enter."""
        ends = [self.ends[arc] for arc in range(len(self.ends)) if not self.closed[arc]]
        ends += [(v, u) for u, v in ends if self.two_way]
        entered = {v for u, v in ends if u != v and len(self.depots) > 1}
        return any(
            self.charges(node) and node in self.hubs and node in {*entered, *self.terminals}
            for node in self.depots
        )

    def starts(self, demand):
        return list(self.supply) or [self.origins[demand]]

    # Paths, and the rules on them.

    @functools.cached_property
    def paths(self):
        """By demand, its simple paths."""
        return [list(self._simple_paths(demand)) for demand in self.demands]

    @functools.cached_property
    def allowed(self):
        """By demand, those that keep its limits."""
        return [
            [path for path in self.paths[i] if self._keeps(i, path, self.max_delay[i])]
            for i in self.demands
        ]

    def allowed_in_failure(self, demand):
        """The paths that keep its backup's limits."""
        own = self.max_backup_delay[demand]
        if own is None or not self.protect[demand]:
            return self.allowed[demand]
        return [path for path in self.paths[demand] if self._keeps(demand, path, own)]

    def _simple_paths(self, demand):
        steps = [(arc, u, v) for arc, (u, v) in enumerate(self.ends) if not self.closed[arc]]
        if self.two_way:
            steps += [(arc, v, u) for arc, u, v in steps]
        waiting = [Path((), (start,)) for start in self.starts(demand)]
        for path in waiting:
            if path.nodes[-1] == self.terminals[demand]:
                yield path
            elif not path.arcs or path.nodes[-1] not in self.closed_nodes:
                waiting += [
                    Path((*path.arcs, arc), (*path.nodes, v))
                    for arc, u, v in steps
                    if u == path.nodes[-1] and v not in path.nodes
                ]

    def _keeps(self, demand, path, max_delay):
        return (
            not self.touches(demand, path)
            and not self.needs_a_shut_site(demand, path)
            and _is_within(len(path.arcs), self.max_hops[demand])
            and _is_within(self.delay_of(path), max_delay)
        )

    def charged_at(self, path):
        """The nodes that it passes, and the depot that it leaves."""
        return path.nodes[0 if self.depots else 1 : -1]

    def needs_a_shut_site(self, demand, path):
        """A shut depot does not supply even its own demand."""
        supplier = path.nodes[:1] if self.depots and self.has_size(demand) else ()
        return any(self.open.get(node) is False for node in (*supplier, *self.charged_at(path)))

    def delay_of(self, path):
        return sum(self.delay[arc] for arc in path.arcs)

    def touches(self, demand, path):
        return any(self.tags[arc] & (self.avoid[demand] or set()) for arc in path.arcs)

    def loads_nothing(self, demand):
        is_there = not self.depots and self.starts(demand) == [self.terminals[demand]]
        return is_there or not self.has_size(demand)

    def needs_backup(self, demand):
        return bool(self.protect[demand]) and self.terminals[demand] not in self.starts(demand)

    def link(self, arc):
        """A two-way edge; a duplex link; or of the others, the k-th from u to v and from v to u."""
        ends = self.ends[arc]
        if self.two_way or ends[0] == ends[1]:
            return "edge", arc
        if self.duplex_link[arc]:
            return "duplex", self.duplex_link[arc]
        before = [self.ends[other] for other in range(arc) if not self.duplex_link[other]]
        return frozenset(ends), before.count(ends)

    def buyers(self, arc):
        """The arcs that buy as one with this: both of a duplex link, or itself alone."""
        name = self.duplex_link[arc]
        return (
            [other for other, own in enumerate(self.duplex_link) if own == name] if name else [arc]
        )

    def inner(self, demand, path):
        return set(path.nodes[1:-1]) if self.protect[demand] == "node" else set()

    def exposure(self, path):
        """Its links and risks."""
        return set(map(self.link, path.arcs)).union(*(self.risks[arc] for arc in path.arcs))

    def hazards(self, demand, path):
        return self.inner(demand, path) | self.exposure(path)

    def choices(self, demand):
        """Each allowed route, with its backup if one is due."""
        return self._choices[demand]

    @functools.cached_property
    def _choices(self):
        return [self._routes_and_backups(demand) for demand in self.demands]

    def _routes_and_backups(self, demand):
        routes = [self.pins[demand]] if self.pins[demand] else self.allowed[demand]
        if not self.needs_backup(demand):
            return [(route,) for route in routes]
        backups = self.allowed_in_failure(demand)
        hazards = {path: self.hazards(demand, path) for path in (*routes, *backups)}
        pairs = itertools.product(routes, backups)
        return [(one, other) for one, other in pairs if hazards[one].isdisjoint(hazards[other])]

    # Rules between demands.

    @property
    def has_bundles(self):
        return self.in_tree or self.symmetric or any(self.together) or any(self.apart)

    def without_bundles(self):
        blank = [None] * len(self.sizes)
        return self.edited(in_tree=False, symmetric=False, together=blank, apart=blank)

    def have_the_same_ends(self, one, other):
        first, second = ({self.origins[i], self.terminals[i]} for i in (one, other))
        return first == second

    def are_together(self, one, other):
        if self.symmetric:
            return self.have_the_same_ends(one, other)
        return bool(self.together[one]) and self.together[one] == self.together[other]

    def are_apart(self, one, other):
        return bool(self.apart[one] and self.apart[other] and self.apart[one] & self.apart[other])

    def broken_rule(self, one, paths, other, others):
        """The name of one that two demands break, if any. Each has its route, and any backup."""
        if not (paths and others and self.has_size(one) and self.has_size(other)):
            return None
        if self.in_tree and self.terminals[one] == self.terminals[other]:
            leaving = dict(zip(paths[0].nodes, paths[0].arcs, strict=False))
            steps = zip(others[0].nodes, others[0].arcs, strict=False)
            if any(leaving.get(node, arc) != arc for node, arc in steps):
                return "in_tree"
        for path, mate in zip(paths, others, strict=False) if self.are_together(one, other) else ():
            if set(map(self.link, path.arcs)) != set(map(self.link, mate.arcs)):
                return "together"
        if self.are_apart(one, other) and self.exposure(paths[0]) & self.exposure(others[0]):
            return "apart"
        return None

    def broken_rules(self, chosen):
        """From a choice for each demand."""
        pairs = itertools.combinations(enumerate(chosen), 2) if self.has_bundles else ()
        return {self.broken_rule(*one, *other) for one, other in pairs} - {None}

    def agrees(self, option, earlier):
        """One demand's shares keep the rules with those of each of some others."""
        paths = [share.path for share in option]
        return not any(
            self.broken_rule(option[0].demand, paths, own[0].demand, [s.path for s in own])
            for own in earlier
            if option and own and self.has_bundles
        )

    def combinations(self, options, earlier=()):
        """Each way to take one option of every demand, so that they agree."""
        if not self.has_bundles:
            yield from itertools.product(*options)
        elif len(earlier) == len(options):
            yield earlier
        else:
            for option in options[len(earlier)]:
                if self.agrees(option, earlier):
                    yield from self.combinations(options, (*earlier, option))

    def some_combination(self, options, rng):
        """One of those at random; or None, where the first demands leave a later one no option."""
        chosen = []
        for own in options:
            if not (agreeing := [option for option in own if self.agrees(option, chosen)]):
                return None
            chosen.append(rng.choice(agreeing))
        return chosen

    # Loads, and what they come to.

    @functools.cached_property
    def row_of(self):
        places = [*(("depot", node) for node in self.depots), *self.hubs]
        return {place: row for row, place in enumerate(places, len(self.ends))}

    def rows(self, path):
        places = [*path.nodes[1:-1], ("depot", path.nodes[0])]
        return [*path.arcs, *(self.row_of[place] for place in places if place in self.row_of)]

    def usable(self, capacity):
        return None if capacity in (None, math.inf) else capacity * self.max_use

    @functools.cached_property
    def limits(self):
        """By row, what may be used, with None for no limit."""
        hubs = map(self.usable, self.hubs.values())
        return [*map(self.usable, self.capacity), *self.depots.values(), *hubs]

    @functools.cached_property
    def design_limits(self):
        """The same, with all that can be bought."""
        limits = list(self.limits)
        for arc in filter(self.kinds, range(len(self.ends))):
            kinds = self.kinds(arc)
            if self.capacity[arc] != math.inf and self.one_module[arc]:
                limits[arc] = (limits[arc] or 0) + max(size for size, *_ in kinds)
            elif self.capacity[arc] == math.inf or any(most is None for *_, most in kinds):
                limits[arc] = None
            else:
                limits[arc] = (limits[arc] or 0) + sum(size * most for size, _, most in kinds)
        return limits

    def kinds(self, arc):
        """The usable capacity, the cost and the most of each."""
        own = (kind[1:] for kind in self.modules if kind[0] in (arc, None))
        return [(self.usable(size), cost, most) for size, cost, most in own]

    def shares(self, chosen):
        """From a choice for each demand, which is empty for one that is left out."""
        return [Share(i, self.sizes[i], path) for i in self.demands for path in chosen[i]]

    def load(self, chosen):
        return self.load_of(self.shares(chosen))

    def load_of(self, shares):
        load = [0] * len(self.limits)
        for _, amount, path in shares:
            for row in self.rows(path):
                load[row] += amount
        return load

    def loads_of(self, shares):
        """By measure and row. With several measures, no demand is split."""
        later = (
            own.load_of(share._replace(amount=own.sizes[share.demand]) for share in shares)
            for own in self.measures[1:]
        )
        return [self.load_of(shares), *later]

    @property
    def has_shared_backups(self):
        return self.share_backups and any(self.protect)

    @functools.cached_property
    def failures(self):
        """The links and risks, and the nodes if any demand is protected by node."""
        nodes = getattr(self, "nodes", ()) if "node" in self.protect else ()
        return {*map(self.link, range(len(self.ends))), *nodes}.union(*self.risks)

    @functools.cached_property
    def failures_of(self):
        """Those that hit a path."""

        @functools.cache
        def hitting(path):
            return set(path.nodes) | self.exposure(path)

        return hitting

    def in_use(self, shares, failure=None):
        """Of each demand's route and backup, the first that the failure leaves whole."""
        whole = [share for share in shares if failure not in self.failures_of(share.path)]
        return list({share.demand: share for share in reversed(whole)}.values())

    def loads_and_needs(self, shares):
        """Each by measure and row."""
        if not self.has_shared_backups:
            return [self.loads_of(shares)] * 2
        normal = self.loads_of(self.in_use(shares))
        states = {tuple(self.in_use(shares, failure)) for failure in self.failures}
        factor = Fraction(self.max_use) / (self.max_use_in_failure or self.max_use)
        in_failures = zip(*map(self.loads_of, states), strict=True)
        return normal, [
            [max(load, factor * max(others)) for load, *others in zip(own, *failed, strict=True)]
            for own, failed in zip(normal, in_failures, strict=True)
        ]

    def overloads(self, load):
        pairs = zip(load, self.limits, strict=True)
        return [0, *(max(amount - most, 0) for amount, most in pairs if most is not None)]

    def lack(self, arc, load):
        """What modules must add to hold a load, or as much of it as can be held."""
        if not self.kinds(arc) or self.capacity[arc] == math.inf:
            return 0
        if self.design_limits[arc] is not None:
            load = min(load, self.design_limits[arc])
        return load - (self.limits[arc] or 0)

    @functools.cached_property
    def build_cost(self):
        """The least that an arc must buy for its load in each measure."""

        @functools.cache
        def least(arc, *loads):
            lacks = [own.lack(arc, load) for own, load in zip(self.measures, loads, strict=True)]
            if self.one_module[arc] and len(lacks) == 1 and lacks[0] > 0:
                costs = (cost for size, cost, _ in self.kinds(arc) if size >= lacks[0])
                return self.fixed_cost[arc] + min(costs)
            kinds = list(zip(*(own.kinds(arc) for own in self.measures), strict=True))
            return self.fixed_cost[arc] + _cheapest(kinds, lacks)

        return least

    @functools.cached_property
    def buying_groups(self):
        return {tuple(self.buyers(arc)) for arc in range(len(self.ends))}

    def spent_on_arcs(self, all_needs):
        spent = 0
        for arcs in self.buying_groups:
            needs = [max(need[arc] for arc in arcs) for need in all_needs]
            if any(needs):
                spent += self.build_cost(arcs[0], *needs)
            elif self.sunk[arcs[0]]:
                spent += self.fixed_cost[arcs[0]]
        return spent

    def carriage(self, load, buying):
        """In a design, a duplex link pays once, for its fuller direction."""
        if not buying:
            return sum(map(operator.mul, load, self.cost))
        return sum(self.cost[arcs[0]] * max(load[a] for a in arcs) for arcs in self.buying_groups)

    def handling(self, shares):
        """A shared backup pays for none."""
        if not self.handling_cost:
            return 0
        return sum(
            amount * self.handling_cost.get(node, 0)
            for _, amount, path in (self.in_use(shares) if self.has_shared_backups else shares)
            for node in self.charged_at(path)
        )

    def plan(self, shares, needs, left_out):
        later = self.in_each_measure("sizes")[1:]
        loading = (own for own in shares if own.amount or any(s[own.demand] for s in later))
        used = {node for own in loading for node in self.charged_at(own.path)}
        sites = frozenset(filter(self.is_site, used | self.forced_sites))
        spent = self.spent_on_arcs(needs) + sum(self.site_cost.get(node, 0) for node in sites)
        return Plan(
            open_sites=sites,
            spent=spent,
            penalties=sum(self.penalty[i] or 0 for i in left_out),
            keeps_limits=_is_within(len(sites), self.most_sites) and _is_within(spent, self.budget),
            has_budget=self.budget is not None,
        )

    def is_optional(self, demand):
        """A design may leave it out."""
        has_excuse = self.budget is not None or self.penalty[demand] is not None
        return has_excuse and not self.pins[demand]

    def tried(self, shares, buying=False):
        (loads, needs), paths = self.loads_and_needs(shares), [None] * len(self.sizes)
        for share in reversed(shares):
            paths[share.demand] = list(share.path.arcs)
        for i in self.demands:
            if paths[i] is None and not self.has_size(i):
                paths[i] = []  # it needs no path to count as served
        limits = (own.design_limits if buying else own.limits for own in self.measures)
        cells = zip(itertools.chain(*needs), itertools.chain(*limits), strict=True)
        used = [(x, most) for x, most in cells if x and most is not None]
        over = [x - most for x, most in used if x > most]
        sent = {depot: loads[0][self.row_of["depot", depot]] for depot in self.depots}
        loads = [own[: len(self.ends)] for own in loads]
        needs = [own[: len(self.ends)] for own in needs]
        load = loads[0]
        left_out = [i for i in self.demands if paths[i] is None]
        plan = self.plan(shares, needs, left_out) if buying else Plan()
        cost = self.carriage(load, buying) + self.handling(shares) + plan.spent + plan.penalties
        return Tried(
            load=load,
            cost=cost,
            overload=max(over, default=0),
            shortfall=max([0, *(low - x for low, x in zip(self.lower, load, strict=True) if low)]),
            congestion=_largest_share(used),
            total_overload=sum(over),
            unserved=sum(map(self.worth, left_out)),
            paths=paths,
            sent=sent,
            loads=loads,
            needs=needs,
            is_admitted=plan.keeps_limits and all(buying and self.is_optional(i) for i in left_out),
            plan=plan,
        )

    def options(self, leaving_out=False):
        """By demand, each of its choices as a list of shares. One of size 0 changes nothing."""
        options = []
        for i, size in enumerate(self.sizes):
            own = [[Share(i, size, path) for path in choice] for choice in self.choices(i)]
            if self.is_optional(i) or (leaving_out and not self.pins[i]):
                own.append([])
            options.append(own if self.has_size(i) else [[]])
        return options

    def routings(self, leaving_out=False, buying=False, most=30_000):
        """None if there are more than `most`."""
        if self.has_choices and not buying:
            return self.without_choices().routings(leaving_out, most=most)
        stop = None if most == math.inf else most + 1
        found = list(itertools.islice(self.combinations(self.options(leaving_out)), stop))
        return None if len(found) > most else [self.tried(sum(own, []), buying) for own in found]


def _is_within(amount, limit):
    return limit is None or amount <= limit


def _largest_share(used):
    top, bottom = 0, 1
    for amount, most in used:
        if amount * bottom > top * most:
            top, bottom = amount, most
    return Fraction(top, bottom) if bottom else math.inf


def _cheapest(kinds, lacks):
    """Each kind has its capacity, cost and most in every measure of `lacks`."""
    if max(lacks) <= 0:
        return 0
    if not kinds:
        return math.inf
    sizes, (cost, *_), (most, *_) = zip(*kinds[0], strict=True)
    pairs = list(zip(lacks, sizes, strict=True))
    enough = max(math.ceil(Fraction(lack, size)) for lack, size in pairs)
    counts = range(1 + (enough if most is None else min(most, enough)))
    return min(
        count * cost + _cheapest(kinds[1:], [lack - count * size for lack, size in pairs])
        for count in (counts if kinds[1:] else counts[-1:])
    )


def every_routing(net, allowed=None, most=30_000, leaving_out=False):
    """Of a network that `Brute.of` takes, on the `allowed` arcs."""
    brute = Brute.of(net)
    if allowed is not None:
        brute.closed = [arc not in allowed for arc in range(len(brute.ends))]
    return brute.routings(leaving_out, most=most)


def ranks(tried, objective, fractional_cost=None):
    """The level and cost of each routing that the objective admits. The least is the optimum."""
    if objective == "cost":
        tried = [one for one in tried if one.cost <= fractional_cost]
    ranked = [(one.level(objective), one.cost) for one in tried]
    return [rank for rank in ranked if rank[0] < math.inf]


def deviation(load, flow):
    return max((abs(f - abs(x)) for f, x in zip(list(load), list(flow), strict=True)), default=0)
